//! The fast path for many channels and for long responses: a Fourier transform cut down to what convolution needs.
//!
//! Two blocks of N real samples are the real and imaginary parts of one polynomial modulo xᴺ - i, and multiplying two
//! of those is a convolution (Crandall's right-angle convolution). Each stage splits xᵐ - w² into (xᵐᐟ² - w)(xᵐᐟ² + w),
//! until N complex numbers remain. They are only ever multiplied, so their order does not matter. That saves a general
//! real FFT its reordering, its unpacking pass and its special first and last bins.

use super::butterflies::{Complex, merge, merge_lanes, merge_twice, split, split_lanes, split_twice};
use super::transform::{Bins, Spectrum, WIDTH};
use crate::lanes::{Floats, LANES, Lanes, Portable, with_lanes};
use pulp::Arch;
use std::f64::consts::{FRAC_PI_2, PI};
use std::sync::OnceLock;

const USUAL_BLOCK: usize = 128;

/// A pass over the spectrum costs as much as one stage's arithmetic, so each pass does as many stages as it can.
pub(crate) struct RightAngle {
    twiddles: &'static Twiddles,
    arch: Arch,
}

struct Twiddles {
    /// The w of each split between whole vectors. Split k is followed by splits 2k and 2k + 1.
    outer: Vec<[f32; 2]>,
    /// For each `Bins`, the w of each lane in the last three stages.
    inner: Vec<[Complex; 3]>,
}

impl Twiddles {
    fn new(block: usize) -> Self {
        let mut angles = vec![FRAC_PI_2 / 2.0; block];
        for split in 2..block {
            angles[split] = (angles[split / 2] + PI * (split % 2) as f64) / 2.0;
        }
        let all = Vec::from_iter(angles.iter().map(|angle| [angle.cos() as f32, angle.sin() as f32]));
        // Sending the splits' numbers through the same shuffles as the data tells which lane holds which.
        let inner = |split: usize| {
            let mut splits: Floats = [split as f32; LANES];
            [0, 1, 2].map(|stage| {
                let [a, b] = [0.0, 1.0].map(|half| splits.map(|split| 2.0 * split + half));
                splits = if stage == 0 { Portable.swap_halves(a, b)[0] } else { Portable.zip(a, b)[0] };
                let [re, im] = [0, 1].map(|part| splits.map(|split| all[split as usize][part]));
                Complex { re, im }
            })
        };
        let length = block / WIDTH;
        Self { outer: all[..2 * length].to_vec(), inner: (length..2 * length).map(inner).collect() }
    }

    #[inline(always)]
    fn once(&self, split: usize) -> Complex {
        Complex::splat(self.outer[split])
    }

    #[inline(always)]
    fn twice(&self, split: usize) -> [Complex; 3] {
        [self.once(split), self.once(2 * split), self.once(2 * split + 1)]
    }
}

impl RightAngle {
    /// `block` is a power of two, and at least 16.
    pub fn new(block: usize) -> Self {
        static BY_SIZE: [OnceLock<Twiddles>; 20] = [const { OnceLock::new() }; 20];
        let twiddles = BY_SIZE[block.ilog2() as usize].get_or_init(|| Twiddles::new(block));
        Self { twiddles, arch: crate::vectors::best() }
    }

    /// Each block is a whole number of vectors, and is padded with zeros.
    pub fn forward(&self, earlier: &[f32], later: &[f32], spectrum: &mut Spectrum) {
        // With every length known to the compiler, the passes unroll and need no index arithmetic.
        if let (Some(earlier), Some(later)) = (earlier.as_array::<USUAL_BLOCK>(), later.as_array::<USUAL_BLOCK>())
            && let Some(spectrum) = spectrum.as_mut_array::<{ USUAL_BLOCK / WIDTH }>()
        {
            with_lanes!(self.arch, |lanes| self.forward_with(lanes, earlier, later, spectrum));
        } else {
            with_lanes!(self.arch, |lanes| self.forward_with(lanes, earlier, later, spectrum));
        }
    }

    /// Gives the later block, and clears the spectrum.
    pub fn inverse(&self, spectrum: &mut Spectrum, later: &mut [f32]) {
        with_lanes!(self.arch, |lanes| self.inverse_with(lanes, spectrum, later));
    }

    #[inline(always)]
    fn forward_with(&self, lanes: impl Lanes, earlier: &[f32], later: &[f32], spectrum: &mut Spectrum) {
        let (w, length, blocks) = (self.twiddles, spectrum.len(), [earlier.as_chunks().0, later.as_chunks().0]);
        assert!(w.inner.len() == length && w.outer.len() == 2 * length);
        if let [only] = spectrum {
            let pair = split(lanes, [vector(blocks, 0), vector(blocks, 1)], w.once(1));
            *only = Bins::join(split_lanes(lanes, [pair], std::array::from_ref(&w.inner[0]))[0]);
            return;
        }
        let (quarter, first) = (length / 2, w.twice(1));
        for at in 0..quarter {
            let [a, b, c, d] = [at, at + quarter, at + 2 * quarter, at + 3 * quarter];
            let four = [vector(blocks, a), vector(blocks, b), vector(blocks, c), vector(blocks, d)];
            for (at, value) in [a, b, c, d].into_iter().zip(split_twice(lanes, four, &first)) {
                spectrum[at / 2].set_half(at % 2, value);
            }
        }
        let stages = length.ilog2();
        for pass in 1..stages / 2 {
            self.two_stages::<true>(lanes, 2 * pass, spectrum);
        }
        for (pair, (bins, inner)) in spectrum.as_chunks_mut::<2>().0.iter_mut().zip(w.inner.as_chunks().0).enumerate() {
            let ([mut a, mut b], [mut c, mut d]) = (bins[0].halves(), bins[1].halves());
            if stages.is_multiple_of(2) {
                let w = w.twice(quarter + pair);
                ([a, b], [c, d]) = (split(lanes, [a, b], w[1]), split(lanes, [c, d], w[2]));
            } else if stages > 1 {
                [a, b, c, d] = split_twice(lanes, [a, b, c, d], &w.twice(quarter + pair));
            }
            let [low, high] = split_lanes(lanes, [[a, b], [c, d]], inner);
            *bins = [Bins::join(low), Bins::join(high)];
        }
    }

    #[inline(always)]
    fn inverse_with(&self, lanes: impl Lanes, spectrum: &mut Spectrum, later: &mut [f32]) {
        let (w, length, scale) = (self.twiddles, spectrum.len(), [1.0 / later.len() as f32; LANES]);
        assert_eq!((length, later.len()), (w.inner.len(), WIDTH * length));
        let later = later.as_chunks_mut().0;
        if let [only] = spectrum {
            let [pair] = merge_lanes(lanes, [std::mem::take(only).halves()], std::array::from_ref(&w.inner[0]));
            let [a, b] = merge(lanes, pair, w.once(1));
            return later.copy_from_slice(&[lanes.mul(a.im, scale), lanes.mul(b.im, scale)]);
        }
        let (quarter, stages) = (length / 2, length.ilog2());
        for (pair, (bins, inner)) in spectrum.as_chunks_mut::<2>().0.iter_mut().zip(w.inner.as_chunks().0).enumerate() {
            let [[mut a, mut b], [mut c, mut d]] = merge_lanes(lanes, [bins[0].halves(), bins[1].halves()], inner);
            if stages.is_multiple_of(2) {
                let w = w.twice(quarter + pair);
                ([a, b], [c, d]) = (merge(lanes, [a, b], w[1]), merge(lanes, [c, d], w[2]));
            } else if stages > 1 {
                [a, b, c, d] = merge_twice(lanes, [a, b, c, d], &w.twice(quarter + pair));
            }
            *bins = [Bins::join([a, b]), Bins::join([c, d])];
        }
        for pass in (1..stages / 2).rev() {
            self.two_stages::<false>(lanes, 2 * pass, spectrum);
        }
        let first = w.twice(1);
        for at in 0..quarter {
            let (places, mut four) = ([at, at + quarter, at + 2 * quarter, at + 3 * quarter], [Complex::ZERO; 4]);
            for (at, value) in places.into_iter().zip(&mut four) {
                *value = spectrum[at / 2].half(at % 2);
                spectrum[at / 2].set_half(at % 2, Complex::ZERO);
            }
            for (at, value) in places.into_iter().zip(merge_twice(lanes, four, &first)) {
                later[at] = lanes.mul(value.im, scale);
            }
        }
    }

    #[inline(always)]
    fn two_stages<const FORWARD: bool>(&self, lanes: impl Lanes, stage: u32, mut rest: &mut Spectrum) {
        let quarter = rest.len() >> (stage + 2);
        for number in 1 << stage..2 << stage {
            let w = self.twiddles.twice(number);
            let (a, b, c, d);
            (a, rest) = rest.split_at_mut(quarter);
            (b, rest) = rest.split_at_mut(quarter);
            (c, rest) = rest.split_at_mut(quarter);
            (d, rest) = rest.split_at_mut(quarter);
            for at in 0..quarter {
                for half in 0..2 {
                    let four = [a[at].half(half), b[at].half(half), c[at].half(half), d[at].half(half)];
                    let four = if FORWARD { split_twice(lanes, four, &w) } else { merge_twice(lanes, four, &w) };
                    for (bins, value) in [&mut a[at], &mut b[at], &mut c[at], &mut d[at]].into_iter().zip(four) {
                        bins.set_half(half, value);
                    }
                }
            }
        }
    }
}

/// From each of two blocks.
#[inline(always)]
fn vector([earlier, later]: [&[Floats]; 2], index: usize) -> Complex {
    let zeros = &[0.0; LANES];
    Complex { re: *earlier.get(index).unwrap_or(zeros), im: *later.get(index).unwrap_or(zeros) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lanes::Halves;
    use crate::testing::{assert_close, noise};

    #[test]
    fn the_vector_path_agrees_with_the_portable_one_and_both_invert() {
        let mut rng = fastrand::Rng::with_seed(1);
        for block in (4..=15).map(|power| 1 << power) {
            let (transform, [earlier, later]) = (RightAngle::new(block), [(); 2].map(|()| noise(&mut rng, block)));
            let [mut chosen, mut portable] = [(); 2].map(|()| vec![Bins::default(); block / WIDTH]);
            transform.forward(&earlier, &later, &mut chosen);
            transform.forward_with(Portable, &earlier, &later, &mut portable);
            let floats = |spectrum: &Spectrum| spectrum.iter().flat_map(|bins| [bins.re, bins.im]).collect::<Vec<_>>();
            assert_close(floats(&chosen).as_flattened(), floats(&portable).as_flattened(), -120.0);
            transform.forward_with(Halves(pulp::Scalar128b), &earlier, &later, &mut portable);
            assert_close(floats(&chosen).as_flattened(), floats(&portable).as_flattened(), -120.0);

            let mut back = vec![0.0; block];
            transform.inverse(&mut portable, &mut back);
            assert_close(&back, &later, -120.0);
            transform.inverse_with(Portable, &mut chosen, &mut back);
            assert_close(&back, &later, -120.0);
        }
    }
}
