//! Sound fields as spherical harmonics. Channels are in ACN order with SN3D weights unless a name says otherwise.

mod beam;
pub mod binaural;
mod conventions;
mod decoder;
mod encoder;
mod grid;
mod harmonics;
pub mod microphone;
mod region;
mod rotation;

pub use beam::{BeamPattern, Beams};
pub use conventions::{Coding, Convention, place};
pub use decoder::{Decoding, Taper};
pub use encoder::Encoder;
pub use harmonics::{Harmonics, channel_count, degree_of, mirror_sign, order_of};
pub use region::Region;
pub use rotation::Rotator;

/// The highest order that is encoded, turned or decoded.
pub const MOST_ORDER: usize = 20;
