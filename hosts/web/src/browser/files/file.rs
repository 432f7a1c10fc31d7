//! One file's bytes, within limits: all of WebAssembly's memory is 4 GB, and running out of it ends the page.

use super::note_change;
use crate::browser::clock::PageClock;
use platform::{Clock, Contents, Facts, NewFile, locked};
use std::io::{self, ErrorKind, Read, Seek, SeekFrom, Write};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::{Duration, SystemTime, UNIX_EPOCH};

pub const MOST_BYTES: u64 = 500 << 20;
const MOST_BYTES_IN_ALL: u64 = 1500 << 20;
/// A file up to this size stays in memory, and is stored at every change.
const SMALL_BYTES: u64 = 4 << 20;
/// How often a larger one is stored while it is being written.
const BETWEEN_OFFERS_S: f64 = 10.0;

static BYTES_IN_ALL: AtomicU64 = AtomicU64::new(0);
static REVISIONS: AtomicU64 = AtomicU64::new(0);

pub struct File(Mutex<State>);

struct State {
    bytes: Option<Vec<u8>>,
    size: u64,
    modified: SystemTime,
    /// No other contents, of any file, have had this number.
    revision: u64,
    /// While it is being written: when it was last offered to the storage.
    offered_s: Option<f64>,
    is_removed: bool,
}

pub struct Writer {
    file: Arc<File>,
    position: u64,
}

pub fn check_size(bytes: u64) -> io::Result<()> {
    let cause =
        || format!("in a browser a file may hold {} MB; larger ones need earpatch on a desktop", MOST_BYTES >> 20);
    if bytes > MOST_BYTES { Err(io::Error::new(ErrorKind::FileTooLarge, cause())) } else { Ok(()) }
}

pub fn is_memory_short() -> bool {
    BYTES_IN_ALL.load(Relaxed) > MOST_BYTES / 4
}

/// Makes room for so many bytes in all.
fn reserve(bytes: &mut Vec<u8>, size: u64) -> io::Result<()> {
    check_size(size)?;
    let more = size.saturating_sub(bytes.len() as u64);
    let room = if size > bytes.capacity() as u64 { (more as usize).max(bytes.len() / 2) } else { 0 };
    if BYTES_IN_ALL.load(Relaxed) + more > MOST_BYTES_IN_ALL || bytes.try_reserve_exact(room).is_err() {
        let cause = format!("the page is out of memory: the files in use may hold {} MB", MOST_BYTES_IN_ALL >> 20);
        return Err(io::Error::new(ErrorKind::OutOfMemory, cause));
    }
    Ok(())
}

impl State {
    fn hold(&mut self, bytes: Option<Vec<u8>>) {
        let length = |bytes: &Option<Vec<u8>>| bytes.as_ref().map_or(0, Vec::len) as u64;
        BYTES_IN_ALL.fetch_add(length(&bytes), Relaxed);
        BYTES_IN_ALL.fetch_sub(length(&std::mem::replace(&mut self.bytes, bytes)), Relaxed);
    }
}

impl Drop for State {
    fn drop(&mut self) {
        self.hold(None);
    }
}

impl File {
    fn new(size: u64, modified: SystemTime, bytes: Option<Vec<u8>>, offered_s: Option<f64>) -> Arc<Self> {
        let revision = REVISIONS.fetch_add(1, Relaxed);
        let mut state = State { bytes: None, size, modified, revision, offered_s, is_removed: false };
        state.hold(bytes);
        Arc::new(Self(state.into()))
    }

    pub fn stored(size: u64, modified: SystemTime, bytes: Option<Vec<u8>>) -> io::Result<Arc<Self>> {
        check_size(size).map(|()| Self::new(size, modified, bytes, None))
    }

    pub fn facts(&self) -> Facts {
        let State { size, modified, revision, .. } = *locked(&self.0);
        // Two writes within a millisecond still differ.
        let created = Some(UNIX_EPOCH + Duration::from_nanos(revision));
        Facts { is_file: true, is_folder: false, bytes: size, modified: Some(modified), created }
    }

    pub fn revision(&self) -> u64 {
        locked(&self.0).revision
    }

    pub fn is_loaded(&self) -> bool {
        locked(&self.0).bytes.is_some()
    }

    pub fn load(&self, fetch: impl FnOnce(&mut Vec<u8>) -> io::Result<()>) -> io::Result<()> {
        let (mut bytes, size) = (Vec::new(), self.facts().bytes);
        reserve(&mut bytes, size).and_then(|()| fetch(&mut bytes))?;
        if bytes.len() as u64 != size {
            return Err(io::Error::other("it changed while it was being read"));
        }
        locked(&self.0).hold(Some(bytes));
        Ok(())
    }

    pub fn unload(&self) {
        let mut state = locked(&self.0);
        if state.size > SMALL_BYTES {
            state.hold(None);
        }
    }

    pub fn note_removed(&self) {
        locked(&self.0).is_removed = true;
    }

    pub fn with_bytes<T>(&self, read: impl FnOnce(&[u8]) -> T) -> T {
        read(locked(&self.0).bytes.as_deref().unwrap_or_default())
    }

    /// Gives the revision that `store` got.
    pub fn offer_if_newer(&self, stored: Option<u64>, store: impl FnOnce(&[u8])) -> Option<u64> {
        let (state, now_s) = (&mut *locked(&self.0), PageClock.seconds());
        let is_too_soon =
            state.size > SMALL_BYTES && state.offered_s.is_some_and(|then| now_s - then < BETWEEN_OFFERS_S);
        store(state.bytes.as_deref().filter(|_| stored != Some(state.revision) && !is_too_soon)?);
        state.offered_s = state.offered_s.map(|_| now_s);
        Some(state.revision)
    }
}

impl Contents for File {
    fn read_at(&self, at: u64, out: &mut [u8]) -> io::Result<usize> {
        usize::try_from(at).map_or(Ok(0), |at| self.with_bytes(|bytes| bytes.get(at..).unwrap_or_default().read(out)))
    }
}

impl Writer {
    pub fn new() -> (Arc<File>, Self) {
        let file = File::new(0, PageClock.date(), Some(Vec::new()), Some(f64::NEG_INFINITY));
        (file.clone(), Self { file, position: 0 })
    }
}

impl Write for Writer {
    fn write(&mut self, new: &[u8]) -> io::Result<usize> {
        let (state, end) = (&mut *locked(&self.file.0), self.position.saturating_add(new.len() as u64));
        let (bytes, size) = (state.bytes.get_or_insert_default(), state.size.max(end));
        reserve(bytes, size)?;
        bytes.resize(size as usize, 0);
        bytes[self.position as usize..end as usize].copy_from_slice(new);
        BYTES_IN_ALL.fetch_add(size - state.size, Relaxed);
        (state.size, state.modified, state.revision) = (size, PageClock.date(), REVISIONS.fetch_add(1, Relaxed));
        self.position = end;
        Ok(new.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        note_change();
        if locked(&self.file.0).is_removed { Err(io::Error::other("it has been deleted")) } else { Ok(()) }
    }
}

impl Seek for Writer {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::Current(step) => self.position.checked_add_signed(step),
            SeekFrom::End(step) => self.file.facts().bytes.checked_add_signed(step),
        };
        position.inspect(|&position| self.position = position).ok_or(ErrorKind::InvalidInput.into())
    }
}

impl NewFile for Writer {}

impl Drop for Writer {
    fn drop(&mut self) {
        locked(&self.file.0).offered_s = None;
        note_change();
    }
}
