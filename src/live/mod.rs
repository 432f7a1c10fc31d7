//! The live host: an engine on a sound card, and the watcher that tells it of saved files.

mod master;
mod recording;
mod remote;
mod stage;
mod watcher;

pub use stage::{Stage, StageOptions};
pub use watcher::Watcher;
