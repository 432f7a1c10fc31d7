//! What the window does, for the messages that take more than a line.

mod editing;
mod files;
mod playing;

pub use editing::matching_kinds;
pub use playing::sets_of;
