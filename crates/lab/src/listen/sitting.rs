//! One participant taking a test.

use super::schedule::{Trial, schedule};
use super::switcher::Cue;
use super::{Conditions, Design, Method, Record};
use crate::participant::{Action, Answer, Page, Participant, Question};
use crate::row;
use crate::table::{mean, rounded};
use dsp::geometry::{aed, yaw_pitch_roll};
use dsp::{Pose, Vec3};
use platform::Outcome;
use serde_json::{Value, json};

/// Before each trial the patches play unheard, so that no tail or glide of the last one is left.
const SETTLE_S: f64 = 0.4;
const WELCOME: &str = "Put your headphones on, with left and right the right way round. Play the sound, and set a \
    comfortable level: it stays for the whole test.";

pub struct Sitting<'a> {
    pub design: &'a Design,
    pub conditions: &'a mut Conditions,
    pub record: &'a mut Record,
    pub listener: &'a mut dyn Participant,
    pub seed: u64,
    /// What the field for it holds at first.
    pub participant: String,
    /// From the command line. They make it another test.
    pub settings: &'a [String],
}

/// What went on before an answer.
struct Listening {
    plays: usize,
    seconds: f64,
    poses: Vec<Pose>,
}

impl Sitting<'_> {
    pub fn run(mut self) -> Outcome {
        let outcome = self.trials();
        self.conditions.cue(Cue::Silence);
        outcome
    }

    fn trials(&mut self) -> Outcome {
        let (design, trials) = (self.design, schedule(self.design, self.seed));
        let text = format!("{}\n\n{WELCOME} There are {} trials.", design.instructions, trials.len());
        let welcome = Page::new(&design.title, text.trim(), Question::Begin { name: Some(self.participant.clone()) });
        if let (Answer::Name(name), _) = self.ask(welcome.with_sounds(["Play"]), &[0])? {
            self.participant = name;
        }
        for (number, trial) in (1..).zip(&trials) {
            self.prepare(trial)?;
            let page = page(design.method, format!("Trial {number} of {}", trials.len()), trial.buttons.len());
            let (answer, listening) = self.ask(page, &trial.buttons)?;
            self.keep(number, trial, answer, &listening)?;
        }
        let thanks = Page::new("Thank you", "That was the last trial.", Question::Proceed("Close"));
        // Every answer is safe, however the window is closed.
        _ = self.ask(thanks, &[]);
        Ok(())
    }

    fn prepare(&mut self, trial: &Trial) -> Outcome {
        self.listener.show(Page::default());
        self.conditions.cue(Cue::Halt);
        while !self.conditions.has_followed() {
            self.tick(&mut Vec::new())?;
        }
        self.conditions.change_sound(trial.sound)?;
        trial.direction.into_iter().for_each(|direction| self.conditions.move_source(direction));
        self.conditions.cue(Cue::Silence);
        let start = self.conditions.clock().seconds();
        while self.conditions.clock().seconds() - start < SETTLE_S {
            self.tick(&mut Vec::new())?;
        }
        Ok(())
    }

    fn tick(&mut self, poses: &mut Vec<Pose>) -> Outcome<Option<Action>> {
        let fresh = self.listener.poses();
        fresh.iter().rfind(|pose| pose.is_tracked()).into_iter().for_each(|pose| self.conditions.move_head(pose));
        poses.extend(fresh);
        self.conditions.poll()?;
        self.listener.action()
    }

    fn ask(&mut self, page: Page, buttons: &[usize]) -> Outcome<(Answer, Listening)> {
        let (start, mut plays, mut poses, mut playing) =
            (self.conditions.clock().seconds(), 0, Vec::new(), None::<f64>);
        self.listener.show(page);
        loop {
            let is_over =
                |since: f64| self.design.seconds.is_some_and(|most| self.conditions.clock().seconds() - since > most);
            match if playing.is_some_and(is_over) { Some(Action::Stop) } else { self.tick(&mut poses)? } {
                Some(Action::Play(button)) => {
                    self.conditions.cue(Cue::Play(buttons[button]));
                    (plays, playing) = (plays + 1, Some(self.conditions.clock().seconds()));
                }
                Some(Action::Stop) => {
                    self.conditions.cue(Cue::Silence);
                    playing = None;
                }
                Some(Action::VolumeDb(db)) => self.conditions.set_volume(db),
                Some(Action::Answer(answer)) => {
                    self.conditions.cue(Cue::Silence);
                    let seconds = self.conditions.clock().seconds() - start;
                    return Ok((answer, Listening { plays, seconds, poses }));
                }
                None => {}
            }
        }
    }

    fn keep(&mut self, number: usize, trial: &Trial, answer: Answer, listening: &Listening) -> Outcome {
        let (design, buttons) = (self.design, &trial.buttons);
        let [turned, furthest, tracked] = movement(&listening.poses).map(|value| rounded(value, 1));
        let row = |condition: usize, mut row: Value| {
            let common = json!({
                "test": design.title, "method": design.method.name(), "participant": self.participant,
                "seed": self.seed, "trial": number, "sound": design.sounds[trial.sound].0,
                "condition": design.conditions[condition].name, "reference": design.conditions[0].name,
                "gain_db": rounded(self.conditions.gain_db(condition), 2), "volume_db": self.conditions.volume_db,
                "plays": listening.plays, "duration_s": rounded(listening.seconds, 2), "head_turned_deg": turned,
                "head_furthest_deg": furthest, "head_tracked_percent": tracked,
                "time_utc": formats::sofa_writer::date(self.conditions.clock().date()), "set": self.settings.join(" "),
            });
            common.as_object().into_iter().flatten().for_each(|(name, value)| row[name] = value.clone());
            row
        };
        let angles = |toward: Vec3| aed(toward).map(|angle| rounded(angle, 1));
        let rows = match (answer, trial.direction) {
            (Answer::Choice(choice), _) => {
                let (other, x) = (usize::from(buttons[0] == 0), usize::from(buttons[2] == buttons[1]));
                let [button, x, answer] = [other, x, choice].map(letter);
                let cells = json!({"button": button, "x": x, "answer": answer, "correct": u8::from(x == answer)});
                vec![row(buttons[other], cells)]
            }
            (Answer::Ratings(ratings), _) => {
                let rated = |(at, rating)| row(buttons[at + 1], json!({"button": letter(at), "rating": rating}));
                ratings.into_iter().enumerate().map(rated).collect()
            }
            (Answer::Direction { toward, .. }, Some(target)) => {
                let (target, toward) = (angles(target), angles(toward));
                let cells = json!({
                    "azimuth_deg": target[0], "elevation_deg": target[1],
                    "answer_azimuth_deg": toward[0], "answer_elevation_deg": toward[1],
                });
                vec![row(buttons[0], cells)]
            }
            _ => unreachable!("a participant answers the question that it was asked"),
        };
        let pose_row = |pose: &Pose| {
            let [yaw, pitch, roll] = yaw_pitch_roll(pose.orientation).map(|angle| rounded(angle, 2));
            let [x, y, z] = pose.position.to_array().map(|metres| rounded(metres, 4));
            row![rounded(pose.time, 4), yaw, pitch, roll, x, y, z, rounded(pose.confidence, 2), number]
        };
        self.record.add(&rows, &Vec::from_iter(listening.poses.iter().map(pose_row)))
    }
}

fn letter(index: usize) -> String {
    char::from(b'A' + index as u8).into()
}

fn page(method: Method, title: String, buttons: usize) -> Page {
    match method {
        Method::Abx => {
            let question = Question::Choice(&["X is A", "X is B"]);
            Page::new(title, "X is the same as A or as B. Hear all three; if you cannot tell, guess.", question)
                .with_sounds(["A", "B", "X"])
        }
        Method::Mushra => {
            let text = "Hear each, and rate it against the reference. One of them is the reference, and deserves 100.";
            Page::new(title, text, Question::Ratings)
                .with_sounds(["Reference".to_owned()].into_iter().chain((0..buttons - 1).map(letter)))
        }
        Method::Localisation => Page::new(title, "Where is the sound?", Question::Direction).with_sounds(["Play"]),
    }
}

/// The degrees that a head turned through, its furthest from where it began, and the percentage of the time tracked.
fn movement(poses: &[Pose]) -> [f64; 3] {
    /// Every pose would add up the tracker's jitter too.
    const STEP_S: f64 = 0.1;
    let mut path: Vec<_> = poses.iter().filter(|pose| pose.is_tracked()).collect();
    let share = if poses.is_empty() { 0.0 } else { mean(poses.iter().map(|pose| f64::from(pose.is_tracked()))) };
    let between = |a: &Pose, b: &Pose| a.orientation.angle_between(b.orientation).to_degrees();
    let furthest = path.iter().map(|pose| between(path[0], pose)).fold(0.0, f64::max);
    path.dedup_by(|next, kept| next.time - kept.time < STEP_S);
    [path.windows(2).map(|step| between(step[0], step[1])).sum(), furthest, 100.0 * share]
}
