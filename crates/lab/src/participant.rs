//! What a listener is shown and what they do, whichever procedure is asking.

use dsp::{Pose, Vec3};
use platform::Outcome;
use serde::{Deserialize, Serialize};

/// The quietest and the loudest that a listener may set.
pub const VOLUMES_DB: std::ops::RangeInclusive<f64> = -40.0..=6.0;

pub const MOST_NAME_LETTERS: usize = 100;

#[derive(Clone, Debug, Default, Serialize)]
pub struct Page {
    pub title: String,
    pub text: String,
    /// A button for each.
    pub sounds: Vec<String>,
    pub question: Question,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[serde(tag = "kind", content = "with")]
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
    Reveal(#[serde(with = "angles")] Vec3, #[serde(with = "angles")] Vec3),
}

#[derive(Clone, Debug, PartialEq, Deserialize)]
pub enum Action {
    Play(usize),
    Stop,
    VolumeDb(f64),
    Answer(Answer),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Answer {
    Proceed,
    Name(String),
    Choice(usize),
    Ratings(Vec<f64>),
    /// Clicked, or else faced.
    Direction {
        #[serde(with = "angles")]
        toward: Vec3,
        is_faced: bool,
    },
}

/// What the listener hears with, as far as the host knows.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Equipment {
    /// Empty on a desktop.
    pub browser: String,
    pub output_latency_ms: Option<f64>,
    /// Since any fixed moment.
    pub dropouts: Option<u64>,
}

/// The person who takes part, at a window or simulated.
pub trait Participant {
    fn show(&mut self, page: Page);
    /// Waits a few milliseconds at most. It fails once the listener has left.
    fn action(&mut self) -> Outcome<Option<Action>>;
    /// The tracker's poses since this was last called. Those with a low confidence are not to be followed.
    fn poses(&mut self) -> Vec<Pose>;

    /// For a host that keeps its camera off until the listener has agreed.
    fn start_tracker(&mut self) {}

    fn equipment(&self) -> Equipment {
        Equipment::default()
    }
}

impl Page {
    pub fn new(title: impl Into<String>, text: impl Into<String>, question: Question) -> Self {
        Self { title: title.into(), text: text.into(), sounds: Vec::new(), question }
    }

    pub fn with_sounds(self, sounds: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { sounds: sounds.into_iter().map(Into::into).collect(), ..self }
    }
}

/// A direction as its azimuth and elevation, in degrees.
mod angles {
    use dsp::Vec3;
    use dsp::geometry::{aed, direction};
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    pub fn serialize<S: Serializer>(toward: &Vec3, serializer: S) -> Result<S::Ok, S::Error> {
        aed(*toward)[..2].serialize(serializer)
    }

    pub fn deserialize<'a, D: Deserializer<'a>>(deserializer: D) -> Result<Vec3, D::Error> {
        <[f64; 2]>::deserialize(deserializer).map(|[azimuth, elevation]| direction(azimuth, elevation))
    }
}
