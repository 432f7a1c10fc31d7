use engine::node::*;

node! {
    /// A switch on the canvas, which gives 1 or 0.
    Toggle {
        live {
            /// Whether it is on, until it is flipped.
            on: bool = false => [main],
        }
        inlets {
            /// Turns it the other way.
            flip: Bang => [main],
        }
        outlets {
            /// 1 while it is on, and else 0.
            out: Number => [main],
        }
    }
}

impl Node for Toggle {
    const FACE: Face = Face::Toggle;

    fn build(&self, _: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        Ok(Latch { given: None, is_on: false })
    }
}

struct Latch {
    given: Option<bool>,
    is_on: bool,
}

impl Process<Toggle> for Latch {
    fn process(&mut self, inlets: Inlets, outlets: Outlets) {
        let is_told_again = inlets.block.was_set && !inlets.flip;
        if self.given.replace(inlets.on) != Some(inlets.on) || is_told_again {
            self.is_on = inlets.on;
        }
        self.is_on ^= inlets.flip;
        *outlets.out = self.is_on.into();
    }
}
