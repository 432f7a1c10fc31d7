//! Files and folders.

use std::ffi::OsString;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::panic::RefUnwindSafe;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

/// The core reaches this through a [`FilePath`](crate::FilePath). An empty path is the working folder.
pub trait Files: Send + Sync + RefUnwindSafe {
    /// Of what a link leads to.
    fn facts(&self, path: &Path) -> io::Result<Facts>;
    /// The one name of something that exists, however it is reached.
    fn real_path(&self, path: &Path) -> io::Result<PathBuf>;
    fn names_in(&self, folder: &Path) -> io::Result<Vec<OsString>>;
    fn open(&self, path: &Path) -> io::Result<Arc<dyn Contents>>;
    /// Fails if it exists. It is [locked](Self::lock) while it is open, and has the permissions of any `model`.
    fn create(&self, path: &Path, model: Option<&Path>) -> io::Result<FileWriter>;
    /// With those above it.
    fn create_folder(&self, path: &Path) -> io::Result<()>;
    /// In one step, whatever `to` was.
    fn rename(&self, from: &Path, to: &Path) -> io::Result<()>;
    /// A file or an empty folder.
    fn remove(&self, path: &Path) -> io::Result<()>;

    /// Takes a file or a folder until the result is dropped, unless another run has it.
    fn lock(&self, _path: &Path) -> Option<Box<dyn Send + Sync>> {
        Some(Box::new(()))
    }

    fn folder(&self, which: Folder) -> Option<PathBuf>;

    /// What `ffmpeg` or `ffprobe` writes about a file, with arguments before and after it. If the program fails, so
    /// does reading the end.
    fn run_ffmpeg(&self, _program: &str, _path: &Path, _arguments: [&[&str]; 2]) -> io::Result<Box<dyn Read + Send>> {
        Err(io::ErrorKind::NotFound.into())
    }

    /// The WebAssembly that the installed `faust` makes of a file, in a folder that was made for this. Its error is
    /// what it printed.
    #[doc(hidden)]
    fn run_faust(&self, _folder: &Path, _main: &str) -> io::Result<Vec<u8>> {
        Err(io::ErrorKind::Unsupported.into())
    }

    /// A sound file as the host's own decoder gives it, where there is one in place of ffmpeg.
    fn decode_sound(&self, _path: &Path) -> Option<io::Result<DecodedSound>> {
        None
    }

    /// Data that comes with the host, and that is too large to be in a program which has to be downloaded.
    fn fetch_bundled(&self, _name: &str) -> io::Result<Vec<u8>> {
        Err(io::ErrorKind::NotFound.into())
    }
}

pub struct DecodedSound {
    pub rate: u32,
    /// Loudspeakers come in WAV's order.
    pub channels: Vec<Vec<f32>>,
}

/// The user's folders.
#[derive(Clone, Copy, Debug)]
pub enum Folder {
    Home,
    Config,
    Data,
    Cache,
    Temporary,
}

/// What is neither a file nor a folder is a device or a pipe.
#[derive(Clone, Copy, Debug, Default, Hash)]
pub struct Facts {
    pub is_file: bool,
    pub is_folder: bool,
    pub bytes: u64,
    pub modified: Option<SystemTime>,
    pub created: Option<SystemTime>,
}

pub trait Contents: Send + Sync {
    fn read_at(&self, at: u64, bytes: &mut [u8]) -> io::Result<usize>;
}

/// Flushing fails once the file has been deleted.
pub trait NewFile: Write + Seek + Send + Sync {
    /// Flushes it all the way to the disk.
    fn sync(&mut self) -> io::Result<()> {
        self.flush()
    }
}

pub type FileWriter = Box<dyn NewFile>;

/// An open file. Each clone has its own position.
#[derive(Clone)]
pub struct FileReader {
    pub(crate) contents: Arc<dyn Contents>,
    pub(crate) position: u64,
    /// When it was opened.
    pub size: u64,
}

impl FileReader {
    /// As many of these bytes as can be read.
    pub fn bytes_at(&self, position: u64, length: u64) -> Vec<u8> {
        let mut bytes = Vec::with_capacity(length.min(self.size.saturating_sub(position)) as usize);
        _ = Self { position, ..self.clone() }.take(length).read_to_end(&mut bytes);
        bytes
    }
}

impl Read for FileReader {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        self.contents.read_at(self.position, bytes).inspect(|&count| self.position += count as u64)
    }
}

impl Seek for FileReader {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::Current(step) => self.position.checked_add_signed(step),
            SeekFrom::End(step) => self.size.checked_add_signed(step),
        };
        position.inspect(|&position| self.position = position).ok_or(io::ErrorKind::InvalidInput.into())
    }
}
