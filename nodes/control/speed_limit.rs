use node::*;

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
        let mut shown = super::control_signal(setup, "in")?;
        let (mut latest, mut opens_at) = ([shown.clone()], 0.0);
        Ok(move |inlets: Inlets, outlets: Outlets| {
            merge(&mut latest, [inlets.input]);
            if inlets.block.time() >= opens_at && (inlets.block.is_first() || !shown.says_the_same_as(&latest[0])) {
                // The lack of a bang is no change.
                let wait = if latest[0] == Signal::Bang(false) { 0.0 } else { inlets.interval_s };
                opens_at = inlets.block.time() + wait;
                shown.copy_from(&latest[0]);
                end_bangs(&mut latest);
            }
            outlets.out.copy_from(&shown);
            end_bangs(std::slice::from_mut(&mut shown));
        })
    }
}
