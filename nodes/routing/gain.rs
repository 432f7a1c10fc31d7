use dsp::LevelRamp;
use node::*;

node! {
    /// Makes a sound louder or quieter.
    Gain {
        live {
            /// The change in level.
            db: f64 = 0 => [level, range(-200.0, 60.0), slider(-60.0, 12.0), main],
        }
        inlets {
            /// The sound, in any format.
            input as "in": Audio => [main],
        }
        outlets {
            /// The sound at its new level.
            out: Audio => [main],
        }
    }
}

impl Node for Gain {
    fn build(&self, setup: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        let mut level = LevelRamp::new(setup.rate(), setup.block());
        Ok(move |inlets: Inlets, outlets: Outlets| {
            if let Some(gain) = level.steady_gain(inlets.db) {
                return dsp::level::scale(inlets.input.samples(), gain, outlets.out.samples_mut());
            }
            let gains = level.toward(inlets.db);
            for (out, input) in outlets.out.channels_mut().zip(inlets.input.channels()) {
                out.iter_mut().zip(input).zip(gains).for_each(|((out, sample), gain)| *out = sample * gain);
            }
        })
    }
}
