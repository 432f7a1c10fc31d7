//! What the window does, for the messages that take more than a line.

mod arranging;
mod choosing;
mod dropping;
mod editing;
mod exporting;
mod files;
mod hearing;
mod keying;
mod playing;
mod recording;
mod recovering;
#[cfg(test)]
mod tests;
mod timing;
mod typing;

pub use arranging::{Arranging, Edge};
pub use exporting::ExportForm;
pub use files::LESSONS;
pub use hearing::Visibility;
pub use keying::next_round;
pub use playing::{heads_of, sets_of};
pub use recording::Take;
