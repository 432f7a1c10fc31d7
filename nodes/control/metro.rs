use node::*;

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
        // Frames from the last bang's moment to the start of this block, while it is on.
        let (mut since, mut count) = (None::<f64>, 0.0);
        Ok(move |inlets: Inlets, outlets: Outlets| {
            let (interval, frames) = (inlets.interval_s * inlets.block.rate, inlets.block.frames as f64);
            let ago = since.map_or(interval, |since| since.min(interval));
            *outlets.out = inlets.on && ago + frames > interval;
            since = inlets.on.then_some(ago + frames - if *outlets.out { interval } else { 0.0 });
            count += f64::from(*outlets.out);
            *outlets.count = count;
        })
    }
}
