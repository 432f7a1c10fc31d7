use crate::placement::Placement;
use dsp::level::distance_gain;
use node::*;

node! {
    /// Makes each source 6 dB quieter for each doubling of its distance.
    ///
    /// The gain is `reference` divided by the distance, with the distance kept between `min` and `max`.
    DistanceGain {
        settings {
            /// Beyond this distance the level stops falling. Without it, it never does.
            max: Option<f64> = None => [unit("m"), range(0.001, 1e6)],
        }
        live {
            /// Where the sources are: one position for each channel, or one for them all.
            positions: Vec<Vec3> = [Aed(0, 0, 1)] => [main],
            /// The distance at which the level is unchanged.
            reference: f64 = 1 => [unit("m"), range(0.001, 1000.0), slider(0.1, 5.0)],
            /// Within this distance the level stops rising.
            min: f64 = 0.1 => [unit("m"), range(0.001, 1000.0), slider(0.05, 2.0)],
        }
        inlets {
            /// One channel for each source.
            input as "in": Audio => [main],
            /// The head. With no wire, it is at the origin and faces ahead.
            listener: Pose => [main],
        }
        outlets {
            /// One channel for each source.
            out: Audio => [main],
        }
    }
}

impl Node for DistanceGain {
    fn build(&self, setup: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        let mut placement = Placement::new(setup)?;
        setup.set_shape("out", placement.format());
        let (mut gains, max) = (vec![setup.ramp(); placement.count()], self.max.unwrap_or(f64::INFINITY));
        Ok(move |inlets: Inlets, outlets: Outlets| {
            let (sound, sources) = placement.sources(inlets.input, inlets.positions);
            let channels = sound.channels().zip(outlets.out.channels_mut());
            for ((gain, source), (input, out)) in gains.iter_mut().zip(sources).zip(channels) {
                let distance = inlets.listener.to_head(source.position).length();
                gain.aim(distance_gain(distance, inlets.reference, inlets.min, max) as f32);
                gain.scale(input, out);
                gain.advance(out.len());
            }
        })
    }
}
