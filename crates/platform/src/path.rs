//! A path that knows whose files it is among.

use crate::{Facts, FileReader, FileWriter, Files};
use std::fmt;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io;
use std::ops::Deref;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// A file or folder, already joined to the patch's folder, or a name such as `builtin:kemar`.
///
/// Its own methods work in every host. Those of [`Path`] that touch the disk work only on a desktop.
#[derive(Clone)]
pub struct FilePath {
    path: PathBuf,
    files: Arc<dyn Files>,
}

/// Differs whenever a file, or a file in a folder or its subfolders, is written, replaced, made or removed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Stamp(u64);

impl FilePath {
    pub(crate) fn new(files: Arc<dyn Files>, path: impl Into<PathBuf>) -> Self {
        Self { path: path.into(), files }
    }

    /// What follows `builtin:`.
    pub fn builtin(&self) -> Option<&str> {
        self.to_str()?.strip_prefix("builtin:")
    }

    /// Another path among the same files.
    pub fn at(&self, path: impl Into<PathBuf>) -> Self {
        Self::new(self.files.clone(), path)
    }

    pub fn child(&self, name: impl AsRef<Path>) -> Self {
        self.at(self.join(name))
    }

    /// The folder that holds it.
    pub fn folder(&self) -> Self {
        self.at(self.parent().unwrap_or(Path::new("")))
    }

    pub fn exists(&self) -> bool {
        self.facts().is_ok()
    }

    pub fn is_file(&self) -> bool {
        self.facts().is_ok_and(|facts| facts.is_file)
    }

    pub fn is_dir(&self) -> bool {
        self.facts().is_ok_and(|facts| facts.is_folder)
    }

    /// What is in a folder, in the order of the names.
    pub fn children(&self) -> io::Result<Vec<Self>> {
        let mut names = self.files.names_in(self)?;
        names.sort();
        Ok(names.into_iter().map(|name| self.child(name)).collect())
    }

    /// A pipe or a device is refused, because reading one may never end.
    pub fn open(&self) -> io::Result<FileReader> {
        match self.facts()? {
            Facts { is_file: true, bytes, .. } => {
                Ok(FileReader { contents: self.files.open(self)?, position: 0, size: bytes })
            }
            Facts { is_folder: true, .. } => Err(io::Error::other("this is a folder, not a file")),
            _ => Err(io::Error::other("this is a device or a pipe, not a file")),
        }
    }

    /// Fails if it exists.
    pub fn create(&self) -> io::Result<FileWriter> {
        self.files.create(self, None)
    }

    pub fn create_folder(&self) -> io::Result<()> {
        self.files.create_folder(self)
    }

    /// A file or an empty folder.
    pub fn remove(&self) -> io::Result<()> {
        self.files.remove(self)
    }

    /// The same for every path that leads to the same file, even if that has yet to be made.
    pub fn identity(&self) -> Self {
        let in_real_folder = || Some(self.files.real_path(self.parent()?).ok()?.join(self.file_name()?));
        self.at(self.files.real_path(self).ok().or_else(in_real_folder).unwrap_or_else(|| self.path.clone()))
    }

    #[doc(hidden)]
    pub fn facts(&self) -> io::Result<Facts> {
        self.files.facts(self)
    }

    #[doc(hidden)]
    pub fn files(&self) -> &dyn Files {
        &*self.files
    }

    fn digest(&self, depth: usize) -> u64 {
        let Ok(facts) = self.facts() else { return 0 };
        let mut hasher = DefaultHasher::new();
        (self.file_name(), facts).hash(&mut hasher);
        let children = (facts.is_folder && depth > 0).then(|| self.children().ok()).flatten().unwrap_or_default();
        children.iter().fold(hasher.finish(), |sum, child| sum.wrapping_add(child.digest(depth - 1)))
    }
}

impl Stamp {
    pub fn of(path: &FilePath) -> Self {
        Self(path.digest(2))
    }
}

/// An empty folder, for a text that comes from nowhere.
impl Default for FilePath {
    fn default() -> Self {
        Self::new(Arc::new(crate::memory::MemoryFiles::default()), "")
    }
}

impl Deref for FilePath {
    type Target = Path;

    fn deref(&self) -> &Path {
        &self.path
    }
}

impl AsRef<Path> for FilePath {
    fn as_ref(&self) -> &Path {
        self
    }
}

impl PartialEq for FilePath {
    fn eq(&self, other: &Self) -> bool {
        self.path == other.path
    }
}

impl Eq for FilePath {}

impl Hash for FilePath {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.path.hash(hasher);
    }
}

impl fmt::Debug for FilePath {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.path.fmt(f)
    }
}
