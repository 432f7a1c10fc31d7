//! Blocks to spectra and back.

use super::right_angle::RightAngle;
use super::spectrum::{Bins, Spectrum, WIDTH};
use crate::lanes::LANES;
use realfft::num_complex::Complex32;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};
use std::cell::RefCell;
use std::sync::Arc;

/// From so many channels up, at blocks no longer than this, the transforms are most of a convolver's work.
const FAST_PATH_CHANNELS: usize = 8;
const FAST_PATH_BLOCK: usize = 512;
const PLANNED: &str = "the plan made the buffers";

/// It has working space, so each thread needs its own. Two that were made alike can share spectra.
pub struct Transform {
    block: usize,
    method: Method,
}

enum Method {
    RealFft(RefCell<RealFft>),
    RightAngle(RightAngle),
}

impl Transform {
    /// `block` is a power of two, and at least 16.
    pub fn new(block: usize) -> Self {
        Self::for_channels(block, 1)
    }

    /// For transforming so many channels in every block.
    pub fn for_channels(block: usize, channels: usize) -> Self {
        assert!(block.is_power_of_two() && block >= WIDTH);
        let method = if channels >= FAST_PATH_CHANNELS && block <= FAST_PATH_BLOCK {
            Method::RightAngle(RightAngle::new(block))
        } else {
            Method::RealFft(RefCell::new(RealFft::new(block)))
        };
        Self { block, method }
    }

    pub fn block(&self) -> usize {
        self.block
    }

    /// How many `Bins` a spectrum has. A real FFT has one number more than a block has samples.
    pub(super) fn length(&self) -> usize {
        self.block / WIDTH + usize::from(matches!(self.method, Method::RealFft(_)))
    }

    /// `count` silent spectra, end to end.
    pub fn spectra(&self, count: usize) -> Box<Spectrum> {
        vec![Bins::default(); count * self.length()].into()
    }

    /// Transforms two consecutive blocks. Either may be short or empty, and is then padded with zeros.
    pub fn forward(&self, earlier: &[f32], later: &[f32], spectrum: &mut Spectrum) {
        match &self.method {
            Method::RealFft(fft) => fft.borrow_mut().forward([earlier, later], spectrum),
            Method::RightAngle(fast) if (earlier.len() | later.len()).is_multiple_of(LANES) => {
                fast.forward(earlier, later, spectrum);
            }
            Method::RightAngle(fast) => {
                let mut padded = [[0.0; FAST_PATH_BLOCK]; 2];
                padded.iter_mut().zip([earlier, later]).for_each(|(to, from)| to[..from.len()].copy_from_slice(from));
                fast.forward(&padded[0], &padded[1], spectrum);
            }
        }
    }

    /// Gives the later of the two blocks, which is the valid one in overlap-save, and clears the spectrum.
    pub fn inverse(&self, spectrum: &mut Spectrum, later: &mut [f32]) {
        match &self.method {
            Method::RealFft(fft) => fft.borrow_mut().inverse(spectrum, later),
            Method::RightAngle(fast) => fast.inverse(spectrum, later),
        }
    }
}

struct RealFft {
    forward: Arc<dyn RealToComplex<f32>>,
    inverse: Arc<dyn ComplexToReal<f32>>,
    samples: Vec<f32>,
    /// Padded with zeros to whole `Bins`.
    numbers: Vec<[Complex32; WIDTH]>,
    scratch: Vec<Complex32>,
}

impl RealFft {
    fn new(block: usize) -> Self {
        let mut planner = RealFftPlanner::new();
        let (forward, inverse) = (planner.plan_fft_forward(2 * block), planner.plan_fft_inverse(2 * block));
        let scratch = vec![Complex32::ZERO; forward.get_scratch_len().max(inverse.get_scratch_len())];
        let numbers = vec![[Complex32::ZERO; WIDTH]; block / WIDTH + 1];
        Self { samples: forward.make_input_vec(), forward, inverse, numbers, scratch }
    }

    fn forward(&mut self, blocks: [&[f32]; 2], spectrum: &mut Spectrum) {
        let block = self.samples.len() / 2;
        for (half, given) in self.samples.chunks_exact_mut(block).zip(blocks) {
            half[..given.len()].copy_from_slice(given);
            half[given.len()..].fill(0.0);
        }
        let numbers = &mut self.numbers.as_flattened_mut()[..=block];
        self.forward.process_with_scratch(&mut self.samples, numbers, &mut self.scratch).expect(PLANNED);
        for (bins, numbers) in spectrum.iter_mut().zip(&self.numbers) {
            for (lane, number) in numbers.iter().enumerate() {
                (bins.re[lane], bins.im[lane]) = (number.re, number.im);
            }
        }
    }

    fn inverse(&mut self, spectrum: &mut Spectrum, later: &mut [f32]) {
        let block = self.samples.len() / 2;
        for (bins, numbers) in spectrum.iter_mut().zip(&mut self.numbers) {
            let Bins { re, im } = std::mem::take(bins);
            numbers.iter_mut().enumerate().for_each(|(lane, number)| *number = Complex32::new(re[lane], im[lane]));
        }
        let (numbers, padding) = self.numbers.as_flattened_mut().split_at_mut(block + 1);
        // These are zero already unless a NaN came through, which must neither stick nor be refused.
        padding.fill(Complex32::ZERO);
        (numbers[0].im, numbers[block].im) = (0.0, 0.0);
        self.inverse.process_with_scratch(numbers, &mut self.samples, &mut self.scratch).expect(PLANNED);
        let scale = 0.5 / block as f32;
        later.iter_mut().zip(&self.samples[block..]).for_each(|(to, from)| *to = from * scale);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::convolve::{Batch, Filter, History};
    use crate::testing::{assert_close, noise};

    #[test]
    fn the_fast_path_convolves_as_realfft_does() {
        let rng = &mut fastrand::Rng::with_seed(1);
        for block in (4..=FAST_PATH_BLOCK.ilog2()).map(|power| 1 << power) {
            let (signal, response) = (noise(rng, 8 * block), noise(rng, 3 * block - 5));
            let transforms = [1, FAST_PATH_CHANNELS].map(|channels| Transform::for_channels(block, channels));
            assert!(matches!(
                transforms.each_ref().map(|one| &one.method),
                [Method::RealFft(_), Method::RightAngle(_)]
            ));
            let [general, fast] = transforms.map(|transform| {
                let (mut history, mut filter) =
                    (History::new(&transform, 3 * block), Filter::new(&transform, 1, 3 * block));
                let (mut sum, mut heard) = (transform.spectra(1), vec![0.0; signal.len()]);
                filter.set(&transform, 0, &response);
                for (input, output) in signal.chunks(block).zip(heard.chunks_mut(block)) {
                    history.push(&transform, input);
                    let mut batch = Batch::new(crate::vectors::best(), &mut sum);
                    batch.add(history.terms(&filter));
                    transform.inverse(batch.sums(), output);
                }
                heard
            });
            assert_close(&fast, &general, -120.0);
        }
    }
}
