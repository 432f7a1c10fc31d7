//! Head tracking, with no knowledge of patches or devices.
//!
//! A [`protocol`] reads what a sensor sends, and a face is followed in pictures. Each converts once to the frame of
//! [`dsp::geometry`]. [`pose`] has what is done to poses after that.

#[cfg(feature = "camera")]
pub mod face;
#[cfg(feature = "camera")]
pub mod pictures;
pub mod pose;
pub mod protocol;

use dsp::Pose;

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
