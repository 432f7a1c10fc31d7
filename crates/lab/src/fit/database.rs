//! The heads that a fit is made from.

use super::compact;
use crate::fit::model::bands::{self, BINS, Spectra};
use crate::fit::model::{Candidate, Components, Ears, grid};
use crate::signals::sets::spiral;
use platform::{FilePath, Files, Outcome};
use std::sync::Arc;

/// More heads than this cost time and memory, and add little.
const MOST_SUBJECTS: usize = 64;

pub struct Subject {
    pub name: String,
    /// A built-in one has none.
    pub path: Option<FilePath>,
    pub ears: Ears,
    /// In the directions of the grid.
    pub(super) spectra: Vec<Spectra>,
}

#[derive(Clone)]
pub struct Database {
    /// There is at least one.
    pub subjects: Vec<Arc<Subject>>,
    /// What was turned round or left out.
    pub notes: Vec<String>,
}

impl Subject {
    fn read(path: &FilePath, notes: &mut Vec<String>) -> Result<Self, formats::Error> {
        let mut set = formats::hrir::read(path)?.set;
        if set.looks_mirrored() {
            set.mirror();
            notes.push(formats::Error::new(path, "it is mirrored, so it has been turned round").to_string());
        }
        let ears = Ears::new(set).map_err(|cause| formats::Error::new(path, cause))?;
        if !(0.04..0.2).contains(&ears.radius()) {
            return Err(formats::Error::new(path, "the time between its ears is not that of a head"));
        }
        Ok(Self::new(formats::hrir::name_of(path), Some(path.clone()), ears))
    }

    fn new(name: String, path: Option<FilePath>, ears: Ears) -> Self {
        Self { name, path, spectra: grid::directions().map(|toward| ears.spectra(toward)).collect(), ears }
    }

    /// Its number, if it is named as CIPIC's are.
    pub fn cipic_number(&self) -> Option<u8> {
        self.name.to_lowercase().strip_prefix("subject_")?.get(..3)?.parse().ok()
    }

    pub(super) fn candidate(&self, scale: f32) -> Candidate {
        Candidate::new(&Vec::from_iter(self.spectra.iter().map(|one| bands::levels(&bands::scaled(one, scale)))))
    }
}

impl Database {
    /// Thirty people of CIPIC's. A browser fetches them, so that not every visitor has to.
    pub fn builtin(_files: &dyn Files) -> Outcome<Self> {
        #[cfg(target_family = "wasm")]
        let bytes = &_files
            .fetch_bundled("cipic-heads.bin")
            .map_err(|cause| platform::Failure::system(format!("the heads cannot be fetched: {cause}")))?;
        #[cfg(not(target_family = "wasm"))]
        let bytes = include_bytes!("../../data/cipic-heads.bin");
        Ok(Self::from_compact(bytes))
    }

    pub fn from_compact(bytes: &[u8]) -> Self {
        let subject = |(number, ears)| Arc::new(Subject::new(format!("subject_{number:03}"), None, ears));
        Self { subjects: compact::decode(bytes).map(subject).collect(), notes: Vec::new() }
    }

    pub fn kemar() -> Outcome<Self> {
        Self::read(&FilePath::default().at("builtin:kemar"))
    }

    /// A folder of sets, or one set.
    pub fn read(path: &FilePath) -> Outcome<Self> {
        let (mut paths, mut notes) = (if path.is_dir() { sets_in(path)? } else { vec![path.clone()] }, Vec::new());
        if paths.len() > MOST_SUBJECTS {
            notes.push(format!("{MOST_SUBJECTS} of the {} sets are used, evenly spread", paths.len()));
            paths = (0..MOST_SUBJECTS).map(|index| paths[index * paths.len() / MOST_SUBJECTS].clone()).collect();
        }
        let (mut subjects, mut faults) = (Vec::new(), Vec::new());
        for path in paths {
            Subject::read(&path, &mut notes)
                .map_or_else(|fault| faults.push(fault), |one| subjects.push(Arc::new(one)));
        }
        if subjects.is_empty() {
            return Err(faults.swap_remove(0).into());
        }
        notes.extend(faults.iter().map(|fault| format!("{fault}, so it is left out")));
        Ok(Self { subjects, notes })
    }

    /// Those of the log magnitudes of both ears, over subjects and directions.
    pub(super) fn components(&self, count: usize) -> Components {
        let each = (3000 / self.subjects.len()).min(600);
        let measured = || spiral(each).filter(|toward| toward.z > -0.7);
        let rows = self.subjects.iter().flat_map(|one| measured().map(|toward| to_row(&one.ears.spectra(toward))));
        Components::of(&Vec::from_iter(rows), count)
    }
}

/// Every other bin is fine enough, and eight times as quick to decompose.
pub(super) fn to_row(spectra: &Spectra) -> Vec<f32> {
    spectra.iter().flat_map(|ear| ear.iter().step_by(2)).copied().collect()
}

pub(super) fn from_row(row: &[f32]) -> Spectra {
    let (left, right) = row.split_at(BINS.div_ceil(2));
    [left, right].map(|ear| std::array::from_fn(|bin| 0.5 * (ear[bin / 2] + ear[bin.div_ceil(2)])))
}

/// Unlike a node's folder, a database may mix formats.
fn sets_in(folder: &FilePath) -> Outcome<Vec<FilePath>> {
    let found = formats::hrir::sets_in(folder);
    if found.as_ref().is_ok_and(|sets| sets[0] == *folder) {
        return Ok(found?);
    }
    let is_set = |path: &FilePath| {
        let (name, ending) = (path.file_name().unwrap_or_default(), path.extension().unwrap_or_default());
        let is_data = ["sofa", "mat", "wav"].iter().any(|known| ending.eq_ignore_ascii_case(known));
        let is_other = name.as_encoded_bytes().starts_with(b".") || name == super::body::FILE;
        !is_other
            && if path.is_dir() { formats::hrir::sets_in(path).is_ok_and(|sets| sets.len() == 1) } else { is_data }
    };
    let entries = folder.children().map_err(|cause| formats::Error::io(folder, cause))?;
    let paths = Vec::from_iter(entries.into_iter().filter(is_set));
    Ok(if paths.is_empty() { found? } else { paths })
}
