use super::detection::{self, Detection};
use crate::dial::Dial;
use dsp::LevelRamp;
use dsp::dynamics::{Ballistics, Detector, kept_per_frame, reduction_db};
use dsp::level::{db_to_gain, gain_to_db};
use node::*;
use std::sync::Arc;

node! {
    /// Turns a sound down while it is loud, with one gain for all channels so that nothing moves.
    ///
    /// It follows the loudest channel. Of a sound field it follows the whole power, which is the same however the field
    /// is turned. It does not look ahead, so it adds no latency, and the start of a sudden sound gets through.
    Compressor {
        settings {
            /// What counts as the level.
            detector: Detection = Peak,
        }
        live {
            /// The level above which it turns the sound down.
            threshold_db: f64 = -20 => [unit("dB"), range(-120.0, 24.0), slider(-60.0, 0.0), main],
            /// Above the threshold, so many decibels more going in give one more coming out.
            ratio: f64 = 4 => [range(1.0, 1000.0), slider(1.0, 20.0)],
            /// The width of the gradual bend around the threshold.
            knee_db: f64 = 6 => [unit("dB"), range(0.0, 60.0), slider(0.0, 24.0)],
            /// The time constant with which the reduction grows.
            attack_ms: f64 = 10 => [unit("ms"), range(0.0, 10_000.0), slider(0.1, 200.0)],
            /// The time constant with which it lets go.
            release_ms: f64 = 150 => [unit("ms"), range(1.0, 60_000.0), slider(10.0, 2000.0)],
            /// A gain after the compression.
            makeup_db: f64 = 0 => [level, range(-60.0, 40.0), slider(0.0, 24.0)],
            /// The time constant of `Rms`.
            average_ms: f64 = 10 => [unit("ms"), range(1.0, 10_000.0), slider(1.0, 300.0)],
        }
        inlets {
            /// The sound, in any format.
            input as "in": Audio => [main],
            /// A sound in any format whose level it follows in place of that of `in`.
            side_chain: Audio,
        }
        outlets {
            /// The compressed sound.
            out: Audio => [main],
            /// By how much the sound is turned down, before `makeup_db`: 0 or more.
            reduction_db: Number => [main],
        }
    }
}

/// Far below any knee, and with a logarithm that is finite.
const SILENCE: f64 = 1e-15;

/// In dB. A compressor that is built again starts from this, or it would be at full gain for an attack's time.
struct Reduction(Dial);

impl Node for Compressor {
    fn build(&self, setup: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        let has_side_chain = setup.is_wired("side_chain");
        let (inherited, published) = (setup.inherit(), Arc::new(Reduction(Dial::new(0.0))));
        setup.publish(published.clone());
        Ok(Squeeze {
            has_side_chain,
            detection: self.detector,
            detector: detection::linked(&setup.format(if has_side_chain { "side_chain" } else { "in" })),
            curve: [Ramp::new(setup.frames_in_ms(30.0)); 3],
            reduction: Ballistics::default(),
            makeup: LevelRamp::new(setup.rate(), setup.block()),
            levels: vec![0.0; setup.block()],
            gains: vec![0.0; setup.block()],
            inherited,
            published,
        })
    }
}

struct Squeeze {
    has_side_chain: bool,
    detection: Detection,
    detector: Detector,
    /// The threshold, the slope and the knee.
    curve: [Ramp; 3],
    reduction: Ballistics,
    makeup: LevelRamp,
    levels: Vec<f64>,
    gains: Vec<f32>,
    inherited: Option<Arc<Reduction>>,
    published: Arc<Reduction>,
}

impl Process<Compressor> for Squeeze {
    fn process(&mut self, inlets: Inlets, outlets: Outlets) {
        let Block { rate, frames, .. } = inlets.block;
        if let Some(inherited) = self.inherited.as_ref().filter(|_| inlets.block.is_first()) {
            self.reduction = Ballistics::at(inherited.0.get());
        }
        let followed = if self.has_side_chain { inlets.side_chain } else { inlets.input };
        self.detector.measure(self.detection.kept(inlets.average_ms, rate), followed.channels(), &mut self.levels);

        let targets = [inlets.threshold_db, 1.0 - inlets.ratio.recip(), inlets.knee_db];
        self.curve.iter_mut().zip(targets).for_each(|(ramp, target)| ramp.aim(target as f32));
        let times = [inlets.attack_ms, inlets.release_ms].map(|time_ms| kept_per_frame(time_ms, rate));
        let makeups = self.makeup.toward(inlets.makeup_db);
        for (frame, (gain, &level)) in self.gains.iter_mut().zip(&self.levels).enumerate() {
            let [threshold_db, slope, knee_db] = self.curve.map(|ramp| f64::from(ramp.after(frame + 1)));
            let wanted_db = reduction_db(gain_to_db(level.max(SILENCE)) - threshold_db, slope, knee_db);
            *gain = makeups[frame] * db_to_gain(-self.reduction.follow(wanted_db, times)) as f32;
        }
        self.curve.iter_mut().for_each(|ramp| ramp.advance(frames));

        for (input, out) in inlets.input.channels().zip(outlets.out.channels_mut()) {
            out.iter_mut().zip(input).zip(&self.gains).for_each(|((out, sample), gain)| *out = sample * gain);
        }
        *outlets.reduction_db = self.reduction.value();
        self.published.0.set(self.reduction.value());
    }

    fn reset(&mut self) {
        self.detector.clear();
        self.reduction = Ballistics::default();
    }
}
