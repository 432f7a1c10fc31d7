//! Which files a name stands for.

use crate::{hrir, scan, sh2bin};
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
