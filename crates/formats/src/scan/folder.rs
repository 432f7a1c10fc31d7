//! A folder of WAVs whose names differ only in the angle.

use crate::Error;
use platform::FilePath;

/// The WAVs in a folder. If there are any, it can only be meant as a scan.
pub fn sound_files(folder: &FilePath) -> Result<Vec<FilePath>, Error> {
    let is_hidden = |file: &FilePath| file.file_name().is_some_and(|name| name.to_string_lossy().starts_with('.'));
    let files = folder.children().map_err(|error| Error::io(folder, error))?.into_iter();
    Ok(files.filter(|file| super::has_extension(file, "wav") && !is_hidden(file)).collect())
}

/// Each file with its angle.
pub(super) fn entries(folder: &FilePath) -> Result<Vec<(f64, FilePath)>, Error> {
    let files = sound_files(folder)?;
    if files.len() < 2 {
        let cause = format!("a scan has a WAV for each angle, and this folder has {}", files.len());
        return Err(Error::new(folder, cause));
    }
    let names: Vec<_> = files.iter().map(|file| file.file_stem().unwrap_or_default().to_string_lossy()).collect();
    let names: Vec<_> = names.iter().map(|name| name.as_ref()).collect();
    let angles = angles(&names).map_err(|(index, cause)| Error::new(&files[index], cause))?;
    Ok(angles.into_iter().zip(files).collect())
}

/// What is left of each name without the start and the end that all share. An error says which name is at fault.
fn angles(names: &[&str]) -> Result<Vec<f64>, (usize, String)> {
    if let Some(index) = names.iter().position(|name| !name.contains(|letter: char| letter.is_ascii_digit())) {
        return Err((index, "its name has no angle; move it out of the scan's folder".into()));
    }
    let (first, is_numeric) = (names[0], |letter: char| letter.is_ascii_digit() || letter == '.');
    let cuts = || (0..=first.len()).filter(|&cut| first.is_char_boundary(cut));
    let start = cuts().map(|cut| &first[..cut]).rfind(|start| names.iter().all(|name| name.starts_with(start)));
    let end = cuts().map(|cut| &first[cut..]).find(|end| names.iter().all(|name| name.ends_with(end)));
    let (start, end) = (start.unwrap_or(""), end.unwrap_or(""));
    // Shared digits belong to the number. A dot beside it that has no digit beyond it does not.
    let start = start.len() - start[start.trim_end_matches(is_numeric).len()..].trim_start_matches('.').len();
    let end = end.len() - end[..end.len() - end.trim_start_matches(is_numeric).len()].trim_end_matches('.').len();
    let mut angles: Vec<f64> = Vec::new();
    for (index, name) in names.iter().enumerate() {
        let text = name.get(start..name.len() - end).unwrap_or("");
        let Some(angle) = text.parse().ok().filter(|angle: &f64| angle.abs() <= 360.0) else {
            let cause = format!("the names must differ only in an angle from -360 to 360, and this has `{text}`");
            return Err((index, cause));
        };
        if let Some(twin) = angles.iter().position(|&other| other == angle) {
            return Err((index, format!("it has the same angle as {}", names[twin])));
        }
        angles.push(angle);
    }
    Ok(angles)
}

#[cfg(test)]
mod tests {
    use super::angles;

    #[test]
    fn the_angle_is_the_number_that_differs() {
        for (names, expected) in [
            (["Pos3_32_0", "Pos3_32_10", "Pos3_32_100"], [0.0, 10.0, 100.0]),
            (["hall-000-48k", "hall-010-48k", "hall-020-48k"], [0.0, 10.0, 20.0]),
            (["az-30", "az+30", "az7.5"], [-30.0, 30.0, 7.5]),
            (["größe.10.x", "größe.15.x", "größe.120.x"], [10.0, 15.0, 120.0]),
            (["0.5", "10.5", "20.5"], [0.5, 10.5, 20.5]),
        ] {
            assert_eq!(angles(&names).unwrap(), expected);
        }
    }

    #[test]
    fn a_name_that_does_not_fit_is_pointed_out() {
        for names in [["a0", "notes"], ["a0", "a720"], ["a5", "a05"]] {
            assert_eq!(angles(&names).unwrap_err().0, 1);
        }
    }
}
