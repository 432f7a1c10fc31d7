//! SOFA (AES69), through a general HDF5 reader.

mod ambisonics;
mod data;
mod directivity;
mod hdf5;
mod kind;
mod lzf;
mod places;
mod scan;

pub(crate) use kind::Kind;

use crate::Error;
use crate::measurements::{LARGEST_VALUE, LoadedSet, MOST_SAMPLES};
use data::Rows;
use dsp::hrir::{HrirSet, Measurement};
use hdf5::{Hdf5, Texts};
use platform::FilePath;

pub(crate) const FIRST_EAR: &str = "ReceiverPosition has the first ear on the right; it is still taken as the left ear";

pub(crate) struct Sofa {
    file: Hdf5,
}

/// A small array, with its attributes.
struct Variable {
    shape: Vec<usize>,
    values: Vec<f64>,
    attributes: Texts,
}

impl Sofa {
    /// Opens a file and takes something from it.
    pub(crate) fn read<T>(path: &FilePath, take: impl FnOnce(&Self) -> Result<T, String>) -> Result<T, Error> {
        let start = crate::file::start(path)?;
        let taken = crate::error::guard(|| {
            if start.starts_with(b"CDF") {
                return Err("this is classic netCDF, and SOFA is netCDF-4; `nccopy -k nc4` converts it".into());
            }
            let sofa = Self { file: Hdf5::open(path)? };
            sofa.attribute("SOFAConventions").ok_or("this is HDF5 but not SOFA: it names no SOFAConventions")?;
            take(&sofa)
        });
        taken.map_err(|cause| Error::new(path, cause))
    }

    pub(crate) fn attribute(&self, name: &str) -> Option<&str> {
        self.file.attributes.get(name).map(String::as_str)
    }

    pub(crate) fn shape(&self, name: &str) -> Result<Option<Vec<usize>>, String> {
        self.file.shape(name)
    }

    /// Published sets give the ears' places with either sign, and yet always store the left ear first.
    pub(crate) fn has_first_ear_on_the_right(&self) -> bool {
        let ears = self.variable("ReceiverPosition").ok().flatten();
        ears.is_some_and(|ears| ears.values.len() == 6 && ears.point(0, &ears).y < 0.0)
    }

    /// The main set, which has the warnings. With `all_distances`, those of other distances follow it.
    pub(crate) fn hrir_sets(&self, all_distances: bool) -> Result<Vec<LoadedSet>, String> {
        if self.kind() != Kind::Head {
            return Err(self.refusal("responses of two ears for each direction"));
        }
        let (Rows { count, taps, samples, delays, .. }, rate) = (self.rows_of_data()?, self.rate()?);
        let mut warnings = Vec::new();
        let series = places::series(self, count, all_distances, &mut warnings)?;
        let measurement = |(index, direction): (usize, _)| Measurement {
            direction,
            responses: samples[2 * index * taps..][..2 * taps].split_at(taps).into(),
            delays: [delays[2 * index], delays[2 * index + 1]],
        };
        let load = |places::Series { directions, distance }| LoadedSet {
            set: HrirSet::new(rate, directions.into_iter().map(measurement)),
            distance,
            warnings: std::mem::take(&mut warnings),
        };
        let mut sets: Vec<_> = series.into_iter().map(load).collect();
        // Where the sound itself shows that the first ear is the left, there is no doubt to mention.
        if self.has_first_ear_on_the_right() && sets[0].set.louder_side().is_le() {
            sets[0].warnings.push(FIRST_EAR.into());
        }
        Ok(sets)
    }

    /// A position or a direction, once or for each measurement.
    fn rows(&self, name: &str, count: usize) -> Result<Option<Variable>, String> {
        match self.variable(name)? {
            Some(found) if found.values.len() != 3 && found.shape != [count, 3] => {
                Err(format!("{name} has the shape {:?}, which does not fit {count} measurements", found.shape))
            }
            found => Ok(found),
        }
    }

    fn required(&self, name: &str) -> Result<Variable, String> {
        self.variable(name)?.ok_or_else(|| format!("{name} is missing"))
    }

    fn variable(&self, name: &str) -> Result<Option<Variable>, String> {
        let Some(shape) = self.shape(name)?.filter(|shape| !shape.contains(&0)) else { return Ok(None) };
        check_size(name, &shape)?;
        let values = self.file.numbers(name, |value| value)?;
        let is_sound = |value: &f64| value.abs() < LARGEST_VALUE.into();
        if values.len() != shape.iter().product::<usize>() || !values.iter().all(is_sound) {
            return Err(format!("{name} has values that are missing or not numbers"));
        }
        Ok(Some(Variable { shape, values, attributes: self.file.attributes_of(name)? }))
    }
}

fn check_size(name: &str, shape: &[usize]) -> Result<(), String> {
    match shape.iter().fold(1usize, |all, &length| all.saturating_mul(length)) {
        0 => Err(format!("{name} is empty")),
        1..=MOST_SAMPLES => Ok(()),
        _ => Err(format!("{name} is too large: its shape is {shape:?}, and the limit {MOST_SAMPLES} values")),
    }
}
