use crate::voices::Voices;
use dsp::Mixer;
use dsp::ambisonics::{Encoder, MOST_ORDER, channel_count};
use node::*;

node! {
    /// Places sources in an ambisonic sound field.
    ///
    /// It renders direction only: distance is `DistanceGain`'s job. `Pack` joins files and microphones into its inlet.
    AmbiEncode {
        settings {
            /// Higher orders are sharper. Order N takes (N+1)² channels.
            order: usize = 3 => [range(0.0, MOST_ORDER as f64)],
        }
        live {
            /// Where the sources are: one position for each channel, or one for them all.
            positions: Vec<Vec3> = [Aed(0, 0, 1)] => [main],
        }
        inlets {
            /// One channel for each source.
            input as "in": Audio => [main],
            /// The head. With no wire, it is at the origin and faces ahead.
            listener: Pose => [main],
        }
        outlets {
            /// The sound field.
            out: Audio => [main],
        }
    }
}

impl Node for AmbiEncode {
    fn build(&self, setup: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        let mut voices = Voices::new(setup)?;
        setup.set_tail(voices.tail(setup.rate()));
        let head_relative = setup.is_wired("listener") || voices.placement.places.is_head_relative();
        setup.set_shape("out", Format::Ambisonic { order: self.order, head_relative });
        setup.reserve("order", Mixer::bytes(voices.count(), channel_count(self.order)))?;
        let mut encoder = Encoder::new(self.order, voices.count(), setup.rate(), setup.block());
        Ok(move |inlets: Inlets, outlets: Outlets| {
            let (sounds, positions) = voices.direct(inlets.input, inlets.positions, inlets.listener);
            outlets.out.silence();
            for (source, (sound, &position)) in sounds.channels().zip(positions).enumerate() {
                encoder.add(source, sound, position, 1.0, outlets.out);
            }
        })
    }
}
