//! Files and folders that are not there to stay.

use crate::Claim;
use platform::{FilePath, FileWriter, Folder};
use std::io::{self, ErrorKind};

/// A file that replaces its target only once it is complete. Dropping it leaves the target as it was.
pub struct Draft {
    draft: FilePath,
    target: FilePath,
    _claim: Claim,
}

impl Draft {
    pub fn create(target: &FilePath) -> io::Result<(Self, FileWriter)> {
        // Through a link, it is the file at its end that is meant.
        let target = target.identity();
        if target.exists() && !target.is_file() {
            return Err(io::Error::new(ErrorKind::InvalidInput, "it is not an ordinary file"));
        } else if !target.folder().is_dir() {
            return Err(io::Error::new(ErrorKind::NotFound, "its folder does not exist"));
        }
        let draft = unused_name_in(&target.folder());
        let file = draft.files().create(&draft, Some(&target))?;
        Ok((Self { draft, _claim: Claim::new(&target), target }, file))
    }

    /// The file is whole or as it was, whenever the program ends.
    pub fn write(target: &FilePath, bytes: &[u8]) -> io::Result<()> {
        Self::create(target).and_then(|(draft, mut file)| file.write_all(bytes).and_then(|()| draft.keep()))
    }

    pub fn keep(self) -> io::Result<()> {
        self.draft.files().rename(&self.draft, &self.target)
    }

    /// For work that is too dear to lose. If the target cannot be replaced, the error says where the work is.
    pub fn keep_somewhere(self) -> io::Result<()> {
        let rename = |to: &FilePath| self.draft.files().rename(&self.draft, to);
        let Err(cause) = rename(&self.target) else { return Ok(()) };
        let beside = crate::numbered(&self.target).skip(1).find(|other| !other.exists() && !Claim::exists_for(other));
        let Some(beside) = beside.filter(|beside| rename(beside).is_ok()) else { return Err(cause) };
        let told = format!("{cause}; another program may have it open, so the new one is {}", beside.display());
        Err(io::Error::new(cause.kind(), told))
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        _ = self.draft.remove();
    }
}

/// It is removed, with all that is in it, when this is dropped.
pub struct TemporaryFolder(pub FilePath);

impl TemporaryFolder {
    /// Among the same files as `other`.
    pub fn new(other: &FilePath) -> io::Result<Self> {
        let folder = unused_name_in(&other.at(other.files().folder(Folder::Temporary).ok_or(ErrorKind::NotFound)?));
        folder.create_folder().map(|()| Self(folder))
    }
}

impl Drop for TemporaryFolder {
    fn drop(&mut self) {
        if self.0.remove().is_err() {
            self.0.children().into_iter().flatten().for_each(|child| drop(Self(child)));
            _ = self.0.remove();
        }
    }
}

fn unused_name_in(folder: &FilePath) -> FilePath {
    folder.child(format!(".earpatch-{:016x}", fastrand::u64(..)))
}
