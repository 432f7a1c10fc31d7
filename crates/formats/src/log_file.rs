//! A file that is written to for as long as something goes on.

use std::fs::{File, TryLockError};
use std::io::{self, Seek, SeekFrom, Write};
use std::path::Path;

/// Other runs can tell that it is [in use](is_in_use), and flushing fails once it has been deleted.
pub struct LogFile {
    file: File,
    /// Not so for a temporary file, or on a file system that does not count names.
    had_name: bool,
}

impl LogFile {
    pub fn new(file: File) -> Self {
        _ = take_for_this_run(&file);
        Self { had_name: has_name(&file), file }
    }

    /// Flushes it all the way to the disk.
    pub fn sync(&mut self) -> io::Result<()> {
        self.file.sync_data().and_then(|()| self.flush())
    }
}

impl Write for LogFile {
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

impl Seek for LogFile {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.file.seek(to)
    }
}

/// Whether a run of earpatch has taken this file.
pub fn is_in_use(path: &Path) -> bool {
    path.is_file() && File::open(path).is_ok_and(|file| !take_for_this_run(&file))
}

/// Takes a file or a folder until it is closed, unless another run has it. Windows's locks would also keep readers
/// out, so it has none.
pub fn take_for_this_run(file: &File) -> bool {
    !cfg!(unix) || !matches!(file.try_lock(), Err(TryLockError::WouldBlock))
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
