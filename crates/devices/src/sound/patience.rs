//! Guards against the ways in which a sound server can hold us up.

use super::Error;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc;
use std::time::Duration;

pub(crate) const PATIENCE: Duration = Duration::from_secs(2);
const PATIENCE_TO_SEARCH: Duration = Duration::from_secs(6);
const MOST_UNDER_WAY: usize = 64;

static UNDER_WAY: AtomicUsize = AtomicUsize::new(0);

/// It plays or records until it is dropped.
pub(crate) struct Stream(Option<cpal::Stream>);

impl From<cpal::Stream> for Stream {
    fn from(stream: cpal::Stream) -> Self {
        Self(Some(stream))
    }
}

impl Drop for Stream {
    fn drop(&mut self) {
        // cpal waits for ever to close a stream that PulseAudio has ended.
        let stream = self.0.take();
        in_time(PATIENCE, move || drop(stream));
    }
}

/// Asks the sound systems about their cards. A server that hangs holds a thread for each question until it is back.
pub(crate) fn ask<T: Send + 'static>(question: impl FnOnce() -> Result<T, Error> + Send + 'static) -> Result<T, Error> {
    let has_room = UNDER_WAY.load(Relaxed) < MOST_UNDER_WAY;
    has_room.then(|| in_time(PATIENCE_TO_SEARCH, question)).flatten().unwrap_or(Err(Error::NoAnswer))
}

/// Work that takes too long is left to itself.
pub(crate) fn in_time<T: Send + 'static>(patience: Duration, work: impl FnOnce() -> T + Send + 'static) -> Option<T> {
    let (sender, result) = mpsc::channel();
    UNDER_WAY.fetch_add(1, Relaxed);
    let started = std::thread::Builder::new().spawn(move || {
        _ = sender.send(work());
        UNDER_WAY.fetch_sub(1, Relaxed);
    });
    started.map_err(|_| UNDER_WAY.fetch_sub(1, Relaxed)).ok()?;
    result.recv_timeout(patience).ok()
}
