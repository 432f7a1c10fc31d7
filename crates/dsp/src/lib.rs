//! The mathematics of earpatch, as plain functions and small structs. Nothing here does I/O or knows of patches.

mod buffer;
pub mod geometry;
pub mod level;
mod ramp;
pub mod speakers;

pub use buffer::Buffer;
pub use geometry::{Pose, Quat, Vec3};
pub use ramp::Ramp;
