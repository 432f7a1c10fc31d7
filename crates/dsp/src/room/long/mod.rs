//! Convolution with long responses and no latency, in partitions that grow along the response.
//!
//! A [`Plan`] says how responses are cut, and a [`Response`] holds the spectra of the pieces. [`LongConvolver`] keeps
//! the spectra of its inputs' past, so any response can join at any moment and sound as if it had always been there.

mod convolver;
mod past;
mod plan;
mod response;
mod voice;

pub use convolver::{LongConvolver, Pace};
pub use plan::Plan;
pub use response::{Path, Response};
