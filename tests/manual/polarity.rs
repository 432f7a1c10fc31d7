use node::*;

node! {
    /// Turns a sound upside down.
    Polarity {
        live {
            /// Whether to turn it.
            inverted: bool = true => [main],
        }
        inlets {
            /// The sound, in any format.
            input as "in": Audio => [main],
        }
        outlets {
            /// The same sound, or its negative.
            out: Audio => [main],
        }
    }
}

impl Node for Polarity {
    fn build(&self, setup: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        let mut sign = setup.ramp();
        Ok(move |inlets: Inlets, outlets: Outlets| {
            sign.aim(if inlets.inverted { -1.0 } else { 1.0 });
            for (input, out) in inlets.input.channels().zip(outlets.out.channels_mut()) {
                sign.scale(input, out);
            }
            sign.advance(inlets.block.frames);
        })
    }
}
