//! Sound fields as spherical harmonics. Channels are in ACN order with SN3D weights unless a name says otherwise.

mod encoder;
mod harmonics;

pub use encoder::Encoder;
pub use harmonics::{Harmonics, channel_count, degree_of, order_of};
