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
        let written =
            placement.places.follow(&self.positions).iter().map(|source| source.position.length()).fold(0.0, f64::max);
        let (sources, farthest, is_of_sources) =
            (placement.count(), self.max.max(written), placement.places.wire().is_some());
        let moves = setup.is_wired("positions") || setup.is_wired("listener") || is_of_sources;
        setup.set_tail((if moves { farthest } else { written } * frames_per_metre) as usize + RINGING_FRAMES);
        setup.set_shape("out", placement.format());
        setup.reserve("max", 8.0 * sources as f64 * (farthest * frames_per_metre + setup.block() as f64))?;
        if is_of_sources {
            setup.carry_sources_over();
        }
        Ok(OnTheWay { propagator: Propagator::new(sources, farthest, setup.rate(), setup.block()), placement })
    }
}

struct OnTheWay {
    placement: Placement,
    propagator: Propagator,
}

impl Process<Propagation> for OnTheWay {
    fn process(&mut self, inlets: Inlets, outlets: Outlets) {
        let (sound, sources) = self.placement.sources(inlets.input, inlets.positions);
        for (source, (input, out)) in sound.channels().zip(outlets.out.channels_mut()).enumerate() {
            self.propagator.process(source, input, [sources[source].position, inlets.listener.position], out);
        }
    }

    fn reset(&mut self) {
        self.propagator.clear();
    }

    fn take_over(&mut self, old: &mut Self, channels: &[[usize; 2]]) {
        channels.iter().for_each(|&pair| self.propagator.exchange(&mut old.propagator, pair));
    }
}
