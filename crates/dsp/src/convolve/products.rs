//! The kernels that multiply spectra, on the widest vectors that the processor has.

use super::spectrum::WIDTH;
use super::{Bins, Spectrum};
use pulp::{Arch, Simd, WithSimd};

/// So many products are added in one pass, which spares most of the traffic to the sums.
pub(crate) const AT_ONCE: usize = 4;

/// Adds the products of up to [`AT_ONCE`] signals with their filters to `sums`. For two outputs, the two filters of a
/// signal lie end to end, and so do the sums. The signal is then read only once, and reading is what takes the time.
pub(crate) fn add_products<const OUTPUTS: usize>(arch: Arch, pairs: &[[&Spectrum; 2]], sums: &mut Spectrum) {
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

/// Takes the sums through old and through new filters, and clears them. It adds a mix with `old_share` of the old to
/// `sums`, and the old less the new to `differences`. Shaping those in time then gives a crossfade.
pub(super) fn add_fade(
    arch: Arch,
    [old, new]: [&mut Spectrum; 2],
    old_share: f32,
    [sums, differences]: [&mut Spectrum; 2],
) {
    arch.dispatch(Fade { old, new, old_share, sums, differences });
}

struct Fade<'a> {
    old: &'a mut Spectrum,
    new: &'a mut Spectrum,
    old_share: f32,
    sums: &'a mut Spectrum,
    differences: &'a mut Spectrum,
}

impl WithSimd for Fade<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let (zero, old_share) = ([simd.splat_f32s(0.0); 2], simd.splat_f32s(self.old_share));
        for (((old, new), sum), difference) in self.old.iter_mut().zip(self.new).zip(self.sums).zip(self.differences) {
            for vector in 0..WIDTH / S::F32_LANES {
                let (from, to) = (load::<S>(old, vector), load::<S>(new, vector));
                let (mut total, mut total_difference) = (load::<S>(sum, vector), load::<S>(difference, vector));
                for part in 0..2 {
                    let change = simd.sub_f32s(from[part], to[part]);
                    total[part] = simd.add_f32s(total[part], simd.mul_add_e_f32s(old_share, change, to[part]));
                    total_difference[part] = simd.add_f32s(total_difference[part], change);
                }
                store::<S>(sum, vector, total);
                store::<S>(difference, vector, total_difference);
                store::<S>(old, vector, zero);
                store::<S>(new, vector, zero);
            }
        }
    }
}

#[inline(always)]
fn multiply_add<S: Simd>(
    simd: S,
    [x_re, x_im]: [S::f32s; 2],
    [h_re, h_im]: [S::f32s; 2],
    [re, im]: [S::f32s; 2],
) -> [S::f32s; 2] {
    [
        simd.negate_mul_add_e_f32s(x_im, h_im, simd.mul_add_e_f32s(x_re, h_re, re)),
        simd.mul_add_e_f32s(x_im, h_re, simd.mul_add_e_f32s(x_re, h_im, im)),
    ]
}

#[inline(always)]
fn load<S: Simd>(bins: &Bins, vector: usize) -> [S::f32s; 2] {
    [S::as_simd_f32s(&bins.re).0[vector], S::as_simd_f32s(&bins.im).0[vector]]
}

#[inline(always)]
fn store<S: Simd>(bins: &mut Bins, vector: usize, [re, im]: [S::f32s; 2]) {
    S::as_mut_simd_f32s(&mut bins.re).0[vector] = re;
    S::as_mut_simd_f32s(&mut bins.im).0[vector] = im;
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::convolve::{Filter, History, Transform};
    use crate::testing::{assert_close, convolve, noise};

    #[test]
    fn every_vector_width_gives_the_direct_convolution() {
        fn check(run: impl Fn(Products<3, 1>)) {
            let (mut rng, transform) = (fastrand::Rng::with_seed(1), Transform::new(32));
            let (signal, response) = (noise(&mut rng, 320), noise(&mut rng, 90));
            let (mut history, mut filter) = (History::new(&transform, 90), Filter::new(&transform, 1, 90));
            filter.set(&transform, 0, &response);
            let (mut sum, mut heard) = (transform.spectra(1), vec![0.0; 320]);
            for (input, output) in signal.chunks(32).zip(heard.chunks_mut(32)) {
                history.push(&transform, input);
                run(Products(Vec::from_iter(history.terms(&filter)).try_into().unwrap(), &mut sum));
                transform.inverse(&mut sum, output);
            }
            assert_close(&heard, &convolve(&signal, &response), -120.0);
        }
        check(|products| crate::vectors::best().dispatch(products));
        check(|products| products.with_simd(pulp::Scalar));
        check(|products| products.with_simd(pulp::Scalar128b));
        check(|products| products.with_simd(pulp::Scalar512b));
    }
}
