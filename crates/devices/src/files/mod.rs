//! The disks.

mod locks;
mod verbatim;

use crate::Desktop;
use platform::{Contents, Facts, FileWriter, Files, Folder, NewFile, locked};
use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::Duration;

/// Windows's word for a file that another program has open.
const SHARING_VIOLATION: i32 = 32;

impl Files for Desktop {
    fn facts(&self, path: &Path) -> io::Result<Facts> {
        let facts = Path::new(".").join(path).metadata()?;
        let (modified, created) = (facts.modified().ok(), facts.created().ok());
        Ok(Facts { is_file: facts.is_file(), is_folder: facts.is_dir(), bytes: facts.len(), modified, created })
    }

    fn real_path(&self, path: &Path) -> io::Result<PathBuf> {
        let real = Path::new(".").join(path).canonicalize()?;
        Ok(real.to_str().and_then(verbatim::ordinary).map_or(real, Into::into))
    }

    fn names_in(&self, folder: &Path) -> io::Result<Vec<OsString>> {
        Path::new(".").join(folder).read_dir()?.map(|entry| Ok(entry?.file_name())).collect()
    }

    fn open(&self, path: &Path) -> io::Result<Arc<dyn Contents>> {
        Ok(Arc::new(OpenFile(File::open(path)?.into())))
    }

    fn create(&self, path: &Path, model: Option<&Path>) -> io::Result<FileWriter> {
        let file = File::create_new(path)?;
        let permissions = model.and_then(|model| model.metadata().ok()).map(|model| model.permissions());
        permissions.map_or(Ok(()), |permissions| file.set_permissions(permissions))?;
        Ok(writer(file))
    }

    fn create_folder(&self, path: &Path) -> io::Result<()> {
        fs::create_dir_all(path)
    }

    fn rename(&self, from: &Path, to: &Path) -> io::Result<()> {
        // On Windows, a virus scanner or the search index opens a new file for a moment.
        let is_held = |cause: &io::Error| {
            cause.kind() == io::ErrorKind::PermissionDenied || cause.raw_os_error() == Some(SHARING_VIOLATION)
        };
        for pause_ms in [10, 40, 150, 300] {
            match fs::rename(from, to) {
                Err(cause) if cfg!(windows) && is_held(&cause) => std::thread::sleep(Duration::from_millis(pause_ms)),
                done => return done,
            }
        }
        fs::rename(from, to)
    }

    fn remove(&self, path: &Path) -> io::Result<()> {
        fs::remove_file(path).or_else(|_| fs::remove_dir(path))
    }

    fn lock(&self, path: &Path) -> Option<Box<dyn Send + Sync>> {
        locks::take(path)
    }

    fn folder(&self, which: Folder) -> Option<PathBuf> {
        match which {
            Folder::Home => dirs::home_dir(),
            Folder::Config => dirs::config_dir(),
            Folder::Data => dirs::data_local_dir(),
            Folder::Cache => dirs::cache_dir(),
            Folder::Temporary => Some(std::env::temp_dir()),
        }
    }

    fn run_faust(&self, folder: &Path, main: &str) -> io::Result<Vec<u8>> {
        crate::faust::compile(folder, main)
    }

    fn run_ffmpeg(&self, program: &str, path: &Path, arguments: [&[&str]; 2]) -> io::Result<Box<dyn Read + Send>> {
        Ok(Box::new(crate::ffmpeg::run(program, path, arguments)?))
    }
}

struct OpenFile(Mutex<File>);

impl Contents for OpenFile {
    fn read_at(&self, at: u64, bytes: &mut [u8]) -> io::Result<usize> {
        let mut file = locked(&self.0);
        file.seek(SeekFrom::Start(at)).and_then(|_| file.read(bytes))
    }
}

struct LockedFile {
    file: File,
    /// Not so for a temporary file, or on a file system that does not count names.
    had_name: bool,
}

/// For a file that is open already, such as a pipe.
pub fn writer(file: File) -> FileWriter {
    locks::hold(&file);
    Box::new(LockedFile { had_name: has_name(&file), file })
}

impl NewFile for LockedFile {
    fn sync(&mut self) -> io::Result<()> {
        self.file.sync_data().and_then(|()| self.flush())
    }
}

impl Write for LockedFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        if self.had_name && !has_name(&self.file) {
            return Err(io::Error::other("the file was deleted while it was being written"));
        }
        Ok(())
    }
}

impl Seek for LockedFile {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.file.seek(to)
    }
}

/// Unix goes on writing to a file that has no name any more, and then it is lost.
#[cfg(unix)]
fn has_name(file: &File) -> bool {
    !file.metadata().is_ok_and(|facts| std::os::unix::fs::MetadataExt::nlink(&facts) == 0)
}

#[cfg(not(unix))]
fn has_name(_: &File) -> bool {
    true
}
