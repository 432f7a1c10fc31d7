//! What comes before the trials: consent, the headphones, the level and the tracker.

use super::Sitting;
use super::checks::{at_one_ear, hidden_tone, softest_tone};
use super::sitting::Stimulus;
use crate::participant::{Action, Answer, Page, Question};
use dsp::Pose;
use dsp::geometry::yaw_pitch_roll;
use platform::Outcome;
use serde::{Deserialize, Serialize};

const WELCOME: &str = "Put your headphones on, with left and right the right way round. Play the sound, and set a \
    comfortable level: it stays for the whole test.";
const HEADPHONES: &str = "This test needs headphones on both ears. Turn off any spatial or mono setting of your \
    device, and set its volume so that these sounds are clear but not loud.";
const TRACKING: &str = "The sound will stay in its place as you turn your head. If a camera follows you, its pictures \
    never leave this device: only the angles and the place of your head are recorded.\n\nSit as you will for the \
    test, and look straight ahead.";
/// All must be right, which guessing manages once in 729 tries.
const PUZZLES: usize = 6;
/// A turn goes beyond this, and ahead is within half of it.
const TURN_DEG: f64 = 20.0;

#[derive(Clone, Copy)]
pub struct Checks {
    pub headphones: bool,
    pub tracker: bool,
}

/// All that a sitting needs in order to go on later.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Enrolment {
    pub(super) participant: String,
    pub(super) volume_db: f64,
    /// There are none if there was no check.
    pub(super) headphone_tries: Option<u32>,
    /// Whether the participant has agreed to the tracker, if they were asked.
    pub(super) is_tracked: Option<bool>,
}

impl Sitting<'_> {
    /// `name` is what the field for it holds at first. Gives nothing if the participant does not consent.
    pub fn enrol(&mut self, name: String, checks: Checks) -> Outcome<Option<Enrolment>> {
        let design = self.course.design.clone();
        if let Some(consent) = &design.consent
            && self.choose(Page::new(&design.title, consent, Question::Choice(&["I agree", "I do not agree"])), &[])?
                > 0
        {
            return Ok(None);
        }
        let rng = &mut fastrand::Rng::with_seed(!u64::from(self.course.seed)).fork();
        let headphone_tries = checks.headphones.then(|| self.check_headphones(rng)).transpose()?;
        if checks.headphones {
            self.check_sides(rng)?;
        }
        let text = format!("{}\n\n{WELCOME} There are {} trials.", design.instructions, self.course.trial_count());
        let welcome = Page::new(&design.title, text.trim(), Question::Begin { name: Some(name.clone()) });
        let answer = self.ask(welcome.with_sounds(["Play"]), &[Stimulus::Version(0)])?.answer;
        let participant = if let Answer::Name(typed) = answer { typed } else { name };
        let is_tracked = checks.tracker.then(|| self.check_tracker()).transpose()?;
        Ok(Some(Enrolment { participant, volume_db: self.conditions.volume_db, headphone_tries, is_tracked }))
    }

    /// In place of [`enrol`](Self::enrol), for someone who has done that.
    pub fn welcome_back(&mut self, enrolment: &Enrolment) -> Outcome {
        let (name, next, count) = (&enrolment.participant, self.course.answered() + 1, self.course.trial_count());
        let text = format!(
            "Welcome back, {name}. You are at trial {next} of {count}.\n\nPut your headphones on, leave the volume as it \
             was, and look straight ahead."
        );
        self.ask(Page::new(&self.course.design.title, text, Question::Proceed("Go on")), &[])?;
        self.conditions.set_volume(enrolment.volume_db);
        if enrolment.is_tracked == Some(true) {
            self.listener.start_tracker();
            self.await_yaw("Look straight ahead.", |yaw| yaw.abs() < TURN_DEG / 2.0)?;
        }
        Ok(())
    }

    fn choose(&mut self, page: Page, stimuli: &[Stimulus]) -> Outcome<usize> {
        match self.ask(page, stimuli)?.answer {
            Answer::Choice(choice) => Ok(choice),
            _ => unreachable!("a participant answers the question that it was asked"),
        }
    }

    /// Gives the number of tries that it took.
    fn check_headphones(&mut self, rng: &mut fastrand::Rng) -> Outcome<u32> {
        let mut tries = 1;
        loop {
            let mut are_all_right = true;
            for number in 1..=PUZZLES {
                let puzzle =
                    if number <= PUZZLES / 2 { softest_tone } else { hidden_tone }(self.conditions.rate(), rng);
                let text = format!("{}\n\n{}", if number == 1 { HEADPHONES } else { "" }, puzzle.question);
                let question = Question::Choice(&["It is A", "It is B", "It is C"]);
                let page = Page::new(format!("Headphones, {number} of {PUZZLES}"), text.trim(), question);
                let choice = self.choose(page.with_sounds(["A", "B", "C"]), &puzzle.sounds.map(Stimulus::Clip))?;
                are_all_right &= choice == puzzle.answer;
            }
            if are_all_right {
                return Ok(tries);
            }
            self.try_again("Headphones", "Some answers were not what headphones give. Loudspeakers will not do.")?;
            tries += 1;
        }
    }

    fn check_sides(&mut self, rng: &mut fastrand::Rng) -> Outcome {
        loop {
            let (first, mut are_both_right) = (rng.usize(..2), true);
            for (number, ear) in [(1, first), (2, 1 - first)] {
                let (title, question) =
                    (format!("Left and right, {number} of 2"), Question::Choice(&["Left", "Right"]));
                let page = Page::new(title, "At which ear is the noise?", question).with_sounds(["Play"]);
                let noise = Stimulus::Clip(at_one_ear(ear, self.conditions.rate(), rng));
                are_both_right &= self.choose(page, &[noise])? == ear;
            }
            if are_both_right {
                return Ok(());
            }
            self.try_again("Left and right", "Your headphones may be the wrong way round. Look for L and R on them.")?;
        }
    }

    fn try_again(&mut self, title: &str, why: &str) -> Outcome {
        self.ask(Page::new(title, why, Question::Proceed("Try again")), &[]).map(drop)
    }

    /// Says whether the tracker is in use. One that does not pass is no bar, since every answer says how it did.
    fn check_tracker(&mut self) -> Outcome<bool> {
        let question = Question::Choice(&["Follow my head", "Go on without"]);
        if self.choose(Page::new("Your head", TRACKING, question), &[])? > 0 {
            return Ok(false);
        }
        self.listener.start_tracker();
        _ = self.await_yaw("Look straight ahead.", |yaw| yaw.abs() < TURN_DEG / 2.0)?
            && self.await_yaw("Slowly turn your head to the left.", |yaw| yaw > TURN_DEG)?
            && self.await_yaw("Now turn it to the right.", |yaw| yaw < -TURN_DEG)?
            && self.await_yaw("And look ahead again.", |yaw| yaw.abs() < TURN_DEG / 2.0)?;
        Ok(true)
    }

    /// Says whether the head got there before the participant gave up.
    fn await_yaw(&mut self, text: &str, is_there: fn(f64) -> bool) -> Outcome<bool> {
        self.listener.show(Page::new("Your head", text, Question::Proceed("Skip this")));
        loop {
            let mut poses = Vec::new();
            if let Some(Action::Answer(_)) = self.tick(&mut poses)? {
                return Ok(false);
            } else if poses.iter().any(|pose: &Pose| pose.is_tracked() && is_there(yaw_pitch_roll(pose.orientation)[0]))
            {
                return Ok(true);
            }
        }
    }
}
