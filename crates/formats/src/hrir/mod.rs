//! Sets of head-related impulse responses, from files and built in.

pub(crate) mod matlab;
pub(crate) mod wavs;

use crate::Error;
use crate::file::{self, Container};
use crate::sofa::Sofa;
use dsp::geometry::direction;
use dsp::hrir::{HrirSet, Measurement};
use std::path::{Path, PathBuf};

/// The most samples in a set: 256 MB, or three times the densest published grids.
pub const MOST_SAMPLES: usize = 1 << 26;
/// Above any real sample, and below the value that netCDF puts where nothing was written.
pub(crate) const LARGEST_VALUE: f32 = 1e9;
/// What the name of a built-in set starts with.
pub const BUILTIN: &str = "builtin:";
const CIPIC_NAME: &str = "hrir_final.mat";

#[derive(Debug)]
pub struct LoadedSet {
    pub set: HrirSet,
    /// How far from the head's centre it was measured, if that is known.
    pub distance: Option<f64>,
    /// What is odd about the file, and what was made of it.
    pub warnings: Vec<String>,
}

impl LoadedSet {
    /// What to tell the user if the set, as it now is, has left and right the wrong way round.
    pub fn mirror_warning(&self) -> Option<&'static str> {
        self.set.looks_mirrored().then_some("it sounds mirrored: sources on the left are louder in the right ear")
    }
}

/// Reads a set at its own rate: `builtin:kemar`, a SOFA file, a CIPIC or LISTEN `.mat` file, a folder of WAVs from
/// LISTEN, MIT or SADIE, or a WAV of 720 channels.
pub fn read(path: &Path) -> Result<LoadedSet, Error> {
    Ok(read_distances(path, false)?.swap_remove(0))
}

/// As [`read`]. With `all`, a set follows for each further distance that the file has.
pub fn read_distances(path: &Path, all: bool) -> Result<Vec<LoadedSet>, Error> {
    match path.to_str().and_then(|name| name.strip_prefix(BUILTIN)) {
        Some("kemar") => Ok(vec![LoadedSet { set: kemar(), distance: Some(1.4), warnings: Vec::new() }]),
        Some(_) => Err(Error::new(path, "no such set is built in; did you mean builtin:kemar?")),
        None if path.is_dir() => match &sets_in(path) {
            Ok(sets) if sets[0] == path => Ok(vec![wavs::from_folder(path)?]),
            Ok(sets) if sets.len() == 1 => read_distances(&sets[0], all),
            Ok(sets) => Err(Error::new(path, format!("this folder holds {} sets; name one of them", sets.len()))),
            Err(error) => Err(error.clone()),
        },
        None => match Container::of(path)? {
            Container::Sofa => Sofa::read(path, |sofa| sofa.hrir_sets(all)),
            Container::Matlab => {
                Ok(vec![matlab::set(&crate::mat::read(path)?).map_err(|cause| Error::new(path, cause))?])
            }
            Container::Other if crate::scan::is_list(path) => {
                Err(Error::new(path, "this lists the responses of a room scan; give it to `Brir`"))
            }
            Container::Other => Ok(vec![wavs::from_channels(path)?]),
        },
    }
}

/// What [`read`] can take from a folder, in the order of the names, with 2 before 10. There is at least one.
///
/// That is the folder itself if it is a database's set of WAVs; else its SOFA files; else its `.mat` files; else the
/// subjects in its folders, as the databases are shipped.
pub fn sets_in(folder: &Path) -> Result<Vec<PathBuf>, Error> {
    if wavs::is_set(folder) {
        return Ok(vec![folder.to_owned()]);
    }
    let subject = |subject: PathBuf| {
        if wavs::is_set(&subject) {
            Some(subject)
        } else {
            Some(subject.join(CIPIC_NAME)).filter(|file| file.is_file())
        }
    };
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
pub fn name_of(path: &Path) -> String {
    let folder = path.parent().filter(|_| path.ends_with(CIPIC_NAME)).and_then(Path::file_name);
    let name = if path.is_dir() { path.file_name() } else { folder.or(path.file_stem()) };
    name.unwrap_or_default().to_string_lossy().into_owned()
}

/// Refuses what cannot be responses. `measurement` tells which one a sample belongs to.
pub(crate) fn check_samples(name: &str, samples: &[f32], measurement: impl Fn(usize) -> usize) -> Result<(), String> {
    if let Some(at) = samples.iter().position(|sample| sample.is_nan() || sample.abs() > LARGEST_VALUE) {
        return Err(format!("measurement {} of {name} holds {:e}", measurement(at) + 1, samples[at]));
    }
    if samples.iter().all(|&sample| sample == 0.0) { Err(format!("{name} is all zeros")) } else { Ok(()) }
}

/// Unpacks what `scripts/make_kemar.py` writes, which also describes the layout.
fn kemar() -> HrirSet {
    const RATE: u32 = 48000;
    const TAPS: usize = 256;
    const UNITY: f32 = 8192.0;
    let (words, _) = include_bytes!("../../data/kemar.bin").as_chunks();
    let numbers: Vec<_> = words.iter().map(|&word| f32::from(i16::from_le_bytes(word))).collect();
    let (records, _) = numbers.as_chunks::<{ 3 + TAPS }>();
    let left_ears: Vec<Vec<_>> =
        records.iter().map(|record| record[3..].iter().map(|tap| tap / UNITY).collect()).collect();
    let measurements = records.iter().zip(&left_ears).map(|(&[step, steps, elevation, ..], left)| {
        let opposite = |record: &[f32; 3 + TAPS]| record[2] == elevation && (record[0] + step) % steps == 0.0;
        let right = &left_ears[records.iter().position(opposite).expect("every ring is symmetric")];
        let azimuth = 360.0 * f64::from(step) / f64::from(steps);
        Measurement { direction: direction(azimuth, elevation.into()), responses: [left, right], delays: [0.0; 2] }
    });
    HrirSet::new(RATE, measurements)
}
