//! Transforms for other crates. Any crate that called the generic planner would compile all of rustfft again.

use realfft::{RealFftPlanner, RealToComplex};
use rubato::{Fft, FixedSync, ResamplerConstructionError, WindowFunction};

pub(crate) fn forward(size: usize) -> std::sync::Arc<dyn RealToComplex<f32>> {
    RealFftPlanner::new().plan_fft_forward(size)
}

/// It takes so many `frames` at a time.
pub fn resampler(from: u32, to: u32, frames: usize, channels: usize) -> Result<Fft<f32>, ResamplerConstructionError> {
    Fft::new_custom(from as _, to as _, frames, 1, channels, WindowFunction::BlackmanHarris2, FixedSync::Both)
}
