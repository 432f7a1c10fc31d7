//! Names that this program is going to write, so that none of its numbered files takes one first.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};

/// A name is claimed until this is dropped.
pub struct Claim(PathBuf);

impl Claim {
    pub fn new(path: &Path) -> Self {
        let path = real_path(path);
        *claims().entry(path.clone()).or_default() += 1;
        Self(path)
    }

    pub(crate) fn exists_for(path: &Path) -> bool {
        claims().contains_key(&real_path(path))
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        let mut claims = claims();
        if let Some(count @ 2..) = claims.remove(&self.0) {
            claims.insert(self.0.clone(), count - 1);
        }
    }
}

fn claims() -> MutexGuard<'static, HashMap<PathBuf, usize>> {
    static CLAIMS: LazyLock<Mutex<HashMap<PathBuf, usize>>> = LazyLock::new(Mutex::default);
    CLAIMS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The one name of a file however it is reached, even if it has yet to be made.
pub fn real_path(path: &Path) -> PathBuf {
    let in_real_folder = || Some(Path::new(".").join(path).parent()?.canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize().ok().or_else(in_real_folder).unwrap_or_else(|| path.to_owned())
}
