//! Loudness after ITU-R BS.1770, with the windows of EBU Tech 3341 and the range of Tech 3342.

mod histogram;
#[cfg(test)]
mod tests;
mod weighting;

use crate::Buffer;
use crate::biquad::Cascade;
use histogram::Histogram;
use weighting::k_weighting;
pub use weighting::speaker_weight;

/// What silence reads, and whatever has yet to be measured.
pub const SILENCE_LUFS: f64 = -120.0;

/// The windows slide by slices. One of 10 ms misses at most 0.06 LU of a burst that is as long as the shorter window.
const SLICES_PER_S: u64 = 100;
const MOMENTARY_SLICES: usize = 40;
const SHORT_TERM_SLICES: usize = 300;
const SLICES_BETWEEN_GATING_BLOCKS: usize = 10;
/// Keeps the sums finite, whatever comes in.
const MOST_SQUARE: f64 = 1e20;

fn lufs(power: f64) -> f64 {
    (10.0 * power.log10() - 0.691).max(SILENCE_LUFS)
}

/// In LUFS, but for the range.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Readings {
    pub momentary: f64,
    pub short_term: f64,
    pub integrated: f64,
    pub range_lu: f64,
    pub max_momentary: f64,
    pub max_short_term: f64,
}

impl Readings {
    pub const SILENCE: Self = Self {
        momentary: SILENCE_LUFS,
        short_term: SILENCE_LUFS,
        integrated: SILENCE_LUFS,
        range_lu: 0.0,
        max_momentary: SILENCE_LUFS,
        max_short_term: SILENCE_LUFS,
    };
}

pub struct Meter {
    rate: u64,
    /// The number, the weight and the filter of each channel that counts.
    channels: Vec<(usize, f64, Cascade)>,
    filtered: Vec<f32>,
    squares: Vec<f64>,
    frames_done: u64,
    slices_done: u64,
    open_slice: f64,
    /// The latest slices' sums of squares, as a ring.
    slices: Vec<f64>,
    /// Since the start, or the end of the last pause. A window that reaches further back is not of the programme.
    unbroken_slices: u64,
    was_paused: bool,
    momentaries: Histogram,
    short_terms: Histogram,
    readings: Readings,
}

impl Meter {
    /// `weights` has a factor on the power of each channel.
    pub fn new(weights: &[f64], rate: f64, block: usize) -> Self {
        let (filter, counted) = (k_weighting(rate), weights.iter().enumerate().filter(|(_, weight)| **weight > 0.0));
        Self {
            rate: rate as u64,
            channels: counted.map(|(channel, &weight)| (channel, weight, filter.clone())).collect(),
            filtered: vec![0.0; block],
            squares: vec![0.0; block],
            frames_done: 0,
            slices_done: 0,
            open_slice: 0.0,
            slices: vec![0.0; SHORT_TERM_SLICES],
            unbroken_slices: 0,
            was_paused: false,
            momentaries: Histogram::new(),
            short_terms: Histogram::new(),
            readings: Readings::SILENCE,
        }
    }

    pub fn bytes(channels: usize, block: usize) -> f64 {
        (2 * Histogram::BYTES + 8 * SHORT_TERM_SLICES + 12 * block + 200 * channels) as f64
    }

    /// While it is paused, only the momentary and the short-term loudness go on.
    pub fn process(&mut self, input: &Buffer, is_paused: bool) -> Readings {
        self.squares.fill(0.0);
        for (channel, weight, filter) in &mut self.channels {
            self.filtered.copy_from_slice(input.channel(*channel));
            filter.process(&mut self.filtered);
            for (square, &sample) in self.squares.iter_mut().zip(&self.filtered) {
                *square += *weight * f64::from(sample).powi(2).min(MOST_SQUARE);
            }
        }
        if std::mem::replace(&mut self.was_paused, is_paused) && !is_paused {
            self.break_off();
        }
        for frame in 0..self.squares.len() {
            self.open_slice += self.squares[frame];
            self.frames_done += 1;
            // At some rates a slice is no whole number of frames, and this keeps them from drifting.
            if self.frames_done * SLICES_PER_S >= (self.slices_done + 1) * self.rate {
                self.close_slice();
            }
        }
        self.readings
    }

    fn close_slice(&mut self) {
        let newest = (self.slices_done % SHORT_TERM_SLICES as u64) as usize;
        self.slices[newest] = std::mem::take(&mut self.open_slice);
        self.slices_done += 1;
        let (recent, older) = self.slices.split_at(newest + 1);
        let [momentary, short_term] = [MOMENTARY_SLICES, SHORT_TERM_SLICES].map(|count| {
            let sum: f64 = older.iter().chain(recent).rev().take(count).sum();
            sum * SLICES_PER_S as f64 / (count as f64 * self.rate as f64)
        });
        let readings = &mut self.readings;
        (readings.momentary, readings.short_term) = (lufs(momentary), lufs(short_term));
        if self.was_paused {
            return;
        }
        self.unbroken_slices += 1;
        let ends_block = self.unbroken_slices.is_multiple_of(SLICES_BETWEEN_GATING_BLOCKS as u64);
        if self.unbroken_slices >= MOMENTARY_SLICES as u64 {
            readings.max_momentary = readings.max_momentary.max(readings.momentary);
            if ends_block {
                self.momentaries.add(momentary);
                readings.integrated = self.momentaries.integrated_lufs();
            }
        }
        if self.unbroken_slices >= SHORT_TERM_SLICES as u64 {
            readings.max_short_term = readings.max_short_term.max(readings.short_term);
            if ends_block {
                self.short_terms.add(short_term);
                readings.range_lu = self.short_terms.range_lu();
            }
        }
    }

    /// Starts a new programme. The momentary and the short-term loudness go on.
    pub fn restart(&mut self) {
        self.momentaries.clear();
        self.short_terms.clear();
        self.break_off();
        let Readings { momentary, short_term, .. } = self.readings;
        self.readings = Readings { momentary, short_term, ..Readings::SILENCE };
    }

    /// What came just before may be far louder, so the slice that is open starts again.
    fn break_off(&mut self) {
        self.frames_done = (self.slices_done * self.rate).div_ceil(SLICES_PER_S);
        (self.open_slice, self.unbroken_slices) = (0.0, 0);
    }

    /// Forgets what rings in the filters, and nothing that has been measured.
    pub fn clear_filters(&mut self) {
        self.channels.iter_mut().for_each(|(.., filter)| filter.clear());
    }
}
