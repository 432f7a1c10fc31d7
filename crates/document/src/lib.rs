//! A patch that is being edited. There is no drawing here, and nothing that plays.
//!
//! The text is the document. A [`Command`] rewrites the few spans that it concerns, everything else is read from the
//! text again, and undo goes back to an earlier text.

mod clipboard;
mod command;
mod copies;
mod document;
mod files;
mod jack;
pub mod layout;
mod learning;
mod node_box;
mod node_edits;
mod paths;
mod piece;
mod recovery;
mod scene;
mod sections;
mod splice;
mod storage;
mod subpatches;
mod targets;
mod text;
mod times;
mod trail;
mod typed;
mod wires;
pub mod write;

pub use command::Command;
pub use document::{Document, written_for};
pub use files::is_sound;
pub use jack::Jack;
pub use recovery::{Orphan, Recovery};
pub use storage::Side;
pub use trail::Trail;

/// Why an edit was not made, for the user.
pub type Refusal = String;

#[cfg(test)]
mod tests;
