//! The names of files and folders, for a platform that has no disk.

use crate::locked;
use std::collections::BTreeMap;
use std::ffi::OsString;
use std::io::{self, ErrorKind};
use std::path::{Component, Path, PathBuf};
use std::sync::Mutex;

/// By real path. `None` is a folder.
pub struct Tree<File>(Mutex<BTreeMap<PathBuf, Option<File>>>);

/// The path from the root, which is also the working folder.
pub fn real(path: &Path) -> PathBuf {
    path.components().fold(PathBuf::from("/"), |above, part| match part {
        Component::Normal(name) => above.join(name),
        Component::ParentDir => above.parent().unwrap_or(&above).into(),
        _ => above,
    })
}

impl<File> Default for Tree<File> {
    fn default() -> Self {
        Self(Mutex::new([("/".into(), None)].into()))
    }
}

impl<File: Clone> Tree<File> {
    pub fn find(&self, path: &Path) -> io::Result<Option<File>> {
        locked(&self.0).get(&real(path)).cloned().ok_or(ErrorKind::NotFound.into())
    }

    pub fn files(&self) -> Vec<(PathBuf, File)> {
        locked(&self.0).iter().filter_map(|(path, file)| Some((path.clone(), file.clone()?))).collect()
    }

    pub fn names_in(&self, folder: &Path) -> io::Result<Vec<OsString>> {
        let (folder, all) = (self.find(folder).map(|_| real(folder))?, locked(&self.0));
        let below = all.range(folder.clone()..).map(|(path, _)| path).take_while(|path| path.starts_with(&folder));
        Ok(below
            .filter(|path| path.parent() == Some(&folder))
            .flat_map(|path| path.file_name())
            .map(Into::into)
            .collect())
    }

    /// Fails if it exists.
    pub fn create(&self, path: &Path, file: File) -> io::Result<()> {
        self.put(path, file, false)
    }

    pub fn replace(&self, path: &Path, file: File) -> io::Result<()> {
        self.put(path, file, true)
    }

    fn put(&self, path: &Path, file: File, may_replace: bool) -> io::Result<()> {
        let (path, mut all) = (real(path), locked(&self.0));
        match (path.parent().and_then(|folder| all.get(folder)), all.get(&path)) {
            (_, Some(_)) if !may_replace => Err(ErrorKind::AlreadyExists.into()),
            (_, Some(None)) => Err(ErrorKind::IsADirectory.into()),
            (Some(None), _) => Ok(_ = all.insert(path, Some(file))),
            (Some(Some(_)), _) => Err(ErrorKind::NotADirectory.into()),
            (None, _) => Err(ErrorKind::NotFound.into()),
        }
    }

    pub fn create_folder(&self, path: &Path) -> io::Result<()> {
        let (path, mut all) = (real(path), locked(&self.0));
        if path.ancestors().any(|folder| matches!(all.get(folder), Some(Some(_)))) {
            return Err(ErrorKind::NotADirectory.into());
        }
        all.extend(path.ancestors().map(|folder| (folder.into(), None)));
        Ok(())
    }

    /// Of a file.
    pub fn rename(&self, from: &Path, to: &Path) -> io::Result<()> {
        self.replace(to, self.find(from)?.ok_or(ErrorKind::IsADirectory)?).and_then(|()| self.remove(from))
    }

    pub fn remove(&self, path: &Path) -> io::Result<()> {
        if !self.names_in(path)?.is_empty() || real(path).parent().is_none() {
            return Err(ErrorKind::DirectoryNotEmpty.into());
        }
        locked(&self.0).remove(&real(path));
        Ok(())
    }
}
