use crate::placement::Placement;
use dsp::room::{Propagator, SPEED_OF_SOUND};
use node::*;

/// Room for the interpolation to ring out.
const RINGING_FRAMES: usize = 16;

node! {
    /// Delays each source by the time that sound takes from it, at 343 m/s. Movement then bends the pitch: Doppler.
    ///
    /// A source that leaps glides to its new delay.
    Propagation {
        settings {
            /// Beyond this distance the delay grows no more. It is never less than that of `positions` as written.
            max: f64 = 500 => [unit("m"), range(1.0, 20_000.0)],
        }
        live {
            /// Where the sources are: one position for each channel, or one for them all.
            positions: Vec<Vec3> = [Aed(0, 0, 1)] => [main],
        }
        inlets {
            /// One channel for each source.
            input as "in": Audio => [main],
            /// The head. With no wire, it is at the origin.
            listener: Pose => [main],
        }
        outlets {
            /// One channel for each source.
            out: Audio => [main],
        }
    }
}

impl Node for Propagation {
    fn build(&self, setup: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        let (mut placement, frames_per_metre) = (Placement::new(setup)?, setup.rate() / SPEED_OF_SOUND);
        let written = self.positions.iter().map(|position| position.length()).fold(0.0, f64::max);
        let (sources, farthest) = (placement.count(), self.max.max(written));
        let moves = setup.is_wired("positions") || setup.is_wired("listener");
        setup.set_tail((if moves { farthest } else { written } * frames_per_metre) as usize + RINGING_FRAMES);
        setup.set_shape("out", Format::Channels(sources));
        setup.reserve("max", 8.0 * sources as f64 * (farthest * frames_per_metre + setup.block() as f64))?;
        let mut propagator = Propagator::new(sources, farthest, setup.rate(), setup.block());
        Ok(move |inlets: Inlets, outlets: Outlets| {
            let (sound, _) = placement.sources(inlets.input, inlets.positions, inlets.listener);
            for (source, (input, out)) in sound.channels().zip(outlets.out.channels_mut()).enumerate() {
                propagator.process(source, input, [inlets.positions[source], inlets.listener.position], out);
            }
        })
    }
}
