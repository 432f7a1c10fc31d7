//! Brings a card's input to the audio thread. The two have separate clocks, so a queue lies between them, and the
//! input is stretched a little to keep that queue at a steady length.

use crate::devices::{Card, Direction};
use crate::resample::RateConverter;
use crate::{Error, with_sample_type};
use cpal::traits::DeviceTrait;
use cpal::{FromSample, SizedSample, StreamConfig};
use dsp::Buffer;
use rtrb::{Consumer, Producer, RingBuffer};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::time::Duration;
use try_lock::TryLock;

/// Frames converted at a time.
const CHUNK: usize = 64;
/// The most that the input is stretched: 3.5 cents, and twenty times what crystals differ by.
const MOST_STRETCH: f64 = 0.002;

/// The two ends of an input. `channels` are the card's, counted from 0.
pub fn microphone(channels: Vec<usize>, rate: u32, block: usize) -> (CaptureFeed, Microphone) {
    let longest = rate as usize / 4 + 4 * block;
    let (producer, queue) = RingBuffer::new(4 * longest * channels.len());
    let target = Arc::new(AtomicUsize::new(rate as usize / 50 + 2 * block));
    let feed = CaptureFeed { queue: Arc::new(TryLock::new(producer)), target: target.clone(), channels, rate };
    (feed, Microphone { queue, target, longest, flowing: false })
}

/// The audio thread's end.
pub struct Microphone {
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
pub struct CaptureFeed {
    queue: Arc<TryLock<Producer<f32>>>,
    target: Arc<AtomicUsize>,
    channels: Vec<usize>,
    rate: u32,
}

/// An open input. Dropping it closes the card.
pub struct Capture {
    _stream: crate::hosts::Stream,
    alive: Arc<AtomicBool>,
    pub description: String,
}

impl Capture {
    /// Whether sound has arrived since this was last asked.
    pub fn is_alive(&self) -> bool {
        self.alive.swap(false, Relaxed)
    }
}

impl CaptureFeed {
    pub fn open(&self, device: Option<&str>) -> Result<Capture, Error> {
        let wanted = self.channels.iter().max().map_or(1, |last| last + 1);
        let card = Card::find(Direction::Input, device, wanted, self.rate)?;
        if usize::from(card.config.channels) < wanted {
            return Err(Error::TooFewChannels { device: card.description, has: card.config.channels.into(), wanted });
        }
        let alive = Arc::new(AtomicBool::new(true));
        let build = |config| with_sample_type!(card.format, build_stream(&card, config, self, &alive));
        Ok(Capture { _stream: card.open(512, build)?, alive, description: card.description })
    }
}

fn build_stream<T: SizedSample>(
    card: &Card,
    config: StreamConfig,
    feed: &CaptureFeed,
    alive: &Arc<AtomicBool>,
) -> Result<cpal::Stream, cpal::Error>
where
    f32: FromSample<T>,
{
    let (mut intake, alive) = (Intake::new(feed.clone(), config.sample_rate)?, alive.clone());
    let on_data = move |samples: &[T], _: &cpal::InputCallbackInfo| {
        alive.store(true, Relaxed);
        samples.chunks_exact(config.channels.into()).for_each(|frame| intake.push(frame));
    };
    // A broken stream stops calling, which `is_alive` shows.
    card.device.build_input_stream(config, on_data, |_| {}, Some(Duration::from_secs(3)))
}

struct Intake {
    feed: CaptureFeed,
    converter: RateConverter,
    chunk: Vec<f32>,
    /// How far the queue is from its target, as a share of it, averaged over about a second.
    excess: f64,
}

impl Intake {
    fn new(feed: CaptureFeed, card_rate: u32) -> Result<Self, cpal::Error> {
        let converter = RateConverter::new(card_rate, feed.rate, feed.channels.len(), CHUNK)?;
        Ok(Self { chunk: Vec::with_capacity(CHUNK * feed.channels.len()), feed, converter, excess: 0.0 })
    }

    fn push<T: SizedSample>(&mut self, frame: &[T])
    where
        f32: FromSample<T>,
    {
        let channels = self.feed.channels.len();
        self.chunk.extend(self.feed.channels.iter().map(|&channel| frame[channel].to_sample::<f32>()));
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
                    (0..100).for_each(|_| intake.push(&[0i16, 16_384]));
                    captured += 100;
                }
                microphone.read(&mut block);
                assert!(blocks < 100 || block.samples().iter().all(|sample| (sample - 0.5).abs() < 1e-3), "{blocks}");
            }
        }
    }
}
