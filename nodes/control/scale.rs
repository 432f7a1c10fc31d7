use node::*;

node! {
    /// Maps one range of numbers onto another.
    Scale {
        settings {
            /// The range that comes in.
            from: [f64; 2] = (0, 1),
            /// The range that goes out. It may run downward.
            to: [f64; 2] = (0, 1),
            /// Makes equal steps in give equal ratios out, as frequencies need.
            exponential: bool = false,
            /// Keeps the result within `to`.
            clip: bool = true,
        }
        inlets {
            /// A number, or a list of them.
            input as "in": NumberList => [main],
        }
        outlets {
            /// Each of them, mapped.
            out: NumberList => [main],
        }
    }
}

impl Node for Scale {
    fn build(&self, _: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        if self.from[0] == self.from[1] {
            return Err(Fault::new("from", "the ends of this range are the same"));
        } else if self.exponential && self.to[0] * self.to[1] <= 0.0 {
            return Err(Fault::new("to", "an exponential range cannot reach or cross zero"));
        }
        let Self { from, to: [start, end], exponential, clip } = *self;
        Ok(move |inlets: Inlets, outlets: Outlets| {
            for (out, number) in outlets.out.iter_mut().zip(inlets.input) {
                let share = (number - from[0]) / (from[1] - from[0]);
                let share = if clip { share.clamp(0.0, 1.0) } else { share };
                *out = if exponential { start * (end / start).powf(share) } else { start + share * (end - start) };
            }
        })
    }
}
