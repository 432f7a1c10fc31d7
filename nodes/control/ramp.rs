use node::*;

node! {
    /// Goes in a straight line to each new number that it is given.
    Ramp {
        settings {
            /// Where it starts, and starts again. Without this, it starts at `to`.
            from: Option<f64> = None => [range(-1e9, 1e9)],
        }
        live {
            /// Where to go.
            to: f64 = 1 => [main],
            /// How long that takes.
            duration_s: f64 = 1 => [unit("s"), range(0.0, 1e6), slider(0.0, 10.0)],
        }
        inlets {
            /// Jumps back to `from`, and sets off again.
            restart: Bang => [main],
        }
        outlets {
            /// The number on its way.
            out: Number => [main],
            /// Bangs when it arrives.
            done: Bang => [main],
        }
    }
}

impl Node for Ramp {
    fn build(&self, _: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        // Where this leg starts and ends, and how much of it is done.
        let (from, mut ends, mut share) = (self.from, [0.0; 2], 1.0f64);
        let along = |[start, end]: [f64; 2], share: f64| end + (1.0 - share) * (start - end);
        Ok(move |inlets: Inlets, outlets: Outlets| {
            let starts = inlets.block.is_first() || inlets.restart;
            *outlets.done = false;
            if let Some(from) = from.filter(|_| starts) {
                (ends, share) = ([from, inlets.to], 0.0);
            } else if inlets.block.is_first() {
                ends = [inlets.to; 2];
            } else {
                if share < 1.0 {
                    share = (share + inlets.block.duration() / inlets.duration_s).min(1.0);
                    *outlets.done = share == 1.0;
                }
                if inlets.to != ends[1] {
                    (ends, share) = ([along(ends, share), inlets.to], 0.0);
                }
            }
            *outlets.out = along(ends, share);
        })
    }
}
