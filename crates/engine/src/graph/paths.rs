//! The files that a patch names.

use crate::diagnostic::{Diagnostic, Place, suggestion};
use crate::limits::MOST_MISTAKES_TOLD;
use crate::node::FilePath;
use std::path::{Component, Path, PathBuf};

/// Adds the path to `files` whether it is there or not, so that it is watched.
pub(super) fn to_read(written: &str, place: &Place, files: &mut Vec<PathBuf>) -> Result<FilePath, Diagnostic> {
    if written.starts_with("builtin:") {
        return Ok(FilePath(written.into()));
    }
    if written.is_empty() {
        return Err(place.error("this path is empty").fix("give the path of a file"));
    }
    let folder = &place.source.folder;
    let path = Some(folder.join(written)).filter(|path| path.exists());
    let path = path.unwrap_or_else(|| in_any_case(folder, Path::new(&with_slashes(written))));
    files.push(path.clone());
    match path.try_exists() {
        Ok(true) => Ok(FilePath(path)),
        Ok(false) => {
            let similar = (files.len() <= MOST_MISTAKES_TOLD).then(|| similar_file(&path)).flatten();
            let fix = similar.unwrap_or_else(|| "paths are relative to the patch file".into());
            Err(place.error(format!("there is no file `{}`", path.display())).fix(fix))
        }
        Err(cause) => Err(place.error(format!("cannot reach `{}`: {cause}", path.display()))),
    }
}

/// In `"takes\new.wav"`, RON has read a line break.
fn with_slashes(written: &str) -> String {
    let escapes = [('\\', "/"), ('\n', "/n"), ('\t', "/t"), ('\r', "/r"), ('\0', "/0")];
    escapes.into_iter().fold(written.to_owned(), |path, (read, meant)| path.replace(read, meant))
}

/// Windows and macOS ignore letter case, so a patch made there must not fail elsewhere if only one file can be meant.
fn in_any_case(folder: &Path, written: &Path) -> PathBuf {
    written.components().fold(folder.to_owned(), |folder, part| {
        let wanted = part.as_os_str().to_string_lossy().to_lowercase();
        let alike = || Vec::from_iter(names_in(&folder).filter(|name| name.to_lowercase() == wanted));
        match folder.join(part) {
            missing
                if !missing.exists()
                    && let [only] = &alike()[..] =>
            {
                folder.join(only)
            }
            as_written => as_written,
        }
    })
}

fn names_in(folder: &Path) -> impl Iterator<Item = String> + use<> {
    let entries = Path::new(".").join(folder).read_dir().into_iter().flatten().take(10_000);
    entries.filter_map(|entry| entry.ok()?.file_name().into_string().ok())
}

fn similar_file(missing: &Path) -> Option<String> {
    let same_type = names_in(missing.parent()?).filter(|name| {
        let extensions = Path::new(name).extension().zip(missing.extension());
        extensions.is_none_or(|(a, b)| a.eq_ignore_ascii_case(b))
    });
    suggestion(missing.file_name()?.to_str()?, same_type).filter(|fix| fix.ends_with('?'))
}

/// Patches get passed around, so one must not be able to write just anywhere, whether by `..` or through a link.
pub(super) fn to_write(written: &str, place: &Place) -> Result<PathBuf, Diagnostic> {
    let written = &with_slashes(written);
    let folder = &place.source.writable_folder;
    let path = folder.join(written);
    let real = |path: &Path| Path::new(".").join(path).ancestors().find_map(|existing| existing.canonicalize().ok());
    let climbs = Path::new(written).components().any(|part| part == Component::ParentDir);
    let inside = real(&path).zip(real(folder)).is_some_and(|(path, folder)| path.starts_with(folder));
    if climbs || !inside {
        let error = place.error("a node may only write below the patch's folder");
        Err(error.fix("give a path such as \"takes/first.wav\""))
    } else if Path::new(written).file_name().is_none() {
        Err(place.error("this is not the name of a file"))
    } else {
        Ok(path)
    }
}
