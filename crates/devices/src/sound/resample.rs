//! Converts between the engine's rate and a card's, without allocating.

use rubato::audioadapter_buffers::direct::InterleavedSlice;
use rubato::{Adjustable, Async, FixedAsync, Resampler, SincInterpolationParameters, WindowFunction};

pub(crate) struct RateConverter {
    resampler: Async<f32>,
    output: Vec<f32>,
    channels: usize,
}

impl RateConverter {
    /// It is always given `frames` interleaved frames at a time.
    pub fn new(from: u32, to: u32, channels: usize, frames: usize) -> Result<Self, cpal::Error> {
        // Short, since half of its length is latency.
        let sinc = SincInterpolationParameters::new(96, WindowFunction::BlackmanHarris2);
        let ratio = f64::from(to) / f64::from(from);
        let resampler = Async::new_sinc(ratio, 1.01, &sinc, frames, channels, FixedAsync::Input)
            .map_err(|cause| cpal::Error::with_message(cpal::ErrorKind::UnsupportedConfig, cause.to_string()))?;
        Ok(Self { output: vec![0.0; resampler.output_frames_max() * channels], resampler, channels })
    }

    /// Makes a little more or less output, to follow a clock that drifts.
    pub fn stretch(&mut self, factor: f64) {
        _ = self.resampler.set_resample_ratio_relative(factor, true);
    }

    /// Gives the number of samples that [`output`](Self::output) now starts with.
    pub fn convert(&mut self, input: &[f32]) -> usize {
        let (channels, room) = (self.channels, self.output.len() / self.channels);
        let input = InterleavedSlice::new(input, channels, input.len() / channels).ok();
        let output = InterleavedSlice::new_mut(&mut self.output, channels, room).ok();
        let converted =
            input.zip(output).and_then(|(i, mut o)| self.resampler.process_into_buffer(&i, &mut o, None).ok());
        converted.map_or(0, |(_, frames)| frames * channels)
    }

    pub fn output(&self) -> &[f32] {
        &self.output
    }
}
