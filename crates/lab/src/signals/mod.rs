//! The mathematics of the lab. All of it works on whole signals, allocates freely, and is not for the audio thread.

pub mod acoustics;
pub mod clock;
pub mod inverse;
pub mod sets;
pub mod sweep;

use dsp::level::ease;
pub use dsp::level::{power, power_to_db};

/// Where the largest magnitude is.
pub fn peak_at(samples: &[f32]) -> usize {
    samples.iter().enumerate().max_by(|a, b| a.1.abs().total_cmp(&b.1.abs())).map_or(0, |(index, _)| index)
}

/// Fades the first `rise` samples in, and the last `fall` out.
pub fn fade(samples: &mut [f32], rise: usize, fall: usize) {
    let gain = |step: usize, steps: usize| ease((step as f64 + 0.5) / steps as f64) as f32;
    samples.iter_mut().take(rise).enumerate().for_each(|(step, sample)| *sample *= gain(step, rise));
    samples.iter_mut().rev().take(fall).enumerate().for_each(|(step, sample)| *sample *= gain(step, fall));
}

/// `length` samples from `start`, with silence where there are none.
pub fn excerpt(samples: &[f32], start: isize, length: usize) -> Vec<f32> {
    let at = |index: isize| usize::try_from(index).ok().and_then(|index| samples.get(index)).copied().unwrap_or(0.0);
    (start..).take(length).map(at).collect()
}
