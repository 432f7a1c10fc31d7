//! One participant's way through a test. The seed and the answers so far decide it, so whoever has those can go on
//! from there, and write the same rows: a window, a page after a reload, or a server.

use super::record::Rows;
use super::schedule::{Trial, schedule};
use super::staircase::Staircase;
use super::{Design, Method, Response};
use crate::participant::{Answer, Equipment, MOST_NAME_LETTERS};
use crate::table::rounded;
use dsp::Vec3;
use dsp::geometry::aed;
use formats::text::printable;
use platform::{Failure, Outcome};
use serde_json::{Value, json};
use std::sync::Arc;
use std::time::{Duration, UNIX_EPOCH};

const MOST_BROWSER_LETTERS: usize = 400;

#[derive(Clone)]
pub struct Course {
    pub(super) design: Arc<Design>,
    pub(super) seed: u32,
    /// From the command line. They make it another test.
    settings: String,
    trials: Arc<[Trial]>,
    /// One for each condition.
    staircases: Vec<Staircase>,
    answered: usize,
}

impl Course {
    pub fn new(design: Arc<Design>, seed: u32, settings: &[String]) -> Self {
        let (trials, staircases) = (schedule(&design, seed.into()), vec![Default::default(); design.conditions.len()]);
        Self { design, seed, settings: settings.join(" "), trials: trials.into(), staircases, answered: 0 }
    }

    pub fn answered(&self) -> usize {
        self.answered
    }

    pub fn trial_count(&self) -> usize {
        self.trials.len()
    }

    pub(super) fn next_trial(&self) -> Option<Trial> {
        self.trials.get(self.answered).cloned()
    }

    /// In a staircase, by how much the odd one differs.
    pub(super) fn difference(&self, trial: &Trial) -> Option<f64> {
        Some(self.staircases[trial.buttons[0]].difference(self.design.variation.as_ref()?))
    }

    /// Goes on to the next trial, and gives the rows of this one. What does not fit the trial changes nothing.
    pub fn accept(&mut self, response: &Response) -> Outcome<Rows> {
        let refusal = |cause: String| Failure::input(format!("the answer to trial {} {cause}", response.trial));
        let trial = self.fitting(response).map_err(refusal)?;
        let cells = self.cells(&trial, &response.answer).ok_or_else(|| refusal("does not fit its question".into()))?;
        let rows = cells.into_iter().map(|(condition, cells)| self.row(&trial, condition, response, cells));
        let rows = Rows::new(&Vec::from_iter(rows), &response.poses, response.trial);
        if let (Some(variation), Some(odd)) = (&self.design.variation, trial.odd) {
            self.staircases[trial.buttons[0]].learn(variation, response.answer == Answer::Choice(odd));
        }
        self.answered += 1;
        Ok(rows)
    }

    fn fitting(&self, response: &Response) -> Result<Trial, String> {
        let name = printable(response.participant());
        if response.test != self.design.fingerprint || response.gains_db.len() != self.design.conditions.len() {
            Err("belongs to another test, or to this one before it was changed".into())
        } else if response.seed != self.seed {
            Err("belongs to another sitting".into())
        } else if response.trial != self.answered + 1 {
            Err(format!("comes after that to trial {}", self.answered))
        } else if name.trim().is_empty() || response.participant().chars().count() > MOST_NAME_LETTERS {
            Err(format!("needs a name of 1 to {MOST_NAME_LETTERS} letters"))
        } else if response.equipment.browser.chars().count() > MOST_BROWSER_LETTERS {
            Err(format!("names its browser in over {MOST_BROWSER_LETTERS} letters"))
        } else {
            self.next_trial().ok_or("comes after the last".into())
        }
    }

    /// The method's own cells, for each condition that the answer is about.
    fn cells(&self, trial: &Trial, answer: &Answer) -> Option<Vec<(usize, Value)>> {
        let buttons = &trial.buttons;
        Some(match (self.design.method, answer) {
            (Method::Abx, &Answer::Choice(choice @ 0..2)) => {
                let (other, x) = (usize::from(buttons[0] == 0), usize::from(buttons[2] == buttons[1]));
                let [button, x, answer] = [other, x, choice].map(letter);
                let cells = json!({"button": button, "x": x, "answer": answer, "correct": u8::from(x == answer)});
                vec![(buttons[other], cells)]
            }
            (Method::Mushra, Answer::Ratings(ratings))
                if ratings.len() + 1 == buttons.len()
                    && ratings.iter().all(|rating| (0.0..=100.0).contains(rating)) =>
            {
                let rated = |(at, rating)| (buttons[at + 1], json!({"button": letter(at), "rating": rating}));
                ratings.iter().enumerate().map(rated).collect()
            }
            (Method::Localisation, &Answer::Direction { toward, .. }) => {
                let angles = |toward: Vec3| aed(toward).map(|angle| rounded(angle, 1));
                let (target, toward) = (angles(trial.direction?), angles(toward));
                let cells = json!({
                    "azimuth_deg": target[0], "elevation_deg": target[1],
                    "answer_azimuth_deg": toward[0], "answer_elevation_deg": toward[1],
                });
                vec![(buttons[0], cells)]
            }
            (Method::Pairs, &Answer::Choice(choice @ 0..2)) => {
                let cells = |at: usize| {
                    let (against, chosen) = (&self.design.conditions[buttons[1 - at]].name, u8::from(at == choice));
                    json!({"button": letter(at), "answer": letter(choice), "against": against, "chosen": chosen})
                };
                vec![(buttons[0], cells(0)), (buttons[1], cells(1))]
            }
            (Method::Staircase, &Answer::Choice(choice @ 0..3)) => {
                let (odd, difference) = (trial.odd?, self.difference(trial)?);
                let cells = json!({
                    "button": letter(odd), "answer": letter(choice), "correct": u8::from(odd == choice),
                    "value": self.design.variation.as_ref()?.value(difference), "difference": difference,
                });
                vec![(buttons[0], cells)]
            }
            _ => return None,
        })
    }

    fn row(&self, trial: &Trial, condition: usize, response: &Response, mut cells: Value) -> Value {
        let (design, Response { enrolment, movement, .. }) = (&self.design, response);
        let Equipment { browser, output_latency_ms, dropouts } = &response.equipment;
        let time = formats::sofa_writer::date(UNIX_EPOCH + Duration::from_secs(response.time_s.into()));
        // A tracker that was refused, or never started, gave no frames.
        let fps = movement.fps.or(enrolment.is_tracked.map(|_| 0.0));
        let common = json!({
            "test": design.title, "method": design.method.name(), "participant": enrolment.participant,
            "seed": self.seed, "trial": response.trial, "sound": design.sounds[trial.sound].0,
            "condition": design.conditions[condition].name, "reference": design.conditions[0].name,
            "gain_db": response.gains_db[condition], "volume_db": enrolment.volume_db, "plays": response.plays,
            "duration_s": response.duration_s, "head_turned_deg": movement.turned_deg,
            "head_furthest_deg": movement.furthest_deg, "head_tracked_percent": movement.tracked_percent,
            "time_utc": time, "set": self.settings, "browser": browser, "rate_hz": response.rate_hz,
            "output_latency_ms": output_latency_ms, "tracker_fps": fps, "dropouts": dropouts,
            "headphone_tries": enrolment.headphone_tries,
        });
        common.as_object().into_iter().flatten().for_each(|(name, value)| cells[name] = value.clone());
        cells
    }
}

pub(super) fn letter(index: usize) -> String {
    char::from(b'A' + index as u8).into()
}
