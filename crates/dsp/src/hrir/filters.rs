//! Fixed filters from each of some channels to two ears.

use super::set::band_power;
use crate::Buffer;
use crate::convolve::{Convolver, Filter};
use crate::level::ease;
use crate::sinc::ResponseResampler;

/// A left and a right response for each channel, all of one length. The channels are harmonics or loudspeakers.
#[derive(Clone, Debug, PartialEq)]
pub struct EarFilters {
    pub rate: u32,
    pub pairs: Vec<[Vec<f32>; 2]>,
}

impl EarFilters {
    pub fn taps(&self) -> usize {
        self.pairs[0][0].len()
    }

    /// The same frequency responses and delays at another rate.
    pub fn resampled(mut self, rate: u32) -> Self {
        if rate != self.rate {
            let mut resampler = ResponseResampler::new(self.taps(), self.rate, rate);
            self.responses_mut().for_each(|response| *response = resampler.resample(response).to_vec());
        }
        Self { rate, ..self }
    }

    /// Gives each channel its gain.
    pub fn scale(&mut self, gain: impl Fn(usize) -> f64) {
        for (channel, pair) in self.pairs.iter_mut().enumerate() {
            let gain = gain(channel) as f32;
            pair.iter_mut().flatten().for_each(|tap| *tap *= gain);
        }
    }

    /// Applies one gain, so that an ear's power from 200 Hz to 8 kHz is 0 dB when the channels are unrelated and have
    /// these powers. Silence stays silent.
    pub fn normalize(&mut self, power: impl Fn(usize) -> f64) {
        let of_pair = |(channel, pair): (usize, &[Vec<f32>; 2])| {
            power(channel) * band_power(pair.iter(), self.taps(), self.rate) / 2.0
        };
        let total: f64 = self.pairs.iter().enumerate().map(of_pair).sum();
        if total > 1e-30 {
            self.scale(|_| total.sqrt().recip());
        }
    }

    /// These filters with a matrix before them, which has a row for each of their channels.
    pub fn behind(&self, matrix: &[Vec<f64>]) -> Self {
        let mut pairs = vec![[vec![0.0; self.taps()], vec![0.0; self.taps()]]; matrix[0].len()];
        for (pair, row) in self.pairs.iter().zip(matrix) {
            for (sums, &gain) in pairs.iter_mut().zip(row) {
                sums.iter_mut().flatten().zip(pair.iter().flatten()).for_each(|(sum, tap)| *sum += gain as f32 * tap);
            }
        }
        Self { rate: self.rate, pairs }
    }

    /// Follows every left response with one filter, and every right response with another of the same length.
    pub fn follow_with(&mut self, filters: &[Vec<f32>; 2]) {
        for (response, filter) in self.responses_mut().zip(filters.iter().cycle()) {
            let mut both = vec![0.0; response.len() + filter.len() - 1];
            for (delay, gain) in filter.iter().enumerate() {
                both[delay..].iter_mut().zip(&*response).for_each(|(sum, tap)| *sum += gain * tap);
            }
            *response = both;
        }
    }

    /// Makes the responses `taps` long. If they are longer, it drops as much of the silence that they all start with
    /// as it must, and fades out what it cuts. Returns how many taps went from the start, and the share of energy left.
    pub fn trim(&mut self, taps: usize) -> (usize, f64) {
        let energy_at = |tap: usize| self.pairs.iter().flatten().map(|one| f64::from(one[tap]).powi(2)).sum::<f64>();
        let mut before = vec![0.0];
        (0..self.taps()).for_each(|tap| before.push(before[tap] + energy_at(tap)));
        let (length, total) = (self.taps(), before[self.taps()]);
        let kept = |start: usize| (before[length.min(start + taps)] - before[start]) / total;
        let onset = before.partition_point(|&energy| energy < 1e-3 * total).saturating_sub(taps / 16 + 1);
        let start = if kept(0) > 0.99 { 0 } else { onset.min(length.saturating_sub(taps)) };
        for response in self.responses_mut() {
            response.drain(..start);
            response.resize(taps, 0.0);
            if start + taps < length {
                let fade = response.iter_mut().rev().take(taps / 8).zip(1..);
                fade.for_each(|(tap, step)| *tap *= ease(f64::from(step) / (taps / 8 + 1) as f64) as f32);
            }
        }
        (start, kept(start))
    }

    fn responses_mut(&mut self) -> impl Iterator<Item = &mut Vec<f32>> {
        self.pairs.iter_mut().flatten()
    }
}

/// Plays through one of several sets of filters, and crossfades to another. Nothing is allocated after `new`.
pub struct FilterSwitch {
    /// By set and channel. They are transformed here, since all of a set's at once would hold up the sound.
    sets: Vec<Vec<Filter>>,
    convolver: Convolver,
    playing: Vec<Option<usize>>,
}

impl FilterSwitch {
    /// Takes at least one set. A channel that a set has no filters for is silent in it.
    pub fn new(sets: Vec<EarFilters>, channels: usize, block: usize) -> Self {
        let most = |size: fn(&EarFilters) -> usize| sets.iter().map(size).max().expect("there is a set");
        let channels = channels.min(most(|set| set.pairs.len()));
        let mut convolver = Convolver::new(channels, 2, most(EarFilters::taps), block);
        convolver.set_fade(sets[0].rate as usize / 50);
        let prepare = |set: EarFilters| {
            let pair = |channel| set.pairs.get(channel).into_iter().flatten().map(Vec::as_slice);
            (0..channels).map(|channel| convolver.prepare(pair(channel))).collect()
        };
        Self { sets: sets.into_iter().map(prepare).collect(), convolver, playing: vec![None; channels] }
    }

    /// About the memory that it takes.
    pub fn bytes(sets: usize, channels: usize, taps: usize, block: usize) -> f64 {
        Convolver::bytes(channels, taps, block) + (sets * channels) as f64 * Filter::bytes(2, taps, block)
    }

    pub fn process(&mut self, set: usize, input: &Buffer, ears: &mut Buffer) {
        let change =
            |channel: usize| (self.playing[channel].replace(set) != Some(set)).then(|| &self.sets[set][channel]);
        self.convolver.process_prepared(input, ears, change);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn trimming_keeps_a_late_response_and_the_time_between_the_ears() {
        let pulse = |at| (0..2000).map(|tap| f32::from(tap == at)).collect();
        let mut filters = EarFilters { rate: 48000, pairs: vec![[pulse(1000), pulse(1030)]] };
        let (dropped, kept) = filters.trim(256);
        assert_eq!((filters.taps(), kept), (256, 1.0));
        assert_eq!((filters.pairs[0][0][1000 - dropped], filters.pairs[0][1][1030 - dropped]), (1.0, 1.0));
    }
}
