//! The spectra of the inputs' past, for one stage.

use super::plan::Stage;
use crate::Buffer;
use crate::convolve::{RightAngle, Spectrum, bins, spectra};

/// Time is counted in periods of one partition. Period n transforms the input of the two before it, and works out the
/// sound of the one after it. A stage that is not spread is heard at once, and the first also runs a period ahead.
pub(super) struct Past {
    pub size: usize,
    pub fourier: RightAngle,
    /// The period that is being worked on, and the one whose result is heard. They count from 1.
    pub period: u64,
    pub heard: u64,
    /// The share of the period's products that is due by the end of this block, as a fraction.
    pub due: [usize; 2],
    /// For each input, a ring with a slot to spare, so that the period before can still be worked out.
    spectra: Box<Spectrum>,
    sounds: Vec<bool>,
    slots: usize,
    is_first: bool,
    is_spread: bool,
}

impl Past {
    pub fn new(Stage { size, first_tap, partitions }: Stage, inputs: usize) -> Self {
        let slots = partitions + 1;
        Self {
            size,
            fourier: RightAngle::new(size),
            period: 0,
            heard: 0,
            due: [0, 1],
            spectra: spectra(size, inputs * slots),
            sounds: vec![false; inputs * slots],
            slots,
            is_first: first_tap == 0,
            is_spread: first_tap > size,
        }
    }

    /// Does the transforms that fall to the block at `now`. `rings` has the latest input, that block included.
    pub fn advance(&mut self, rings: &Buffer, now: u64, block: usize) {
        let (size, inputs) = (self.size, self.sounds.len() / self.slots);
        let (steps, step) = (size / block, (now as usize & (size - 1)) / block);
        let period = now / size as u64 + u64::from(self.is_first);
        (self.period, self.heard) = (period + 1, period + u64::from(!self.is_spread));

        let steps = if self.is_spread { steps } else { 1 };
        let transform_steps = inputs.min(steps.div_ceil(4));
        self.due = [(step + 2).saturating_sub(transform_steps), steps + 1 - transform_steps];
        if step >= transform_steps {
            return;
        }
        for input in step * inputs / transform_steps..(step + 1) * inputs / transform_steps {
            let [earlier, later] = [2, 1].map(|back| {
                let start = (period as usize).wrapping_sub(back).wrapping_mul(size) & (rings.frames() - 1);
                &rings.channel(input)[start..][..size]
            });
            let slot = input * self.slots + self.slot(self.period);
            self.sounds[slot] = later.iter().chain(earlier).any(|&sample| sample != 0.0);
            if self.sounds[slot] {
                self.fourier.forward(earlier, later, &mut self.spectra[slot * bins(size)..][..bins(size)]);
            }
        }
    }

    /// Where in each ring a period's own spectrum is.
    pub fn slot(&self, period: u64) -> usize {
        (period % self.slots as u64) as usize
    }

    /// The spectrum from `age` periods before the one in `slot`, unless it is silent.
    #[inline]
    pub fn spectrum(&self, input: usize, slot: usize, age: usize) -> Option<&Spectrum> {
        let slot = input * self.slots + if age > slot { slot + self.slots - age } else { slot - age };
        self.sounds[slot].then(|| &self.spectra[slot * bins(self.size)..][..bins(self.size)])
    }

    pub fn clear(&mut self) {
        self.sounds.fill(false);
    }
}
