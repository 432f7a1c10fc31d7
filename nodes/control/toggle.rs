use node::*;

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
        let (mut given, mut is_on) = (None, false);
        Ok(move |inlets: Inlets, outlets: Outlets| {
            let is_told_again = inlets.block.was_set && !inlets.flip;
            if given.replace(inlets.on) != Some(inlets.on) || is_told_again {
                is_on = inlets.on;
            }
            is_on ^= inlets.flip;
            *outlets.out = is_on.into();
        })
    }
}
