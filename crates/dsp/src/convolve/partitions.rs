//! Responses and signals, block by block in the frequency domain.

use super::transform::WIDTH;
use super::{Spectrum, Transform};

/// The spectra of an impulse response's partitions.
pub struct Filter {
    spectra: Box<Spectrum>,
}

impl Filter {
    /// A silent filter with room for `taps`.
    pub fn new(transform: &Transform, taps: usize) -> Self {
        Self { spectra: transform.spectra(partition_count(transform, taps)) }
    }

    /// Takes as much of a response as there is room for.
    pub fn set(&mut self, transform: &Transform, mut response: &[f32]) {
        for spectrum in self.spectra.chunks_exact_mut(transform.length()) {
            let partition;
            (partition, response) = response.split_at(transform.block().min(response.len()));
            transform.forward(partition, &[], spectrum);
        }
    }

    #[inline(always)]
    pub(super) fn partition(&self, index: usize, length: usize) -> &Spectrum {
        &self.spectra[index * length..][..length]
    }
}

/// The spectra of as many of a signal's latest blocks as a filter has partitions.
pub struct History {
    spectra: Box<Spectrum>,
    partitions: usize,
    newest: usize,
    previous_block: Box<[f32]>,
    silent_blocks: usize,
}

impl History {
    pub fn new(transform: &Transform, taps: usize) -> Self {
        let partitions = partition_count(transform, taps);
        let previous_block = vec![0.0; transform.block()].into();
        Self {
            spectra: transform.spectra(partitions),
            partitions,
            newest: 0,
            previous_block,
            silent_blocks: usize::MAX,
        }
    }

    pub fn push(&mut self, transform: &Transform, block: &[f32]) {
        // Whole chunks are compared at once, and the first one nearly always settles it.
        let sounds = |chunk: &[f32; WIDTH]| chunk.iter().fold(false, |any, &sample| any | (sample != 0.0));
        if block.as_chunks().0.iter().any(sounds) {
            self.silent_blocks = 0;
        } else if self.is_silent() {
            return;
        } else {
            self.silent_blocks += 1;
        }
        let length = transform.length();
        self.newest = self.newest.checked_sub(1).unwrap_or(self.partitions - 1);
        transform.forward(&self.previous_block, block, &mut self.spectra[self.newest * length..][..length]);
        self.previous_block.copy_from_slice(block);
    }

    /// Whether everything heard has left the filter, so that its output is zero.
    pub fn is_silent(&self) -> bool {
        self.silent_blocks > self.partitions
    }

    pub(super) fn partitions(&self) -> usize {
        self.partitions
    }

    /// The spectrum of `age` blocks ago.
    #[inline(always)]
    pub(super) fn past(&self, age: usize, length: usize) -> &Spectrum {
        let index = self.newest + age;
        &self.spectra[index.checked_sub(self.partitions).unwrap_or(index) * length..][..length]
    }
}

fn partition_count(transform: &Transform, taps: usize) -> usize {
    taps.div_ceil(transform.block()).max(1)
}
