//! Opening and creating files safely.

use crate::{Claim, Error};
use platform::{FilePath, FileReader, FileWriter};
use std::io::{ErrorKind, Read};
use std::path::Path;

pub(crate) fn open(path: &FilePath) -> Result<FileReader, Error> {
    path.open().map_err(|error| Error::io(path, error))
}

/// All of a file, unless it is larger than `what` may be.
pub(crate) fn read(path: &FilePath, most_bytes: u64, what: &str) -> Result<Vec<u8>, Error> {
    let file = open(path)?;
    let size = file.size;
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
    pub(crate) fn of(path: &FilePath) -> Result<Self, Error> {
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
pub(crate) fn start(path: &FilePath) -> Result<Vec<u8>, Error> {
    let mut start = Vec::new();
    open(path)?.take(512).read_to_end(&mut start).map_err(|error| Error::io(path, error))?;
    Ok(start)
}

pub(crate) fn has_extension(path: &Path, wanted: &str) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(wanted))
}

/// The folders in a folder, in the order of their names.
pub(crate) fn folders(folder: &FilePath) -> Vec<FilePath> {
    folder.children().into_iter().flatten().filter(FilePath::is_dir).collect()
}

/// The files of some types in a folder, in the order of their names, with 2 before 10. There is at least one.
pub(crate) fn list(folder: &FilePath, extensions: &[&str]) -> Result<Vec<FilePath>, Error> {
    let mut files = Vec::new();
    for path in folder.children().map_err(|error| Error::io(folder, error))? {
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        // macOS leaves a hidden twin of each file on memory sticks and in archives.
        if name.rsplit_once('.').is_some_and(|(_, extension)| extensions.contains(&extension)) && !name.starts_with('.')
        {
            let runs = name.as_bytes().chunk_by(|a, b| a.is_ascii_digit() && b.is_ascii_digit());
            let key = |run: &[u8]| (if run[0].is_ascii_digit() { b'0' } else { run[0] }, run.len(), run.to_vec());
            files.push((runs.map(key).collect::<Vec<_>>(), path));
        }
    }
    if files.is_empty() {
        return Err(Error::new(folder, format!("this folder holds no .{} files", extensions[0])));
    }
    files.sort_by(|a, b| a.0.cmp(&b.0));
    Ok(files.into_iter().map(|(_, path)| path).collect())
}

/// Creates the first of `take.wav`, `take-2.wav`, `take-3.wav`... that neither exists nor is
/// [claimed](Claim), and says which it was.
pub fn create_numbered(path: &FilePath) -> Result<(FileWriter, FilePath), Error> {
    for candidate in numbered(path).filter(|candidate| !Claim::exists_for(candidate)) {
        match candidate.create() {
            Ok(file) => return Ok((file, candidate)),
            Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
            Err(error) => return Err(Error::io(&candidate, error)),
        }
    }
    Err(Error::new(path, "this is not the name of a file"))
}

/// `take.wav`, `take-2.wav`, `take-3.wav` and so on.
pub fn numbered(path: &FilePath) -> impl Iterator<Item = FilePath> {
    (1u64..).map_while(move |number| {
        let mut name = path.file_stem()?.to_owned();
        name.push(format!("-{number}"));
        let other = path.with_file_name(name).with_added_extension(path.extension().unwrap_or_default());
        Some(if number == 1 { path.clone() } else { path.at(other) })
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use devices::local;

    #[test]
    fn an_existing_file_is_kept_and_the_new_one_numbered() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("take.1.wav");
        std::fs::write(&path, "first").unwrap();
        for name in ["take.1-2.wav", "take.1-3.wav"] {
            assert_eq!(create_numbered(&local(&path)).unwrap().1, local(folder.path().join(name)));
        }
        assert_eq!(std::fs::read(&path).unwrap(), b"first");
    }

    #[test]
    fn a_missing_folder_is_an_error_that_names_the_file() {
        let folder = tempfile::tempdir().unwrap();
        let error = create_numbered(&local(folder.path().join("gone/take.wav"))).err().unwrap();
        assert!(error.to_string().ends_with("take.wav: no such file or folder"));
    }
}
