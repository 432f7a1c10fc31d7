//! Short-time spectra.

use super::Tape;
use crate::fourier::{Complex64, Fourier};
use std::f64::consts::TAU;

pub(super) struct Window {
    weights: Vec<f32>,
    /// Of twice the length, so that a tone between two bins loses little.
    pub fourier: Fourier,
}

impl Window {
    pub fn hann(frames: usize) -> Self {
        Self::of_cosines(frames, &[0.5, -0.5])
    }

    /// Its side lobes are 92 dB down.
    pub fn blackman_harris(frames: usize) -> Self {
        Self::of_cosines(frames, &[0.35875, -0.48829, 0.14128, -0.01168])
    }

    /// Scaled so that a sine's bin has its amplitude.
    fn of_cosines(frames: usize, terms: &[f64]) -> Self {
        let weight = |frame: usize| {
            let turn = TAU * frame as f64 / frames as f64;
            let sum: f64 = terms.iter().zip(0..).map(|(term, n)| term * (f64::from(n) * turn).cos()).sum();
            (2.0 * sum / (terms[0] * frames as f64)) as f32
        };
        Self { weights: (0..frames).map(weight).collect(), fourier: Fourier::exactly(2 * frames) }
    }

    pub fn frames(&self) -> usize {
        self.weights.len()
    }

    pub fn bins(&self) -> usize {
        self.frames() + 1
    }

    /// Of the frames before `end`.
    pub fn spectrum(&self, tape: &Tape, channel: usize, end: i64) -> Vec<Complex64> {
        let mut samples = tape.read(channel, end - self.frames() as i64, self.frames());
        if samples.iter().all(|&sample| sample == 0.0) {
            return vec![Complex64::ZERO; self.bins()];
        }
        samples.iter_mut().zip(&self.weights).for_each(|(sample, weight)| *sample *= weight);
        self.fourier.spectrum(&samples)
    }
}
