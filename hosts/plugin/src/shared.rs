//! What the host's threads and the control thread tell each other. Nothing here allocates or locks.

use crate::bank::Bank;
use crate::processor::Processor;
use std::sync::Arc;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed};
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64};
use try_lock::{Locked, TryLock};

/// Something that the host has to be told on its main thread.
#[derive(Clone, Copy)]
pub enum News {
    /// Of the parameters, and so their values too.
    Names,
    Edits,
    Latency,
    Unsaved,
    EditorClosed,
}

pub struct Shared {
    pub bank: Arc<Bank>,
    /// There is one while the plug-in is active. The audio thread has it for each call, and never waits for it live.
    pub processor: TryLock<Option<Processor>>,
    /// The bits of a gain.
    pub volume: AtomicU32,
    /// The processor is to fade out, for another to take its place.
    pub is_leaving: AtomicBool,
    pub has_left: AtomicBool,
    pub wants_offline: AtomicBool,
    pub wants_reset: AtomicBool,
    pub latency: AtomicU32,
    /// [`u32::MAX`] if the sound may never end.
    pub tail: AtomicU32,
    pub is_muted: AtomicBool,
    pub is_stopped: AtomicBool,
    /// The size of the last call, and the frames and the time of all since the editor last looked.
    pub buffer: AtomicU32,
    pub frames: AtomicU64,
    pub busy_ns: AtomicU64,
    news: AtomicU32,
    ask_host: Box<dyn Fn() + Send + Sync>,
}

impl Shared {
    /// `ask_host` asks for a call on the main thread, from any thread.
    pub fn new(ask_host: Box<dyn Fn() + Send + Sync>) -> Self {
        let [is_leaving, has_left, wants_offline, wants_reset, is_muted, is_stopped] = Default::default();
        let ([latency, tail, buffer, news], [frames, busy_ns]) = Default::default();
        Self {
            bank: Arc::new(Bank::new()),
            processor: TryLock::new(None),
            volume: 1f32.to_bits().into(),
            is_leaving,
            has_left,
            wants_offline,
            wants_reset,
            latency,
            tail,
            is_muted,
            is_stopped,
            buffer,
            frames,
            busy_ns,
            news,
            ask_host,
        }
    }

    pub fn volume(&self) -> f32 {
        f32::from_bits(self.volume.load(Relaxed))
    }

    /// Its holder has it for one call at most.
    pub fn await_processor(&self) -> Locked<'_, Option<Processor>> {
        loop {
            match self.processor.try_lock() {
                Some(processor) => return processor,
                None => std::thread::yield_now(),
            }
        }
    }

    pub fn announce(&self, news: News) {
        if self.news.fetch_or(1 << news as u32, AcqRel) & 1 << news as u32 == 0 {
            (self.ask_host)();
        }
    }

    pub fn has_news(&self) -> bool {
        self.news.load(Acquire) != 0
    }

    pub fn take(&self, news: News) -> bool {
        self.news.fetch_and(!(1 << news as u32), AcqRel) & 1 << news as u32 != 0
    }
}
