use super::feed::Feed;
use crate::dial::Dial;
use dsp::scopes::{Cues, EarAnalyser, Plot};
use node::*;
use platform::locked;
use std::sync::{Arc, Mutex};

node! {
    /// Measures the differences between the two ears as they play, and draws their cross-correlation.
    ///
    /// In silence, every outlet gives 0.
    Interaural {
        live {
            /// The time constant of the average.
            time_ms: f64 = 300 => [unit("ms"), range(1.0, 60_000.0), slider(20.0, 3000.0)],
            /// Holds the picture and the outlets.
            freeze: bool = false,
        }
        inlets {
            /// The left ear and the right. A mono sound goes to both.
            input as "in": Audio => [main],
        }
        outlets {
            /// The time difference below 1.5 kHz, in microseconds: positive when the left ear leads.
            itd_us: Number => [main],
            /// The level difference over all frequencies: positive when the left ear is louder.
            ild_db: Number,
            /// The peak of the normalised cross-correlation within 1.2 ms: 1 for one sound in both ears, and near 0
            /// for two that are unrelated.
            coherence: Number,
        }
    }
}

const STEP_S: f64 = 0.04;

impl Node for Interaural {
    const IS_SCOPE: bool = true;

    fn build(&self, setup: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        let given = setup.shape("in").clone();
        if given.width() > 2 {
            let fault = Fault::new("in", format!("`Interaural` takes two ears, not {given}"));
            return Err(fault.fix("wire it after the renderer, or choose two channels with `Pick`"));
        }
        let feed = Feed::new(setup, vec![0, given.width() - 1], EarAnalyser::reach(setup.rate()), [self.time_ms])?;
        let (analyser, measured) =
            (Arc::new(Mutex::new(EarAnalyser::new(setup.rate()))), Arc::new([0.0; 3].map(Dial::new)));
        // The outlets are needed whether or not anybody looks.
        setup.start({
            let (feed, analyser, measured) = (feed.clone(), analyser.clone(), measured.clone());
            move |time: &Time| {
                let Cues { itd_us, ild_db, coherence } =
                    locked(&analyser).follow(&feed.tape, feed.dials()[0]).unwrap_or_default();
                measured.iter().zip([itd_us, ild_db, coherence]).for_each(|(dial, value)| dial.set(value));
                time.after(STEP_S)
            }
        });
        feed.show(setup, move |_, _| Plot::Interaural(locked(&analyser).picture()));
        Ok(move |inlets: Inlets, outlets: Outlets| {
            feed.take(inlets.input, [inlets.time_ms], inlets.freeze);
            [*outlets.itd_us, *outlets.ild_db, *outlets.coherence] = measured.each_ref().map(Dial::get);
        })
    }
}
