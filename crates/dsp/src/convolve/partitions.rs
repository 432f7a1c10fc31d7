//! Responses and signals, block by block in the frequency domain.

use super::spectrum::WIDTH;
use super::{Bins, Spectrum, Transform};

/// The spectra of the partitions of an input's responses. Those of one partition, for all outputs, lie end to end.
pub struct Filter {
    spectra: Box<Spectrum>,
    partition_length: usize,
}

impl Filter {
    /// A silent filter with room for `taps`.
    pub fn new(transform: &Transform, outputs: usize, taps: usize) -> Self {
        let spectra = transform.spectra(outputs * partition_count(transform, taps));
        Self { spectra, partition_length: outputs * transform.length() }
    }

    /// A partition's spectrum has two floats for each of its taps.
    pub fn bytes(outputs: usize, taps: usize, block: usize) -> f64 {
        8.0 * outputs as f64 * taps.next_multiple_of(block) as f64
    }

    /// Both were made with the same sizes.
    pub fn copy_from(&mut self, other: &Self) {
        self.spectra.copy_from_slice(&other.spectra);
    }

    /// As [`copy_from`](Self::copy_from), for one of another length. Taps that it lacks are silent.
    pub(super) fn take_over(&mut self, other: &Self) {
        fill_from(&mut self.spectra, other.spectra.iter());
    }

    /// Takes as much of a response as there is room for.
    pub fn set(&mut self, transform: &Transform, output: usize, mut response: &[f32]) {
        let length = transform.length();
        for spectra in self.spectra.chunks_mut(self.partition_length) {
            let partition;
            (partition, response) = response.split_at(transform.block().min(response.len()));
            transform.forward(partition, &[], &mut spectra[output * length..][..length]);
        }
    }
}

/// The spectra of as many of a signal's latest blocks as a filter has partitions.
pub struct History {
    spectra: Box<Spectrum>,
    partitions: usize,
    length: usize,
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
            length: transform.length(),
            newest: 0,
            previous_block,
            silent_blocks: usize::MAX,
        }
    }

    /// Goes on from one of another length. Blocks that it has forgotten count as silent.
    pub(super) fn take_over(&mut self, other: &Self) {
        let (older, newer) = other.spectra.split_at(other.newest * other.length);
        fill_from(&mut self.spectra, newer.iter().chain(older));
        self.previous_block.copy_from_slice(&other.previous_block);
        (self.newest, self.silent_blocks) = (0, if other.is_silent() { usize::MAX } else { other.silent_blocks });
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
        let length = self.length;
        self.newest = self.newest.checked_sub(1).unwrap_or(self.partitions - 1);
        transform.forward(&self.previous_block, block, &mut self.spectra[self.newest * length..][..length]);
        self.previous_block.copy_from_slice(block);
    }

    /// Whether everything heard has left the filter, so that its output is zero.
    pub fn is_silent(&self) -> bool {
        self.silent_blocks > self.partitions
    }

    /// Each past block's spectrum, with the partition that it has reached.
    #[inline]
    pub fn terms<'a>(&'a self, filter: &'a Filter) -> impl Iterator<Item = [&'a Spectrum; 2]> {
        (0..self.partitions).map(|age| {
            let slot = (self.newest + age).checked_sub(self.partitions).unwrap_or(self.newest + age);
            let partition = &filter.spectra[age * filter.partition_length..][..filter.partition_length];
            [&self.spectra[slot * self.length..][..self.length], partition]
        })
    }
}

fn fill_from<'a>(spectra: &mut Spectrum, mut others: impl Iterator<Item = &'a Bins>) {
    spectra.fill_with(|| others.next().copied().unwrap_or_default());
}

fn partition_count(transform: &Transform, taps: usize) -> usize {
    taps.div_ceil(transform.block()).max(1)
}
