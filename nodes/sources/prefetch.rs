//! Reads a deck ahead on a worker thread, so that the audio thread never waits for the disk.

use super::deck::Deck;
use formats::Error;
use node::*;
use rtrb::{Consumer, Producer, RingBuffer};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// The worker reads a second ahead, or this many samples (16 MB) if that is less.
const MOST_SAMPLES_AHEAD: usize = 1 << 22;
/// Enough sound to fade out with if the worker falls behind.
const RESERVE_MS: f64 = 20.0;
const BETWEEN_READS_S: f64 = 0.02;

/// One seek is under way at a time. The worker answers it with the number of samples that it had sent by then, which
/// are all stale.
pub(super) struct Prefetch {
    sound: Consumer<f32>,
    seeks: Producer<u64>,
    answers: Consumer<u64>,
    wanted: Option<u64>,
    is_seeking: bool,
    is_flowing: bool,
    received: u64,
    reserve: usize,
    ran_dry: Arc<AtomicBool>,
    worker: Wake,
}

struct Reader {
    deck: Deck,
    block: Buffer,
    sound: Producer<f32>,
    seeks: Consumer<u64>,
    answers: Producer<u64>,
    sent: u64,
}

impl Prefetch {
    pub fn new(setup: &mut Setup, deck: Deck) -> Result<Self, Fault> {
        let block = Buffer::new(deck.channels, setup.block());
        let reserve = (setup.frames_in_ms(RESERVE_MS).next_multiple_of(setup.block()) + setup.block()) * deck.channels;
        let capacity = (setup.rate() as usize * deck.channels).min(MOST_SAMPLES_AHEAD).max(4 * reserve);
        setup.reserve("file", 4.0 * capacity as f64)?;
        let ((sender, sound), (seeks, asked)) = (RingBuffer::new(capacity), RingBuffer::new(1));
        let ((answered, answers), ran_dry) = (RingBuffer::new(1), Arc::new(AtomicBool::new(false)));

        let mut reader = Reader { deck, block, sound: sender, seeks: asked, answers: answered, sent: 0 };
        // The first block must not have to wait for the thread to start.
        while reader.sent < 4 * reserve as u64 && reader.read_block().about("file")? {}
        let (status, was_late) = (setup.status(), ran_dry.clone());
        let worker = setup.start_live(move |time: &Time| {
            let is_busy = reader.read_block().unwrap_or_else(|error| {
                status.fail(error.to_string());
                false
            });
            if was_late.swap(false, Ordering::Relaxed) {
                status.warn("the file could not be read fast enough, so the sound paused");
            }
            time.after(if is_busy { 0.0 } else { BETWEEN_READS_S })
        });
        let (wanted, is_seeking, is_flowing, received) = (None, false, false, 0);
        Ok(Self { sound, seeks, answers, wanted, is_seeking, is_flowing, received, reserve, ran_dry, worker })
    }

    pub fn seek(&mut self, frame: u64) {
        (self.wanted, self.is_flowing) = (Some(frame), false);
    }

    /// Whether there is a block to play, and enough after it for a fade. Call it for every block.
    pub fn is_ready(&mut self) -> bool {
        if let Ok(sent) = self.answers.pop() {
            if let Ok(stale) = self.sound.read_chunk((sent - self.received) as usize) {
                stale.commit_all();
            }
            (self.received, self.is_seeking) = (sent, false);
            self.worker.wake();
        }
        if !self.is_seeking
            && let Some(frame) = self.wanted.take()
        {
            self.is_seeking = self.seeks.push(frame).is_ok();
            self.worker.wake();
        }
        let is_ready = !self.is_seeking && self.sound.slots() >= self.reserve;
        if std::mem::replace(&mut self.is_flowing, is_ready) && !is_ready {
            self.ran_dry.store(true, Ordering::Relaxed);
        }
        is_ready
    }

    /// Whether a block could be thrown away, and leave it as [ready](Self::is_ready) as it was.
    pub fn has_spare(&self, samples: usize) -> bool {
        self.worker.wake();
        !self.is_seeking && self.sound.slots() >= self.reserve + samples
    }

    pub fn read(&mut self, out: &mut [f32]) {
        match self.sound.pop_entire_slice(out) {
            Ok(()) => self.received += out.len() as u64,
            Err(_) => out.fill(0.0),
        }
    }
}

impl Reader {
    /// Answers a seek, sends a block, and says whether there was room for it.
    fn read_block(&mut self) -> Result<bool, Error> {
        if let Ok(frame) = self.seeks.pop() {
            self.answers.push(self.sent).ok();
            self.deck.seek(frame)?;
        }
        if self.sound.slots() < self.block.samples().len() {
            return Ok(false);
        }
        let frames = self.block.frames();
        let outcome = self.deck.read(self.block.samples_mut(), frames);
        self.sound.push_entire_slice(self.block.samples()).ok();
        self.sent += self.block.samples().len() as u64;
        outcome.map(|()| true)
    }
}
