//! Plays to nobody, at the pace of the system's clock.

use super::Shared;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

pub(crate) struct NullClock {
    stop: Arc<AtomicBool>,
    thread: Option<JoinHandle<()>>,
}

impl NullClock {
    /// `buffer` is how many frames a card would hold: being later than twice that counts as a dropout.
    pub fn start(shared: Arc<Shared>, rate: u32, block: usize, buffer: usize) -> Self {
        let stop = Arc::new(AtomicBool::new(false));
        let stopped = stop.clone();
        let [period, slack] =
            [block, 2 * buffer].map(|frames| Duration::from_secs_f64(frames as f64 / f64::from(rate)));
        let thread = std::thread::spawn(move || {
            shared.meter.promote(block, rate);
            let mut due = Instant::now();
            while !stopped.load(Ordering::Relaxed) {
                if let Some(mut sound) = shared.sound.try_lock() {
                    shared.meter.time(block, rate, || _ = sound.next_block());
                }
                due += period;
                if due.elapsed() > slack {
                    shared.meter.count_dropout();
                    due = Instant::now();
                }
                std::thread::sleep(due.saturating_duration_since(Instant::now()));
            }
        });
        Self { stop, thread: Some(thread) }
    }
}

impl Drop for NullClock {
    fn drop(&mut self) {
        self.stop.store(true, Ordering::Relaxed);
        self.thread.take().map(JoinHandle::join);
    }
}
