//! Slow and obvious arithmetic for tests to compare with.

use dsp::Vec3;
use dsp::fourier::Complex64;
use dsp::geometry::direction;
use dsp::hrir::{HrirSet, Measurement};
use std::f64::consts::TAU;

pub fn noise(rng: &mut fastrand::Rng, length: usize) -> Vec<f32> {
    (0..length).map(|_| 2.0 * rng.f32() - 1.0).collect()
}

/// Direct convolution, cut to the signal's length.
pub fn convolve(signal: &[f32], response: &[f32]) -> Vec<f32> {
    let sample = |frame| signal[..=frame].iter().rev().zip(response).map(|(&x, &h)| f64::from(x * h)).sum::<f64>();
    (0..signal.len()).map(|frame| sample(frame) as f32).collect()
}

/// The frequency response at `hz`.
pub fn response_at(response: &[f32], hz: f64, rate: u32) -> Complex64 {
    let turn = -TAU * hz / f64::from(rate);
    response.iter().enumerate().map(|(tap, &value)| Complex64::from_polar(value.into(), turn * tap as f64)).sum()
}

#[track_caller]
pub fn assert_close(got: &[f32], expected: &[f32], below_db: f64) {
    assert_eq!(got.len(), expected.len());
    let error: f64 = got.iter().zip(expected).map(|(a, b)| f64::from(a - b).powi(2)).sum();
    let db = 10.0 * (error / expected.iter().map(|&value| f64::from(value).powi(2)).sum::<f64>()).log10();
    assert!(db < below_db, "the error is {db:.1} dB");
}

pub fn any_direction(rng: &mut fastrand::Rng) -> Vec3 {
    direction(360.0 * rng.f64(), (2.0 * rng.f64() - 1.0).asin().to_degrees())
}

/// A horizontal ring of unit pulses at 48 kHz, 60 samples late, less 15 on the near side and more on the far.
pub fn pulse_ring(count: u32) -> HrirSet {
    let directions = (0..count).map(|step| direction(360.0 * f64::from(step) / f64::from(count), 0.0));
    let delays = |direction: Vec3| [60.0 - 15.0 * direction.y, 60.0 + 15.0 * direction.y];
    let pulse = &[1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0][..];
    HrirSet::new(48000, directions.map(|at| Measurement { direction: at, responses: [pulse; 2], delays: delays(at) }))
}
