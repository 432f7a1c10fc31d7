//! The mathematics of earpatch, as plain functions and small structs. Nothing here does I/O or knows of patches.

pub mod ambisonics;
pub mod analysis;
pub mod biquad;
mod buffer;
pub mod convolve;
mod delay;
mod denormals;
pub mod fit;
pub mod geometry;
pub mod hrir;
mod lanes;
pub mod layers;
pub mod level;
mod limiter;
pub mod measure;
mod mixer;
pub mod panorama;
pub mod path;
mod ramp;
pub mod room;
pub mod sinc;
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
