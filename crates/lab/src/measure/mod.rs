//! Measuring with sweeps: from files, and live through a [`Studio`].

mod cut;
mod procedures;
mod programme;
mod recordings;
mod session;
mod take;
#[cfg(test)]
mod tests;

pub use cut::Cut;
pub use procedures::{Rig, Turntable, headphones, scan};
pub use programme::{Programme, Sweeps};
pub use recordings::Sequence;
pub use session::{Session, Studio, Wiring};
