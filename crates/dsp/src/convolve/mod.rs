//! Uniformly partitioned convolution (overlap-save) with no latency.
//!
//! A [`Filter`] is cut into partitions of one block. A [`History`] holds the spectra of an input's latest blocks. Their
//! products add up in a [`Spectrum`], which any number of inputs may share, so that each output costs one inverse
//! [`Transform`]. [`Convolver`] puts these together, with filters that can change while playing.

mod butterflies;
mod convolver;
mod partitions;
mod products;
mod right_angle;
mod transform;

pub use convolver::{Convolver, Turn};
pub use partitions::{Filter, History};
pub use products::{add_fading_products, add_products, add_twin_products};
pub(crate) use products::{load, multiply_add, store};
pub(crate) use right_angle::RightAngle;
pub(crate) use transform::WIDTH;
pub use transform::{Bins, Spectrum, Transform};
