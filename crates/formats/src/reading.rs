//! Which files a name stands for.

use crate::{file, hrir, scan, sh2bin};
use platform::FilePath;

/// What is read when this is named: a file with those that it lists or is split over, or a folder's sets, or else the
/// folder itself for its WAVs.
pub(crate) fn read_with(path: &FilePath) -> Vec<FilePath> {
    if path.is_dir() {
        let sounds = || scan::sound_files(path).into_iter().flatten().chain([path.to_owned()]).collect();
        return hrir::sets_in(path).unwrap_or_else(|_| sounds());
    }
    [vec![path.to_owned()], scan::listed_files(path), sh2bin::parts::of(path, None).1].concat()
}

/// As [`read_with`], with every folder gone into.
pub fn files_read_with(path: &FilePath) -> Vec<FilePath> {
    fn sounds_below(folder: &FilePath, depth: usize) -> Vec<FilePath> {
        let deeper = file::folders(folder).into_iter().filter(|_| depth > 0);
        let own = file::list(folder, &["wav"]).unwrap_or_default();
        own.into_iter().chain(deeper.flat_map(|inner| sounds_below(&inner, depth - 1))).collect()
    }
    read_with(path)
        .into_iter()
        .flat_map(|read| if read.is_dir() { sounds_below(&read, 2) } else { vec![read] })
        .collect()
}

/// Where the compiled module of a `.dsp` is kept, so that it plays where Faust is not installed.
pub fn faust_module_of(source: &FilePath) -> FilePath {
    source.at(source.with_added_extension("wasm"))
}
