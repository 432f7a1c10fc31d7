//! Reading a signal between its samples.

use crate::sinc::SincTable;

/// Flat within 0.1 dB to four fifths of the band.
pub(super) const TAPS: usize = 16;
/// A shorter delay would need samples that have not come yet.
pub(super) const LEAST_DELAY: f64 = (TAPS / 2 - 1) as f64;
const KAISER_BETA: f64 = 5.0;
const PHASES: usize = 128;

pub(super) struct Kernels(SincTable<TAPS>);

impl Kernels {
    pub fn new() -> Self {
        Self(SincTable::new(PHASES, KAISER_BETA))
    }

    /// For a delay in samples: how far back the oldest sample to read is, and the weights from there on.
    #[inline(always)]
    pub fn at(&self, delay: f64) -> (usize, [f32; TAPS]) {
        let whole = delay.max(LEAST_DELAY) as u32;
        (whole as usize + TAPS / 2, self.0.at(delay.max(LEAST_DELAY) - f64::from(whole)))
    }
}
