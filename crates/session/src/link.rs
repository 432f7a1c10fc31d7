//! A patch's text, made short enough for a link. Of its files, only the built-in ones arrive with it.

use crate::{PatchFile, builtin};
use flate2::Compression;
use flate2::read::{DeflateDecoder, DeflateEncoder};
use formats::Draft;
use patch::graph::Graph;
use patch::limits::MOST_PATCH_BYTES;
use patch::{Patch, Registry};
use platform::{ErrorKind, Failure, FilePath, Outcome};
use std::io::Read;
use std::path::{Path, PathBuf};

pub fn deflate(text: &str) -> Vec<u8> {
    let mut bytes = Vec::new();
    _ = DeflateEncoder::new(text.as_bytes(), Compression::best()).read_to_end(&mut bytes);
    bytes
}

pub fn inflate(bytes: &[u8]) -> Outcome<String> {
    let mut text = String::new();
    match DeflateDecoder::new(bytes).take(MOST_PATCH_BYTES as u64 + 1).read_to_string(&mut text) {
        Ok(1..=MOST_PATCH_BYTES) => Ok(text),
        Ok(0) | Err(_) => Err(Failure::input("this link is damaged or cut short; ask for it again")),
        Ok(_) => Err(Failure::new(ErrorKind::Limit, format!("a patch may hold {} MB", MOST_PATCH_BYTES >> 20))),
    }
}

pub fn checksum(text: &str) -> u32 {
    let mut checksum = flate2::Crc::new();
    checksum.update(text.as_bytes());
    checksum.sum()
}

/// The files that a patch names and a link does not bring.
pub fn left_behind(patch: &Patch, registry: &Registry) -> Vec<FilePath> {
    let is_builtin = |named: &FilePath| {
        let is_same = |(path, bytes): &(FilePath, &[u8])| {
            path.open().is_ok_and(|file| file.size == bytes.len() as u64 && file.bytes_at(0, file.size) == *bytes)
        };
        let files = builtin_files_for(named);
        !files.is_empty() && files.iter().all(is_same)
    };
    let mut files = Graph::new(patch, registry).files;
    files.sort_by(|a, b| Path::cmp(a, b));
    files.dedup();
    files.into_iter().filter(|file| !is_builtin(file)).collect()
}

/// Puts the built-in files that a patch names where it looks for them, as long as that is below `folder`.
pub fn supply_builtin_files(file: &PatchFile, folder: &FilePath, registry: &Registry) -> Outcome {
    let missing = Graph::new(&file.read()?, registry).files.into_iter().filter(|named| !named.exists());
    let mut wanted = Vec::from_iter(missing.flat_map(|named| builtin_files_for(&named)));
    wanted.retain(|(path, _)| platform::memory::real(path).starts_with(platform::memory::real(folder)));
    for (path, bytes) in &wanted {
        let written = path.folder().create_folder().and_then(|()| Draft::write(path, bytes));
        written.map_err(|cause| Failure::writing(path, &cause))?;
    }
    // A subpatch that has just come may name more.
    if wanted.is_empty() { Ok(()) } else { supply_builtin_files(file, folder, registry) }
}

/// The built-in file or folder whose path ends most like this one, as files at or below it.
fn builtin_files_for(named: &FilePath) -> Vec<(FilePath, &'static [u8])> {
    let likeness = |path: &&Path| path.iter().rev().zip(named.iter().rev()).take_while(|(a, b)| a == b).count();
    let files = builtin::files();
    let candidates = files.iter().flat_map(|file| file.path().ancestors()).filter(|path| likeness(path) > 0);
    let Some(best) = candidates.max_by_key(likeness) else { return Vec::new() };
    let below = files.iter().filter_map(|file| Some((file.path().strip_prefix(best).ok()?, file.contents())));
    below.map(|(rest, bytes)| (named.at(PathBuf::from_iter(named.iter().chain(rest))), bytes)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_built_in_patch_arrives_with_all_its_files() {
        for name in builtin::names() {
            let (registry, sender) = (nodes::registry(), FilePath::default());
            let patch = PatchFile::builtin(&name, &sender).unwrap().read().unwrap();
            assert_eq!(left_behind(&patch, &registry), [], "{name}");

            let folder = FilePath::default().child("shared");
            let path = folder.child("one/patch.ron");
            path.folder().create_folder().unwrap();
            Draft::write(&path, inflate(&deflate(&patch.source.text)).unwrap().as_bytes()).unwrap();
            let file = PatchFile::find(&path, &[]).unwrap();
            supply_builtin_files(&file, &folder, &registry).unwrap();
            assert!(Graph::new(&file.read().unwrap(), &registry).files.iter().all(FilePath::exists), "{name}");
        }
    }

    #[test]
    fn a_file_of_ones_own_is_left_behind_even_under_a_built_in_name() {
        let sound = FilePath::default().child("speech.ogg");
        Draft::write(&sound, b"mine").unwrap();
        let source = patch::Source::new("p", r#"Patch(nodes: {"p": Player(file: "speech.ogg")})"#, sound.folder());
        assert_eq!(left_behind(&Patch::parse(source), &nodes::registry()), [sound]);
    }

    #[test]
    fn a_link_that_is_cut_short_or_too_long_is_refused() {
        let whole = deflate(&format!("{:?}", Vec::from_iter(0..300)));
        assert!(inflate(&whole[..whole.len() / 2]).unwrap_err().cause.contains("cut short"));
        assert_eq!(inflate(&deflate(&" ".repeat(MOST_PATCH_BYTES + 1))).unwrap_err().kind, ErrorKind::Limit);
    }
}
