//! Head tracking, with no knowledge of patches.
//!
//! A [`Source`] is a [`device`] that speaks a [`protocol`], or a camera in which a face is followed. Each converts
//! once to the frame of [`dsp::geometry`]. [`pose`] has what is done to poses after that.

#[cfg(feature = "camera")]
pub mod camera;
pub mod device;
#[cfg(feature = "camera")]
pub mod face;
mod picture;
pub mod pose;
pub mod protocol;

use dsp::Pose;
pub use picture::{Picture, Sight, Viewfinder};

/// What one packet or frame held.
#[derive(Clone, Debug, PartialEq)]
pub enum Reading {
    Pose(Pose),
    NoFace,
    /// What could not be understood, fit to be printed.
    Garbled(String),
}

impl From<Result<Pose, String>> for Reading {
    fn from(result: Result<Pose, String>) -> Self {
        result.map_or_else(Self::Garbled, Self::Pose)
    }
}

/// An open tracker.
pub trait Source {
    /// Waits briefly for whatever comes next. After an error, the source has to be opened again.
    fn read(&mut self) -> Result<Vec<Reading>, String>;
}

impl Source for Box<dyn Source> {
    fn read(&mut self) -> Result<Vec<Reading>, String> {
        (**self).read()
    }
}
