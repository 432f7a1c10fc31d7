//! The steps of the [right-angle transform](super::right_angle), on eight complex numbers at a time.

use super::Bins;
use crate::lanes::{Floats, LANES, Lanes, Quad};
use std::f32::consts::FRAC_1_SQRT_2;

#[derive(Clone, Copy)]
#[repr(align(32))]
pub(super) struct Complex {
    pub re: Floats,
    pub im: Floats,
}

/// w, w² and w³.
pub(super) type Powers = [Complex; 3];

impl Complex {
    pub const ZERO: Self = Self { re: [0.0; LANES], im: [0.0; LANES] };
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
}

/// The first split, with w = √i: a + wb in the low lanes and a - wb in the high ones. Each is a real and an imaginary part.
#[inline(always)]
pub(super) fn enter(lanes: impl Lanes, [a_re, a_im]: [Quad; 2], [b_re, b_im]: [Quad; 2]) -> Complex {
    let (b_re, b_im, w) = (lanes.twice(b_re), lanes.twice(b_im), by_halves(FRAC_1_SQRT_2, -FRAC_1_SQRT_2));
    Complex {
        re: lanes.mul_add(w, lanes.sub(b_re, b_im), lanes.twice(a_re)),
        im: lanes.mul_add(w, lanes.add(b_re, b_im), lanes.twice(a_im)),
    }
}

/// The imaginary parts of the a and the b that went into [`enter`], times twice `scale`.
#[inline(always)]
pub(super) fn leave(lanes: impl Lanes, Complex { re, im }: Complex, scale: f32) -> [Quad; 2] {
    let ([low, high], turned) = (lanes.swap_halves(im, lanes.sub(im, re)), scale * FRAC_1_SQRT_2);
    bytemuck::cast(lanes.mul_add(high, by_halves(scale, -turned), lanes.mul(low, by_halves(scale, turned))))
}

/// a + wb and a - wb.
#[inline(always)]
pub(super) fn split_in_two(lanes: impl Lanes, [a, b]: [Complex; 2], w: Complex) -> [Complex; 2] {
    let re = lanes.mul_sub(w.im, b.im, lanes.mul_add(w.re, b.re, a.re));
    let im = lanes.mul_add(w.im, b.re, lanes.mul_add(w.re, b.im, a.im));
    // The difference is 2a less the sum, which is one step. Taking from -0 only turns the sign, and costs none.
    let (two, zero) = ([2.0; LANES], [-0.0; LANES]);
    let (less_re, less_im) = (lanes.sub(zero, re), lanes.sub(zero, im));
    [Complex { re, im }, Complex { re: lanes.mul_add(two, a.re, less_re), im: lanes.mul_add(two, a.im, less_im) }]
}

/// Undoes [`split_in_two`], but for a factor of two.
#[inline(always)]
pub(super) fn merge_two(lanes: impl Lanes, pair: [Complex; 2], w: Complex) -> [Complex; 2] {
    let [sum, difference] = sum_and_difference(lanes, pair);
    [sum, turn_back(lanes, difference, w)]
}

/// a + bx + cx² + dx³ at x = w, iw, -w and -iw.
#[inline(always)]
pub(super) fn split_in_four(lanes: impl Lanes, [a, b, c, d]: [Complex; 4], w: &Powers) -> [Complex; 4] {
    let (even, odd) = (split_in_two(lanes, [a, c], w[1]), split_in_two(lanes, [turn(lanes, b, w[0]), d], w[2]));
    let [a, c] = sum_and_difference(lanes, [even[0], odd[0]]);
    let b = Complex { re: lanes.sub(even[1].re, odd[1].im), im: lanes.add(even[1].im, odd[1].re) };
    let d = Complex { re: lanes.add(even[1].re, odd[1].im), im: lanes.sub(even[1].im, odd[1].re) };
    [a, b, c, d]
}

/// Undoes [`split_in_four`], but for a factor of four.
#[inline(always)]
pub(super) fn merge_four(lanes: impl Lanes, [a, b, c, d]: [Complex; 4], w: &Powers) -> [Complex; 4] {
    let [even, odd] = sum_and_difference(lanes, [a, c]);
    let even_too = Complex { re: lanes.add(b.re, d.re), im: lanes.add(b.im, d.im) };
    let odd_too = Complex { re: lanes.sub(b.im, d.im), im: lanes.sub(d.re, b.re) };
    let ([a, c], [b, d]) = (merge_two(lanes, [even, even_too], w[1]), merge_two(lanes, [odd, odd_too], w[2]));
    [a, turn_back(lanes, b, w[0]), c, d]
}

/// Exchanges vectors and lanes, within each half. It is its own inverse.
#[inline(always)]
pub(super) fn transpose(lanes: impl Lanes, [a, b, c, d]: [Complex; 4]) -> [Complex; 4] {
    let (re, im) = (transpose_part(lanes, [a.re, b.re, c.re, d.re]), transpose_part(lanes, [a.im, b.im, c.im, d.im]));
    std::array::from_fn(|index| Complex { re: re[index], im: im[index] })
}

#[inline(always)]
fn transpose_part(lanes: impl Lanes, [a, b, c, d]: [Floats; 4]) -> [Floats; 4] {
    let (even, odd) = (lanes.zip(a, c), lanes.zip(b, d));
    let ([a, b], [c, d]) = (lanes.zip(even[0], odd[0]), lanes.zip(even[1], odd[1]));
    [a, b, c, d]
}

#[inline(always)]
pub(super) fn sum_and_difference(lanes: impl Lanes, [a, b]: [Complex; 2]) -> [Complex; 2] {
    [
        Complex { re: lanes.add(a.re, b.re), im: lanes.add(a.im, b.im) },
        Complex { re: lanes.sub(a.re, b.re), im: lanes.sub(a.im, b.im) },
    ]
}

#[inline(always)]
fn turn(lanes: impl Lanes, Complex { re, im }: Complex, w: Complex) -> Complex {
    Complex { re: lanes.mul_sub(w.im, im, lanes.mul(w.re, re)), im: lanes.mul_add(w.im, re, lanes.mul(w.re, im)) }
}

#[inline(always)]
fn turn_back(lanes: impl Lanes, Complex { re, im }: Complex, w: Complex) -> Complex {
    Complex { re: lanes.mul_add(w.im, im, lanes.mul(w.re, re)), im: lanes.mul_sub(w.im, re, lanes.mul(w.re, im)) }
}

#[inline(always)]
fn by_halves(low: f32, high: f32) -> Floats {
    bytemuck::cast([[low; LANES / 2], [high; LANES / 2]])
}
