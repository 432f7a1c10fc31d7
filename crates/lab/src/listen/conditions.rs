//! A running patch for each condition, all at one loudness and following one head.

use super::staircase::Variation;
use super::switcher::{Controls, Cue};
use super::{Design, Method, Switcher};
use crate::analyze::{Bench, Movers, PatchUnderTest, render};
use crate::clips::{Player, Remote};
use crate::row;
use crate::signals::power_to_db;
use crate::table::{Table, rounded};
use dsp::fourier::Fourier;
use dsp::geometry::yaw_pitch_roll;
use dsp::level::{db_to_gain, gain_to_db, peak};
use dsp::{Pose, Vec3};
use node::{Mode, Value};
use patch::Patch;
use platform::{Clock, Failure, Outcome};
use session::Session;
use std::sync::Arc;

/// How much of each condition is measured for its loudness.
const MEASURED_S: f64 = 8.0;
/// Conditions that are further apart than this are a mistake.
const WIDEST_DB: f64 = 30.0;
/// Where the limiter starts.
const LIMITED_DB: f64 = -1.0;

/// One condition, playing one of the test's sounds.
struct Version {
    bench: Bench,
    /// What stands in for the trackers.
    pucks: Vec<String>,
    movers: Movers,
    gain_db: f64,
    /// Before that gain.
    peak_db: f64,
}

pub struct Conditions {
    /// By sound, and then by condition. In a staircase, each condition then comes again, with its parameter varied.
    versions: Vec<Vec<Version>>,
    sessions: Vec<Session>,
    controls: Arc<Controls>,
    pub(super) clips: Remote,
    sound: usize,
    pub(super) volume_db: f64,
    /// The reference's first tracker, in a patch that has nothing else.
    pub tracker: Option<Patch>,
    pub warnings: Vec<String>,
}

impl Conditions {
    /// `patches` has one for each of the design's conditions. The switcher goes to a sound card.
    pub fn load(design: &Design, patches: &[PatchUnderTest]) -> Outcome<(Self, Switcher)> {
        let (mut versions, mut warnings, mut tracker) = (Vec::new(), Vec::new(), None);
        for (_, settings) in &design.sounds {
            let (mut row, mut varied, mut reference) = (Vec::new(), Vec::new(), Vec::new());
            for (mut patch, condition) in patches.iter().cloned().zip(&design.conditions) {
                let about = |cause| Failure::input(format!("in condition `{}`: {cause}", condition.name));
                // After the condition's own settings, and before those of the command line.
                let place = condition.settings.len();
                patch.settings.splice(place..place, settings.iter().cloned());
                if let Some(variation) = &design.variation {
                    varied.push(Version::varied(design, variation, &patch).map_err(about)?);
                    patch.settings.push(variation.setting(0.0));
                }
                let (bench, said) = Bench::new(patch).map_err(about)?;
                warnings.extend(said);
                if versions.is_empty() && row.is_empty() {
                    tracker = bench.tracker_alone();
                }
                let (version, heard) = Version::measure(design, bench).map_err(about)?;
                if row.is_empty() {
                    reference = heard;
                } else if is_copy(&heard, &reference) {
                    let name = &condition.name;
                    warnings.push(format!("warning: with the head at rest, `{name}` is the same as the reference"));
                }
                row.push(version);
            }
            match_levels(design, &mut row, &mut varied)?;
            row.extend(varied);
            for (version, condition) in row.iter().zip(design.conditions.iter().cycle()) {
                let (name, db) = (&condition.name, version.peak_db + version.gain_db);
                let warning = format!("warning: `{name}` peaks at {db:+.1} dBFS, so the limiter will change its sound");
                warnings.extend((db > LIMITED_DB).then_some(warning));
            }
            versions.push(row);
        }
        warnings.sort();
        warnings.dedup();
        let (started, config) = (versions[0].iter().map(|version| version.bench.load(Mode::Live)), &patches[0].config);
        let (sessions, sounds) = started.collect::<Outcome<(Vec<_>, Vec<_>)>>()?;
        let (player, clips) = Player::new(config.rate, config.block);
        let (switcher, controls) = Switcher::new(sounds, player, config);
        let mut conditions = Self { versions, sessions, controls, clips, sound: 0, volume_db: 0.0, tracker, warnings };
        conditions.set_volume(0.0);
        Ok((conditions, switcher))
    }

    pub fn levels(&self, design: &Design) -> Table {
        let rows = design.sounds.iter().zip(&self.versions).flat_map(|((sound, _), versions)| {
            let named = design.conditions.iter().zip(versions);
            named.map(move |(condition, version)| row![sound, condition.name, rounded(version.gain_db, 2)])
        });
        Table::new(&["sound", "condition", "gain_db"], rows)
    }

    pub(super) fn rate(&self) -> u32 {
        self.sessions[0].config().rate
    }

    pub(super) fn clock(&self) -> &dyn Clock {
        &*self.sessions[0].config().platform.clock
    }

    pub(super) fn cue(&self, cue: Cue) {
        self.controls.cue(cue);
    }

    pub(super) fn has_followed(&self) -> bool {
        self.controls.has_followed()
    }

    pub(super) fn gain_db(&self, condition: usize) -> f64 {
        self.versions[self.sound][condition].gain_db
    }

    pub(super) fn set_volume(&mut self, db: f64) {
        self.volume_db = db;
        (0..self.sessions.len()).for_each(|index| self.controls.set_gain(index, db_to_gain(db + self.gain_db(index))));
    }

    /// The patches must have halted.
    pub(super) fn change_sound(&mut self, sound: usize) -> Outcome {
        if std::mem::replace(&mut self.sound, sound) != sound {
            for (session, version) in self.sessions.iter_mut().zip(&self.versions[sound]) {
                version.bench.load_into(session)?;
            }
            self.set_volume(self.volume_db);
        }
        Ok(())
    }

    /// Gives the version that now differs from the condition.
    pub(super) fn vary(&mut self, condition: usize, variation: &Variation, difference: f64) -> Outcome<usize> {
        let (varied, value) = (self.sessions.len() / 2 + condition, Value::Number(variation.value(difference)));
        self.sessions[varied].set_named(&variation.parameter, value).map(|()| varied)
    }

    pub(super) fn move_source(&mut self, direction: Vec3) {
        let both = self.sessions.iter_mut().zip(&self.versions[self.sound]);
        both.for_each(|(session, version)| version.movers.point(session, direction));
    }

    pub(super) fn move_head(&mut self, pose: &Pose) {
        let [yaw, pitch, roll] = yaw_pitch_roll(pose.orientation).map(Value::Number);
        let values = [("yaw", yaw), ("pitch", pitch), ("roll", roll), ("at", Value::Position(pose.position))];
        for (session, version) in self.sessions.iter_mut().zip(&self.versions[self.sound]) {
            for puck in &version.pucks {
                values.iter().for_each(|(inlet, value)| _ = session.set(puck, inlet, value.clone()));
            }
        }
    }

    /// A node's failure ends the test, which would no longer be the one that was designed.
    pub(super) fn poll(&mut self) -> Outcome {
        if self.controls.was_muted() {
            return Err(Failure::system("a condition became over 30 dB too loud, so it was muted and the test ends"));
        }
        self.sessions.iter_mut().try_for_each(Session::check)
    }
}

impl Version {
    /// Its gain is the one that would bring it to 0 dB. Also gives what was heard.
    fn measure(design: &Design, mut bench: Bench) -> Outcome<(Self, Vec<Vec<f32>>)> {
        let (pucks, is_moved) = (bench.replace_trackers(), design.method == Method::Localisation);
        let movers = if is_moved { bench.take_over_positions()? } else { Movers::default() };
        let ((mut session, mut sound), config) = (bench.load(Mode::Render)?, bench.config());
        let blocks = (MEASURED_S * f64::from(config.rate)) as usize / config.block;
        let mut heard = vec![Vec::new(); 2];
        for &direction in &design.directions {
            movers.point(&mut session, direction);
            let more = render(&mut session, &mut sound, blocks.div_ceil(design.directions.len()))?;
            if more.len() > 2 {
                return Err(Failure::input(format!("{} gives {} channels, not two ears", bench.name(), more.len())));
            }
            heard.iter_mut().zip(more.iter().cycle()).for_each(|(ear, more)| ear.extend(more));
        }
        let gain_db = -loudness_db(&heard, config.rate);
        if gain_db > 100.0 {
            return Err(Failure::input(format!("{} is silent for its first {MEASURED_S} s", bench.name())));
        }
        if let node::Length::Frames(_) = session.length() {
            return Err(Failure::input(format!("the sound of {} ends; give its Player `looped: true`", bench.name())));
        }
        let peak_db = gain_to_db(heard.iter().map(|ear| peak(ear)).fold(0.0, f32::max).into());
        Ok((Self { bench, pucks, movers, gain_db, peak_db }, heard))
    }

    /// With the staircase's parameter at its start, once it is sure that the parameter can take every step.
    fn varied(design: &Design, variation: &Variation, patch: &PatchUnderTest) -> Outcome<Self> {
        let bench = |difference| {
            let settings = [&patch.settings[..], &[variation.setting(difference)]].concat();
            Bench::new(PatchUnderTest { settings, ..patch.clone() }).map(|(bench, _)| bench)
        };
        let at_start = bench(variation.largest())?;
        at_start.load(Mode::Check)?.0.set_named(&variation.parameter, Value::Number(variation.start))?;
        let fix = "if it takes only whole numbers, give the staircase `resolution: 1`";
        bench(variation.smallest()).map_err(|failure| Failure::input(format!("{failure}\n\n{fix}")))?;
        Self::measure(design, at_start).map(|(version, _)| version)
    }
}

/// Brings all to the level of the quietest, so that nothing is raised. A varied one keeps its difference in level, which
/// may be what is being tested.
fn match_levels(design: &Design, row: &mut [Version], varied: &mut [Version]) -> Outcome {
    for ((varied, standard), condition) in varied.iter().zip(&*row).zip(&design.conditions) {
        let (name, db) = (&condition.name, standard.gain_db - varied.gain_db);
        if db > WIDEST_DB {
            return Err(Failure::input(format!("the staircase starts {db:.0} dB louder than condition `{name}`")));
        }
    }
    let most = row.iter().map(|version| version.gain_db).fold(f64::MIN, f64::max);
    for (version, condition) in row.iter_mut().zip(&design.conditions) {
        version.gain_db -= most;
        if version.gain_db < -WIDEST_DB {
            let (name, db) = (&condition.name, -version.gain_db);
            return Err(Failure::input(format!("condition `{name}` is {db:.0} dB louder than the quietest one")));
        }
    }
    varied.iter_mut().zip(row).for_each(|(varied, standard)| varied.gain_db = standard.gain_db);
    Ok(())
}

/// With a weighting that follows the K curve of ITU-R BS.1770: a shelf of 4 dB, and no deep bass.
fn loudness_db(ears: &[Vec<f32>], rate: u32) -> f64 {
    let fourier = Fourier::new(ears[0].len());
    let weight = |hz: f64| {
        let (shelf, bass) = ((hz / 1682.0).powi(4), (hz / 38.0).powi(2));
        (1.0 + 2.512 * shelf) / (1.0 + shelf) * (bass / (1.0 + bass)).powi(2)
    };
    let weighted = |ear| fourier.powers(ear).into_iter().zip(fourier.frequencies(rate)).map(|(p, hz)| p * weight(hz));
    let total: f64 = ears.iter().flat_map(|ear| weighted(ear)).sum();
    power_to_db(2.0 * total / (fourier.size() * ears[0].len()) as f64)
}

fn is_copy(sound: &[Vec<f32>], of: &[Vec<f32>]) -> bool {
    let least = 1e-3 * peak(&of[0]);
    sound.iter().flatten().zip(of.iter().flatten()).all(|(a, b)| (a - b).abs() <= least)
}
