//! What a listener is shown and what they do, whichever procedure is asking.

use dsp::{Pose, Vec3};
use platform::Outcome;

/// The quietest and the loudest that a listener may set.
pub const VOLUMES_DB: std::ops::RangeInclusive<f64> = -40.0..=6.0;

#[derive(Clone, Debug, Default)]
pub struct Page {
    pub title: String,
    pub text: String,
    /// A button for each.
    pub sounds: Vec<String>,
    pub question: Question,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub enum Question {
    #[default]
    Wait,
    /// The level check, and perhaps a field for a name.
    Begin {
        name: Option<String>,
    },
    /// One button, with this on it.
    Proceed(&'static str),
    Choice(&'static [&'static str]),
    /// From 0 to 100, for each sound but the first.
    Ratings,
    Direction,
    /// Where the sound was, and what the listener said.
    Reveal([Vec3; 2]),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Action {
    Play(usize),
    Stop,
    VolumeDb(f64),
    Answer(Answer),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Answer {
    Proceed,
    Name(String),
    Choice(usize),
    Ratings(Vec<f64>),
    /// Clicked, or else faced.
    Direction {
        toward: Vec3,
        is_faced: bool,
    },
}

/// The person who takes part, at a window or simulated.
pub trait Participant {
    fn show(&mut self, page: Page);
    /// Waits a few milliseconds at most. It fails once the listener has left.
    fn action(&mut self) -> Outcome<Option<Action>>;
    /// The tracker's poses since this was last called. Those with a low confidence are not to be followed.
    fn poses(&mut self) -> Vec<Pose>;
}

impl Page {
    pub fn new(title: impl Into<String>, text: impl Into<String>, question: Question) -> Self {
        Self { title: title.into(), text: text.into(), sounds: Vec::new(), question }
    }

    pub fn with_sounds(self, sounds: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { sounds: sounds.into_iter().map(Into::into).collect(), ..self }
    }
}
