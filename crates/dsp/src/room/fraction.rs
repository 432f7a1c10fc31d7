//! Reading a signal between its samples.

use crate::sinc::windowed_sinc;

/// Flat within 0.1 dB to four fifths of the band.
pub(super) const TAPS: usize = 16;
/// A shorter delay would need samples that have not come yet.
pub(super) const LEAST_DELAY: f64 = (TAPS / 2 - 1) as f64;
const KAISER_BETA: f64 = 5.0;
const PHASES: usize = 128;

pub(super) struct Kernels(Vec<[f32; TAPS]>);

impl Kernels {
    pub fn new() -> Self {
        let kernel = |phase: usize| {
            let centre = (TAPS / 2) as f64 - phase as f64 / PHASES as f64;
            let kernel: [f64; TAPS] =
                std::array::from_fn(|tap| windowed_sinc(tap as f64 - centre, (TAPS / 2) as f64, KAISER_BETA));
            kernel.map(|tap| (tap / kernel.iter().sum::<f64>()) as f32)
        };
        Self((0..=PHASES).map(kernel).collect())
    }

    /// For a delay in samples: how far back the oldest sample to read is, and the weights from there on.
    #[inline(always)]
    pub fn at(&self, delay: f64) -> (usize, [f32; TAPS]) {
        let place = delay.max(LEAST_DELAY) * PHASES as f64;
        let (step, share) = (place as usize, (place - place as usize as f64) as f32);
        let (before, after) = (&self.0[step % PHASES], &self.0[step % PHASES + 1]);
        (step / PHASES + TAPS / 2, std::array::from_fn(|tap| before[tap] + share * (after[tap] - before[tap])))
    }
}

/// A signal's past, stored twice so that any stretch of it is one slice.
#[derive(Clone)]
pub(super) struct Tape {
    samples: Vec<f32>,
    /// Where the newest block starts, in the first copy.
    newest: usize,
}

impl Tape {
    pub fn new(longest_delay: usize, block: usize) -> Self {
        Self { samples: vec![0.0; 2 * (longest_delay + 2 * TAPS + block).next_multiple_of(block) + 1], newest: 0 }
    }

    pub fn push(&mut self, block: &[f32]) {
        let length = self.samples.len() / 2;
        self.newest = (self.newest + block.len()) % length;
        for start in [self.newest, length + self.newest] {
            self.samples[start..][..block.len()].copy_from_slice(block);
        }
    }

    /// From `back` samples before the start of the newest block, to at least one past its end.
    #[inline(always)]
    pub fn since(&self, back: usize) -> &[f32] {
        &self.samples[self.samples.len() / 2 + self.newest - back..]
    }

    pub fn clear(&mut self) {
        self.samples.fill(0.0);
    }
}
