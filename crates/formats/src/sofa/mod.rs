//! SOFA (AES69), through a general HDF5 reader.

mod hdf5;
mod places;
mod scan;

use crate::hrir::{LoadedSet, MOST_SAMPLES};
use crate::sound::RATES;
use dsp::hrir::{HrirSet, Measurement};
use hdf5::{Hdf5, Texts};
use std::path::Path;

/// Conventions that can hold a pair of responses for each direction.
const HEAD_CONVENTIONS: [&str; 4] = ["SimpleFreeFieldHRIR", "FreeFieldHRIR", "GeneralFIR", "GeneralFIR-E"];
/// Above any real sample, and below the value that netCDF puts where nothing was written.
const LARGEST_VALUE: f32 = 1e9;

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
    pub(crate) fn open(path: &Path) -> Result<Self, String> {
        let sofa = Self { file: Hdf5::open(path)? };
        sofa.attribute("SOFAConventions").ok_or("this is HDF5 but not SOFA: it names no SOFAConventions")?;
        Ok(sofa)
    }

    pub(crate) fn attribute(&self, name: &str) -> Option<&str> {
        self.file.attributes.get(name).map(String::as_str)
    }

    pub(crate) fn shape(&self, name: &str) -> Result<Option<Vec<usize>>, String> {
        self.file.shape(name)
    }

    pub(crate) fn rate(&self) -> Result<u32, String> {
        let rates = self.variable("Data.SamplingRate")?.ok_or("Data.SamplingRate is missing")?.values;
        match rates[0].round() as u32 {
            _ if rates.iter().any(|rate| *rate != rates[0]) => Err("the measurements differ in their rates".into()),
            rate if RATES.contains(&rate) => Ok(rate),
            _ => Err(format!("Data.SamplingRate is {} Hz, which is no rate for sound", rates[0])),
        }
    }

    pub(crate) fn hrir_set(&self) -> Result<LoadedSet, String> {
        Ok(self.hrir_sets(false)?.swap_remove(0))
    }

    /// The main set, which has the warnings. With `all_distances`, those of other distances follow it.
    pub(crate) fn hrir_sets(&self, all_distances: bool) -> Result<Vec<LoadedSet>, String> {
        let (count, taps) = self.response_shape()?;
        let (rate, mut warnings) = (self.rate()?, Vec::new());
        let delays = self.delays(count, rate)?;
        let longest = delays.as_flattened().iter().fold(0.0, |longest, &delay| delay.max(longest));
        check_size("Data.IR with Data.Delay", &[count, 2, taps + longest as usize])?;
        let series = places::series(self, count, all_distances, &mut warnings)?;

        let samples = self.samples(count, 2 * taps)?;
        // Published sets give the ears' places with either sign, and yet always store the left ear first.
        if self.variable("ReceiverPosition")?.is_some_and(|ears| places::first_is_on_the_right(&ears)) {
            warnings.push("ReceiverPosition has the first ear on the right; it is still taken as the left ear".into());
        }
        let measurement = |(index, direction): (usize, _)| Measurement {
            direction,
            responses: samples[2 * index * taps..][..2 * taps].split_at(taps).into(),
            delays: delays[index],
        };
        let load = |places::Series { directions, distance }| LoadedSet {
            set: HrirSet::new(rate, directions.into_iter().map(measurement)),
            distance,
            warnings: std::mem::take(&mut warnings),
        };
        Ok(series.into_iter().map(load).collect())
    }

    /// Data.IR, which has `each` values for each measurement.
    fn samples(&self, count: usize, each: usize) -> Result<Vec<f32>, String> {
        let samples = self.file.numbers("Data.IR", |sample| sample as f32)?;
        if samples.len() != count * each {
            return Err("Data.IR is incomplete".into());
        }
        if let Some(at) = samples.iter().position(|sample| sample.is_nan() || sample.abs() > LARGEST_VALUE) {
            return Err(format!("measurement {} of Data.IR holds {:e}", at / each + 1, samples[at]));
        }
        if samples.iter().all(|&sample| sample == 0.0) {
            return Err("Data.IR is all zeros".into());
        }
        Ok(samples)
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

    /// The number of measurements and of taps, if the file holds a head's impulse responses.
    fn response_shape(&self) -> Result<(usize, usize), String> {
        let [convention, kind] = ["SOFAConventions", "DataType"].map(|name| self.attribute(name).unwrap_or("FIR"));
        if !HEAD_CONVENTIONS.contains(&convention) || !kind.starts_with("FIR") {
            return Err(format!("it holds {convention} ({kind} data), and a set of HRIRs is SimpleFreeFieldHRIR"));
        }
        let shape = self.shape("Data.IR")?.ok_or("Data.IR is missing")?;
        check_size("Data.IR", &shape)?;
        match shape[..] {
            [count, 2, taps] | [count, 2, taps, 1] => Ok((count, taps)),
            _ => Err(format!("this {convention} has Data.IR of shape {shape:?}, not directions by two ears by taps")),
        }
    }

    /// In samples, for each measurement and ear.
    fn delays(&self, count: usize, rate: u32) -> Result<Vec<[f64; 2]>, String> {
        let Some(Variable { shape, values, .. }) = self.variable("Data.Delay")? else {
            return Ok(vec![[0.0; 2]; count]);
        };
        let (measurement_step, ear_step) = match (values.len(), &shape[..]) {
            (1, _) => (0, 0),
            (2, [2] | [1, ..]) => (0, 1),
            (all, [rows, ..]) if *rows == count && all == count => (1, 0),
            (all, [rows, ..]) if *rows == count && all == 2 * count => (2, 1),
            (all, [2, ..]) if all == 2 * count => (1, count),
            (2, _) => (0, 1),
            _ => return Err(format!("Data.Delay has the shape {shape:?}, which does not fit {count} measurements")),
        };
        if let Some(delay) = values.iter().find(|delay| delay.abs() > rate.into()) {
            return Err(format!("Data.Delay holds {delay} samples, which is more than a second"));
        }
        // Nothing can come early, so negative delays make all the others later.
        let lead = -values.iter().fold(0.0, |least, &delay| delay.min(least)).floor();
        Ok((0..count).map(|index| [0, 1].map(|ear| lead + values[index * measurement_step + ear * ear_step])).collect())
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
