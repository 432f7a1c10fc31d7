//! The newest frames of a sound, shared between threads.

use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicU32, AtomicU64};

/// A ring that is written over whether or not anybody reads, so its one writer never waits.
pub struct Tape {
    samples: Box<[AtomicU32]>,
    length: usize,
    /// How far back readers may go. The rest of the ring is for the writer to go on with while they read.
    reach: usize,
    written: AtomicU64,
}

impl Tape {
    pub fn new(channels: usize, reach: usize) -> Self {
        let length = Self::length_for(reach);
        Self { samples: (0..channels * length).map(|_| AtomicU32::new(0)).collect(), length, reach, written: 0.into() }
    }

    pub fn bytes(channels: usize, reach: usize) -> f64 {
        4.0 * channels as f64 * Self::length_for(reach) as f64
    }

    fn length_for(reach: usize) -> usize {
        const LARGEST_BLOCK: usize = 4096;
        reach + 2 * LARGEST_BLOCK
    }

    pub fn channels(&self) -> usize {
        self.samples.len() / self.length
    }

    /// Adds a block, given for each channel.
    pub fn write<'a>(&self, channels: impl IntoIterator<Item = &'a [f32]>) {
        let (written, mut frames) = (self.written.load(Relaxed), 0);
        for (ring, block) in self.samples.chunks(self.length).zip(channels) {
            let (before, after) = ring.split_at((written % self.length as u64) as usize);
            let (first, rest) = block.split_at(block.len().min(after.len()));
            store(first, after);
            store(rest, before);
            frames = block.len();
        }
        self.written.store(written + frames as u64, Release);
    }

    /// How many frames have been written.
    pub fn end(&self) -> i64 {
        self.written.load(Acquire) as i64
    }

    /// Whatever has not been written, or is out of reach, is silence.
    pub(super) fn read(&self, channel: usize, start: i64, frames: usize) -> Vec<f32> {
        let (end, mut samples) = (self.end(), vec![0.0; frames]);
        let first = start.max(end - self.length as i64).max(0);
        let count = ((start + frames as i64).min(end) - first).max(0) as usize;
        let (before, after) =
            self.samples[channel * self.length..][..self.length].split_at((first % self.length as i64) as usize);
        let (early, late) =
            samples[frames.min((first - start) as usize)..][..count].split_at_mut(count.min(after.len()));
        load(after, early);
        load(before, late);
        samples
    }

    /// Moves a reader on by whole hops, and gives the frame at which each ends. It needs `back` frames before those,
    /// and one that has fallen too far behind for that skips ahead.
    pub(super) fn hops(&self, reader: &mut i64, hop: usize, back: usize) -> impl Iterator<Item = i64> + use<> {
        let (hop, most) = (hop as i64, ((self.reach.saturating_sub(back)) / hop).max(1) as i64);
        let due = (self.end() - *reader).max(0) / hop;
        *reader += due * hop;
        let last = *reader;
        (0..due.min(most)).rev().map(move |before| last - before * hop)
    }
}

fn store(samples: &[f32], cells: &[AtomicU32]) {
    cells.iter().zip(samples).for_each(|(cell, sample)| cell.store(sample.to_bits(), Relaxed));
}

fn load(cells: &[AtomicU32], samples: &mut [f32]) {
    samples.iter_mut().zip(cells).for_each(|(sample, cell)| *sample = f32::from_bits(cell.load(Relaxed)));
}
