//! The mathematics of earpatch, as plain functions and small structs. Nothing here does I/O or knows of patches.

mod buffer;
pub mod convolve;
pub mod geometry;
pub mod hrir;
pub mod level;
mod ramp;
pub mod sinc;
pub mod speakers;
pub mod sphere;
#[cfg(test)]
mod testing;

pub use buffer::Buffer;
pub use geometry::{Pose, Quat, Vec3};
pub use ramp::Ramp;
