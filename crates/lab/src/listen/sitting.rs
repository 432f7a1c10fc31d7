//! One participant taking a test.

use super::course::letter;
use super::response::{self, Movement, pose_row};
use super::schedule::Trial;
use super::switcher::Cue;
use super::{Conditions, Course, Design, Enrolment, Method, Response, Rows};
use crate::clips::Clip;
use crate::participant::{Action, Answer, Equipment, Page, Participant, Question};
use crate::table::rounded;
use dsp::Pose;
use platform::Outcome;
use std::time::UNIX_EPOCH;

/// Before each trial the patches play unheard, so that no tail or glide of the last one is left.
const SETTLE_S: f64 = 0.4;

/// Dropping it silences the sound.
pub struct Sitting<'a> {
    pub course: Course,
    pub conditions: &'a mut Conditions,
    pub listener: &'a mut dyn Participant,
}

/// What is behind a button.
pub(super) enum Stimulus {
    Version(usize),
    Clip(Clip),
}

/// An answer, and what went on before it.
pub(super) struct Listening {
    pub answer: Answer,
    plays: usize,
    seconds: f64,
    poses: Vec<Pose>,
}

impl Sitting<'_> {
    /// Gives the trials that are left. Each answer is given to `keep` before the next is asked for.
    pub fn trials(&mut self, enrolment: &Enrolment, mut keep: impl FnMut(&Response, Rows) -> Outcome) -> Outcome {
        while let Some(trial) = self.course.next_trial() {
            let (number, stimuli) = (self.course.answered() + 1, self.prepare(&trial)?);
            let title = format!("Trial {number} of {}", self.course.trial_count());
            let before = self.listener.equipment();
            let listening = self.ask(page(&self.course.design, title, stimuli.len()), &stimuli)?;
            let response = self.response(enrolment, listening, &before);
            keep(&response, self.course.accept(&response)?)?;
        }
        Ok(())
    }

    /// Shows a last page. It makes no difference how that is closed.
    pub fn say_goodbye(&mut self) {
        _ = self.ask(Page::new("Thank you", "That was the last trial.", Question::Proceed("Close")), &[]);
    }

    fn prepare(&mut self, trial: &Trial) -> Outcome<Vec<Stimulus>> {
        self.listener.show(Page::default());
        self.conditions.cue(Cue::Halt);
        while !self.conditions.has_followed() {
            self.tick(&mut Vec::new())?;
        }
        self.conditions.change_sound(trial.sound)?;
        trial.direction.into_iter().for_each(|direction| self.conditions.move_source(direction));
        let mut versions = trial.buttons.clone();
        if let (Some(odd), Some(variation), Some(difference)) =
            (trial.odd, &self.course.design.variation, self.course.difference(trial))
        {
            versions[odd] = self.conditions.vary(versions[odd], variation, difference)?;
        }
        self.conditions.cue(Cue::Silence);
        let start = self.conditions.clock().seconds();
        while self.conditions.clock().seconds() - start < SETTLE_S {
            self.tick(&mut Vec::new())?;
        }
        Ok(versions.into_iter().map(Stimulus::Version).collect())
    }

    pub(super) fn tick(&mut self, poses: &mut Vec<Pose>) -> Outcome<Option<Action>> {
        let fresh = self.listener.poses();
        fresh.iter().rfind(|pose| pose.is_tracked()).into_iter().for_each(|pose| self.conditions.move_head(pose));
        poses.extend(fresh);
        self.conditions.poll()?;
        self.listener.action()
    }

    pub(super) fn ask(&mut self, page: Page, stimuli: &[Stimulus]) -> Outcome<Listening> {
        let (start, mut plays, mut poses, mut playing) =
            (self.conditions.clock().seconds(), 0, Vec::new(), None::<f64>);
        self.listener.show(page);
        loop {
            let (now, most) = (self.conditions.clock().seconds(), self.course.design.seconds);
            let is_over = playing.zip(most).is_some_and(|(since, most)| now - since > most);
            match if is_over { Some(Action::Stop) } else { self.tick(&mut poses)? } {
                Some(Action::Play(button)) => {
                    plays += 1;
                    match stimuli.get(button) {
                        Some(&Stimulus::Version(version)) => {
                            self.conditions.cue(Cue::Play(version));
                            playing = Some(now);
                        }
                        Some(Stimulus::Clip(clip)) => self.conditions.clips.play(clip.clone()),
                        None => {}
                    }
                }
                Some(Action::Stop) => {
                    self.silence();
                    playing = None;
                }
                Some(Action::VolumeDb(db)) => self.conditions.set_volume(db),
                Some(Action::Answer(answer)) => {
                    self.silence();
                    return Ok(Listening { answer, plays, seconds: now - start, poses });
                }
                None => {}
            }
        }
    }

    fn silence(&mut self) {
        self.conditions.cue(Cue::Silence);
        self.conditions.clips.play(Clip::default());
    }

    fn response(&self, enrolment: &Enrolment, listening: Listening, before: &Equipment) -> Response {
        let (Listening { answer, plays, seconds, poses }, now) = (listening, self.listener.equipment());
        let dropouts = now.dropouts.map(|all| all.saturating_sub(before.dropouts.unwrap_or(0)));
        let (design, date) = (&self.course.design, self.conditions.clock().date());
        Response {
            version: response::VERSION,
            test: design.fingerprint,
            seed: self.course.seed,
            trial: self.course.answered() + 1,
            enrolment: enrolment.clone(),
            answer,
            gains_db: (0..design.conditions.len()).map(|one| rounded(self.conditions.gain_db(one), 2)).collect(),
            plays,
            duration_s: rounded(seconds, 2),
            time_s: date.duration_since(UNIX_EPOCH).map_or(0, |since| since.as_secs() as u32),
            rate_hz: self.conditions.rate(),
            equipment: Equipment { dropouts, ..now },
            movement: Movement::of(&poses),
            poses: poses.iter().map(pose_row).collect(),
        }
    }
}

impl Drop for Sitting<'_> {
    fn drop(&mut self) {
        self.silence();
    }
}

fn page(design: &Design, title: String, buttons: usize) -> Page {
    let letters = |count| Vec::from_iter((0..count).map(letter));
    let (text, question, sounds) = match design.method {
        Method::Abx => (
            "X is the same as A or as B. Hear all three; if you cannot tell, guess.",
            Question::Choice(&["X is A", "X is B"]),
            ["A", "B", "X"].map(String::from).into(),
        ),
        Method::Mushra => (
            "Hear each, and rate it against the reference. One of them is the reference, and deserves 100.",
            Question::Ratings,
            [vec!["Reference".into()], letters(buttons - 1)].concat(),
        ),
        Method::Localisation => ("Where is the sound?", Question::Direction, vec!["Play".into()]),
        Method::Pairs => ("Hear both. Which do you prefer?", Question::Choice(&["Choose A", "Choose B"]), letters(2)),
        Method::Staircase => (
            "Two are the same. Hear all three, and say which differs; if you cannot tell, guess.",
            Question::Choice(&["A differs", "B differs", "C differs"]),
            letters(3),
        ),
    };
    Page::new(title, design.question.as_deref().unwrap_or(text), question).with_sounds(sounds)
}
