//! The transforms of one size of partition, and the products of their spectra.

use aligned_vec::{AVec, ConstAlign};
use pulp::{Arch, Simd, WithSimd};
use realfft::num_complex::Complex32;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};
use std::cell::RefCell;
use std::sync::Arc;

pub(super) type Spectra = AVec<Complex32, ConstAlign<64>>;

/// The length of a partition's spectrum, padded to whole vectors.
pub(super) fn bins(size: usize) -> usize {
    size + 8
}

pub(super) fn spectra(size: usize, count: usize) -> Spectra {
    AVec::from_iter(64, std::iter::repeat_n(Complex32::ZERO, count * bins(size)))
}

pub(super) struct Fourier {
    forward: Arc<dyn RealToComplex<f32>>,
    inverse: Arc<dyn ComplexToReal<f32>>,
    window: AVec<f32, ConstAlign<64>>,
    scratch: Spectra,
}

impl Fourier {
    pub fn new(size: usize) -> Self {
        thread_local!(static PLANNER: RefCell<RealFftPlanner<f32>> = RefCell::default());
        let (forward, inverse) =
            PLANNER.with_borrow_mut(|planner| (planner.plan_fft_forward(2 * size), planner.plan_fft_inverse(2 * size)));
        let scratch = spectra(forward.get_scratch_len().max(inverse.get_scratch_len()), 1);
        Self { forward, inverse, window: AVec::from_iter(64, std::iter::repeat_n(0.0, 2 * size)), scratch }
    }

    /// Transforms the two partitions of samples that `fill` writes.
    pub fn forward(&mut self, spectrum: &mut [Complex32], fill: impl FnOnce(&mut [f32])) {
        fill(&mut self.window);
        let spectrum = &mut spectrum[..=self.window.len() / 2];
        self.forward.process_with_scratch(&mut self.window, spectrum, &mut self.scratch).expect("the sizes match");
    }

    /// Gives the later partition, which is the valid one in overlap-save, and spoils the spectrum.
    pub fn inverse(&mut self, spectrum: &mut [Complex32], later: &mut [f32]) {
        let size = later.len();
        // An overflow would leave these not quite zero, which the transform refuses.
        (spectrum[0].im, spectrum[size].im) = (0.0, 0.0);
        self.inverse
            .process_with_scratch(&mut spectrum[..=size], &mut self.window, &mut self.scratch)
            .expect("the sizes match");
        later.copy_from_slice(&self.window[size..]);
    }
}

/// So many products are added in one pass, which spares most of the traffic to the sums.
pub(super) const AT_ONCE: usize = 4;

/// Adds the products of up to [`AT_ONCE`] signals with their filters to `sums`. For two outputs, the two filters of a
/// signal lie end to end, and so do the sums. The signal is then read only once, and reading is what takes the time.
pub(super) fn add_products<const OUTPUTS: usize>(arch: Arch, pairs: &[[&[Complex32]; 2]], sums: &mut [Complex32]) {
    match *pairs {
        [a] => arch.dispatch(Products::<1, OUTPUTS>([a], sums)),
        [a, b] => arch.dispatch(Products::<2, OUTPUTS>([a, b], sums)),
        [a, b, c] => arch.dispatch(Products::<3, OUTPUTS>([a, b, c], sums)),
        [a, b, c, d] => arch.dispatch(Products::<4, OUTPUTS>([a, b, c, d], sums)),
        _ => {}
    }
}

struct Products<'a, const COUNT: usize, const OUTPUTS: usize>([[&'a [Complex32]; 2]; COUNT], &'a mut [Complex32]);

impl<const COUNT: usize, const OUTPUTS: usize> WithSimd for Products<'_, COUNT, OUTPUTS> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let sums = S::as_mut_simd_c32s(self.1).0;
        let length = sums.len() / OUTPUTS;
        let (mut signals, mut filters) = ([&[][..]; COUNT], [[&[][..]; COUNT]; OUTPUTS]);
        for index in 0..COUNT {
            signals[index] = &S::as_simd_c32s(self.0[index][0]).0[..length];
            for (output, filters) in filters.iter_mut().enumerate() {
                filters[index] = &S::as_simd_c32s(self.0[index][1]).0[output * length..][..length];
            }
        }
        for at in 0..length {
            let mut totals: [_; OUTPUTS] = std::array::from_fn(|output| sums[output * length + at]);
            for index in 0..COUNT {
                for output in 0..OUTPUTS {
                    totals[output] =
                        simd.mul_add_e_c32s(signals[index][at], filters[output][index][at], totals[output]);
                }
            }
            for output in 0..OUTPUTS {
                sums[output * length + at] = totals[output];
            }
        }
    }
}
