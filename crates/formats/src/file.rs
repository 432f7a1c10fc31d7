//! Opening and creating files safely.

use crate::{Claim, Error};
use std::fs::File;
use std::io::{ErrorKind, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

/// Opens an ordinary file and gives its size. A pipe or a device is refused, because reading one may never end.
pub(crate) fn open(path: &Path) -> Result<(File, u64), Error> {
    let metadata = path.metadata().map_err(|error| Error::io(path, error))?;
    if metadata.is_dir() {
        return Err(Error::new(path, "this is a folder, not a file"));
    }
    if !metadata.is_file() {
        return Err(Error::new(path, "this is a device or a pipe, not a file"));
    }
    Ok((File::open(path).map_err(|error| Error::io(path, error))?, metadata.len()))
}

/// All of a file, unless it is larger than `what` may be.
pub(crate) fn read(path: &Path, most_bytes: u64, what: &str) -> Result<Vec<u8>, Error> {
    let (file, size) = open(path)?;
    if size > most_bytes {
        return Err(Error::new(path, format!("{what} may hold {} MB, and this has {}", most_bytes >> 20, size >> 20)));
    }
    let mut bytes = Vec::with_capacity(size as usize);
    file.take(most_bytes).read_to_end(&mut bytes).map_err(|error| Error::io(path, error))?;
    Ok(bytes)
}

/// What a file holds, by its first bytes, or by its name if they say nothing.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Container {
    Sofa,
    Matlab,
    Other,
}

impl Container {
    pub(crate) fn of(path: &Path) -> Result<Self, Error> {
        Ok(match &start(path)?[..] {
            [b'M', b'A', b'T', b'L', b'A', b'B', ..] => Self::Matlab,
            [0x89, b'H', b'D', b'F', ..] => Self::Sofa,
            _ if has_extension(path, "sofa") => Self::Sofa,
            _ if has_extension(path, "mat") => Self::Matlab,
            _ => Self::Other,
        })
    }
}

/// Enough of a file to tell its kind.
pub(crate) fn start(path: &Path) -> Result<Vec<u8>, Error> {
    let mut start = Vec::new();
    open(path)?.0.take(512).read_to_end(&mut start).map_err(|error| Error::io(path, error))?;
    Ok(start)
}

/// As many of these bytes as can be read.
pub(crate) fn bytes_at(mut file: &File, at: u64, length: u64) -> Vec<u8> {
    let mut bytes = Vec::new();
    _ = file.seek(SeekFrom::Start(at)).and_then(|_| file.take(length).read_to_end(&mut bytes));
    bytes
}

pub(crate) fn has_extension(path: &Path, wanted: &str) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(wanted))
}

/// The folders in a folder, in the order of their names.
pub(crate) fn folders(folder: &Path) -> Vec<PathBuf> {
    let entries = folder.read_dir().into_iter().flatten().flatten();
    let mut folders: Vec<_> = entries.map(|entry| entry.path()).filter(|path| path.is_dir()).collect();
    folders.sort();
    folders
}

/// The files of some types in a folder, in the order of their names, with 2 before 10. There is at least one.
pub(crate) fn list(folder: &Path, extensions: &[&str]) -> Result<Vec<PathBuf>, Error> {
    let mut files = Vec::new();
    for entry in folder.read_dir().map_err(|error| Error::io(folder, error))? {
        let entry = entry.map_err(|error| Error::io(folder, error))?;
        let name = entry.file_name().to_string_lossy().to_lowercase();
        // macOS leaves a hidden twin of each file on memory sticks and in archives.
        if name.rsplit_once('.').is_some_and(|(_, extension)| extensions.contains(&extension)) && !name.starts_with('.')
        {
            let runs = name.as_bytes().chunk_by(|a, b| a.is_ascii_digit() && b.is_ascii_digit());
            let key = |run: &[u8]| (if run[0].is_ascii_digit() { b'0' } else { run[0] }, run.len(), run.to_vec());
            files.push((runs.map(key).collect::<Vec<_>>(), entry.path()));
        }
    }
    if files.is_empty() {
        return Err(Error::new(folder, format!("this folder holds no .{} files", extensions[0])));
    }
    files.sort();
    Ok(files.into_iter().map(|(_, path)| path).collect())
}

/// Creates the first of `take.wav`, `take-2.wav`, `take-3.wav`... that neither exists nor is
/// [claimed](Claim), and says which it was.
pub fn create_numbered(path: &Path) -> Result<(File, PathBuf), Error> {
    let stem = path.file_stem().ok_or_else(|| Error::new(path, "this is not the name of a file"))?;
    let (mut candidate, mut number) = (path.to_owned(), 1);
    loop {
        let is_claimed = Claim::exists_for(&candidate);
        match if is_claimed { Err(ErrorKind::AlreadyExists.into()) } else { File::create_new(&candidate) } {
            Ok(file) => return Ok((file, candidate)),
            Err(error) if error.kind() == ErrorKind::AlreadyExists => number += 1,
            Err(error) => return Err(Error::io(&candidate, error)),
        }
        let mut name = stem.to_owned();
        name.push(format!("-{number}"));
        candidate = path.with_file_name(name).with_added_extension(path.extension().unwrap_or_default());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_existing_file_is_kept_and_the_new_one_numbered() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("take.1.wav");
        std::fs::write(&path, "first").unwrap();
        for name in ["take.1-2.wav", "take.1-3.wav"] {
            assert_eq!(create_numbered(&path).unwrap().1, folder.path().join(name));
        }
        assert_eq!(std::fs::read(&path).unwrap(), b"first");
    }

    #[test]
    fn a_missing_folder_is_an_error_that_names_the_file() {
        let folder = tempfile::tempdir().unwrap();
        let error = create_numbered(&folder.path().join("gone/take.wav")).unwrap_err();
        assert!(error.to_string().ends_with("take.wav: no such file or folder"));
    }
}
