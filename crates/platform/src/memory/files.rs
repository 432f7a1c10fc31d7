//! Files that are kept in memory.

use super::tree::{Tree, real};
use crate::{Contents, Facts, FileWriter, Files, Folder, NewFile, locked};
use std::ffi::OsString;
use std::io::{self, Cursor, ErrorKind, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

#[derive(Default)]
pub struct MemoryFiles(Tree<Bytes>);

type Bytes = Arc<Mutex<Cursor<Vec<u8>>>>;

struct Shared(Bytes);

impl Files for MemoryFiles {
    fn facts(&self, path: &Path) -> io::Result<Facts> {
        Ok(self.0.find(path)?.map_or(Facts { is_folder: true, ..Facts::default() }, |file| {
            // No two files that are alive share an address, so it tells a replaced file from the one before.
            let created =
                Some(std::time::UNIX_EPOCH + std::time::Duration::from_nanos(Arc::as_ptr(&file).addr() as u64));
            Facts { is_file: true, bytes: locked(&file).get_ref().len() as u64, created, ..Facts::default() }
        }))
    }

    fn real_path(&self, path: &Path) -> io::Result<PathBuf> {
        self.0.find(path).map(|_| real(path))
    }

    fn names_in(&self, folder: &Path) -> io::Result<Vec<OsString>> {
        self.0.names_in(folder)
    }

    fn open(&self, path: &Path) -> io::Result<Arc<dyn Contents>> {
        Ok(Arc::new(Shared(self.0.find(path)?.ok_or(ErrorKind::IsADirectory)?)))
    }

    fn create(&self, path: &Path, _: Option<&Path>) -> io::Result<FileWriter> {
        let file = Bytes::default();
        self.0.create(path, file.clone())?;
        Ok(Box::new(Shared(file)))
    }

    fn create_folder(&self, path: &Path) -> io::Result<()> {
        self.0.create_folder(path)
    }

    fn rename(&self, from: &Path, to: &Path) -> io::Result<()> {
        self.0.rename(from, to)
    }

    fn remove(&self, path: &Path) -> io::Result<()> {
        self.0.remove(path)
    }

    fn folder(&self, which: Folder) -> Option<PathBuf> {
        Some(format!("/{which:?}").into())
    }
}

impl Contents for Shared {
    fn read_at(&self, at: u64, bytes: &mut [u8]) -> io::Result<usize> {
        usize::try_from(at).map_or(Ok(0), |at| locked(&self.0).get_ref().get(at..).unwrap_or_default().read(bytes))
    }
}

impl Write for Shared {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        locked(&self.0).write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Seek for Shared {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        locked(&self.0).seek(to)
    }
}

impl NewFile for Shared {}
