use crate::courier::{end_bangs, merge};
use engine::node::*;

node! {
    /// Lets a value change, or a bang pass, at most once in each interval. The latest one always gets through in the end.
    ///
    /// On a pose, it shows what a slow tracker does.
    SpeedLimit {
        live {
            /// The least time from one change to the next.
            interval_s: f64 = 0.1 => [unit("s"), range(0.0, 1e6), slider(0.0, 2.0)],
        }
        inlets {
            /// Anything but sound.
            input as "in": Any => [main],
        }
        outlets {
            /// The same, in steps.
            out: Any => [main],
        }
    }
}

impl Node for SpeedLimit {
    fn build(&self, setup: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        let shown = super::control_signal(setup, "in")?;
        Ok(Gate { latest: [shown.clone()], shown, opens_at: 0.0 })
    }
}

struct Gate {
    latest: [Signal; 1],
    shown: Signal,
    opens_at: f64,
}

impl Process<SpeedLimit> for Gate {
    fn process(&mut self, inlets: Inlets, outlets: Outlets) {
        merge(&mut self.latest, [inlets.input]);
        if inlets.block.time() >= self.opens_at
            && (inlets.block.is_first() || !self.shown.says_the_same_as(&self.latest[0]))
        {
            // The lack of a bang is no change.
            let wait = if self.latest[0] == Signal::Bang(false) { 0.0 } else { inlets.interval_s };
            self.opens_at = inlets.block.time() + wait;
            self.shown.copy_from(&self.latest[0]);
            end_bangs(&mut self.latest);
        }
        outlets.out.copy_from(&self.shown);
        end_bangs(std::slice::from_mut(&mut self.shown));
    }
}
