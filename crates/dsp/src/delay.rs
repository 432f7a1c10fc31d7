//! A multichannel delay line.

use crate::Buffer;

pub struct DelayLine {
    /// A ring for each channel, a whole number of blocks long, so that a write never wraps.
    rings: Buffer,
    /// Where the newest block starts.
    newest: usize,
}

impl DelayLine {
    pub fn new(channels: usize, longest: usize, block: usize) -> Self {
        Self { rings: Buffer::new(channels, (longest + block).next_multiple_of(block)), newest: 0 }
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
}
