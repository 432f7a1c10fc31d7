//! The kernels that multiply spectra, on the widest vectors that the processor has.

use super::transform::WIDTH;
use super::{Bins, Filter, History, Spectrum};
use pulp::{Arch, Simd, WithSimd};

/// Adds a filtered signal to `sum`.
pub fn add_products(arch: Arch, history: &History, filter: &Filter, sum: &mut Spectrum) {
    arch.dispatch(Products { history, filter, sum, fade: None });
}

/// As [`add_products`] for two filters, with the signal read only once.
pub fn add_twin_products(arch: Arch, history: &History, filters: [&Filter; 2], sums: [&mut Spectrum; 2]) {
    arch.dispatch(Twins { history, filters, sums });
}

/// Adds a signal to `sum` through a mix of two filters with `old_share` of the old one, and to `difference` through the
/// old filter less the new one. Shaping `difference` in time then gives a crossfade, for all inputs at once.
pub fn add_fading_products(
    arch: Arch,
    history: &History,
    [old, new]: [&Filter; 2],
    old_share: f32,
    [sum, difference]: [&mut Spectrum; 2],
) {
    arch.dispatch(Products { history, filter: new, sum, fade: Some(Fade { old, old_share, difference }) });
}

struct Products<'a> {
    history: &'a History,
    filter: &'a Filter,
    sum: &'a mut Spectrum,
    fade: Option<Fade<'a>>,
}

struct Fade<'a> {
    old: &'a Filter,
    old_share: f32,
    difference: &'a mut Spectrum,
}

impl WithSimd for Products<'_> {
    type Output = ();

    /// Partitions go two at a time, which halves the traffic to the sums and still leaves every pointer a register.
    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        let partitions = self.history.partitions();
        for pair in 0..partitions / 2 {
            self.add::<S, 2>(simd, 2 * pair);
        }
        if partitions % 2 == 1 {
            self.add::<S, 1>(simd, partitions - 1);
        }
    }
}

impl Products<'_> {
    #[inline(always)]
    fn add<S: Simd, const COUNT: usize>(&mut self, simd: S, first: usize) {
        let length = self.sum.len();
        let signal: [_; COUNT] = std::array::from_fn(|index| self.history.past(first + index, length));
        let new: [_; COUNT] = std::array::from_fn(|index| self.filter.partition(first + index, length));
        let Some(fade) = &mut self.fade else {
            for (at, sum) in self.sum.iter_mut().enumerate() {
                for vector in 0..WIDTH / S::F32_LANES {
                    let total = dot(simd, load::<S>(sum, vector), signal, new, at, vector);
                    store::<S>(sum, vector, total);
                }
            }
            return;
        };

        let old: [_; COUNT] = std::array::from_fn(|index| fade.old.partition(first + index, length));
        let (zero, old_share) = ([simd.splat_f32s(0.0); 2], simd.splat_f32s(fade.old_share));
        for (at, (sum, difference)) in self.sum.iter_mut().zip(&mut fade.difference[..length]).enumerate() {
            for vector in 0..WIDTH / S::F32_LANES {
                let (new, old) = (dot(simd, zero, signal, new, at, vector), dot(simd, zero, signal, old, at, vector));
                let (mut total, mut total_difference) = (load::<S>(sum, vector), load::<S>(difference, vector));
                for part in 0..2 {
                    let change = simd.sub_f32s(old[part], new[part]);
                    total[part] = simd.add_f32s(total[part], simd.mul_add_e_f32s(old_share, change, new[part]));
                    total_difference[part] = simd.add_f32s(total_difference[part], change);
                }
                store::<S>(sum, vector, total);
                store::<S>(difference, vector, total_difference);
            }
        }
    }
}

struct Twins<'a> {
    history: &'a History,
    filters: [&'a Filter; 2],
    sums: [&'a mut Spectrum; 2],
}

impl WithSimd for Twins<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        let partitions = self.history.partitions();
        for pair in 0..partitions / 2 {
            self.add::<S, 2>(simd, 2 * pair);
        }
        if partitions % 2 == 1 {
            self.add::<S, 1>(simd, partitions - 1);
        }
    }
}

impl Twins<'_> {
    #[inline(always)]
    fn add<S: Simd, const COUNT: usize>(&mut self, simd: S, first: usize) {
        let [left_sum, right_sum] = &mut self.sums;
        let length = left_sum.len();
        let signal: [_; COUNT] = std::array::from_fn(|index| self.history.past(first + index, length));
        let left: [_; COUNT] = std::array::from_fn(|index| self.filters[0].partition(first + index, length));
        let right: [_; COUNT] = std::array::from_fn(|index| self.filters[1].partition(first + index, length));
        for (at, (left_sum, right_sum)) in left_sum.iter_mut().zip(&mut right_sum[..length]).enumerate() {
            for vector in 0..WIDTH / S::F32_LANES {
                let left_total = dot(simd, load::<S>(left_sum, vector), signal, left, at, vector);
                let right_total = dot(simd, load::<S>(right_sum, vector), signal, right, at, vector);
                store::<S>(left_sum, vector, left_total);
                store::<S>(right_sum, vector, right_total);
            }
        }
    }
}

/// Adds the complex products of one vector from each of several pairs of spectra.
#[inline(always)]
fn dot<S: Simd, const COUNT: usize>(
    simd: S,
    mut sum: [S::f32s; 2],
    signal: [&Spectrum; COUNT],
    filter: [&Spectrum; COUNT],
    at: usize,
    vector: usize,
) -> [S::f32s; 2] {
    for index in 0..COUNT {
        sum = multiply_add(simd, load::<S>(&signal[index][at], vector), load::<S>(&filter[index][at], vector), sum);
    }
    sum
}

#[inline(always)]
pub(crate) fn multiply_add<S: Simd>(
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
pub(crate) fn load<S: Simd>(bins: &Bins, vector: usize) -> [S::f32s; 2] {
    [S::as_simd_f32s(&bins.re).0[vector], S::as_simd_f32s(&bins.im).0[vector]]
}

#[inline(always)]
pub(crate) fn store<S: Simd>(bins: &mut Bins, vector: usize, [re, im]: [S::f32s; 2]) {
    S::as_mut_simd_f32s(&mut bins.re).0[vector] = re;
    S::as_mut_simd_f32s(&mut bins.im).0[vector] = im;
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::convolve::Transform;
    use crate::testing::{assert_close, convolve, noise};

    #[test]
    fn every_vector_width_gives_the_direct_convolution() {
        fn check(run: impl Fn(Products)) {
            let (mut rng, transform) = (fastrand::Rng::with_seed(1), Transform::new(32));
            let (signal, response) = (noise(&mut rng, 320), noise(&mut rng, 90));
            let (mut history, mut filter) = (History::new(&transform, 90), Filter::new(&transform, 90));
            filter.set(&transform, &response);
            let (mut sum, mut heard) = (transform.spectra(1), vec![0.0; 320]);
            for (input, output) in signal.chunks(32).zip(heard.chunks_mut(32)) {
                history.push(&transform, input);
                run(Products { history: &history, filter: &filter, sum: &mut sum, fade: None });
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
