//! Sets of head-related impulse responses, from files and built in.

pub(crate) mod matlab;
pub(crate) mod wavs;

pub use crate::measurements::{LoadedSet, MOST_SAMPLES};

use crate::Error;
use crate::file::{self, Container};
use crate::sofa::Sofa;
use dsp::geometry::grid_direction;
use dsp::hrir::{HrirSet, Measurement};
use platform::FilePath;
use std::path::Path;

/// What the name of a built-in set starts with.
pub const BUILTIN: &str = "builtin:";
/// That of the built-in sets, and what stands for 1 in their files.
const RATE: u32 = 48_000;
const UNITY: f32 = 8192.0;
const CIPIC_NAME: &str = "hrir_final.mat";

/// Reads a set at its own rate: `builtin:kemar` or `builtin:generic`, a SOFA file, a CIPIC or LISTEN `.mat` file, a folder of WAVs from
/// LISTEN, MIT or SADIE, or a WAV of 720 channels.
pub fn read(path: &FilePath) -> Result<LoadedSet, Error> {
    Ok(read_distances(path, false)?.swap_remove(0))
}

/// As [`read`]. With `all`, a set follows for each further distance that the file has.
pub fn read_distances(path: &FilePath, all: bool) -> Result<Vec<LoadedSet>, Error> {
    match path.builtin() {
        Some("kemar") => Ok(vec![LoadedSet { set: kemar(), distance: Some(1.4), warnings: Vec::new() }]),
        Some("generic") => Ok(vec![LoadedSet { set: generic(), distance: Some(1.0), warnings: Vec::new() }]),
        Some(_) => Err(Error::new(path, "no such set is built in; did you mean builtin:kemar or builtin:generic?")),
        None if path.is_dir() => match &sets_in(path) {
            Ok(sets) if sets[0] == *path => Ok(vec![wavs::from_folder(path)?]),
            Ok(sets) if sets.len() == 1 => read_distances(&sets[0], all),
            Ok(sets) => Err(Error::new(path, format!("this folder holds {} sets; name one of them", sets.len()))),
            Err(error) => Err(error.clone()),
        },
        None => match Container::of(path)? {
            Container::Sofa => Sofa::read(path, |sofa| sofa.hrir_sets(all)),
            Container::Matlab => {
                Ok(vec![matlab::set(&crate::mat::read(path)?).map_err(|cause| Error::new(path, cause))?])
            }
            Container::Other if file::has_extension(path, "txt") => Err(Error::new(
                path,
                "a text file is no HRIR set; if it lists the responses of a room scan, give it to `Brir`",
            )),
            Container::Other => Ok(vec![wavs::from_channels(path)?]),
        },
    }
}

/// What [`read`] can take from a folder, in the order of the names, with 2 before 10. There is at least one.
///
/// That is the folder itself if it is a database's set of WAVs; else its SOFA files; else its `.mat` files; else the
/// subjects in its folders, as the databases are shipped.
pub fn sets_in(folder: &FilePath) -> Result<Vec<FilePath>, Error> {
    if wavs::is_set(folder) {
        return Ok(vec![folder.to_owned()]);
    }
    let of_cipic = |subject: &FilePath| Some(subject.child(CIPIC_NAME)).filter(|file| file.is_file());
    let subject = |subject: FilePath| if wavs::is_set(&subject) { Some(subject) } else { of_cipic(&subject) };
    file::list(folder, &["sofa"]).or_else(|error| {
        let subjects = || file::folders(folder).into_iter().filter_map(subject).collect();
        match file::list(folder, &["mat"]).unwrap_or_else(|_| subjects()) {
            sets if !sets.is_empty() => Ok(sets),
            _ if file::list(folder, &["wav"]).is_ok() => Err(Error::new(folder, wavs::UNNAMED)),
            _ => Err(error),
        }
    })
}

/// What to call a set in a list. Every CIPIC subject has the same file name, so those go by their folders.
pub fn name_of(path: &FilePath) -> String {
    let folder = path.parent().filter(|_| path.ends_with(CIPIC_NAME)).and_then(Path::file_name);
    let name = if path.is_dir() { path.file_name() } else { folder.or(path.file_stem()) };
    name.unwrap_or_default().to_string_lossy().into_owned()
}

fn numbers_in(bytes: &[u8]) -> Vec<f32> {
    bytes.as_chunks().0.iter().map(|&word| f32::from(i16::from_le_bytes(word))).collect()
}

/// Unpacks what `scripts/make_heads` writes: for each direction, its unit vector and then the taps of both ears.
fn generic() -> HrirSet {
    const TAPS: usize = 160;
    let numbers =
        Vec::from_iter(numbers_in(include_bytes!("../../data/generic.bin")).iter().map(|number| number / UNITY));
    let measurements = numbers.as_chunks::<{ 3 + 2 * TAPS }>().0.iter().map(|[x, y, z, taps @ ..]| {
        let direction = dsp::Vec3::from([x, y, z].map(|&part| f64::from(part))).normalize();
        Measurement { direction, responses: taps.split_at(TAPS).into(), delays: [0.0; 2] }
    });
    HrirSet::new(RATE, measurements)
}

/// Unpacks what `scripts/make_kemar.py` writes, which also describes the layout.
pub(crate) fn kemar() -> HrirSet {
    const TAPS: usize = 256;
    let numbers = numbers_in(include_bytes!("../../data/kemar.bin"));
    let (records, _) = numbers.as_chunks::<{ 3 + TAPS }>();
    let left_ears: Vec<Vec<_>> =
        records.iter().map(|record| record[3..].iter().map(|tap| tap / UNITY).collect()).collect();
    let measurements = records.iter().zip(&left_ears).map(|(&[step, steps, elevation, ..], left)| {
        let opposite = |record: &[f32; 3 + TAPS]| record[2] == elevation && (record[0] + step) % steps == 0.0;
        let right = &left_ears[records.iter().position(opposite).expect("every ring is symmetric")];
        let azimuth = 360.0 * f64::from(step) / f64::from(steps);
        Measurement { direction: grid_direction(azimuth, elevation.into()), responses: [left, right], delays: [0.0; 2] }
    });
    HrirSet::new(RATE, measurements)
}
