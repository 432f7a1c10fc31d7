//! Spectra of whole responses, for filters that are designed while playing.

use realfft::num_complex::Complex32;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};
use std::sync::Arc;

const PLANNED: &str = "the plan made the buffers";

/// As [`Fourier`](crate::fourier::Fourier), in single precision. Nothing is allocated after `new`.
pub(super) struct Workbench {
    forward: Arc<dyn RealToComplex<f32>>,
    inverse: Arc<dyn ComplexToReal<f32>>,
    samples: Vec<f32>,
    scratch: Vec<Complex32>,
}

impl Workbench {
    /// For responses of at least this length.
    pub fn new(length: usize) -> Self {
        let (size, mut planner) = (length.max(16).next_power_of_two(), RealFftPlanner::new());
        let (forward, inverse) = (planner.plan_fft_forward(size), planner.plan_fft_inverse(size));
        let scratch = vec![Complex32::ZERO; forward.get_scratch_len().max(inverse.get_scratch_len())];
        Self { samples: vec![0.0; size], forward, inverse, scratch }
    }

    pub fn size(&self) -> usize {
        self.samples.len()
    }

    pub fn silent_spectrum(&self) -> Vec<Complex32> {
        self.forward.make_output_vec()
    }

    pub fn transform(&mut self, response: &[f32], bins: &mut [Complex32]) {
        self.samples[..response.len()].copy_from_slice(response);
        self.samples[response.len()..].fill(0.0);
        self.forward.process_with_scratch(&mut self.samples, bins, &mut self.scratch).expect(PLANNED);
    }

    /// Uses the spectrum up. What comes before time zero is at the end.
    pub fn restore(&mut self, bins: &mut [Complex32]) -> &[f32] {
        let size = self.size();
        (bins[0].im, bins[size / 2].im) = (0.0, 0.0);
        self.inverse.process_with_scratch(bins, &mut self.samples, &mut self.scratch).expect(PLANNED);
        self.samples.iter_mut().for_each(|sample| *sample *= 1.0 / size as f32);
        &self.samples
    }

    /// Gives log gains the phases with the least delay, as their imaginary parts.
    pub fn add_minimum_phase(&mut self, nepers: &mut [Complex32]) {
        let half = self.restore(nepers).len() / 2;
        self.samples[1..half].iter_mut().for_each(|term| *term *= 2.0);
        self.samples[half + 1..].fill(0.0);
        self.forward.process_with_scratch(&mut self.samples, nepers, &mut self.scratch).expect(PLANNED);
    }

    /// For each bin, the factor that delays it by a number of samples that need not be whole.
    pub fn delay(&self, samples: f64) -> impl Iterator<Item = Complex32> + use<> {
        use crate::fourier::Complex64;
        let step = Complex64::cis(-std::f64::consts::TAU * samples / self.size() as f64);
        let turns = std::iter::successors(Some(Complex64::ONE), move |turn| Some(turn * step));
        turns.map(|turn| Complex32::new(turn.re as f32, turn.im as f32))
    }
}
