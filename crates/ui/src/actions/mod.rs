//! What the window does, for the messages that take more than a line.

mod choosing;
mod editing;
mod files;
mod hearing;
mod playing;
mod recording;
mod recovering;
#[cfg(test)]
mod tests;
mod writing;

pub use editing::matching_kinds;
pub use playing::{heads_of, sets_of};
pub use recording::Take;
pub use writing::Writing;
