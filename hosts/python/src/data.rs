//! Sets as arrays, and the lab's reports as JSON.

use crate::Samples;
use crate::given::{Given, REGISTRY, with_cache};
use crate::waiting::wait_for;
use devices::local;
use dsp::Vec3;
use dsp::geometry::{aed, direction, grid_direction};
use dsp::hrir::{Head, HrirSet, Measurement};
use formats::hrir::{LoadedSet, MOST_SAMPLES};
use formats::sofa_writer::{self, Credits};
use formats::{Error, Inputs, OutputFile};
use lab::analyze::{Bench, PatchUnderTest, Subject};
use node::Mode;
use patch::Source;
use platform::{ErrorKind, Failure, FilePath, Outcome};
use pyo3::prelude::*;
use std::io::Write;
use std::path::PathBuf;
use std::time::SystemTime;

/// As in `earpatch.HrirSet`: responses, azimuths and elevations, rate, distance and licence.
type SetParts<Responses> = (Responses, Vec<[f64; 2]>, u32, Option<f64>, String);

fn read_set(path: &FilePath) -> Outcome<(LoadedSet, Vec<String>)> {
    let loaded = formats::hrir::read(path)?;
    let warnings = loaded.warnings.iter().map(String::as_str).chain(loaded.mirror_warning());
    let warnings = warnings.map(|warning| Error::new(path, warning).to_string()).collect();
    Ok((loaded, warnings))
}

#[pyfunction]
pub fn load_set(py: Python, path: PathBuf) -> PyResult<(SetParts<Samples>, Vec<String>)> {
    wait_for(py, move |_| {
        let path = local(path);
        let (LoadedSet { set, distance, .. }, warnings) = read_set(&path)?;
        let responses = (0..set.directions().len()).flat_map(|index| set.pair(index).concat()).collect();
        // Rounded, so that a ring's elevations are equal.
        let angles = |&toward: &Vec3| [0, 1].map(|part| (aed(toward)[part] * 1e9).round() / 1e9 + 0.0);
        let (directions, licence) =
            (set.directions().iter().map(angles).collect(), Credits::of(&path).licence().into());
        Ok(((Samples(responses), directions, set.rate(), distance, licence), warnings))
    })
}

#[pyfunction]
pub fn save_sofa(py: Python, path: PathBuf, set: SetParts<&[u8]>) -> PyResult<()> {
    let (responses, directions, rate, distance, licence) = set;
    // Half of what we read, because libmysofa takes no more.
    let responses = Some(responses).filter(|bytes| bytes.len() / size_of::<f32>() <= MOST_SAMPLES / 2).map(Samples::of);
    wait_for(py, move |_| {
        let too_many = || Failure::new(ErrorKind::Limit, format!("`responses` may hold {} samples", MOST_SAMPLES / 2));
        let responses = responses.ok_or_else(too_many)?;
        let taps = responses.len() / (2 * directions.len());
        let measurements = responses.chunks(2 * taps).zip(&directions).map(|(pair, &[azimuth, elevation])| {
            let (direction, responses) = (grid_direction(azimuth, elevation), pair.split_at(taps).into());
            Measurement { direction, responses, delays: [0.0; 2] }
        });
        let set = HrirSet::new(rate, measurements);
        if set.directions().len() < directions.len() {
            return Err(Failure::input("`directions` has the same direction more than once"));
        }
        let credits = Credits::default().with("License", &licence).after("Saved from Python by earpatch");
        let (output, mut file) = OutputFile::create(&local(path), &Inputs::default())?;
        let bytes = sofa_writer::hrir_set(&set, distance.unwrap_or(1.0), &credits, SystemTime::now());
        file.write_all(&bytes).and_then(|()| file.sync()).map_err(|cause| output.failure(&cause))?;
        drop(file);
        output.keep()
    })
}

#[pyfunction]
pub fn cues(
    py: Python,
    given: Given,
    directions: Option<Vec<[f64; 2]>>,
    tone_hz: Option<f64>,
    source: Option<String>,
) -> PyResult<(String, Vec<String>)> {
    wait_for(py, move |_| {
        let (mut subject, warnings) = subject(given, source)?;
        let directions = directions.map(|all| all.iter().map(|&[azimuth, up]| direction(azimuth, up)).collect());
        let directions = directions.or_else(|| subject.directions()).unwrap_or_else(|| lab::analyze::rings(&[], None));
        Ok((lab::analyze::cues(&mut subject, &directions, tone_hz)?.json().to_string(), warnings))
    })
}

/// As for `earpatch analyze`, whatever is not there at all is a built-in patch, unless it is named as data is.
fn subject(given: Given, source: Option<String>) -> Outcome<(Subject, Vec<String>)> {
    let is_set = |path: &FilePath| {
        let is_data = path.exists() || path.builtin().is_some();
        path.extension()
            .map_or(is_data, |ending| !["ron", "earpatch"].iter().any(|one| ending.eq_ignore_ascii_case(one)))
    };
    if let Some(path) = given.path.as_ref().map(local).filter(is_set) {
        let name = path.display().to_string();
        if source.is_some() || !given.settings.is_empty() {
            return Err(Failure::input(format!("`set` and `source_node` need a patch, and {name} is not one")));
        }
        let (loaded, warnings) = read_set(&path)?;
        return Ok((Subject::Set { name, head: Box::new(Head::new(loaded.set)) }, warnings));
    }
    let (text, config) = (Source::clone(&given.patch()?.source), given.config(Mode::Render)?);
    let (registry, settings) = (REGISTRY.clone(), given.settings);
    let (bench, warnings) = with_cache(|cache| {
        Bench::new(PatchUnderTest { text, settings, registry, config, source, cache: cache.clone() })
    })?;
    Ok((Subject::Patch(Box::new(bench)), warnings))
}

#[pyfunction]
pub fn listening_summary(py: Python, answers: Vec<PathBuf>) -> PyResult<String> {
    wait_for(py, move |_| {
        let files = lab::listen::answer_files(&Vec::from_iter(answers.into_iter().map(local)))?;
        Ok(lab::listen::summary(&files)?.json().to_string())
    })
}
