use engine::node::*;

node! {
    /// Bangs at a steady pace, starting at once. Each bang comes in the block that holds its moment, so there is no drift.
    Metro {
        live {
            /// The time from one bang to the next.
            interval_s: f64 = 0.5 => [unit("s"), range(0.001, 1e6), slider(0.05, 5.0)],
            /// Turning it on starts it afresh.
            on: bool = true => [main],
        }
        outlets {
            /// The bangs.
            out: Bang => [main],
            /// How many there have been.
            count: Number => [main],
        }
    }
}

impl Node for Metro {
    fn build(&self, _: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        Ok(Clock { since: None, count: 0.0 })
    }
}

struct Clock {
    /// Frames from the last bang's moment to the start of this block, while it is on.
    since: Option<f64>,
    count: f64,
}

impl Process<Metro> for Clock {
    fn process(&mut self, inlets: Inlets, outlets: Outlets) {
        let (interval, frames) = (inlets.interval_s * inlets.block.rate, inlets.block.frames as f64);
        let since = self.since.map_or(interval, |since| since.min(interval));
        *outlets.out = inlets.on && since + frames > interval;
        self.since = inlets.on.then_some(since + frames - if *outlets.out { interval } else { 0.0 });
        self.count += f64::from(*outlets.out);
        *outlets.count = self.count;
    }
}
