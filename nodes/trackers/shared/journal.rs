use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Mutex, MutexGuard, PoisonError};

use dsp::Pose;

/// A device starts before a reader can ask for its poses, so this many of the first are kept.
const EARLY_POSES: usize = 256;

/// A tracker's exhibit: a pose for each frame or packet, as it was measured and before any easing.
#[derive(Default)]
pub struct Journal {
    reader: Mutex<Reader>,
    recorded: AtomicBool,
}

#[derive(Default)]
struct Reader {
    sender: Option<Sender<Pose>>,
    early: Vec<Pose>,
}

impl Journal {
    /// The poses from the start. The channel closes at the end of a recording.
    pub fn read(&self) -> Receiver<Pose> {
        let (sender, poses) = mpsc::channel();
        let mut reader = self.reader();
        reader.early.drain(..).for_each(|pose| _ = sender.send(pose));
        reader.sender = Some(sender);
        poses
    }

    /// Whether the poses come from a file, and so need no device and no wall clock.
    pub fn is_recorded(&self) -> bool {
        self.recorded.load(Relaxed)
    }

    #[cfg(feature = "camera")]
    pub(crate) fn set_recorded(&self) {
        self.recorded.store(true, Relaxed);
    }

    #[cfg(feature = "camera")]
    pub(crate) fn close(&self) {
        self.reader().sender = None;
    }

    pub(super) fn write(&self, pose: Pose) {
        match &mut *self.reader() {
            Reader { sender: Some(sender), .. } => _ = sender.send(pose),
            Reader { early, .. } if early.len() < EARLY_POSES => early.push(pose),
            _ => {}
        }
    }

    fn reader(&self) -> MutexGuard<'_, Reader> {
        self.reader.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
