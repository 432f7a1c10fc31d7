//! Time, and work in the background.

use crate::Outcome;
use std::task::Waker;
use std::time::SystemTime;

/// The audio thread reads it too, so it neither locks nor allocates.
pub trait Clock: Send + Sync {
    /// Since any fixed moment. It never runs backward.
    fn seconds(&self) -> f64;
    fn date(&self) -> SystemTime;
}

/// When background work is to be given its next step. Waking it brings that forward.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Next {
    /// At this many seconds, or at once if that has passed.
    At(f64),
    WhenWoken,
    Never,
}

pub trait Threads: Send + Sync {
    /// Calls `step` soon, and then whenever it asks, by the platform's [`Clock`]. Waking neither locks nor allocates.
    fn spawn(&self, name: &str, step: Box<dyn FnMut() -> Next + Send>) -> Outcome<Waker>;
}
