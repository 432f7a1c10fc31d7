//! A block of multichannel sound.

use aligned_vec::{AVec, ConstAlign};
use std::slice::{ChunksExact, ChunksExactMut};

/// Channels laid end to end, starting on a cache line so that vector loads do not straddle two.
#[derive(Clone, Debug, PartialEq)]
pub struct Buffer {
    samples: AVec<f32, ConstAlign<64>>,
    frames: usize,
}

impl Buffer {
    /// Silence. `frames` is at least 1.
    pub fn new(channels: usize, frames: usize) -> Self {
        assert!(frames > 0);
        Self { samples: AVec::from_iter(64, std::iter::repeat_n(0.0, channels * frames)), frames }
    }

    pub fn channel_count(&self) -> usize {
        self.samples.len() / self.frames
    }

    pub fn frames(&self) -> usize {
        self.frames
    }

    #[inline]
    pub fn channel(&self, index: usize) -> &[f32] {
        &self.samples[index * self.frames..][..self.frames]
    }

    #[inline]
    pub fn channel_mut(&mut self, index: usize) -> &mut [f32] {
        &mut self.samples[index * self.frames..][..self.frames]
    }

    #[inline]
    pub fn channels(&self) -> ChunksExact<'_, f32> {
        self.samples.chunks_exact(self.frames)
    }

    #[inline]
    pub fn channels_mut(&mut self) -> ChunksExactMut<'_, f32> {
        self.samples.chunks_exact_mut(self.frames)
    }

    /// Every sample, channel after channel.
    #[inline]
    pub fn samples(&self) -> &[f32] {
        &self.samples
    }

    #[inline]
    pub fn samples_mut(&mut self) -> &mut [f32] {
        &mut self.samples
    }

    pub fn silence(&mut self) {
        self.samples.fill(0.0);
    }

    /// Replaces `samples` with the [interleaved](Self::interleaved) ones. It allocates only if there is no room.
    pub fn interleave(&self, channels: usize, samples: &mut Vec<f32>) {
        samples.clear();
        if channels == 2 && self.samples.len() == 2 * self.frames {
            samples.extend(self.channel(0).iter().zip(self.channel(1)).flat_map(|(&left, &right)| [left, right]));
        } else {
            samples.resize(channels * self.frames, 0.0);
            for (index, channel) in self.channels().take(channels).enumerate() {
                samples.chunks_exact_mut(channels).zip(channel).for_each(|(frame, &sample)| frame[index] = sample);
            }
        }
    }

    /// The samples frame by frame, as files and sound cards order them, with channels dropped or silent ones added.
    #[inline]
    pub fn interleaved(&self, channels: usize) -> impl Iterator<Item = f32> {
        let sample =
            |frame: usize, channel: usize| self.samples.get(channel * self.frames + frame).copied().unwrap_or(0.0);
        (0..self.frames).flat_map(move |frame| (0..channels).map(move |channel| sample(frame, channel)))
    }
}
