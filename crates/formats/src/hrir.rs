//! Sets of head-related impulse responses, from files and built in.

use crate::Error;
use crate::error::guard;
use crate::sofa::Sofa;
use dsp::geometry::direction;
use dsp::hrir::{HrirSet, Measurement};
use std::path::{Path, PathBuf};

/// The most samples in a set: 256 MB, or three times the densest published grids.
pub const MOST_SAMPLES: usize = 1 << 26;
/// What the name of a built-in set starts with.
pub const BUILTIN: &str = "builtin:";

#[derive(Debug)]
pub struct LoadedSet {
    pub set: HrirSet,
    /// How far from the head's centre it was measured, if that is known.
    pub distance: Option<f64>,
    /// What is odd about the file, and what was made of it.
    pub warnings: Vec<String>,
}

/// Reads a SOFA file or `builtin:kemar`, at its own rate.
pub fn read(path: &Path) -> Result<LoadedSet, Error> {
    Ok(read_distances(path, false)?.swap_remove(0))
}

/// As [`read`]. With `all`, a set follows for each further distance that the file has.
pub fn read_distances(path: &Path, all: bool) -> Result<Vec<LoadedSet>, Error> {
    match path.to_str().and_then(|name| name.strip_prefix(BUILTIN)) {
        Some("kemar") => Ok(vec![LoadedSet { set: kemar(), distance: Some(1.4), warnings: Vec::new() }]),
        Some(_) => Err(Error::new(path, "no such set is built in; did you mean builtin:kemar?")),
        None => {
            crate::file::open(path)?;
            guard(|| Sofa::open(path)?.hrir_sets(all)).map_err(|cause| Error::new(path, cause))
        }
    }
}

/// The SOFA files in a folder, in the order of their names, with 2 before 10.
pub fn sets_in(folder: &Path) -> Result<Vec<PathBuf>, Error> {
    crate::file::list(folder, &["sofa"])
}

/// Unpacks what `scripts/make_kemar.py` writes, which also describes the layout.
fn kemar() -> HrirSet {
    const RATE: u32 = 48000;
    const TAPS: usize = 256;
    const UNITY: f32 = 8192.0;
    let (words, _) = include_bytes!("../data/kemar.bin").as_chunks();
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
