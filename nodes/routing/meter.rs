use dsp::level::{gain_to_db, peak};
use node::*;

node! {
    /// Measures a sound's level, as numbers that other nodes can follow.
    Meter {
        live {
            /// The time constant of the average, and of the peak's fall.
            time_ms: f64 = 125 => [unit("ms"), range(1.0, 60_000.0), slider(5.0, 1000.0)],
        }
        inlets {
            /// The sound, in any format.
            input as "in": Audio => [main],
        }
        outlets {
            /// The RMS level of all channels together, in dB: a full-scale sine reads -3, and silence -120.
            db: Number => [main],
            /// The peak, in dB.
            peak_db: Number,
            /// A list with the RMS level of each channel.
            channels_db: NumberList,
        }
    }
}

const SILENCE_DB: f64 = -120.0;

impl Node for Meter {
    fn build(&self, setup: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        let channels = setup.format("in").channels();
        setup.set_shape("channels_db", Shape::numbers(channels));
        Ok(Levels { powers: vec![0.0; channels], peak: 0.0 })
    }
}

struct Levels {
    powers: Vec<f64>,
    peak: f64,
}

impl Process<Meter> for Levels {
    fn process(&mut self, inlets: Inlets, outlets: Outlets) {
        let kept = (-1000.0 * inlets.block.duration() / inlets.time_ms).exp();
        let db = |gain: f64| gain_to_db(gain).max(SILENCE_DB);
        for ((power, channel), out) in self.powers.iter_mut().zip(inlets.input.channels()).zip(outlets.channels_db) {
            let now = channel.iter().map(|&sample| f64::from(sample).powi(2)).sum::<f64>() / channel.len() as f64;
            *power = now + kept * (*power - now);
            *out = db(power.sqrt());
        }
        self.peak = (kept * self.peak).max(peak(inlets.input.samples()).into());
        *outlets.db = db((self.powers.iter().sum::<f64>() / self.powers.len() as f64).sqrt());
        *outlets.peak_db = db(self.peak);
    }

    fn reset(&mut self) {
        self.powers.fill(0.0);
        self.peak = 0.0;
    }
}
