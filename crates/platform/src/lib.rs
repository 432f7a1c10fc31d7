//! All that the core may ask of the machine that it runs on. A host puts a [`Platform`] together from these traits.

mod devices;
mod failure;
mod files;
mod films;
mod latest;
pub mod memory;
mod path;
mod sandbox;
mod time;

pub use devices::{
    Camera, CameraName, DevicePort, Devices, Endpoint, InputCard, InputRequest, InputStream, Picture, SoundInput,
    SoundOutput,
};
pub use failure::{ErrorKind, Failure, Outcome};
pub use files::{Contents, DecodedSound, Facts, FileReader, FileWriter, Files, Folder, NewFile};
pub use films::{FilmScreen, HostedFilm, Look};
pub use latest::{AsNumbers, Latest};
pub use path::{FilePath, Stamp};
pub use sandbox::{Import, Module, Sandbox, Sandboxed};
pub use time::{Clock, Next, Threads};

use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

#[derive(Clone)]
pub struct Platform {
    pub files: Arc<dyn Files>,
    pub clock: Arc<dyn Clock>,
    pub threads: Arc<dyn Threads>,
    pub devices: Arc<dyn Devices>,
    pub sound_input: Arc<dyn SoundInput>,
    pub sandbox: Arc<dyn Sandbox>,
}

impl Platform {
    /// A relative path starts from the working folder.
    pub fn path(&self, path: impl Into<PathBuf>) -> FilePath {
        FilePath::new(self.files.clone(), path)
    }

    /// A path in one of the user's folders, if there is such a folder.
    pub fn users(&self, folder: Folder, path: &str) -> Option<FilePath> {
        Some(self.path(self.files.folder(folder)?.join(path)))
    }
}

/// A lock whose holder panicked still guards usable data.
pub fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
