//! Tells whether a file has changed, without reading it.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;

/// Differs whenever a file, or a file in a folder or its subfolders, is written, replaced, made or removed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Stamp(u64);

impl Stamp {
    pub fn of(path: &Path) -> Self {
        Self(digest(path, 2))
    }
}

fn digest(path: &Path, depth: usize) -> u64 {
    let Ok(metadata) = path.metadata() else { return 0 };
    let mut hasher = DefaultHasher::new();
    (path.file_name(), metadata.len(), metadata.modified().ok(), metadata.created().ok()).hash(&mut hasher);
    let entries = (metadata.is_dir() && depth > 0).then(|| path.read_dir().ok()).flatten().into_iter().flatten();
    entries.flatten().fold(hasher.finish(), |sum, entry| sum.wrapping_add(digest(&entry.path(), depth - 1)))
}
