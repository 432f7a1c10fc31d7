//! The window's editing model, with no drawing in it.
//!
//! The text is the document. A [`Command`] rewrites the few spans that it concerns, everything else is read from the
//! text again, and undo goes back to an earlier text.

mod command;
mod document;
mod files;
pub mod layout;
mod recovery;
mod splice;
mod storage;
mod trail;
mod wires;
pub mod write;

pub use command::{Command, Jack};
pub use document::{Document, written_for};
pub use recovery::{Orphan, Recovery};
pub use storage::Side;
pub use trail::Trail;

/// Why an edit was not made, for the user.
pub type Refusal = String;

#[cfg(test)]
mod tests;
