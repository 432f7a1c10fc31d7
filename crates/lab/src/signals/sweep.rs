//! Exponential sweeps, and the way back from a recording of one to the linear response (Farina, 2000).

use super::{fade, peak_at};
use dsp::fourier::{Complex64, Fourier, band_levels_db, centres};
use std::f64::consts::TAU;

/// Where a sweep's power is below this share of its plateau, there is only noise to amplify.
const BAND_EDGE: f64 = 0.01;
/// Sound has arrived when it reaches this share of its peak.
const ARRIVAL_LEVEL: f32 = 0.1;

/// A sweep of amplitude 1 that fades in and out.
pub fn exponential([from_hz, to_hz]: [f64; 2], seconds: f64, rate: u32) -> Vec<f32> {
    let (rate, slope) = (f64::from(rate), seconds / (to_hz / from_hz).ln());
    let sample = |frame: usize| (TAU * from_hz * slope * (frame as f64 / rate / slope).exp_m1()).sin() as f32;
    let mut sweep: Vec<f32> = (0..(seconds * rate).round() as usize).map(sample).collect();
    let [rise, fall] = [0.02, 0.005].map(|share| ((share * seconds).max(0.005) * rate) as usize);
    fade(&mut sweep, rise, fall);
    sweep
}

/// Divides spectra, so it needs to know nothing of how the sweep was made.
pub struct Deconvolver {
    fourier: Fourier,
    inverse: Vec<Complex64>,
}

impl Deconvolver {
    /// For recordings of up to `frames`.
    pub fn new(sweep: &[f32], frames: usize, rate: u32) -> Self {
        let fourier = Fourier::new(sweep.len() + frames);
        let bins = fourier.spectrum(sweep);
        // An exponential sweep has a plateau of power times frequency, and a linear one of power.
        let powers: Vec<f64> = bins.iter().map(Complex64::norm_sqr).collect();
        let places = centres(10.0, 0.5 * f64::from(rate), 3.0);
        let levels = band_levels_db(&powers, rate, &places, 3.0);
        let plateau =
            |tilt| levels.iter().zip(&places).map(|(db, hz)| 10f64.powf(db / 10.0) * hz.powi(tilt)).fold(0.0, f64::max);
        let (white, pink) = (plateau(0), plateau(1));
        let invert = |(bin, hz): (&Complex64, f64)| {
            let gain = (hz / pink).max(1.0 / white) / BAND_EDGE;
            let share = gain * bin.norm_sqr();
            bin.conj() * gain * share / (1.0 + share * share)
        };
        Self { inverse: bins.iter().zip(fourier.frequencies(rate)).map(invert).collect(), fourier }
    }

    /// The response from time zero, as long as the recording. Each harmonic's lies before the linear one.
    pub fn response(&self, recording: &[f32]) -> Vec<f32> {
        let mut response = self.fourier.filtered(recording, &self.inverse);
        response.truncate(recording.len());
        response
    }
}

/// When the direct sound arrives, in samples: at most `reach` before the peak, which may be a reflection.
pub fn arrival(response: &[f32], reach: usize) -> f64 {
    let peak = peak_at(response);
    let level = ARRIVAL_LEVEL * response[peak].abs();
    let first = (peak.saturating_sub(reach)..peak).find(|&at| response[at].abs() >= level).unwrap_or(peak);
    let before = first.checked_sub(1).map_or(0.0, |at| response[at].abs().min(level));
    first as f64 - f64::from((response[first].abs() - level) / (response[first].abs() - before).max(1e-30))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::response_at;
    use dsp::fourier::convolve;

    #[test]
    fn a_distorting_loudspeaker_leaves_the_linear_response_alone() {
        let linear = |frame: u32| (TAU * (20.0 + 0.11 * f64::from(frame)) * f64::from(frame) / 16_000.0).sin() as f32;
        for (sweep, square) in
            [(exponential([20.0, 7500.0], 2.0, 16_000), 0.2), ((0..32_000).map(linear).collect(), 0.0)]
        {
            let mut room = vec![0.0; 3000];
            (room[500], room[510]) = (0.5, -0.25);
            let heard = convolve(&Vec::from_iter(sweep.iter().map(|x| x + square * x * x)), &room);
            let response = Deconvolver::new(&sweep, heard.len(), 16_000).response(&heard);
            assert!((arrival(&response, 100) - 499.0).abs() < 3.0);
            for hz in [200.0, 1000.0, 6000.0] {
                let error = response_at(&response[..3000], hz, 16_000) - response_at(&room, hz, 16_000);
                assert!(error.norm() < 0.005, "{hz} Hz: {error}");
            }
        }
    }
}
