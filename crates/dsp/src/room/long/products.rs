//! The products of the spectra of one size of partition.

use crate::convolve::{Bins, Spectrum, WIDTH, load, multiply_add, store};
use pulp::{Arch, Simd, WithSimd};

/// The length of a partition's spectrum.
pub(super) fn bins(size: usize) -> usize {
    size / WIDTH
}

pub(super) fn spectra(size: usize, count: usize) -> Box<Spectrum> {
    vec![Bins::default(); count * bins(size)].into()
}

/// So many products are added in one pass, which spares most of the traffic to the sums.
pub(super) const AT_ONCE: usize = 4;

/// Adds the products of up to [`AT_ONCE`] signals with their filters to `sums`. For two outputs, the two filters of a
/// signal lie end to end, and so do the sums. The signal is then read only once, and reading is what takes the time.
pub(super) fn add_products<const OUTPUTS: usize>(arch: Arch, pairs: &[[&Spectrum; 2]], sums: &mut Spectrum) {
    match *pairs {
        [a] => arch.dispatch(Products::<1, OUTPUTS>([a], sums)),
        [a, b] => arch.dispatch(Products::<2, OUTPUTS>([a, b], sums)),
        [a, b, c] => arch.dispatch(Products::<3, OUTPUTS>([a, b, c], sums)),
        [a, b, c, d] => arch.dispatch(Products::<4, OUTPUTS>([a, b, c, d], sums)),
        _ => {}
    }
}

struct Products<'a, const COUNT: usize, const OUTPUTS: usize>([[&'a Spectrum; 2]; COUNT], &'a mut Spectrum);

impl<const COUNT: usize, const OUTPUTS: usize> WithSimd for Products<'_, COUNT, OUTPUTS> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let (sums, length) = (&mut *self.1, self.0[0][0].len());
        let (mut signals, mut filters) = ([&[][..]; COUNT], [[&[][..]; COUNT]; OUTPUTS]);
        for index in 0..COUNT {
            signals[index] = &self.0[index][0][..length];
            for (output, filters) in filters.iter_mut().enumerate() {
                filters[index] = &self.0[index][1][output * length..][..length];
            }
        }
        for at in 0..length {
            for vector in 0..WIDTH / S::F32_LANES {
                let mut totals: [_; OUTPUTS] =
                    std::array::from_fn(|output| load::<S>(&sums[output * length + at], vector));
                for index in 0..COUNT {
                    let signal = load::<S>(&signals[index][at], vector);
                    for output in 0..OUTPUTS {
                        let filter = load::<S>(&filters[output][index][at], vector);
                        totals[output] = multiply_add(simd, signal, filter, totals[output]);
                    }
                }
                for output in 0..OUTPUTS {
                    store::<S>(&mut sums[output * length + at], vector, totals[output]);
                }
            }
        }
    }
}
