//! Tells runs of earpatch which files and folders the others are using.

use std::fs::{File, TryLockError};
use std::path::Path;

/// Takes a file or a folder until the result is dropped, unless another run has it.
#[cfg(not(windows))]
pub fn take(path: &Path) -> Option<Box<dyn Send + Sync>> {
    let file = File::open(path).ok();
    file.as_ref().is_none_or(try_lock).then(|| Box::new(file) as _)
}

/// Windows's locks would also keep readers out. But it knows whether a file is open for writing, and a folder can have a
/// file elsewhere that stands for it.
#[cfg(windows)]
pub fn take(path: &Path) -> Option<Box<dyn Send + Sync>> {
    use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
    use std::os::windows::fs::OpenOptionsExt;
    const SHARE_ALL_BUT_WRITING: u32 = 5;
    const DELETE_ON_CLOSE: u32 = 0x400_0000;

    if !path.is_dir() {
        let file = File::options().read(true).share_mode(SHARE_ALL_BUT_WRITING).open(path);
        let is_written = file.is_err_and(|cause| cause.raw_os_error() == Some(super::SHARING_VIOLATION));
        return (!is_written).then(|| Box::new(()) as _);
    }
    let name = BuildHasherDefault::<DefaultHasher>::new().hash_one(path.canonicalize().ok());
    let marker = std::env::temp_dir().join(format!("earpatch-{name:016x}.lock"));
    let file = File::options().write(true).create(true).truncate(false).custom_flags(DELETE_ON_CLOSE).open(marker).ok();
    file.as_ref().is_none_or(try_lock).then(|| Box::new(file) as _)
}

/// Marks a file as being written, until it is closed.
pub fn hold(file: &File) {
    _ = cfg!(windows) || try_lock(file);
}

/// A file system with no locks keeps nobody out.
fn try_lock(file: &File) -> bool {
    !matches!(file.try_lock(), Err(TryLockError::WouldBlock))
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_file_is_taken_while_it_is_written_and_a_folder_until_it_is_let_go() {
        let folder = tempfile::tempdir().unwrap();
        let file = crate::local(folder.path().join("take.wav"));
        let (writer, taken) = (file.create().unwrap(), super::take(folder.path()).unwrap());
        assert!(super::take(&file).is_none() && super::take(folder.path()).is_none());
        assert!(file.open().is_ok() && file.folder().child("other").create().is_ok(), "they can still be used");
        drop((writer, taken));
        // A process that another test starts holds our open files for a moment.
        let is_free = || super::take(&file).is_some() && super::take(folder.path()).is_some();
        assert!((0..1000).any(|_| {
            std::thread::sleep(std::time::Duration::from_millis(10));
            is_free()
        }));
    }
}
