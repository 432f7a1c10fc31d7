//! The most that one core can do, on the vector path in use.

use crate::least_seconds;
use dsp::Buffer;
use pulp::{Simd, WithSimd};
use std::hint::black_box;

/// So many sums side by side hide the time that each step takes.
const CHAINS: usize = 12;

/// Multiply-adds of single floats.
pub fn operations_per_s() -> f64 {
    const STEPS: usize = 1 << 18;
    let mut lanes = 0;
    let seconds = least_seconds(20, || lanes = dsp::vectors::best().dispatch(Arithmetic(black_box(STEPS))));
    (STEPS * CHAINS * lanes) as f64 / seconds
}

/// When so many bytes are read over and over, which settles the cache that they come from.
pub fn bytes_per_s(footprint: usize) -> f64 {
    let (mut data, rounds) = (Buffer::new(1, footprint.div_ceil(4)), (1 << 26) / footprint + 1);
    data.samples_mut().fill(1.0);
    let read = || (0..rounds).for_each(|_| dsp::vectors::best().dispatch(Reading(black_box(data.samples()))));
    (rounds * footprint) as f64 / least_seconds(10, read)
}

struct Arithmetic(usize);

impl WithSimd for Arithmetic {
    type Output = usize;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> usize {
        let (mut sums, factor) = (black_box([simd.splat_f32s(1.0); CHAINS]), simd.splat_f32s(black_box(0.5)));
        for _ in 0..self.0 {
            for sum in &mut sums {
                *sum = simd.mul_add_e_f32s(*sum, factor, factor);
            }
        }
        black_box(sums);
        S::F32_LANES
    }
}

struct Reading<'a>(&'a [f32]);

impl WithSimd for Reading<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let mut sums = [simd.splat_f32s(0.0); 8];
        for vectors in S::as_simd_f32s(self.0).0.as_chunks::<8>().0 {
            for (sum, &vector) in sums.iter_mut().zip(vectors) {
                *sum = simd.add_f32s(*sum, vector);
            }
        }
        black_box(sums);
    }
}
