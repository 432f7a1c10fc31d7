//! Files that are kept in memory.

use crate::{Contents, Facts, FileWriter, Files, Folder, NewFile, locked};
use std::collections::BTreeMap;
use std::ffi::OsString;
use std::io::{self, Cursor, ErrorKind, Read, Seek, SeekFrom, Write};
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, Mutex};

/// By real path. A folder has no bytes.
#[derive(Default)]
pub struct MemoryFiles(Mutex<BTreeMap<PathBuf, Option<Bytes>>>);

type Bytes = Arc<Mutex<Cursor<Vec<u8>>>>;

struct Shared(Bytes);

fn real(path: &Path) -> PathBuf {
    path.components().fold(PathBuf::from("/"), |above, part| match part {
        Component::Normal(name) => above.join(name),
        Component::ParentDir => above.parent().unwrap_or(&above).into(),
        _ => above,
    })
}

impl MemoryFiles {
    fn find(&self, path: &Path) -> io::Result<Option<Bytes>> {
        let root = real(path).parent().is_none().then_some(None);
        locked(&self.0).get(&real(path)).cloned().or(root).ok_or(ErrorKind::NotFound.into())
    }
}

impl Files for MemoryFiles {
    fn facts(&self, path: &Path) -> io::Result<Facts> {
        Ok(self.find(path)?.map_or(Facts { is_folder: true, ..Facts::default() }, |file| {
            // No two files that are alive share an address, so it tells a replaced file from the one before.
            let created =
                Some(std::time::UNIX_EPOCH + std::time::Duration::from_nanos(Arc::as_ptr(&file).addr() as u64));
            Facts { is_file: true, bytes: locked(&file).get_ref().len() as u64, created, ..Facts::default() }
        }))
    }

    fn real_path(&self, path: &Path) -> io::Result<PathBuf> {
        self.find(path).map(|_| real(path))
    }

    fn names_in(&self, folder: &Path) -> io::Result<Vec<OsString>> {
        let (folder, all) = (self.real_path(folder)?, locked(&self.0));
        let children = all.keys().filter(|path| path.parent() == Some(&folder));
        Ok(children.flat_map(|path| path.file_name()).map(Into::into).collect())
    }

    fn open(&self, path: &Path) -> io::Result<Arc<dyn Contents>> {
        Ok(Arc::new(Shared(self.find(path)?.ok_or(ErrorKind::IsADirectory)?)))
    }

    fn create(&self, path: &Path, _: Option<&Path>) -> io::Result<FileWriter> {
        self.find(&path.join(".."))?;
        let file = self.find(path).map_or(Ok(Bytes::default()), |_| Err(ErrorKind::AlreadyExists))?;
        locked(&self.0).insert(real(path), Some(file.clone()));
        Ok(Box::new(Shared(file)))
    }

    fn create_folder(&self, path: &Path) -> io::Result<()> {
        real(path).ancestors().for_each(|folder| _ = locked(&self.0).entry(folder.into()).or_default());
        Ok(())
    }

    fn rename(&self, from: &Path, to: &Path) -> io::Result<()> {
        let file = self.find(from)?;
        locked(&self.0).insert(real(to), file);
        self.remove(from)
    }

    fn remove(&self, path: &Path) -> io::Result<()> {
        let is_empty = self.names_in(path)?.is_empty();
        is_empty.then(|| _ = locked(&self.0).remove(&real(path))).ok_or(ErrorKind::DirectoryNotEmpty.into())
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
