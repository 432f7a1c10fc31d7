//! Reads the HRIR set that a command is given, and prints what is odd about it.

use crate::failure::Outcome;
use crate::terminal::say;
use formats::Error;
use formats::hrir::LoadedSet;
use std::path::Path;

pub fn read_set(path: &Path) -> Outcome<LoadedSet> {
    let loaded = read_either_way(path)?;
    loaded.mirror_warning().iter().for_each(|warning| say!("warning: {}", Error::new(path, warning)));
    Ok(loaded)
}

/// For a command that sees to a mirrored set itself.
pub fn read_either_way(path: &Path) -> Outcome<LoadedSet> {
    let loaded = formats::hrir::read(path)?;
    loaded.warnings.iter().for_each(|warning| say!("warning: {}", Error::new(path, warning)));
    Ok(loaded)
}
