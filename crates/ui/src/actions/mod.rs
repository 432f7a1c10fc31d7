//! What the window does, for the messages that take more than a line.

mod choosing;
mod dropping;
mod editing;
mod exporting;
mod files;
mod hearing;
mod playing;
mod recording;
mod recovering;
#[cfg(test)]
mod tests;
mod timing;
mod writing;

pub use editing::matching_kinds;
pub use exporting::ExportForm;
pub use playing::{heads_of, sets_of};
pub use recording::Take;
pub use writing::Writing;
