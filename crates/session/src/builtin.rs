//! The patches that are built into the program.

use formats::{Draft, TemporaryFolder};
use include_dir::{Dir, File, include_dir};
use platform::{Failure, FilePath, Folder, Outcome};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io;
use std::path::Path;

static PATCHES: Dir = include_dir!("$CARGO_MANIFEST_DIR/../../patches");

/// What plays when no patch is named.
pub const FIRST: &str = "head-in-space";
/// What a new patch starts as.
pub const EMPTY: &str = "new";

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

/// A copy among the same files as `other`, so that built-in patches find their files as any others do.
pub fn folder(other: &FilePath) -> Outcome<FilePath> {
    let mut contents = DefaultHasher::new();
    files().iter().for_each(|file| (file.path(), file.contents()).hash(&mut contents));
    let name = format!("earpatch/patches-{:016x}", contents.finish());
    let in_cache = other.files().folder(Folder::Cache).and_then(|cache| unpack(other.at(cache).child(&name)).ok());
    let in_temporary = || unpack(std::mem::ManuallyDrop::new(TemporaryFolder::new(other)?).0.child(&name));
    in_cache
        .map_or_else(in_temporary, Ok)
        .map_err(|cause| Failure::system(format!("cannot unpack the patches: {cause}")))
}

fn unpack(folder: FilePath) -> io::Result<FilePath> {
    for file in files() {
        let path = folder.child(file.path());
        if !path.open().is_ok_and(|copy| copy.bytes_at(0, u64::MAX) == file.contents()) {
            // Another earpatch may be reading it.
            path.folder().create_folder().and_then(|()| Draft::write(&path, file.contents()))?;
        }
    }
    Ok(folder)
}
