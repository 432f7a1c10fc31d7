use super::detection::{self, Detection};
use dsp::dynamics::{Ballistics, Detector, kept_per_frame};
use dsp::level::gain_to_db;
use node::*;

node! {
    /// Follows a sound's level, as a number for parameters and as audio for `Multiply`.
    Envelope {
        settings {
            /// What counts as the level.
            detector: Detection = Peak,
            /// Gives one envelope: that of the loudest channel, or of a sound field's whole power. Otherwise each
            /// channel has its own, and the numbers are lists.
            linked: bool = true,
        }
        live {
            /// The time constant with which it rises.
            attack_ms: f64 = 5 => [unit("ms"), range(0.0, 10_000.0), slider(0.1, 200.0)],
            /// The time constant with which it falls.
            release_ms: f64 = 100 => [unit("ms"), range(0.0, 60_000.0), slider(1.0, 2000.0)],
            /// The time constant of `Rms`, which comes before the other two.
            average_ms: f64 = 10 => [unit("ms"), range(1.0, 10_000.0), slider(1.0, 300.0)],
        }
        inlets {
            /// The sound, in any format.
            input as "in": Audio => [main],
        }
        outlets {
            /// The level in dB. Silence reads -120.
            db: NumberList => [main],
            /// The level as a factor, where full scale is 1.
            amplitude: NumberList,
            /// That factor in every sample, as plain channels.
            out: Audio => [main],
        }
    }
}

const SILENCE_DB: f64 = -120.0;

impl Node for Envelope {
    fn build(&self, setup: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        let given = setup.format("in");
        let (count, followed) = if self.linked { (1, given) } else { (given.channels(), Format::MONO) };
        setup.set_shape("db", Shape::numbers(count));
        setup.set_shape("amplitude", Shape::numbers(count));
        setup.set_shape("out", Format::Channels(count));
        // Until it has fallen by 120 dB. A mean square's root falls half as fast as it does.
        let average_ms = if self.detector == Detection::Rms { 2.0 * self.average_ms } else { 0.0 };
        setup.set_tail(setup.frames_in_ms(1e6f64.ln() * (self.release_ms + average_ms)));
        Ok(Followers {
            detection: self.detector,
            followers: (0..count).map(|_| (detection::linked(&followed), Ballistics::default())).collect(),
            levels: vec![0.0; setup.block()],
        })
    }
}

struct Followers {
    detection: Detection,
    followers: Vec<(Detector, Ballistics)>,
    levels: Vec<f64>,
}

impl Process<Envelope> for Followers {
    fn process(&mut self, inlets: Inlets, outlets: Outlets) {
        let kept = self.detection.kept(inlets.average_ms, inlets.block.rate);
        let times = [inlets.attack_ms, inlets.release_ms].map(|time_ms| kept_per_frame(time_ms, inlets.block.rate));
        // Each detector takes as many channels as it was made for.
        let mut channels = inlets.input.channels();
        for (index, (detector, envelope)) in self.followers.iter_mut().enumerate() {
            detector.measure(kept, &mut channels, &mut self.levels);
            let frames = outlets.out.channel_mut(index).iter_mut().zip(&self.levels);
            frames.for_each(|(out, &level)| *out = envelope.follow(level, times) as f32);
            outlets.amplitude[index] = envelope.value();
            outlets.db[index] = gain_to_db(envelope.value()).max(SILENCE_DB);
        }
    }

    fn reset(&mut self) {
        for (detector, envelope) in &mut self.followers {
            detector.clear();
            *envelope = Ballistics::default();
        }
    }
}
