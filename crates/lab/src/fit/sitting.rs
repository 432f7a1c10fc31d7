//! A fit with a person at the window: the level check, the practice, the trials and the closing comparison.

use super::{Database, Run};
use crate::clips::Remote;
use crate::fit::model::{Voicing, grid};
use crate::participant::{Action, Answer, Page, Participant, Question};
use crate::statistics::{degrees_between, mean_interval};
use crate::table::mean;
use dsp::geometry::direction;
use dsp::{Quat, Vec3};
use platform::{Clock, Outcome};

const PRACTICE: [[f64; 2]; 3] = [[70.0, 0.0], [-130.0, 0.0], [-30.0, 45.0]];
/// Each is heard through both heads.
const COMPARED_DIRECTIONS: usize = 12;
/// A tracked head must be this near to straight ahead for a sound to start.
const AHEAD_DEGREES: f64 = 15.0;
/// Between an answer and the next sound.
const PAUSE_S: f64 = 0.35;
const WELCOME: &str = "Put your headphones on, with left and right the right way round. Play the sound: it should be on \
    your left. Set a comfortable level.\n\nYou will hear short noises, and say where each is. Some are vague on purpose, \
    so go by your first impression. You can close the window at any time, and later go on from there.";

/// For each direction, the error in degrees with the fit and with the generic head.
pub struct Comparison(pub Vec<[f64; 2]>);

impl Comparison {
    pub fn means(&self) -> [f64; 2] {
        [0, 1].map(|head| mean(self.0.iter().map(|errors| errors[head])))
    }

    /// The interval of the degrees that the fit gains.
    pub fn gain(&self) -> [f64; 2] {
        mean_interval(&Vec::from_iter(self.0.iter().map(|[fit, generic]| generic - fit))).unwrap_or_default()
    }

    pub fn verdict(&self) -> String {
        let ([fit, generic], [low, high]) = (self.means(), self.gain());
        let verdict = match () {
            () if low > 0.0 => "The fit is better.",
            () if fit < generic => "That could be chance: no gain was shown.",
            () => "Nothing was gained.",
        };
        format!(
            "Blind, you were off by {fit:.0}° with the fit and by {generic:.0}° with the generic head \
             (a gain of {low:.0}° to {high:.0}°, with 95 % confidence). {verdict}"
        )
    }
}

pub struct Sitting<'a> {
    listener: &'a mut dyn Participant,
    clock: &'a dyn Clock,
    remote: Remote,
    /// While it is tracked.
    head: Option<Quat>,
}

impl<'a> Sitting<'a> {
    pub fn new(listener: &'a mut dyn Participant, clock: &'a dyn Clock, remote: Remote) -> Self {
        Self { listener, clock, remote, head: None }
    }

    pub fn trials(&mut self, run: &mut Run, count: usize) -> Outcome {
        let generic = Database::kemar()?;
        let generic = |toward| generic.subjects[0].ears.voicing(toward);
        let welcome = Page::new("Your own ears", WELCOME, Question::Begin { name: None }).with_sounds(["Play"]);
        self.ask(welcome, &run.sound(&generic(Vec3::Y)))?;
        for (number, [azimuth, elevation]) in (1..).zip(PRACTICE).filter(|_| run.answered() == 0) {
            let (title, target) = (format!("Practice {number} of {}", PRACTICE.len()), direction(azimuth, elevation));
            let answer = self.point(&title, run, &generic(target))?;
            let shown = Page::new(title, "This was the generic head.", Question::Reveal(target, answer));
            self.ask(shown.with_sounds(["Play again"]), &run.sound(&generic(target)))?;
        }
        while run.answered() < count {
            let trial = run.pick();
            let answer = self.point(&format!("Trial {} of {count}", run.answered() + 1), run, &trial.voicing)?;
            run.answer(&trial, answer)?;
        }
        self.listener.show(Page::new("Fitting", "One moment.", Question::Wait));
        Ok(())
    }

    /// The same directions through the fit and through KEMAR, in no order.
    pub fn compare(&mut self, run: &Run) -> Outcome<Comparison> {
        let (generic, fit, mut rng) = (Database::kemar()?, run.fit(), run.rng(4));
        let target = |at: usize| grid::direction(rng.usize(1..grid::RINGS.len() - 1), 1 + 2 * at);
        let targets = Vec::from_iter((0..COMPARED_DIRECTIONS).map(target));
        let mut order = Vec::from_iter((0..targets.len()).flat_map(|at| [(at, 0), (at, 1)]));
        while order.windows(2).any(|pair| pair[0].0 == pair[1].0) {
            rng.shuffle(&mut order);
        }
        let text = format!(
            "Your fit is saved. {} more sounds compare it with the generic head; you are not told which is which. \
             Close the window to leave that out.",
            order.len()
        );
        self.ask(Page::new("A blind comparison", text, Question::Proceed("Compare")), &Default::default())?;
        let mut errors = vec![[0.0; 2]; targets.len()];
        for (number, &(at, head)) in (1..).zip(&order) {
            let voicing = if head == 0 { fit(targets[at]) } else { generic.subjects[0].ears.voicing(targets[at]) };
            let answer = self.point(&format!("Comparison {number} of {}", order.len()), run, &voicing)?;
            errors[at][head] = degrees_between(targets[at], answer);
        }
        let comparison = Comparison(errors);
        // However the window is closed now, the comparison stands.
        _ = self.ask(Page::new("Done", comparison.verdict(), Question::Proceed("Close")), &Default::default());
        Ok(comparison)
    }

    fn point(&mut self, title: &str, run: &Run, voicing: &Voicing) -> Outcome<Vec3> {
        let text =
            if self.head.is_some() { "Face ahead to hear it. Where is the sound?" } else { "Where is the sound?" };
        match self.ask(Page::new(title, text, Question::Direction).with_sounds(["Play again"]), &run.sound(voicing))? {
            Answer::Direction { toward, .. } => Ok(toward),
            _ => unreachable!("a participant answers the question that it was asked"),
        }
    }

    /// A direction that is faced comes back as the head saw it when the sound was played.
    fn ask(&mut self, page: Page, sound: &[Vec<f32>; 2]) -> Outcome<Answer> {
        let (is_trial, shown, mut is_due) = (page.question == Question::Direction, self.clock.seconds(), false);
        let mut played_at = (!is_trial).then_some(Quat::IDENTITY);
        self.listener.show(page);
        loop {
            let newest = self.listener.poses().pop();
            self.head = newest.map_or(self.head, |pose| pose.is_tracked().then_some(pose.orientation));
            let head = self.head.unwrap_or_default();
            if is_due
                && (!is_trial
                    || self.clock.seconds() - shown > PAUSE_S
                        && degrees_between(head * Vec3::X, Vec3::X) < AHEAD_DEGREES)
            {
                self.remote.play(sound.clone());
                (is_due, played_at) = (false, Some(head));
            }
            let action = self.listener.action();
            if matches!(action, Err(_) | Ok(Some(Action::Stop))) {
                self.remote.play(Default::default());
            }
            match (action?, played_at) {
                (Some(Action::Play(_)), _) => is_due = true,
                (Some(Action::VolumeDb(db)), _) => self.remote.set_volume(db),
                (Some(Action::Answer(answer)), Some(head)) => {
                    self.remote.play(Default::default());
                    return Ok(match answer {
                        Answer::Direction { toward, is_faced: true } => {
                            Answer::Direction { toward: head.inverse() * toward, is_faced: true }
                        }
                        other => other,
                    });
                }
                _ => {}
            }
        }
    }
}
