//! What a set of responses or a patch does to sound, and what it costs.

mod bench;
mod cpu;
mod cues;
pub mod latency;
mod rings;
mod room;
mod spectrum;
mod subject;

pub use bench::{Bench, PatchUnderTest};
pub(crate) use bench::{Movers, render};
pub use cpu::cpu;
pub use cues::{compare, cues};
pub use rings::rings;
pub use room::room;
pub use spectrum::spectrum;
pub use subject::Subject;
