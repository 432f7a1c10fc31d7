//! The files that a patch names.

use crate::limits::MOST_MISTAKES_TOLD;
use crate::{Diagnostic, Place};
use node::suggestion;
use platform::{ErrorKind, FilePath};
use std::path::{Component, Path};

/// Adds the path to `files` whether it is there or not, so that it is watched.
pub(super) fn to_read(written: &str, place: &Place, files: &mut Vec<FilePath>) -> Result<FilePath, Diagnostic> {
    if written.starts_with("builtin:") {
        return Ok(place.source.folder.at(written));
    }
    if written.is_empty() {
        return Err(place.error("this path is empty").fix("give the path of a file"));
    }
    let folder = &place.source.folder;
    let path = Some(folder.child(written)).filter(|path| path.exists());
    let path = path.unwrap_or_else(|| in_any_case(folder, Path::new(&with_slashes(written))));
    files.push(path.clone());
    match path.facts() {
        Ok(_) => Ok(path),
        Err(cause) if cause.kind() == std::io::ErrorKind::NotFound => {
            let similar = (files.len() <= MOST_MISTAKES_TOLD).then(|| similar_file(&path)).flatten();
            let fix = similar.unwrap_or_else(|| "paths are relative to the patch file".into());
            Err(place.error(format!("there is no file `{}`", path.display())).fix(fix).of_kind(ErrorKind::File))
        }
        Err(cause) => Err(place.error(format!("cannot reach `{}`: {cause}", path.display())).of_kind(ErrorKind::File)),
    }
}

/// In `"takes\new.wav"`, RON has read a line break.
fn with_slashes(written: &str) -> String {
    let escapes = [('\\', "/"), ('\n', "/n"), ('\t', "/t"), ('\r', "/r"), ('\0', "/0")];
    escapes.into_iter().fold(written.to_owned(), |path, (read, meant)| path.replace(read, meant))
}

/// Windows and macOS ignore letter case, so a patch made there must not fail elsewhere if only one file can be meant.
fn in_any_case(folder: &FilePath, written: &Path) -> FilePath {
    written.components().fold(folder.to_owned(), |folder, part| {
        let wanted = part.as_os_str().to_string_lossy().to_lowercase();
        let alike = || Vec::from_iter(names_in(&folder).filter(|name| name.to_lowercase() == wanted));
        match folder.child(part) {
            missing
                if !missing.exists()
                    && let [only] = &alike()[..] =>
            {
                folder.child(only)
            }
            as_written => as_written,
        }
    })
}

fn names_in(folder: &FilePath) -> impl Iterator<Item = String> + use<> {
    let entries = folder.files().names_in(folder).into_iter().flatten().take(10_000);
    entries.filter_map(|name| name.into_string().ok())
}

fn similar_file(missing: &FilePath) -> Option<String> {
    let same_type = names_in(&missing.folder()).filter(|name| {
        let extensions = Path::new(name).extension().zip(missing.extension());
        extensions.is_none_or(|(a, b)| a.eq_ignore_ascii_case(b))
    });
    suggestion(missing.file_name()?.to_str()?, same_type).filter(|fix| fix.ends_with('?'))
}

/// Patches get passed around, so one must not be able to write just anywhere, whether by `..` or through a link.
pub fn to_write(written: &str, place: &Place) -> Result<FilePath, Diagnostic> {
    let written = &with_slashes(written);
    let folder = &place.source.writable_folder;
    let path = folder.child(written);
    let real = |path: &Path| path.ancestors().find_map(|existing| folder.files().real_path(existing).ok());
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
