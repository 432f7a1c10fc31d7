//! Moves responses in time by fractions of a sample, quickly enough for the audio thread.

use crate::sinc::windowed_sinc;
use pulp::{Arch, Simd, WithSimd};

/// With this window the kernel is flat within 0.1 dB to three quarters of the band.
const TAPS: usize = 12;
const KAISER_BETA: f64 = 4.2;
/// Kernels are tabled at this many fractions of a sample, and interpolated between them.
const PHASES: usize = 64;
/// Outputs come in whole runs of this length, which every vector width divides.
pub(super) const RUN: usize = 16;

pub(super) struct Shifter {
    arch: Arch,
    kernels: Vec<[f32; TAPS]>,
    padded: Vec<f32>,
}

impl Shifter {
    pub(super) fn new(longest_output: usize) -> Self {
        let kernel = |phase: usize| {
            let centre = (TAPS / 2) as f64 - phase as f64 / PHASES as f64;
            let kernel: [f64; TAPS] =
                std::array::from_fn(|tap| windowed_sinc(tap as f64 - centre, (TAPS / 2) as f64, KAISER_BETA));
            kernel.map(|tap| (tap / kernel.iter().sum::<f64>()) as f32)
        };
        Self {
            arch: Arch::new(),
            kernels: (0..=PHASES).map(kernel).collect(),
            padded: vec![0.0; longest_output + TAPS],
        }
    }

    /// Adds `response`, scaled by `gain` and later by `delay` samples (earlier if negative), to `output`.
    pub(super) fn add(&mut self, response: &[f32], gain: f32, delay: f32, output: &mut [f32]) {
        let position = (delay * PHASES as f32 * 1024.0) as i64;
        let (whole, fraction) = (position.div_euclid(1024 * PHASES as i64), position.rem_euclid(1024 * PHASES as i64));
        let (phase, share) = (fraction as usize / 1024, (fraction % 1024) as f32 / 1024.0);
        let (before, after) = (&self.kernels[phase], &self.kernels[phase + 1]);
        let kernel = std::array::from_fn(|tap| gain * (before[tap] + share * (after[tap] - before[tap])));

        let padded = &mut self.padded[..output.len() + TAPS];
        let start = whole + (TAPS / 2) as i64;
        let response = response.get((-start).max(0) as usize..).unwrap_or_default();
        let (lead, rest) = padded.split_at_mut((start.max(0) as usize).min(padded.len()));
        let (body, tail) = rest.split_at_mut(response.len().min(rest.len()));
        lead.fill(0.0);
        body.copy_from_slice(&response[..body.len()]);
        tail.fill(0.0);
        self.arch.dispatch(Correlate { kernel, input: padded, output });
    }
}

struct Correlate<'a> {
    kernel: [f32; TAPS],
    input: &'a [f32],
    output: &'a mut [f32],
}

impl WithSimd for Correlate<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let mut kernel = [simd.splat_f32s(0.0); TAPS];
        for (vector, tap) in kernel.iter_mut().zip(self.kernel) {
            *vector = simd.splat_f32s(tap);
        }
        for (run, output) in self.output.as_chunks_mut::<RUN>().0.iter_mut().enumerate() {
            let input = &self.input[run * RUN..][..RUN + TAPS];
            for (vector, sum) in S::as_mut_simd_f32s(output).0.iter_mut().enumerate() {
                let mut total = *sum;
                for (tap, &weight) in kernel.iter().enumerate() {
                    let samples = S::as_simd_f32s(&input[vector * S::F32_LANES + tap..]).0[0];
                    total = simd.mul_add_e_f32s(weight, samples, total);
                }
                *sum = total;
            }
        }
    }
}
