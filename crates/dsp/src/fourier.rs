//! Spectra of whole signals, in double precision.

use crate::level::power_to_db;
pub use realfft::num_complex::Complex64;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};
use std::sync::Arc;

pub struct Fourier {
    forward: Arc<dyn RealToComplex<f64>>,
    inverse: Arc<dyn ComplexToReal<f64>>,
}

impl Fourier {
    /// For signals of at least this length.
    pub fn new(length: usize) -> Self {
        Self::exactly(length.max(2).next_power_of_two())
    }

    /// `size` is even.
    pub fn exactly(size: usize) -> Self {
        let mut planner = RealFftPlanner::new();
        Self { forward: planner.plan_fft_forward(size), inverse: planner.plan_fft_inverse(size) }
    }

    pub fn size(&self) -> usize {
        self.forward.len()
    }

    /// The frequency of each bin.
    pub fn frequencies(&self, rate: u32) -> impl Iterator<Item = f64> + Clone + use<> {
        let step = f64::from(rate) / self.size() as f64;
        (0..=self.size() / 2).map(move |bin| bin as f64 * step)
    }

    pub fn spectrum(&self, samples: &[f32]) -> Vec<Complex64> {
        self.transform(samples.iter().map(|&sample| sample.into()).collect())
    }

    pub fn powers(&self, samples: &[f32]) -> Vec<f64> {
        self.spectrum(samples).iter().map(Complex64::norm_sqr).collect()
    }

    pub fn signal(&self, bins: Vec<Complex64>) -> Vec<f32> {
        self.restore(bins).into_iter().map(|sample| sample as f32).collect()
    }

    /// A signal through a filter that is given by its spectrum. What comes before time zero is at the end.
    pub fn filtered(&self, samples: &[f32], filter: &[Complex64]) -> Vec<f32> {
        self.signal(self.spectrum(samples).iter().zip(filter).map(|(bin, gain)| bin * gain).collect())
    }

    /// The spectrum that has these powers and the least delay.
    pub fn minimum_phase(&self, powers: &[f64]) -> Vec<Complex64> {
        let floor = 1e-10 * powers.iter().copied().fold(1e-200, f64::max);
        let nepers = powers.iter().map(|power| 0.5 * power.max(floor).ln());
        self.log_minimum_phase(nepers).into_iter().map(Complex64::exp).collect()
    }

    /// The same in logarithms, by folding the cepstrum onto positive time.
    pub fn log_minimum_phase(&self, nepers: impl Iterator<Item = f64>) -> Vec<Complex64> {
        let (mut cepstrum, half) = (self.restore(nepers.map(Complex64::from).collect()), self.size() / 2);
        cepstrum[1..half].iter_mut().for_each(|term| *term *= 2.0);
        cepstrum[half + 1..].fill(0.0);
        self.transform(cepstrum)
    }

    /// Makes a spectrum later by a number of samples that need not be whole.
    pub fn delay(&self, bins: &mut [Complex64], samples: f64) {
        let step = Complex64::cis(-std::f64::consts::TAU * samples / self.size() as f64);
        bins.iter_mut().fold(Complex64::ONE, |turn, bin| {
            *bin *= turn;
            turn * step
        });
    }

    fn transform(&self, mut samples: Vec<f64>) -> Vec<Complex64> {
        samples.resize(self.size(), 0.0);
        let mut bins = self.forward.make_output_vec();
        self.forward.process(&mut samples, &mut bins).expect("the buffers fit the plan");
        bins
    }

    fn restore(&self, mut bins: Vec<Complex64>) -> Vec<f64> {
        (bins[0].im, bins[self.size() / 2].im) = (0.0, 0.0);
        let mut samples = self.inverse.make_output_vec();
        self.inverse.process(&mut bins, &mut samples).expect("the buffers fit the plan");
        let scale = 1.0 / self.size() as f64;
        samples.iter_mut().for_each(|sample| *sample *= scale);
        samples
    }
}

pub fn convolve(a: &[f32], b: &[f32]) -> Vec<f32> {
    let fourier = Fourier::new(a.len() + b.len());
    let mut both = fourier.filtered(a, &fourier.spectrum(b));
    both.truncate((a.len() + b.len()).saturating_sub(1));
    both
}

/// How well a pattern fits at each place in a signal.
pub fn correlate(signal: &[f32], pattern: &[f32]) -> Vec<f32> {
    let reversed: Vec<f32> = pattern.iter().rev().copied().collect();
    convolve(signal, &reversed).split_off(pattern.len() - 1)
}

/// Frequencies from `low` to at most `high`, so many to the octave.
pub fn centres(low: f64, high: f64, per_octave: f64) -> Vec<f64> {
    (0..).map(|step| low * (f64::from(step) / per_octave).exp2()).take_while(|&hz| hz <= high).collect()
}

/// The mean of a power spectrum in a band around each centre, in dB.
pub fn band_levels_db(powers: &[f64], rate: u32, centres: &[f64], per_octave: f64) -> Vec<f64> {
    let last = powers.len() - 1;
    let bin = |hz: f64| ((2.0 * hz / f64::from(rate) * last as f64).round() as usize).min(last);
    let edge = (0.5 / per_octave).exp2();
    let level = |&hz: &f64| {
        let band = &powers[bin(hz / edge)..=bin(hz * edge)];
        power_to_db(band.iter().sum::<f64>() / band.len() as f64)
    };
    centres.iter().map(level).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{self, assert_close, noise};

    #[test]
    fn convolution_is_the_direct_sum() {
        let rng = &mut fastrand::Rng::with_seed(1);
        let (a, b) = (noise(rng, 300), noise(rng, 41));
        assert_close(&convolve(&a, &b)[..300], &testing::convolve(&a, &b)[..300], -100.0);
    }

    #[test]
    fn minimum_phase_moves_a_zero_inside_the_circle() {
        let fourier = Fourier::new(256);
        let response = fourier.signal(fourier.minimum_phase(&fourier.powers(&[0.0, 0.5, 1.0])));
        assert_close(&response[..4], &[1.0, 0.5, 0.0, 0.0], -100.0);
    }
}
