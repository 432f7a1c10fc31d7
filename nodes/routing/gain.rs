use crate::per_channel;
use dsp::LevelRamp;
use node::*;

node! {
    /// Makes a sound louder or quieter.
    Gain {
        live {
            /// The change in level: one for all channels, or one for each. A longer list goes through the channels again.
            db: Vec<f64> = 0 => [level, range(-200.0, 60.0), slider(-60.0, 12.0), main],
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
        per_channel::widen(setup, &["db"])?;
        let count = setup.shape("db").width();
        setup.count("db", (4 * count * setup.block()) as f64)?;
        let mut levels = Vec::from_iter((0..count).map(|_| LevelRamp::new(setup.rate(), setup.block())));

        Ok(move |inlets: Inlets, outlets: Outlets| {
            if let [level] = &mut levels[..] {
                return level.scale(inlets.db.at(0), inlets.input.samples(), outlets.out.samples_mut());
            }
            let channels = inlets.input.channels().cycle().zip(outlets.out.channels_mut());
            for (index, (level, (input, out))) in levels.iter_mut().zip(channels).enumerate() {
                level.scale(inlets.db.at(index), input, out);
            }
        })
    }
}
