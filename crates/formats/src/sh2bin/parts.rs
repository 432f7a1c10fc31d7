//! Finds the files of a set that is split over several.

use super::{USUAL_TAPS, is_whole_order};
use crate::Error;
use crate::sound::Reader;
use platform::FilePath;

/// One file for each set in a folder, in the order of their names.
pub fn sets_in(folder: &FilePath, taps: Option<usize>) -> Result<Vec<FilePath>, Error> {
    let mut files = crate::file::list(folder, &["wav", "flac", "aif", "aiff", "caf"])?;
    files.retain(|file| of(file, taps).1[0] == *file);
    Ok(files)
}

/// The name of the set that a file belongs to, and all of its files. Web players split a set as `NAME_01-08ch`,
/// `NAME_09-16ch` and so on, or keep a mono file for each harmonic as `NAME_0`, `NAME_1` and so on.
pub(crate) fn of(path: &FilePath, taps: Option<usize>) -> (String, Vec<FilePath>) {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let alone = (stem.to_string(), vec![path.to_owned()]);
    let Some((name, ending)) = stem.rsplit_once('_') else { return alone };
    let sibling = |ending: String| {
        let file = path.at(path.with_file_name(format!("{name}_{ending}")).with_added_extension(path.extension()?));
        file.is_file().then_some(file)
    };
    let is_one_filter = || {
        let fits =
            |frames: usize, taps: usize| frames > taps && frames.is_multiple_of(taps) && is_whole_order(frames / taps);
        Reader::open(path).is_ok_and(|file| {
            file.spec().channels == 1
                && !file.spec().frames.try_into().is_ok_and(|frames| fits(frames, taps.unwrap_or(USUAL_TAPS)))
        })
    };
    let files: Vec<_> = if ending.ends_with("ch") {
        let group = |first: usize| (first..first + 8).rev().find_map(|last| sibling(format!("{first:02}-{last:02}ch")));
        (1..).step_by(8).map_while(group).collect()
    } else if ending.parse::<usize>().is_ok() && is_one_filter() {
        (0..).map_while(|number: usize| sibling(number.to_string())).collect()
    } else {
        Vec::new()
    };
    if files.iter().any(|file| file == path) { (name.into(), files) } else { alone }
}
