use engine::node::*;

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
        Ok(Line { from: self.from, ends: [0.0; 2], share: 1.0 })
    }
}

struct Line {
    from: Option<f64>,
    /// Where this leg starts and ends, and how much of it is done.
    ends: [f64; 2],
    share: f64,
}

impl Line {
    fn now(&self) -> f64 {
        self.ends[1] + (1.0 - self.share) * (self.ends[0] - self.ends[1])
    }
}

impl Process<Ramp> for Line {
    fn process(&mut self, inlets: Inlets, outlets: Outlets) {
        let starts = inlets.block.is_first() || inlets.restart;
        *outlets.done = false;
        if let Some(from) = self.from.filter(|_| starts) {
            (self.ends, self.share) = ([from, inlets.to], 0.0);
        } else if inlets.block.is_first() {
            self.ends = [inlets.to; 2];
        } else {
            if self.share < 1.0 {
                self.share = (self.share + inlets.block.duration() / inlets.duration_s).min(1.0);
                *outlets.done = self.share == 1.0;
            }
            if inlets.to != self.ends[1] {
                (self.ends, self.share) = ([self.now(), inlets.to], 0.0);
            }
        }
        *outlets.out = self.now();
    }
}
