//! The fast path for many channels and for long responses: a Fourier transform cut down to what convolution needs.
//!
//! Two blocks of N real samples are the real and imaginary parts of one polynomial modulo xᴺ - i, and multiplying two
//! of those is a convolution (Crandall's right-angle convolution). Each stage splits a modulus xᵐ - w into its two or
//! four factors, until N complex numbers remain. They are only ever multiplied, so their order does not matter. That
//! saves a general real FFT its reordering, its unpacking pass and its special first and last bins.
//!
//! The first split puts one factor in each half of the vectors. After it no number crosses from one half to the other,
//! which is the slow kind of shuffle.

use super::butterflies::{
    Complex, Powers, enter, leave, merge_four, merge_two, split_in_four, split_in_two, sum_and_difference, transpose,
};
use super::spectrum::{Bins, Spectrum, WIDTH};
use super::twiddles::{Twiddles, first_parts};
use crate::lanes::{Lanes, Quad, with_lanes};
use pulp::Arch;

const USUAL_BLOCK: usize = 128;

/// The length of a block's spectrum.
pub(crate) fn bins(block: usize) -> usize {
    block / WIDTH
}

/// `count` silent spectra, end to end.
pub(crate) fn spectra(block: usize, count: usize) -> Box<Spectrum> {
    vec![Bins::default(); count * bins(block)].into()
}

/// A pass over the spectrum costs as much as one stage's arithmetic, so each pass does as many stages as it can.
pub(crate) struct RightAngle {
    twiddles: &'static Twiddles,
    arch: Arch,
}

impl RightAngle {
    /// `block` is a power of two, and at least 16.
    pub fn new(block: usize) -> Self {
        Self { twiddles: Twiddles::of(block), arch: crate::vectors::best() }
    }

    /// Each block is a whole number of vectors, and is padded with zeros.
    pub fn forward(&self, earlier: &[f32], later: &[f32], spectrum: &mut Spectrum) {
        // With every length known to the compiler, the passes unroll and need no index arithmetic.
        match (earlier.as_array::<USUAL_BLOCK>(), later.len(), spectrum.len() * WIDTH) {
            (Some(earlier), USUAL_BLOCK, USUAL_BLOCK) => with_lanes!(self.arch, |lanes| {
                self.forward_with(lanes, earlier, &later[..USUAL_BLOCK], &mut spectrum[..USUAL_BLOCK / WIDTH])
            }),
            (Some(earlier), 0, USUAL_BLOCK) => with_lanes!(self.arch, |lanes| {
                self.forward_with(lanes, earlier, &[], &mut spectrum[..USUAL_BLOCK / WIDTH])
            }),
            _ => with_lanes!(self.arch, |lanes| self.forward_with(lanes, earlier, later, spectrum)),
        }
    }

    /// Gives the later block, and clears the spectrum.
    pub fn inverse(&self, spectrum: &mut Spectrum, later: &mut [f32]) {
        with_lanes!(self.arch, |lanes| self.inverse_with(lanes, spectrum, later));
    }

    #[inline(always)]
    fn forward_with(&self, lanes: impl Lanes, earlier: &[f32], later: &[f32], spectrum: &mut Spectrum) {
        let (w, vectors, blocks) = (self.twiddles, 2 * spectrum.len(), [earlier.as_chunks().0, later.as_chunks().0]);
        if first_parts(vectors) == 2 {
            for at in 0..vectors / 2 {
                let places = spaced(at, vectors);
                put(spectrum, places, split_in_two(lanes, read(lanes, blocks, places, vectors), w.first[0]));
            }
        } else {
            for at in 0..vectors / 4 {
                let places = spaced(at, vectors);
                put(spectrum, places, split_in_four(lanes, read(lanes, blocks, places, vectors), &w.first));
            }
        }
        for pass in &w.middle {
            middle_pass::<true>(lanes, pass, spectrum);
        }
        if vectors == 2 {
            let [a, _, c, _] = split_in_four(lanes, transpose(lanes, take(spectrum, [0, 1, 0, 1])), &w.last[0][1]);
            return put(spectrum, [0, 1], [a, c]);
        }
        for (bins, [apart, within]) in spectrum.as_chunks_mut::<2>().0.iter_mut().zip(&w.last[..vectors / 4]) {
            let four = take(bins, FOUR);
            let four = if vectors > 4 { split_in_four(lanes, four, apart) } else { four };
            put(bins, FOUR, split_in_four(lanes, transpose(lanes, four), within));
        }
    }

    #[inline(always)]
    fn inverse_with(&self, lanes: impl Lanes, spectrum: &mut Spectrum, later: &mut [f32]) {
        let (w, vectors) = (self.twiddles, 2 * spectrum.len());
        if vectors == 2 {
            let [a, c] = take(spectrum, [0, 1]);
            let [a, b, c, d] = transpose(lanes, merge_four(lanes, [a, Complex::ZERO, c, Complex::ZERO], &w.last[0][1]));
            put(spectrum, [0, 1], [sum_and_difference(lanes, [a, c])[0], sum_and_difference(lanes, [b, d])[0]]);
        }
        for (bins, [apart, within]) in spectrum.as_chunks_mut::<2>().0.iter_mut().zip(&w.last) {
            let four = transpose(lanes, merge_four(lanes, take(bins, FOUR), within));
            put(bins, FOUR, if vectors > 4 { merge_four(lanes, four, apart) } else { four });
        }
        for pass in w.middle.iter().rev() {
            middle_pass::<false>(lanes, pass, spectrum);
        }
        let later = &mut later.as_chunks_mut().0[..2 * vectors];
        if first_parts(vectors) == 2 {
            for at in 0..vectors / 2 {
                let places = spaced(at, vectors);
                write(lanes, later, places, merge_two(lanes, take(spectrum, places), w.first[0]));
                put(spectrum, places, [Complex::ZERO; 2]);
            }
        } else {
            for at in 0..vectors / 4 {
                let places = spaced(at, vectors);
                write(lanes, later, places, merge_four(lanes, take(spectrum, places), &w.first));
                put(spectrum, places, [Complex::ZERO; 4]);
            }
        }
    }
}

#[inline(always)]
fn middle_pass<const FORWARD: bool>(lanes: impl Lanes, runs: &[Powers], mut rest: &mut Spectrum) {
    let quarter = rest.len() >> (runs.len().ilog2() + 2);
    for w in runs {
        let (a, b, c, d);
        (a, rest) = rest.split_at_mut(quarter);
        (b, rest) = rest.split_at_mut(quarter);
        (c, rest) = rest.split_at_mut(quarter);
        (d, rest) = rest.split_at_mut(quarter);
        for at in 0..quarter {
            for half in 0..2 {
                let four = [a[at].half(half), b[at].half(half), c[at].half(half), d[at].half(half)];
                let four = if FORWARD { split_in_four(lanes, four, w) } else { merge_four(lanes, four, w) };
                for (bins, value) in [&mut a[at], &mut b[at], &mut c[at], &mut d[at]].into_iter().zip(four) {
                    bins.set_half(half, value);
                }
            }
        }
    }
}

const FOUR: [usize; 4] = [0, 1, 2, 3];

#[inline(always)]
fn spaced<const COUNT: usize>(first: usize, vectors: usize) -> [usize; COUNT] {
    std::array::from_fn(|index| first + index * (vectors / COUNT))
}

#[inline(always)]
fn take<const COUNT: usize>(spectrum: &Spectrum, places: [usize; COUNT]) -> [Complex; COUNT] {
    let mut values = [Complex::ZERO; COUNT];
    for index in 0..COUNT {
        values[index] = spectrum[places[index] / 2].half(places[index] % 2);
    }
    values
}

#[inline(always)]
fn put<const COUNT: usize>(spectrum: &mut Spectrum, places: [usize; COUNT], values: [Complex; COUNT]) {
    for index in 0..COUNT {
        spectrum[places[index] / 2].set_half(places[index] % 2, values[index]);
    }
}

#[inline(always)]
fn read<const COUNT: usize>(
    lanes: impl Lanes,
    blocks: [&[Quad]; 2],
    places: [usize; COUNT],
    vectors: usize,
) -> [Complex; COUNT] {
    let quad = |block: usize, at: usize| *blocks[block].get(at).unwrap_or(&[0.0; 4]);
    let mut values = [Complex::ZERO; COUNT];
    for index in 0..COUNT {
        let (a, b) = (places[index], places[index] + vectors);
        values[index] = enter(lanes, [quad(0, a), quad(1, a)], [quad(0, b), quad(1, b)]);
    }
    values
}

#[inline(always)]
fn write<const COUNT: usize>(lanes: impl Lanes, block: &mut [Quad], places: [usize; COUNT], values: [Complex; COUNT]) {
    let (vectors, scale) = (block.len() / 2, 1.0 / block.as_flattened().len() as f32);
    for index in 0..COUNT {
        [block[places[index]], block[places[index] + vectors]] = leave(lanes, values[index], scale);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lanes::{Halves, Portable};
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
