//! Moves responses in time by fractions of a sample, quickly enough for the audio thread.

use crate::sinc::windowed_sinc;
use pulp::{Arch, Simd, WithSimd};

/// Kernels are tabled at this many fractions of a sample, and interpolated between them.
const PHASES: usize = 64;
/// Outputs come in whole runs of this length, which every vector width divides.
pub(super) const RUN: usize = 16;

pub(super) struct Shifter<const TAPS: usize> {
    kernels: Vec<[f32; TAPS]>,
}

impl<const TAPS: usize> Shifter<TAPS> {
    pub(super) fn new(kaiser_beta: f64) -> Self {
        let kernel = |phase: usize| {
            let centre = (TAPS / 2) as f64 - phase as f64 / PHASES as f64;
            let kernel: [f64; TAPS] =
                std::array::from_fn(|tap| windowed_sinc(tap as f64 - centre, (TAPS / 2) as f64, kaiser_beta));
            kernel.map(|tap| (tap / kernel.iter().sum::<f64>()) as f32)
        };
        Self { kernels: (0..=PHASES).map(kernel).collect() }
    }

    /// Writes `input[TAPS / 2..]`, later by `fraction` of a sample (from 0 to 1). `input` is `TAPS` longer than `output`.
    pub(super) fn delay(&self, arch: Arch, input: &[f32], fraction: f32, output: &mut [f32]) {
        let position = fraction * PHASES as f32;
        let phase = (position as usize).min(PHASES - 1);
        let (before, after, share) = (&self.kernels[phase], &self.kernels[phase + 1], position - phase as f32);
        let kernel = std::array::from_fn::<_, TAPS, _>(|tap| before[tap] + share * (after[tap] - before[tap]));
        arch.dispatch(Correlate { kernel: &kernel, input, output });
    }
}

struct Correlate<'a, const TAPS: usize> {
    kernel: &'a [f32; TAPS],
    input: &'a [f32],
    output: &'a mut [f32],
}

impl<const TAPS: usize> WithSimd for Correlate<'_, TAPS> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let (long, rest) = self.output.as_chunks_mut::<{ 4 * RUN }>();
        let rest_input = &self.input[long.len() * 4 * RUN..];
        correlate(simd, self.kernel, self.input, long);
        correlate(simd, self.kernel, rest_input, rest.as_chunks_mut::<RUN>().0);
    }
}

/// Each run's sums stay in registers, and grow side by side so that none waits for another.
#[inline(always)]
fn correlate<S: Simd, const TAPS: usize, const LENGTH: usize>(
    simd: S,
    kernel: &[f32; TAPS],
    input: &[f32],
    runs: &mut [[f32; LENGTH]],
) {
    for (run, output) in runs.iter_mut().enumerate() {
        let (input, mut sums) = (&input[run * LENGTH..][..LENGTH + TAPS], [0.0; LENGTH]);
        for (tap, &weight) in kernel.iter().enumerate() {
            let samples = S::as_simd_f32s(&input[tap..][..LENGTH]).0;
            for (sum, &samples) in S::as_mut_simd_f32s(&mut sums).0.iter_mut().zip(samples) {
                *sum = simd.mul_add_e_f32s(simd.splat_f32s(weight), samples, *sum);
            }
        }
        *output = sums;
    }
}
