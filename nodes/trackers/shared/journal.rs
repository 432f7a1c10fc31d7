use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Mutex, MutexGuard, PoisonError};

use dsp::Pose;

/// A tracker's exhibit: a pose for each frame or packet, as it was measured and before any easing.
#[derive(Default)]
pub struct Journal {
    reader: Mutex<Option<Sender<Pose>>>,
    recorded: AtomicBool,
}

impl Journal {
    /// The poses from now on. The channel closes at the end of a recording.
    pub fn read(&self) -> Receiver<Pose> {
        let (sender, poses) = mpsc::channel();
        *self.reader() = Some(sender);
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
        *self.reader() = None;
    }

    pub(super) fn write(&self, pose: Pose) {
        self.reader().take_if(|reader| reader.send(pose).is_err());
    }

    fn reader(&self) -> MutexGuard<'_, Option<Sender<Pose>>> {
        self.reader.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
