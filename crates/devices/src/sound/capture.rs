//! Brings a card's input to the audio thread. The two have separate clocks, so a queue lies between them, and the
//! input is stretched a little to keep that queue at a steady length.

use crate::sound::Error;
use crate::sound::cards::Card;
use crate::sound::resample::RateConverter;
use cpal::StreamConfig;
use dsp::Buffer;
use platform::{Failure, InputCard, InputRequest, InputStream, Outcome, SoundInput};
use rtrb::{Consumer, Producer, RingBuffer};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use try_lock::TryLock;

/// Frames converted at a time.
const CHUNK: usize = 64;
/// The most that the input is stretched: 3.5 cents, and twenty times what crystals differ by.
const MOST_STRETCH: f64 = 0.002;

impl SoundInput for crate::Desktop {
    fn connect(&self, InputRequest { device, channels, rate, block }: InputRequest) -> Outcome<InputStream> {
        let (feed, mut microphone) = microphone(channels, rate, block);
        let read = move |block: &mut Buffer| {
            microphone.read(block);
            Ok(())
        };
        let card = Box::new(Capture { feed, device, open: None });
        Ok(InputStream { read: Box::new(read), frames: None, card: Some(card) })
    }
}

/// The two ends of an input.
fn microphone(channels: Vec<usize>, rate: u32, block: usize) -> (CaptureFeed, Microphone) {
    let longest = rate as usize / 4 + 4 * block;
    let (producer, queue) = RingBuffer::new(4 * longest * channels.len());
    let target = Arc::new(AtomicUsize::new(rate as usize / 50 + 2 * block));
    let feed = CaptureFeed { queue: Arc::new(TryLock::new(producer)), target: target.clone(), channels, rate };
    (feed, Microphone { queue, target, longest, flowing: false })
}

/// The audio thread's end.
struct Microphone {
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
struct CaptureFeed {
    queue: Arc<TryLock<Producer<f32>>>,
    target: Arc<AtomicUsize>,
    channels: Vec<usize>,
    rate: u32,
}

struct Capture {
    feed: CaptureFeed,
    device: Option<String>,
    /// With whether sound has arrived lately.
    open: Option<(super::hosts::Stream, Arc<AtomicBool>)>,
}

impl InputCard for Capture {
    fn open(&mut self) -> Outcome<String> {
        self.open = None;
        self.try_to_open().map_err(|cause| Failure::device(format!("no input: {cause}")))
    }

    fn is_alive(&mut self) -> bool {
        self.open.as_ref().is_some_and(|(_, alive)| alive.swap(false, Relaxed))
    }
}

impl Capture {
    fn try_to_open(&mut self) -> Result<String, Error> {
        let card = Card::find_input(self.device.as_deref(), &self.feed.channels, self.feed.rate)?;
        let alive = Arc::new(AtomicBool::new(true));
        let build = |config: StreamConfig| {
            let (mut intake, alive) = (Intake::new(self.feed.clone(), config.sample_rate)?, alive.clone());
            card.input_stream(config, &self.feed.channels, move |frame| {
                alive.store(true, Relaxed);
                intake.push(frame);
            })
        };
        self.open = Some((card.open(512, build)?, alive));
        Ok(card.description)
    }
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

    fn push(&mut self, frame: &[f32]) {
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
