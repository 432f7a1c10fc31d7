//! The mathematics of earpatch, as plain functions and small structs. Nothing here does I/O or knows of patches.

// The lab has the same helpers for its tests.
#[cfg(test)]
extern crate self as dsp;

pub mod ambisonics;
pub mod analysis;
pub mod biquad;
mod buffer;
pub mod convolve;
pub mod crossover;
pub mod decorrelator;
mod delay;
mod denormals;
pub mod dynamics;
pub mod fourier;
pub mod geometry;
pub mod hrir;
pub mod lanes;
pub mod latency;
pub mod level;
mod limiter;
pub mod loudness;
mod mixer;
pub mod panorama;
pub mod path;
pub mod plans;
mod ramp;
pub mod room;
pub mod scopes;
pub mod sinc;
pub mod source;
pub mod speakers;
pub mod sphere;
pub mod sweepable;
pub mod synth;
#[cfg(test)]
mod testing;
pub mod vectors;

pub use buffer::Buffer;
pub use delay::{DelayLine, DelayTap};
pub use denormals::flush_denormals;
pub use geometry::{Pose, Quat, Vec3};
pub use limiter::{Limiter, Limiting};
pub use mixer::{Mixer, Remix};
pub use ramp::{LevelRamp, Ramp};
