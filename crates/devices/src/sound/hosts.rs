//! The sound systems, and guards against the ways in which a server can hold us up.

use super::Direction;
use crate::sound::Error;
use cpal::traits::HostTrait;
use cpal::{Host, HostId};
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, PoisonError, mpsc};
use std::time::Duration;

const PATIENCE: Duration = Duration::from_secs(2);
const PATIENCE_TO_SEARCH: Duration = Duration::from_secs(6);
const MOST_UNDER_WAY: usize = 64;

static UNDER_WAY: AtomicUsize = AtomicUsize::new(0);

/// Those that answer, best first: a server shares the card with other programs.
pub(crate) fn hosts(direction: Direction) -> impl Iterator<Item = Arc<Host>> {
    hush_alsa();
    let mut ids = cpal::available_hosts();
    ids.sort_by_key(|id| ["JACK", "PulseAudio"].iter().position(|name| *name == id.name()).unwrap_or(2));
    ids.into_iter().filter_map(move |id| if id.name() == "PulseAudio" { kept(id, direction) } else { connect(id) })
}

/// Otherwise it prints pages about each card that it does not find. It holds for one thread.
pub(crate) fn hush_alsa() {
    #[cfg(target_os = "linux")]
    let _ = alsa::Output::local_error_handler();
}

fn connect(id: HostId) -> Option<Arc<Host>> {
    cpal::host_from_id(id).ok().map(Arc::new)
}

/// cpal never closes a connection to PulseAudio, which has only 64 for all programs, so each direction keeps to one.
fn kept(id: HostId, direction: Direction) -> Option<Arc<Host>> {
    static KEPT: Mutex<[Option<Arc<Host>>; 2]> = Mutex::new([None, None]);
    let kept = &mut KEPT.lock().unwrap_or_else(PoisonError::into_inner)[direction as usize];
    let host = kept.clone();
    if !in_time(PATIENCE, move || host.is_some_and(|host| host.devices().is_ok()))? {
        *kept = connect(id);
    }
    kept.clone()
}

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
fn in_time<T: Send + 'static>(patience: Duration, work: impl FnOnce() -> T + Send + 'static) -> Option<T> {
    let (sender, result) = mpsc::channel();
    UNDER_WAY.fetch_add(1, Relaxed);
    let started = std::thread::Builder::new().spawn(move || {
        _ = sender.send(work());
        UNDER_WAY.fetch_sub(1, Relaxed);
    });
    started.map_err(|_| UNDER_WAY.fetch_sub(1, Relaxed)).ok()?;
    result.recv_timeout(patience).ok()
}
