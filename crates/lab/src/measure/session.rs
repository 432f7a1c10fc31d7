//! A series of takes: the level check, retakes, and the folder that lets it be resumed.

use super::take::{Quality, Take};
use super::{Programme, Sweeps};
use crate::files;
use crate::files::WorkingFolder;
use dsp::level::peak;
use formats::responses::Responses;
use platform::{Failure, FilePath, Outcome};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use std::collections::BTreeMap;

const LOG: &str = "takes.json";
/// The level check is this much quieter than the sweeps.
const CHECK_DB: f64 = -12.0;
/// Beside the loudest: far less than a head's shadow leaves.
const FAINTEST_MICROPHONE: f32 = 0.02;
const MOST_ATTEMPTS: usize = 3;
const NOT_HEARD: &str = "the timing markers were not heard";

/// A sound card, and whoever is at it.
pub trait Studio {
    /// Records these inputs from before the programme starts until it has been heard.
    fn play(&mut self, programme: &Programme, inputs: &[usize]) -> Outcome<Vec<Vec<f32>>>;
    fn tell(&mut self, news: &str);
    /// Returns once it has been done.
    fn request(&mut self, action: &str) -> Outcome;
    /// With nobody there, the answer is the `usual` one.
    fn ask(&mut self, question: &str, usual: bool) -> Outcome<bool>;
}

/// Channels, counted from 0.
#[derive(Clone, Debug, Serialize)]
pub struct Wiring {
    pub ears: [usize; 2],
    /// An output and the input that a cable joins it to. Without it, the markers go through the first loudspeaker.
    pub loopback: Option<[usize; 2]>,
}

#[derive(Serialize, Deserialize)]
struct Log {
    version: u32,
    finished: bool,
    settings: Value,
    takes: BTreeMap<String, Entry>,
}

#[derive(Serialize, Deserialize)]
struct Entry {
    yaw_deg: Option<f64>,
    #[serde(flatten)]
    quality: Quality,
}

/// Which outputs a take plays, and which inputs it records.
pub(super) struct Plan<'a> {
    pub outputs: &'a [usize],
    pub inputs: &'a [usize],
}

pub struct Session<'a> {
    pub(super) studio: &'a mut dyn Studio,
    pub(super) sweeps: Sweeps,
    pub(super) wiring: Wiring,
    pub folder: WorkingFolder,
    log: Log,
    /// The inputs whose level has been checked, and the drift that was found then.
    checked: Option<(Vec<usize>, f64)>,
    failures: usize,
}

impl<'a> Session<'a> {
    /// Goes on with the unfinished takes beside `output`, if there are any. They must be of the same `procedure`.
    pub fn open(
        studio: &'a mut dyn Studio,
        output: &FilePath,
        sweeps: Sweeps,
        wiring: Wiring,
        procedure: Value,
    ) -> Outcome<Self> {
        let read = |folder: &FilePath| files::read_json::<Log>(&folder.child(LOG));
        let folder = WorkingFolder::beside(output, "takes", |folder| read(folder).is_ok_and(|log| log.finished))?;
        let settings = json!({"procedure": procedure, "sweeps": sweeps, "wiring": wiring});
        // Through text, as the stored ones have been.
        let settings = serde_json::from_str(&settings.to_string()).map_err(Failure::system)?;
        let mut log = Log { version: 1, finished: false, settings, takes: BTreeMap::new() };
        let old = folder.child(LOG).exists().then(|| read(&folder)).transpose()?;
        if let Some(old) = old.filter(|old| !old.takes.is_empty()) {
            if old.settings != log.settings {
                let cause = "these unfinished takes have other settings; use the same ones to resume, or another -o";
                return Err(formats::Error::new(&folder.child(LOG), cause).into());
            }
            studio.tell(&format!("resuming, with the {} takes in {}", old.takes.len(), folder.display()));
            log = old;
        }
        Ok(Self { studio, sweeps, wiring, folder, log, checked: None, failures: 0 })
    }

    /// Call it once the result is safe. Gives the quality of each take.
    pub fn finish(mut self) -> Outcome<Value> {
        self.log.finished = true;
        files::save_json(&self.folder.child(LOG), &self.log)?;
        Ok(json!(self.log.takes))
    }

    pub(super) fn has(&self, name: &str) -> bool {
        self.log.takes.contains_key(name) && self.file(name).exists()
    }

    /// For a take that has turned out to be of no use.
    pub(super) fn forget(&mut self, name: &str) -> Outcome {
        self.log.takes.remove(name);
        files::save_json(&self.folder.child(LOG), &self.log)
    }

    /// A take that is on disk, and the yaw that it was made at.
    pub(super) fn load(&self, name: &str, plan: &Plan) -> Outcome<(Vec<Vec<f32>>, Option<f64>)> {
        let (file, has_loopback) = (self.file(name), self.wiring.loopback.is_some());
        let recording = Responses::read(&file)?.channels;
        let fits = recording.len() == plan.inputs.len() + usize::from(has_loopback);
        let take = fits.then(|| Take::of(&recording, &self.programme(&self.sweeps, plan), has_loopback)).flatten();
        let take =
            take.ok_or_else(|| formats::Error::new(&file, "this is not the take; delete it to take it again"))?;
        Ok((take.responses, self.log.takes[name].yaw_deg))
    }

    /// The responses of a take, which is made after `action` unless it is on disk.
    pub(super) fn take(&mut self, name: &str, plan: &Plan, action: &str) -> Outcome<Vec<Vec<f32>>> {
        if !self.has(name) {
            self.studio.request(action)?;
            self.check_level(plan)?;
            while !self.attempt(name, plan, true, || Ok(None))? {}
        }
        Ok(self.load(name, plan)?.0)
    }

    /// Short, quiet sweeps that show whether the real ones would be heard, and not clip.
    pub(super) fn check_level(&mut self, plan: &Plan) -> Outcome {
        if self.checked.as_ref().is_some_and(|(inputs, _)| inputs == plan.inputs) {
            return Ok(());
        }
        let silence_s = self.sweeps.silence_s.min(0.3);
        let quiet = Sweeps { seconds: 0.4, silence_s, overlap: false, db: self.sweeps.db + CHECK_DB, ..self.sweeps };
        let not_heard =
            || Failure::input(format!("level check: {NOT_HEARD}; look at the volume, the wires and the channels"));
        let Take { quality, responses } = self.record(&quiet, plan)?.1.ok_or_else(not_heard)?;
        // Overlapped sweeps sound a few at a time.
        let peak_db =
            quality.peak_db - CHECK_DB + if self.sweeps.overlap && plan.outputs.len() > 1 { 4.0 } else { 0.0 };
        let levels = format!("near {peak_db:.0} dBFS, over noise at {:.0} dBFS", quality.noise_db);
        self.studio.tell(&format!("level check: the sweeps will peak {levels}"));
        if peak_db > -0.5 {
            let excess = (peak_db + 6.0).ceil();
            return Err(Failure::input(format!("that would clip; lower --db or the input's gain by {excess} dB")));
        }
        if quality.peak_to_noise_db < 20.0 {
            let output = quality.worst_output + 1;
            return Err(Failure::input(format!("level check: nothing was heard from output {output}")));
        }
        let heard_at =
            |at| responses.iter().skip(at).step_by(plan.inputs.len()).map(|one| peak(one)).fold(0.0, f32::max);
        let levels = Vec::from_iter((0..plan.inputs.len()).map(heard_at));
        if let Some(deaf) = levels.iter().position(|&level| level < FAINTEST_MICROPHONE * peak(&levels)) {
            return Err(Failure::input(format!("level check: nothing was heard at input {}", plan.inputs[deaf] + 1)));
        }
        self.checked = Some((plan.inputs.to_vec(), quality.drift_ppm));
        Ok(())
    }

    /// Records a take, and saves it unless it is to be taken again. `held` says afterwards where the head was.
    pub(super) fn attempt(
        &mut self,
        name: &str,
        plan: &Plan,
        always_offers: bool,
        held: impl FnOnce() -> Result<Option<f64>, String>,
    ) -> Outcome<bool> {
        let (recording, take) = self.record(&self.sweeps.clone(), plan)?;
        let (held, usual_drift) = (held(), self.checked.as_ref().map_or(0.0, |checked| checked.1));
        let fault = take.as_ref().map_or(Some(NOT_HEARD.into()), |take| take.quality.fault(usual_drift));
        let fault = fault.or(held.clone().err());
        take.iter().for_each(|take| self.studio.tell(&format!("{name}: {}", take.quality)));
        fault.iter().for_each(|fault| self.studio.tell(&format!("warning: {name}: {fault}")));
        let mut is_kept = fault.is_none();
        // On disk before anyone is asked, so that walking away loses nothing.
        if let (Some(take), true) = (&take, is_kept) {
            self.save(name, &recording, take, held.clone().ok().flatten())?;
        }
        if always_offers || !is_kept {
            is_kept = !self.studio.ask("Take it again?", !is_kept)? && take.is_some();
        }
        match (&take, &fault) {
            (Some(take), Some(_)) if is_kept => self.save(name, &recording, take, held.ok().flatten())?,
            (_, Some(fault)) if self.failures + 1 == MOST_ATTEMPTS => {
                return Err(Failure::system(format!(
                    "{name} failed {MOST_ATTEMPTS} times: {fault}; the same command resumes"
                )));
            }
            _ => {}
        }
        self.failures = if is_kept || fault.is_none() { 0 } else { self.failures + 1 };
        // It may have been the level check that lost samples.
        if self.failures > 0 && take.is_some_and(|take| (take.quality.drift_ppm - usual_drift).abs() > 20.0) {
            self.checked = None;
            self.check_level(plan)?;
        }
        Ok(is_kept)
    }

    fn save(&mut self, name: &str, recording: &[Vec<f32>], take: &Take, yaw_deg: Option<f64>) -> Outcome {
        files::create_folder(&self.folder)?;
        files::save_wav(&self.file(name), recording, self.sweeps.rate)?;
        self.log.takes.insert(name.into(), Entry { yaw_deg, quality: take.quality.clone() });
        files::save_json(&self.folder.child(LOG), &self.log)
    }

    fn record(&mut self, sweeps: &Sweeps, plan: &Plan) -> Outcome<(Vec<Vec<f32>>, Option<Take>)> {
        let (programme, loopback) = (self.programme(sweeps, plan), self.wiring.loopback);
        let inputs: Vec<_> = plan.inputs.iter().copied().chain(loopback.map(|cable| cable[1])).collect();
        let recording = self.studio.play(&programme, &inputs)?;
        let take = Take::of(&recording, &programme, loopback.is_some());
        Ok((recording, take))
    }

    fn programme(&self, sweeps: &Sweeps, plan: &Plan) -> Programme {
        sweeps.timed_sequence(plan.outputs, self.wiring.loopback.map_or(plan.outputs[0], |cable| cable[0]))
    }

    fn file(&self, name: &str) -> FilePath {
        self.folder.child(format!("{name}.wav"))
    }

    pub(super) fn cut(&self, responses: &[Vec<f32>], taps: Option<usize>) -> Vec<Vec<f32>> {
        let Sweeps { rate, seconds, .. } = self.sweeps;
        let cut = super::Cut::find(responses, rate, (seconds * f64::from(rate)) as usize);
        responses.iter().map(|response| cut.apply(response, taps, true)).collect()
    }
}
