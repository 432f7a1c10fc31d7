//! Moves responses in time by fractions of a sample, quickly enough for the audio thread.

use crate::sinc::SincTable;
use pulp::{Arch, Simd, WithSimd};

/// Kernels are tabled at this many fractions of a sample, and interpolated between them.
const PHASES: usize = 64;
/// Outputs come in whole runs of this length, which every vector width divides.
pub(super) const RUN: usize = 16;

pub(super) struct Shifter<const TAPS: usize>(SincTable<TAPS>);

impl<const TAPS: usize> Shifter<TAPS> {
    pub(super) fn new(kaiser_beta: f64) -> Self {
        Self(SincTable::new(PHASES, kaiser_beta))
    }

    /// Writes `input[TAPS / 2..]`, later by `fraction` of a sample (from 0 to 1). `input` is `TAPS` longer than `output`.
    pub(super) fn delay(&self, arch: Arch, input: &[f32], fraction: f32, output: &mut [f32]) {
        arch.dispatch(Correlate { kernel: &self.0.at(fraction.into()), input, output });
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
