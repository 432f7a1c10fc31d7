//! A file that replaces its target only once it is complete.

use crate::Claim;
use std::fs::File;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use tempfile::TempPath;

/// Dropping this without [`keep`](Self::keep) leaves the target as it was.
pub struct Draft {
    draft: TempPath,
    target: PathBuf,
    _claim: Claim,
}

impl Draft {
    pub fn create(target: &Path) -> io::Result<(Self, File)> {
        // Through a link, it is the file at its end that is meant.
        let target = if target.is_symlink() { target.canonicalize()? } else { target.to_owned() };
        let old = target.metadata().ok();
        if old.as_ref().is_some_and(|old| !old.is_file()) {
            return Err(io::Error::new(ErrorKind::InvalidInput, "it is not an ordinary file"));
        }
        let folder = Path::new(".").join(target.parent().unwrap_or(Path::new("")));
        if !folder.is_dir() {
            return Err(io::Error::new(ErrorKind::NotFound, "its folder does not exist"));
        }
        let open = |path: &Path| File::options().read(true).write(true).create_new(true).open(path);
        let (file, draft) = tempfile::Builder::new().prefix(".earpatch-").make_in(folder, open)?.into_parts();
        old.map_or(Ok(()), |old| file.set_permissions(old.permissions()))?;
        Ok((Self { draft, _claim: Claim::new(&target), target }, file))
    }

    pub fn keep(self) -> io::Result<()> {
        self.draft.persist(&self.target).map_err(|failed| failed.error)
    }
}
