//! Names that this program is going to write, so that none of its numbered files takes one first.

use platform::FilePath;
use std::collections::HashMap;
use std::sync::{LazyLock, Mutex, MutexGuard};

/// A name is claimed until this is dropped.
pub struct Claim(FilePath);

impl Claim {
    pub fn new(path: &FilePath) -> Self {
        let path = path.identity();
        *claims().entry(path.clone()).or_default() += 1;
        Self(path)
    }

    pub(crate) fn exists_for(path: &FilePath) -> bool {
        claims().contains_key(&path.identity())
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

fn claims() -> MutexGuard<'static, HashMap<FilePath, usize>> {
    static CLAIMS: LazyLock<Mutex<HashMap<FilePath, usize>>> = LazyLock::new(Mutex::default);
    platform::locked(&CLAIMS)
}
