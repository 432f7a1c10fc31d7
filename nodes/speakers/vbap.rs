use super::rig::{self, LayoutParam};
use crate::voices::Voices;
use dsp::Mixer;
use dsp::geometry::direction_of;
use dsp::speakers::{Feeds, Panner};
use node::*;

node! {
    /// Pans each source between the two or three loudspeakers around it, at constant power.
    ///
    /// A source in a hole of the layout spreads over the hole's rim. Distance is `DistanceGain`'s job.
    Vbap {
        settings {
            /// The loudspeakers: a name, an IEM JSON or AmbDec file, or a list of positions.
            layout: LayoutParam = Stereo,
            /// Where more subwoofers stand. Their channels follow those of `layout`.
            subwoofers: Vec<Vec3> = [],
            /// If there are subwoofers, they take over below this. With 0 they get nothing.
            crossover_hz: f64 = 80 => [unit("Hz"), range(0.0, 500.0)],
            /// Delays nearer loudspeakers and turns them down, so that all seem as far as the farthest.
            align: bool = false,
        }
        live {
            /// Where the sources are: one position for each channel, or one for them all.
            positions: Vec<Vec3> = [Aed(0, 0, 1)] => [main],
        }
        inlets {
            /// One channel for each source.
            input as "in": Audio => [main],
            /// The head, for loudspeakers that move with it, as virtual ones can. Leave it unwired for real ones.
            listener: Pose => [main],
        }
        outlets {
            /// A channel for each loudspeaker.
            out: Audio => [main],
        }
    }
}

impl Node for Vbap {
    fn build(&self, setup: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        let (voices, rig) = (Voices::new(setup)?, rig::load(&self.layout)?);
        rig.layout.check().about("layout")?;
        let feeds = rig::connect(setup, &rig, &self.subwoofers, self.crossover_hz, self.align)?;
        setup.set_tail(feeds.tail() + voices.tail(setup.rate()));
        setup.reserve("layout", Mixer::bytes(voices.count(), rig.layout.speakers.len()))?;
        let mixer = Mixer::new(voices.count(), rig.layout.speakers.len(), setup.rate(), setup.block());
        Ok(Speakers { feeds, mixer, panner: Panner::new(&rig.layout), voices })
    }
}

struct Speakers {
    voices: Voices,
    panner: Panner,
    mixer: Mixer,
    feeds: Feeds,
}

impl Process<Vbap> for Speakers {
    fn process(&mut self, inlets: Inlets, outlets: Outlets) {
        let (sounds, positions) = self.voices.direct(inlets.input, inlets.positions, inlets.listener);
        for (source, &position) in positions.iter().enumerate() {
            self.mixer.aim(source, self.panner.gains(direction_of(position)).iter().copied());
        }
        self.mixer.process(sounds, outlets.out);
        self.feeds.process(outlets.out);
    }

    fn reset(&mut self) {
        self.feeds.clear();
    }
}
