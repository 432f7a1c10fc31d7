//! A multichannel delay line.

use crate::Buffer;

/// A delay that need not be whole, by Lagrange interpolation. That never boosts, so it is safe in a loop.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DelayTap {
    oldest: usize,
    count: usize,
    weights: [f32; 2 * Self::REACH],
}

impl DelayTap {
    /// Samples read on each side. At worst, between two samples, this loses 0.1 dB at three fifths of the band.
    pub const REACH: usize = 8;

    /// Nothing newer than `shortest` frames is read, so a delay close to that takes fewer samples, and is duller.
    pub fn new(delay: f64, shortest: usize) -> Self {
        let (delay, mut weights) = (delay.max(shortest as f64), [0.0; 2 * Self::REACH]);
        if (delay - delay.round()).abs() < 1e-6 {
            weights[0] = 1.0;
            return Self { oldest: delay.round() as usize, count: 1, weights };
        }
        let reach = Self::REACH.min(delay as usize - shortest + 1);
        let (count, place) = (2 * reach, reach as f64 - delay.fract());
        let mut weight: f64 = (1..count).map(|other| (other as f64 - place) / other as f64).product();
        for (index, slot) in weights[..count].iter_mut().enumerate() {
            *slot = weight as f32;
            let (this, next) = (index as f64, index as f64 + 1.0);
            weight *= (place - this) * (count as f64 - next) / (next * (next - place));
        }
        Self { oldest: delay as usize + reach, count, weights }
    }
}

pub struct DelayLine {
    /// A ring for each channel, a whole number of blocks long, so that a write never wraps.
    rings: Buffer,
    /// Where the newest block starts.
    newest: usize,
}

impl DelayLine {
    pub fn new(channels: usize, longest: usize, block: usize) -> Self {
        Self { rings: Buffer::new(channels, (longest + DelayTap::REACH + block).next_multiple_of(block)), newest: 0 }
    }

    pub fn push(&mut self, block: &Buffer) {
        self.newest = (self.newest + block.frames()) % self.rings.frames();
        self.replace_newest(block);
    }

    pub fn replace_newest(&mut self, block: &Buffer) {
        for (ring, channel) in self.rings.channels_mut().zip(block.channels()) {
            ring[self.newest..][..channel.len()].copy_from_slice(channel);
        }
    }

    /// A channel's samples from `delay` frames before the start of the newest block.
    pub fn tap(&self, channel: usize, delay: usize) -> impl Iterator<Item = f32> {
        let ring = self.rings.channel(channel);
        let (newer, older) = ring.split_at((self.newest + ring.len() - delay) % ring.len());
        older.iter().chain(newer).copied()
    }

    /// One sample of a channel, as it was some time before a frame of the newest block.
    #[inline]
    pub fn read(&self, channel: usize, frame: usize, tap: &DelayTap) -> f32 {
        let ring = self.rings.channel(channel);
        let (newer, older) = ring.split_at((self.newest + frame + ring.len() - tap.oldest) % ring.len());
        let weights = &tap.weights[..tap.count];
        match older.get(..weights.len()) {
            Some(samples) => samples.iter().zip(weights).map(|(sample, weight)| sample * weight).sum(),
            None => older.iter().chain(newer).zip(weights).map(|(sample, weight)| sample * weight).sum(),
        }
    }

    pub fn clear(&mut self) {
        self.rings.silence();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_delay_up_to_the_longest_is_exact() {
        let (mut line, mut block) = (DelayLine::new(1, 21, 8), Buffer::new(1, 8));
        for start in (0..80usize).step_by(8) {
            block.samples_mut().iter_mut().zip(start..).for_each(|(sample, frame)| *sample = frame as f32);
            line.push(&block);
            for delay in 0..=21 {
                let wanted = (start..start + 8).map(|frame| frame.saturating_sub(delay) as f32);
                assert!(line.tap(0, delay).take(8).eq(wanted));
            }
        }
    }

    #[test]
    fn a_fraction_of_a_sample_shifts_a_sine_by_that_much() {
        let (mut line, mut block) = (DelayLine::new(1, 40, 64), Buffer::new(1, 64));
        for (delay, radians, tolerance) in [(0.3, 0.05, 1e-3), (2.5, 0.5, 1e-4), (7.5, 1.0, 1e-5), (39.9, 1.88, 0.012)]
        {
            for start in [0, 64] {
                let wave = (start..).map(|frame| (radians * f64::from(frame)).sin() as f32);
                block.samples_mut().iter_mut().zip(wave).for_each(|(sample, value)| *sample = value);
                line.push(&block);
            }
            for frame in 0..64 {
                let wanted = (radians * ((64 + frame) as f64 - delay)).sin() as f32;
                assert!((line.read(0, frame, &DelayTap::new(delay, 0)) - wanted).abs() < tolerance, "{delay}");
            }
        }
    }
}
