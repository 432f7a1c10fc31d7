//! The patches that are built into the program.

use crate::failure::{Failure, Outcome};
use include_dir::{Dir, File, include_dir};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io;
use std::path::{Path, PathBuf};

static PATCHES: Dir = include_dir!("$CARGO_MANIFEST_DIR/patches");

/// What plays when no patch is named.
pub const FIRST: &str = "head-in-space";

/// The patches and the small files that they name.
pub fn files() -> Vec<&'static File<'static>> {
    let (mut files, mut folders) = (Vec::new(), vec![&PATCHES]);
    while let Some(folder) = folders.pop() {
        files.extend(folder.files());
        folders.extend(folder.dirs());
    }
    files
}

/// As in `head-in-space` and `help/gain`.
pub fn names() -> Vec<String> {
    let paths = files().into_iter().filter_map(|file| file.path().to_str()?.strip_suffix(".ron"));
    let paths = paths.filter(|path| !path.ends_with(".test"));
    let mut names: Vec<String> = paths.map(|path| path.replace('\\', "/")).collect();
    names.sort();
    names
}

/// The listening tests, each with its file.
pub fn tests() -> Vec<(&'static str, &'static Path)> {
    let paths = files().into_iter().map(File::path);
    paths.filter_map(|path| Some((path.file_name()?.to_str()?.strip_suffix(".test.ron")?, path))).collect()
}

/// The name of the patch that shows a kind of node at work: `help/distance-gain` for `DistanceGain`.
pub fn help_for(kind: &str) -> Option<String> {
    names()
        .into_iter()
        .find(|name| name.strip_prefix("help/").is_some_and(|name| name.replace('-', "").eq_ignore_ascii_case(kind)))
}

/// A copy on disk, so that built-in patches find their files as any others do.
pub fn folder() -> Outcome<PathBuf> {
    let mut contents = DefaultHasher::new();
    files().iter().for_each(|file| (file.path(), file.contents()).hash(&mut contents));
    let name = format!("patches-{:016x}", contents.finish());
    let in_cache = dirs::cache_dir().and_then(|cache| unpack(&cache.join("earpatch"), &name).ok());
    let in_temp = || unpack(&tempfile::Builder::new().prefix("earpatch-").tempdir()?.keep(), &name);
    in_cache.map_or_else(in_temp, Ok).map_err(|cause| Failure::Other(format!("cannot unpack the patches: {cause}")))
}

fn unpack(parent: &Path, name: &str) -> io::Result<PathBuf> {
    let folder = parent.join(name);
    for file in files() {
        let path = folder.join(file.path());
        if std::fs::read(&path).ok().as_deref() != Some(file.contents()) {
            std::fs::create_dir_all(path.parent().unwrap_or(&folder))?;
            // Another earpatch may be reading it.
            let draft = tempfile::NamedTempFile::new_in(&folder)?;
            std::fs::write(&draft, file.contents())?;
            draft.persist(&path)?;
        }
    }
    Ok(folder)
}
