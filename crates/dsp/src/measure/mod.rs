//! The mathematics of the lab. All of it works on whole signals, allocates freely, and is not for the audio thread.

pub mod acoustics;
pub mod clock;
pub mod fourier;
pub mod inverse;
pub mod sets;
pub mod sweep;

use crate::level::ease;

/// The mean square.
pub fn power(samples: &[f32]) -> f64 {
    samples.iter().map(|&sample| f64::from(sample).powi(2)).sum::<f64>() / samples.len().max(1) as f64
}

/// Silence reads -300 dB.
pub fn power_to_db(power: f64) -> f64 {
    10.0 * power.max(1e-30).log10()
}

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
