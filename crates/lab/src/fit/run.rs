//! One listener's run of trials, which is on disk as it goes.

use super::anneal::Anneal;
use super::bayes::Bayes;
use super::database::to_row;
use super::{Database, Heard, Search, Trial, noise};
use crate::files;
use crate::files::WorkingFolder;
use crate::fit::model::bands::{self, Levels};
use crate::fit::model::{Components, RATE, Voicing, grid};
use crate::table::rounded;
use dsp::Vec3;
use dsp::fourier::convolve;
use dsp::geometry::{aed, direction};
use dsp::hrir::{EarFilters, HrirSet};
use formats::sofa_writer::Credits;
use platform::{FilePath, Outcome};
use serde::{Deserialize, Serialize};
use std::sync::Arc;
use std::time::SystemTime;

const LOG: &str = "trials.json";
const KEMAR_NAME: &str = "builtin:kemar";

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Method {
    Bayes,
    Anneal,
}

/// What must stay the same for a run to be resumed.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Settings {
    pub method: Method,
    pub components: usize,
    pub contrast: f32,
    /// Each subject's log chance, if the listener has been measured.
    pub nearness: Option<Vec<f32>>,
    /// The name of the correction that the trials are heard through.
    pub headphones: Option<String>,
}

impl Default for Settings {
    fn default() -> Self {
        Self { method: Method::Bayes, components: 10, contrast: 1.0, nearness: None, headphones: None }
    }
}

#[derive(Serialize, Deserialize)]
pub(super) struct Log {
    version: u32,
    finished: bool,
    pub seed: u64,
    pub settings: Settings,
    subjects: Vec<String>,
    pub trials: Vec<Entry>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Entry {
    /// Azimuth and elevation.
    pub target: [f64; 2],
    pub answer: [f64; 2],
    pub is_fit: bool,
    itd_us: f64,
    levels_db: Levels,
    /// Of the principal components, in standard deviations.
    pub weights: Vec<f32>,
}

impl Entry {
    pub fn directions(&self) -> [Vec3; 2] {
        [self.target, self.answer].map(|[azimuth, elevation]| direction(azimuth, elevation))
    }
}

pub struct Run {
    database: Database,
    search: Box<dyn Search>,
    pub(super) components: Arc<Components>,
    pub(super) log: Log,
    /// Where it is kept, if anywhere.
    pub folder: Option<WorkingFolder>,
    /// A correction for what is played. The result does not have it.
    pub headphones: Option<[Vec<f32>; 2]>,
}

impl Run {
    /// A run that is kept nowhere.
    pub fn new(database: Database, settings: Settings, seed: u64) -> Self {
        let components = Arc::new(database.components(settings.components));
        let bayes = Bayes::new(database.clone(), settings.nearness.as_deref(), settings.contrast, seed);
        let search: Box<dyn Search> = match settings.method {
            Method::Bayes => Box::new(bayes),
            Method::Anneal => {
                Box::new(Anneal::new(database.clone(), bayes.base(), components.clone(), settings.contrast, seed))
            }
        };
        let subjects = database.subjects.iter().map(|subject| subject.name.clone()).collect();
        let log = Log { version: 1, finished: false, seed, settings, subjects, trials: Vec::new() };
        Self { database, search, components, log, folder: None, headphones: None }
    }

    /// Goes on with the unfinished trials beside `output`, if there are any.
    pub fn open(output: &FilePath, database: Database, settings: Settings, seed: Option<u64>) -> Outcome<Self> {
        let read = |folder: &FilePath| files::read_json::<Log>(&folder.child(LOG));
        let folder = WorkingFolder::beside(output, "trials", |folder| read(folder).is_ok_and(|log| log.finished))?;
        let old = folder.child(LOG).exists().then(|| read(&folder)).transpose()?;
        let seed = seed.or(old.as_ref().map(|old| old.seed)).unwrap_or_else(|| fastrand::u32(..).into());
        // A run with no database was once made from KEMAR alone.
        let is_of_kemar = |old: &Log| old.subjects == [KEMAR_NAME] && database.subjects[0].path.is_none();
        let database = if old.as_ref().is_some_and(is_of_kemar) { Database::kemar()? } else { database };
        let mut run = Self::new(database, settings, seed);
        if let Some(old) = old {
            let refused = |cause| Err(formats::Error::new(&folder.child(LOG), cause).into());
            if (old.seed, &old.settings, &old.subjects) != (seed, &run.log.settings, &run.log.subjects) {
                return refused(
                    "these unfinished trials have other settings; use the same ones to resume, or another -o",
                );
            }
            let is_sound = |entry: &Entry| {
                entry.weights.len() == run.components.axes.len()
                    && entry.levels_db.as_flattened().iter().all(|db| db.abs() < 200.0)
            };
            if !old.trials.iter().all(is_sound) {
                return refused("the file is damaged");
            }
            old.trials.into_iter().for_each(|entry| run.learn(entry));
        }
        Ok(Self { folder: Some(folder), ..run })
    }

    pub fn answered(&self) -> usize {
        self.log.trials.len()
    }

    /// Each trial has its own numbers for each `purpose`.
    pub(super) fn rng(&self, purpose: u64) -> fastrand::Rng {
        fastrand::Rng::with_seed(self.log.seed ^ (purpose << 56) ^ ((self.answered() as u64) << 32)).fork()
    }

    pub fn pick(&self) -> Trial {
        self.search.pick(self.answered(), &mut self.rng(1))
    }

    pub fn sound(&self, voicing: &Voicing) -> [Vec<f32>; 2] {
        let pair = voicing.responses();
        let corrected = |filters: &[Vec<f32>; 2]| [0, 1].map(|ear| convolve(&pair[ear], &filters[ear]));
        noise::burst(&self.headphones.as_ref().map_or_else(|| pair.clone(), corrected), &mut self.rng(2))
    }

    pub fn answer(&mut self, trial: &Trial, answer: Vec3) -> Outcome {
        // Rounded, so that what is learnt now is exactly what is read back.
        let [target, answer] =
            [trial.direction, answer].map(aed).map(|at| [at[0], at[1]].map(|angle| rounded(angle, 2)));
        let (Voicing { spectra, itd_us }, short) = (&trial.voicing, |value: f32| rounded(value.into(), 3) as f32);
        let weights = self.components.weights(&to_row(spectra)).into_iter().map(short).collect();
        let levels_db = bands::levels(spectra).map(|ear| ear.map(short));
        self.learn(Entry { target, answer, is_fit: trial.is_fit, itd_us: itd_us.round(), levels_db, weights });
        self.save()
    }

    fn learn(&mut self, entry: Entry) {
        let ([direction, answer], mut rng) = (entry.directions(), self.rng(3));
        self.search.learn(&Heard { direction, levels: entry.levels_db, itd_us: entry.itd_us, answer }, &mut rng);
        self.log.trials.push(entry);
    }

    fn save(&self) -> Outcome {
        self.folder.iter().try_for_each(|folder| files::save_json(&folder.child(LOG), &self.log))
    }

    /// Call it once the result is safe.
    pub fn finish(&mut self) -> Outcome {
        self.log.finished = true;
        self.save()
    }

    /// The fit so far, as a function of direction.
    pub fn fit(&self) -> impl Fn(Vec3) -> Voicing {
        self.search.fit()
    }

    /// The bytes of a SOFA file of the [result](Self::result).
    pub fn sofa(&self, date: SystemTime) -> Vec<u8> {
        let (set, credits) = self.result();
        formats::sofa_writer::hrir_set(&set, 1.0, &credits, date)
    }

    /// The fit so far, in the directions of the subject that it is made from.
    pub fn result(&self) -> (HrirSet, Credits) {
        let (base, fit) = (&self.database.subjects[self.search.base()], self.fit());
        let directions = if base.path.is_some() { base.ears.directions().to_vec() } else { cipic_directions() };
        let pairs = directions.iter().map(|&toward| fit(toward).responses()).collect();
        let (count, others) = (self.answered(), self.database.subjects.len() - 1);
        let step = format!("Fitted by earpatch in {count} trials, from {} and {others} other sets", base.name);
        let credits = base
            .path
            .as_ref()
            .map_or_else(Credits::of_cipic, Credits::of)
            .with("Title", "A fitted head")
            .with("ListenerShortName", "")
            .after(&step);
        (crate::signals::sets::from_pairs(&directions, &EarFilters { rate: RATE, pairs }), credits)
    }

    pub(super) fn findings(&self) -> serde_json::Value {
        let mut findings = self.search.findings();
        findings["base"] = self.database.subjects[self.search.base()].name.clone().into();
        findings
    }
}

/// The built-in heads keep only a few of these.
fn cipic_directions() -> Vec<Vec3> {
    let laterals = [-80, -65, -55].into_iter().chain((-45..=45).step_by(5)).chain([55, 65, 80]);
    laterals
        .flat_map(|lateral| (0..50).map(move |place| grid::toward(lateral.into(), -45.0 + 5.625 * f64::from(place))))
        .collect()
}
