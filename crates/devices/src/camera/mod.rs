//! Cameras. Their drivers abort and hang, so each runs in a child process of this program, which sends its frames back.

mod capture;
mod child;
mod driver;
mod message;
mod modes;
#[cfg(test)]
mod tests;

pub(crate) use capture::Capture;
pub use capture::await_closing;
pub use child::{serve_if_asked, serve_with};
pub use driver::cameras;
