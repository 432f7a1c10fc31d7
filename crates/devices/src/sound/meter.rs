//! How the audio thread is coping.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::time::{Duration, Instant};

/// Totals since the sound started.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Stats {
    /// The frames in the latest callback, whatever was asked for.
    pub buffer: usize,
    pub busy: Duration,
    pub played: Duration,
    /// The longest that a callback took, as a share of the sound in it.
    pub worst_load: f64,
    pub dropouts: u64,
    /// Whether the system granted real-time priority.
    pub has_priority: bool,
}

impl Stats {
    /// The share of the time since `before` that was spent making sound.
    pub fn load_since(&self, before: &Self) -> f64 {
        let played = self.played.saturating_sub(before.played);
        if played.is_zero() { 0.0 } else { self.busy.saturating_sub(before.busy).div_duration_f64(played) }
    }
}

#[derive(Default)]
pub(crate) struct Meter {
    buffer: AtomicU64,
    busy_ns: AtomicU64,
    played_ns: AtomicU64,
    worst_load: AtomicU64,
    dropouts: AtomicU64,
    has_priority: AtomicBool,
}

impl Meter {
    /// Asks for real-time priority for this thread. Call it once, before the thread's first sound.
    pub fn promote(&self, frames: usize, rate: u32) {
        let granted = audio_thread_priority::promote_current_thread_to_real_time(frames as u32, rate).is_ok();
        self.has_priority.store(granted, Relaxed);
    }

    pub fn time(&self, frames: usize, rate: u32, callback: impl FnOnce()) {
        let (started, length) = (Instant::now(), Duration::from_secs_f64(frames as f64 / f64::from(rate)));
        callback();
        let busy = started.elapsed();
        self.buffer.store(frames as u64, Relaxed);
        self.busy_ns.fetch_add(busy.as_nanos() as u64, Relaxed);
        self.played_ns.fetch_add(length.as_nanos() as u64, Relaxed);
        if frames > 0 {
            self.worst_load.fetch_max(busy.div_duration_f64(length).to_bits(), Relaxed);
        }
    }

    pub fn count_dropout(&self) {
        self.dropouts.fetch_add(1, Relaxed);
    }

    pub fn stats(&self) -> Stats {
        Stats {
            buffer: self.buffer.load(Relaxed) as usize,
            busy: Duration::from_nanos(self.busy_ns.load(Relaxed)),
            played: Duration::from_nanos(self.played_ns.load(Relaxed)),
            worst_load: f64::from_bits(self.worst_load.load(Relaxed)),
            dropouts: self.dropouts.load(Relaxed),
            has_priority: self.has_priority.load(Relaxed),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_buffer_that_is_reported_is_the_one_that_the_card_uses() {
        let meter = Meter::default();
        for frames in [1056, 480] {
            meter.time(frames, 48_000, || {});
            assert_eq!(meter.stats().buffer, frames);
        }
        assert_eq!(meter.stats().played, Duration::from_millis(22 + 10));
    }
}
