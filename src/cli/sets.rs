//! Reads the HRIR set that a command is given, and prints what is odd about it.

use crate::terminal::say;
use formats::Error;
use formats::hrir::LoadedSet;
use platform::{FilePath, Outcome};

pub fn read_set(path: &FilePath) -> Outcome<LoadedSet> {
    let loaded = read_either_way(path)?;
    loaded.mirror_warning().iter().for_each(|warning| say!("warning: {}", Error::new(path, warning)));
    Ok(loaded)
}

/// For a command that sees to a mirrored set itself.
pub fn read_either_way(path: &FilePath) -> Outcome<LoadedSet> {
    let loaded = formats::hrir::read(path)?;
    loaded.warnings.iter().for_each(|warning| say!("warning: {}", Error::new(path, warning)));
    Ok(loaded)
}
