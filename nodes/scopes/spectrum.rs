use super::feed::{Feed, checked_size, chosen_channels};
use dsp::scopes::{Plot, SpectrumAnalyser};
use node::*;

node! {
    /// Draws a sound's level at each frequency, and names its highest peak.
    ///
    /// A full-scale sine reads 0 dB, and white noise is flat.
    Spectrum {
        settings {
            /// Up to four channels to show, counted from 1. With none, the first two.
            channels: Vec<usize> = [] => [range(1.0, MOST_CHANNELS as f64)],
            /// The samples in each transform, a power of two. More of them resolve the bass, and are slower to follow.
            size: usize = 4096 => [range(64.0, 32_768.0)],
        }
        live {
            /// The time constant of the average.
            time_ms: f64 = 200 => [unit("ms"), range(1.0, 60_000.0), slider(10.0, 3000.0)],
            /// Holds the picture.
            freeze: bool = false,
        }
        inlets {
            /// The sound, in any format.
            input as "in": Audio => [main],
        }
    }
}

impl Node for Spectrum {
    const IS_SCOPE: bool = true;

    fn build(&self, setup: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        let (channels, size) = (chosen_channels(setup, &self.channels)?, checked_size(self.size)?);
        let feed = Feed::new(setup, channels, SpectrumAnalyser::reach(setup.rate(), size), [self.time_ms])?;
        let mut analyser = SpectrumAnalyser::new(setup.rate(), feed.tape.channels(), size);
        feed.show(setup, move |tape, [time_ms]| Plot::Spectrum(analyser.spectrum(tape, time_ms)));
        Ok(move |inlets: Inlets, _: Outlets| feed.take(inlets.input, [inlets.time_ms], inlets.freeze))
    }
}
