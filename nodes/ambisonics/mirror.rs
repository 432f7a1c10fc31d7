use dsp::ambisonics::{channel_count, mirror_sign};
use node::*;

node! {
    /// Mirrors a sound field. Two mirrors together turn it half round, and all three send each sound to its opposite.
    AmbiMirror {
        live {
            /// Exchanges left and right.
            left_right: bool = false,
            /// Exchanges front and back.
            front_back: bool = false,
            /// Exchanges up and down.
            up_down: bool = false,
        }
        inlets {
            /// The sound field.
            input as "in": Audio => [main, ambisonic],
        }
        outlets {
            /// Its mirror image.
            out: Audio => [main],
        }
    }
}

impl Node for AmbiMirror {
    fn build(&self, setup: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        let mut signs = vec![setup.ramp(); channel_count(super::order::order_in(setup)?)];
        Ok(move |inlets: Inlets, outlets: Outlets| {
            let channels = inlets.input.channels().zip(outlets.out.channels_mut());
            for (channel, (sign, (input, out))) in signs.iter_mut().zip(channels).enumerate() {
                sign.aim(mirror_sign(channel, [inlets.front_back, inlets.left_right, inlets.up_down]));
                sign.scale(input, out);
                sign.advance(inlets.block.frames);
            }
        })
    }
}
