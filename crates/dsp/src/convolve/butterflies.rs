//! The steps of the [right-angle transform](super::right_angle), on eight complex numbers at a time.

use super::Bins;
use crate::lanes::{Floats, LANES, Lanes};

#[derive(Clone, Copy)]
#[repr(align(32))]
pub(super) struct Complex {
    pub re: Floats,
    pub im: Floats,
}

impl Complex {
    pub const ZERO: Self = Self::splat([0.0; 2]);

    #[inline(always)]
    pub const fn splat([re, im]: [f32; 2]) -> Self {
        Self { re: [re; LANES], im: [im; LANES] }
    }
}

impl Bins {
    #[inline(always)]
    pub(super) fn half(&self, half: usize) -> Complex {
        Complex { re: self.re.as_chunks().0[half], im: self.im.as_chunks().0[half] }
    }

    #[inline(always)]
    pub(super) fn set_half(&mut self, half: usize, Complex { re, im }: Complex) {
        (self.re.as_chunks_mut().0[half], self.im.as_chunks_mut().0[half]) = (re, im);
    }

    #[inline(always)]
    pub(super) fn halves(&self) -> [Complex; 2] {
        [self.half(0), self.half(1)]
    }

    #[inline(always)]
    pub(super) fn join([a, b]: [Complex; 2]) -> Self {
        Self { re: bytemuck::cast([a.re, b.re]), im: bytemuck::cast([a.im, b.im]) }
    }
}

/// Two stages: a split by the first w, and then one of each half.
#[inline(always)]
pub(super) fn split_twice(lanes: impl Lanes, [a, b, c, d]: [Complex; 4], w: &[Complex; 3]) -> [Complex; 4] {
    let ([a, c], [b, d]) = (split(lanes, [a, c], w[0]), split(lanes, [b, d], w[0]));
    let ([a, b], [c, d]) = (split(lanes, [a, b], w[1]), split(lanes, [c, d], w[2]));
    [a, b, c, d]
}

#[inline(always)]
pub(super) fn merge_twice(lanes: impl Lanes, [a, b, c, d]: [Complex; 4], w: &[Complex; 3]) -> [Complex; 4] {
    let ([a, b], [c, d]) = (merge(lanes, [a, b], w[1]), merge(lanes, [c, d], w[2]));
    let ([a, c], [b, d]) = (merge(lanes, [a, c], w[0]), merge(lanes, [b, d], w[0]));
    [a, b, c, d]
}

/// The last three stages, which pair the lanes of one vector. Each waits for the one before, so several pairs of
/// vectors go side by side to keep the processor busy.
#[inline(always)]
pub(super) fn split_lanes<const COUNT: usize>(
    lanes: impl Lanes,
    mut pairs: [[Complex; 2]; COUNT],
    twiddles: &[[Complex; 3]; COUNT],
) -> [[Complex; 2]; COUNT] {
    for stage in 0..3 {
        for (pair, w) in pairs.iter_mut().zip(twiddles) {
            let apart = if stage == 0 { shuffle!(lanes.swap_halves, pair) } else { shuffle!(lanes.zip, pair) };
            *pair = split(lanes, apart, w[stage]);
        }
    }
    pairs
}

#[inline(always)]
pub(super) fn merge_lanes<const COUNT: usize>(
    lanes: impl Lanes,
    mut pairs: [[Complex; 2]; COUNT],
    twiddles: &[[Complex; 3]; COUNT],
) -> [[Complex; 2]; COUNT] {
    for stage in [2, 1, 0] {
        for (pair, w) in pairs.iter_mut().zip(twiddles) {
            let apart = merge(lanes, *pair, w[stage]);
            *pair = if stage == 0 { shuffle!(lanes.swap_halves, apart) } else { shuffle!(lanes.unzip, apart) };
        }
    }
    pairs
}

/// a + wb and a - wb.
#[inline(always)]
pub(super) fn split(lanes: impl Lanes, [a, b]: [Complex; 2], w: Complex) -> [Complex; 2] {
    let re = lanes.mul_sub(w.im, b.im, lanes.mul(w.re, b.re));
    let im = lanes.mul_add(w.im, b.re, lanes.mul(w.re, b.im));
    [
        Complex { re: lanes.add(a.re, re), im: lanes.add(a.im, im) },
        Complex { re: lanes.sub(a.re, re), im: lanes.sub(a.im, im) },
    ]
}

/// Undoes [`split`], but for a factor of two.
#[inline(always)]
pub(super) fn merge(lanes: impl Lanes, [a, b]: [Complex; 2], w: Complex) -> [Complex; 2] {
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
