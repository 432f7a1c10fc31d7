use engine::node::*;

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
        Ok(Sign(setup.ramp()))
    }
}

struct Sign(Ramp);

impl Process<Polarity> for Sign {
    fn process(&mut self, inlets: Inlets, outlets: Outlets) {
        self.0.aim(if inlets.inverted { -1.0 } else { 1.0 });
        for (input, out) in inlets.input.channels().zip(outlets.out.channels_mut()) {
            self.0.scale(input, out);
        }
        self.0.advance(inlets.block.frames);
    }
}
