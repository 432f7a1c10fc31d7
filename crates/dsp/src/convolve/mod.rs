//! Uniformly partitioned convolution (overlap-save) with no latency.
//!
//! A [`Filter`] is cut into partitions of one block. A [`History`] holds the spectra of an input's latest blocks. Their
//! products add up in a [`Spectrum`], which any number of inputs may share, so that each output costs one inverse
//! [`Transform`]. [`Convolver`] puts these together, with filters that can change while playing.

mod batch;
mod butterflies;
mod convolver;
mod partitions;
mod products;
mod right_angle;
mod spectrum;
mod transform;
mod twiddles;

pub use batch::Batch;
pub use convolver::{Convolver, Turn};
pub use partitions::{Filter, History};
pub(crate) use products::{AT_ONCE, add_products};
pub(crate) use right_angle::{RightAngle, bins, spectra};
pub(crate) use spectrum::WIDTH;
pub use spectrum::{Bins, Spectrum};
pub use transform::Transform;
