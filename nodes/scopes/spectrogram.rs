use super::feed::{Feed, checked_size, chosen_channels};
use dsp::scopes::{Plot, SpectrogramAnalyser, SpectrumAnalyser};
use node::*;

node! {
    /// Draws a sound's spectrum over the last few seconds.
    ///
    /// Its shades run from -100 dB to 0 dB, which is a full-scale sine.
    Spectrogram {
        settings {
            /// Up to four channels, counted from 1, whose mean power is shown. With none, the first two.
            channels: Vec<usize> = [] => [range(1.0, MOST_CHANNELS as f64)],
            /// The samples in each transform, a power of two. More of them resolve the bass, and blur the time.
            size: usize = 2048 => [range(64.0, 32_768.0)],
            /// The time across the picture.
            time_s: f64 = 5 => [unit("s"), range(1.0, 600.0), slider(1.0, 30.0)],
        }
        live {
            /// Holds the picture.
            freeze: bool = false,
        }
        inlets {
            /// The sound, in any format.
            input as "in": Audio => [main],
        }
    }
}

impl Node for Spectrogram {
    const IS_SCOPE: bool = true;

    fn build(&self, setup: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        let (channels, size) = (chosen_channels(setup, &self.channels)?, checked_size(self.size)?);
        let feed = Feed::new(setup, channels, SpectrumAnalyser::reach(setup.rate(), size), [])?;
        let mut analyser = SpectrogramAnalyser::new(setup.rate(), size, self.time_s);
        feed.show(setup, move |tape, []| Plot::Spectrogram(analyser.spectrogram(tape)));
        Ok(move |inlets: Inlets, _: Outlets| feed.take(inlets.input, [], inlets.freeze))
    }
}
