//! The fast path for many channels at a small block: a Fourier transform cut down to what convolution needs.
//!
//! Two blocks of N real samples are the real and imaginary parts of one polynomial modulo xᴺ - i, and multiplying two
//! of those is a convolution (Crandall's right-angle convolution). Each stage splits xᵐ - w² into (xᵐᐟ² - w)(xᵐᐟ² + w),
//! until N complex numbers remain. They are only ever multiplied, so their order does not matter. That saves a general
//! real FFT its reordering, its unpacking pass and its special first and last bins.

use super::lanes::{Floats, LANES, Lanes, Portable, with_lanes};
use super::transform::{Bins, Spectrum, WIDTH};
use pulp::Arch;
use std::f64::consts::{FRAC_PI_2, PI};

/// Eight complex numbers.
#[derive(Clone, Copy)]
#[repr(align(32))]
struct Complex {
    re: Floats,
    im: Floats,
}

impl Bins {
    #[inline(always)]
    fn halves(&self) -> [Complex; 2] {
        let [re, im]: [[Floats; 2]; 2] = bytemuck::cast([self.re, self.im]);
        [Complex { re: re[0], im: im[0] }, Complex { re: re[1], im: im[1] }]
    }

    #[inline(always)]
    fn join([a, b]: [Complex; 2]) -> Self {
        Self { re: bytemuck::cast([a.re, b.re]), im: bytemuck::cast([a.im, b.im]) }
    }
}

pub(super) struct RightAngle {
    /// The w of each split between whole `Bins`. Split k is followed by splits 2k and 2k + 1.
    outer: Vec<Complex>,
    /// The w of each lane in the four stages inside each `Bins`.
    inner: Vec<[Complex; 4]>,
    arch: Arch,
}

impl RightAngle {
    pub fn new(block: usize) -> Self {
        let mut angles = vec![FRAC_PI_2 / 2.0; block];
        for split in 2..block {
            angles[split] = (angles[split / 2] + PI * (split % 2) as f64) / 2.0;
        }
        let twiddles = |splits: Floats| Complex {
            re: splits.map(|split| angles[split as usize].cos() as f32),
            im: splits.map(|split| angles[split as usize].sin() as f32),
        };
        // Sending the splits' numbers through the same shuffles as the data tells which lane holds which.
        let inner = |split: usize| {
            let halves = |splits: Floats| (splits.map(|split| 2.0 * split), splits.map(|split| 2.0 * split + 1.0));
            let mut stages = [[split as f32; LANES]; 4];
            for stage in 1..4 {
                let (a, b) = halves(stages[stage - 1]);
                stages[stage] = if stage == 1 { Portable.swap_halves(a, b)[0] } else { Portable.zip(a, b)[0] };
            }
            stages.map(twiddles)
        };
        let length = block / WIDTH;
        Self {
            outer: (0..length).map(|split| twiddles([split as f32; LANES])).collect(),
            inner: (length..2 * length).map(inner).collect(),
            arch: Arch::new(),
        }
    }

    fn block(&self) -> usize {
        self.inner.len() * WIDTH
    }

    pub fn forward(&self, earlier: &[f32], later: &[f32], spectrum: &mut Spectrum) {
        with_lanes!(self.arch, |lanes| self.forward_with(lanes, earlier, later, spectrum));
    }

    pub fn inverse(&self, spectrum: &mut Spectrum, later: &mut [f32]) {
        with_lanes!(self.arch, |lanes| self.inverse_with(lanes, spectrum, later));
    }

    #[inline(always)]
    fn forward_with(&self, lanes: impl Lanes, earlier: &[f32], later: &[f32], spectrum: &mut Spectrum) {
        assert_eq!(spectrum.len(), self.inner.len());
        let length = spectrum.len();
        if let [only] = spectrum {
            *only = Bins { re: sixteen(earlier, 0), im: sixteen(later, 0) };
            return split_within(lanes, std::array::from_mut(only), std::array::from_ref(&self.inner[0]));
        }
        let (lows, highs) = spectrum.split_at_mut(length / 2);
        for (index, (low, high)) in lows.iter_mut().zip(highs).enumerate() {
            let a = Bins { re: sixteen(earlier, index), im: sixteen(later, index) };
            let b = Bins { re: sixteen(earlier, index + length / 2), im: sixteen(later, index + length / 2) };
            let ([a, b], [c, d]) = (a.halves(), b.halves());
            let ([a, c], [b, d]) = (split(lanes, [a, c], self.outer[1]), split(lanes, [b, d], self.outer[1]));
            (*low, *high) = (Bins::join([a, b]), Bins::join([c, d]));
        }
        for stage in 1..length.ilog2() {
            self.outer_stage::<true>(lanes, stage, spectrum);
        }
        for (bins, twiddles) in spectrum.as_chunks_mut::<2>().0.iter_mut().zip(self.inner.as_chunks().0) {
            split_within(lanes, bins, twiddles);
        }
    }

    #[inline(always)]
    fn inverse_with(&self, lanes: impl Lanes, spectrum: &mut Spectrum, later: &mut [f32]) {
        assert_eq!((spectrum.len(), later.len()), (self.inner.len(), self.block()));
        for (bins, w) in spectrum.iter_mut().zip(&self.inner) {
            let pair = merge(lanes, bins.halves(), w[3]);
            let pair = merge(lanes, shuffle!(lanes.unzip, pair), w[2]);
            let pair = merge(lanes, shuffle!(lanes.unzip, pair), w[1]);
            *bins = Bins::join(merge(lanes, shuffle!(lanes.swap_halves, pair), w[0]));
        }
        for stage in (0..spectrum.len().ilog2()).rev() {
            self.outer_stage::<false>(lanes, stage, spectrum);
        }
        let scale = 1.0 / self.block() as f32;
        for (samples, bins) in later.as_chunks_mut::<WIDTH>().0.iter_mut().zip(spectrum) {
            *samples = std::mem::take(bins).im;
            samples.iter_mut().for_each(|sample| *sample *= scale);
        }
    }

    #[inline(always)]
    fn outer_stage<const FORWARD: bool>(&self, lanes: impl Lanes, stage: u32, mut rest: &mut Spectrum) {
        let half = rest.len() >> (stage + 1);
        for &w in &self.outer[1 << stage..2 << stage] {
            let (lows, highs);
            (lows, rest) = rest.split_at_mut(half);
            (highs, rest) = rest.split_at_mut(half);
            for (low, high) in lows.iter_mut().zip(highs) {
                let ([a, b], [c, d]) = (low.halves(), high.halves());
                let ([a, c], [b, d]) = if FORWARD {
                    (split(lanes, [a, c], w), split(lanes, [b, d], w))
                } else {
                    (merge(lanes, [a, c], w), merge(lanes, [b, d], w))
                };
                (*low, *high) = (Bins::join([a, b]), Bins::join([c, d]));
            }
        }
    }
}

/// One `Bins` worth of samples, padded with zeros.
#[inline(always)]
fn sixteen(samples: &[f32], index: usize) -> [f32; WIDTH] {
    let (whole, rest) = samples.as_chunks();
    match whole.get(index) {
        Some(&chunk) => chunk,
        None if rest.is_empty() || index > whole.len() => [0.0; WIDTH],
        None => padded(rest),
    }
}

#[cold]
fn padded(rest: &[f32]) -> [f32; WIDTH] {
    std::array::from_fn(|index| rest.get(index).copied().unwrap_or(0.0))
}

/// The last four stages. Each waits for the one before, so several `Bins` go side by side to keep the processor busy.
#[inline(always)]
fn split_within<const COUNT: usize>(lanes: impl Lanes, bins: &mut [Bins; COUNT], twiddles: &[[Complex; 4]; COUNT]) {
    let mut pairs = [bins[0].halves(); COUNT];
    for index in 0..COUNT {
        let pair = split(lanes, bins[index].halves(), twiddles[index][0]);
        pairs[index] = shuffle!(lanes.swap_halves, pair);
    }
    for stage in 1..3 {
        for (pair, twiddles) in pairs.iter_mut().zip(twiddles) {
            let next = split(lanes, *pair, twiddles[stage]);
            *pair = shuffle!(lanes.zip, next);
        }
    }
    for index in 0..COUNT {
        bins[index] = Bins::join(split(lanes, pairs[index], twiddles[index][3]));
    }
}

/// a + wb and a - wb.
#[inline(always)]
fn split(lanes: impl Lanes, [a, b]: [Complex; 2], w: Complex) -> [Complex; 2] {
    let re = lanes.mul_sub(w.im, b.im, lanes.mul(w.re, b.re));
    let im = lanes.mul_add(w.im, b.re, lanes.mul(w.re, b.im));
    [
        Complex { re: lanes.add(a.re, re), im: lanes.add(a.im, im) },
        Complex { re: lanes.sub(a.re, re), im: lanes.sub(a.im, im) },
    ]
}

/// Undoes [`split`], but for a factor of two.
#[inline(always)]
fn merge(lanes: impl Lanes, [a, b]: [Complex; 2], w: Complex) -> [Complex; 2] {
    let (re, im) = (lanes.sub(a.re, b.re), lanes.sub(a.im, b.im));
    [
        Complex { re: lanes.add(a.re, b.re), im: lanes.add(a.im, b.im) },
        Complex { re: lanes.mul_add(w.im, im, lanes.mul(w.re, re)), im: lanes.mul_sub(w.im, re, lanes.mul(w.re, im)) },
    ]
}

/// Applies one of the shuffles of [`Lanes`] to both parts of a pair. A closure would lose the target's features.
macro_rules! shuffle {
    ($lanes:ident.$how:ident, $pair:ident) => {{
        let (re, im) = ($lanes.$how($pair[0].re, $pair[1].re), $lanes.$how($pair[0].im, $pair[1].im));
        [Complex { re: re[0], im: im[0] }, Complex { re: re[1], im: im[1] }]
    }};
}
use shuffle;

#[cfg(test)]
mod tests {
    use super::*;
    use crate::convolve::lanes::Halves;
    use crate::testing::{assert_close, noise};

    #[test]
    fn the_vector_path_agrees_with_the_portable_one_and_both_invert() {
        let mut rng = fastrand::Rng::with_seed(1);
        for block in (4..=13).map(|power| 1 << power) {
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
