//! Brings a card's input to the audio thread. The two have separate clocks, so a queue lies between them, and the
//! input is stretched a little to keep that queue at a steady length.

use crate::sound::resample::RateConverter;
use dsp::Buffer;
use rtrb::{Consumer, Producer, RingBuffer};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use try_lock::TryLock;

/// Frames converted at a time.
const CHUNK: usize = 64;
/// The most that the input is stretched: 3.5 cents, and twenty times what crystals differ by.
const MOST_STRETCH: f64 = 0.002;

/// The two ends of an input.
pub(super) fn microphone(channels: Vec<usize>, rate: u32, block: usize) -> (CaptureFeed, Microphone) {
    let longest = rate as usize / 4 + 4 * block;
    let (producer, queue) = RingBuffer::new(4 * longest * channels.len());
    let target = Arc::new(AtomicUsize::new(rate as usize / 50 + 2 * block));
    let feed = CaptureFeed { queue: Arc::new(TryLock::new(producer)), target: target.clone(), channels, rate };
    (feed, Microphone { queue, target, longest, flowing: false })
}

/// The audio thread's end.
pub(super) struct Microphone {
    queue: Consumer<f32>,
    /// The frames to keep waiting. It grows each time the queue runs dry.
    target: Arc<AtomicUsize>,
    longest: usize,
    flowing: bool,
}

impl Microphone {
    /// Silence while there is no input, with a fade at each edge.
    pub fn read(&mut self, block: &mut Buffer) {
        let (channels, frames, target) = (block.channel_count(), block.frames(), self.target.load(Relaxed));
        let mut waiting = self.queue.slots() / channels;
        if !self.flowing {
            let Some(stale) = waiting.checked_sub(target) else { return block.silence() };
            self.queue.read_chunk(stale * channels).into_iter().for_each(|chunk| chunk.commit_all());
            waiting = target;
        }
        let goes_on = (2 * frames..3 * target).contains(&waiting);
        if waiting < 2 * frames {
            self.target.store((target + target / 2).min(self.longest), Relaxed);
        }
        let (from, to) = (f32::from(self.flowing), f32::from(goes_on));
        for frame in 0..frames {
            let gain = from + (to - from) * frame as f32 / frames as f32;
            block.channels_mut().for_each(|channel| channel[frame] = gain * self.queue.pop().unwrap_or(0.0));
        }
        self.flowing = goes_on;
    }
}

/// The card's end. It can be opened again after a card has gone.
#[derive(Clone)]
pub(super) struct CaptureFeed {
    queue: Arc<TryLock<Producer<f32>>>,
    target: Arc<AtomicUsize>,
    pub channels: Vec<usize>,
    pub rate: u32,
}

pub(super) struct Intake {
    feed: CaptureFeed,
    converter: RateConverter,
    chunk: Vec<f32>,
    /// How far the queue is from its target, as a share of it, averaged over about a second.
    excess: f64,
}

impl Intake {
    pub fn new(feed: CaptureFeed, card_rate: u32) -> Result<Self, cpal::Error> {
        let converter = RateConverter::new(card_rate, feed.rate, feed.channels.len(), CHUNK)?;
        Ok(Self { chunk: Vec::with_capacity(CHUNK * feed.channels.len()), feed, converter, excess: 0.0 })
    }

    pub fn push(&mut self, frame: &[f32]) {
        let channels = self.feed.channels.len();
        self.chunk.extend_from_slice(frame);
        if self.chunk.len() < CHUNK * channels {
            return;
        }
        let made = self.converter.convert(&self.chunk);
        self.chunk.clear();
        let Some(mut queue) = self.feed.queue.try_lock() else { return };
        if let Ok(room) = queue.write_chunk_uninit(made) {
            room.fill_from_iter(self.converter.output().iter().copied());
        }
        let waiting = (queue.buffer().capacity() - queue.slots()) / channels;
        let excess = waiting as f64 / self.feed.target.load(Relaxed) as f64 - 1.0;
        self.excess += (excess.min(1.0) - self.excess) * CHUNK as f64 / f64::from(self.feed.rate);
        self.converter.stretch(1.0 - MOST_STRETCH * self.excess);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_card_with_its_own_rate_and_drift_is_heard_with_no_gap() {
        for drift in [-500e-6, 500e-6] {
            let (feed, mut microphone) = microphone(vec![1], 8000, 16);
            let (mut intake, mut block) = (Intake::new(feed, 11_025).unwrap(), Buffer::new(1, 16));
            let mut captured = 0;
            // Left alone, the queue would run dry within a minute.
            for blocks in 1..=60_000 {
                while f64::from(captured + 100) < f64::from(blocks * 16) / 8000.0 * 11_025.0 * (1.0 + drift) {
                    (0..100).for_each(|_| intake.push(&[0.5]));
                    captured += 100;
                }
                microphone.read(&mut block);
                assert!(blocks < 100 || block.samples().iter().all(|sample| (sample - 0.5).abs() < 1e-3), "{blocks}");
            }
        }
    }
}
