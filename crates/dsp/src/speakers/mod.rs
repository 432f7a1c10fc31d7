//! Loudspeakers: where they stand, panning between them, and what their feeds need.

mod feeds;
mod layout;
mod vbap;

pub use feeds::Feeds;
pub use layout::{Layout, Speaker};
pub use vbap::Panner;
