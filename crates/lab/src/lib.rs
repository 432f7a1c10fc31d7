//! The lab: measuring, analysing, fitting and listening tests. It opens no device and prints nothing.

pub mod analyze;
pub mod clips;
pub mod files;
pub mod fit;
mod follower;
pub mod listen;
pub mod measure;
pub mod participant;
pub mod plot;
mod report;
pub mod signals;
mod statistics;
pub mod table;
#[cfg(test)]
#[path = "../../dsp/src/testing.rs"]
#[allow(dead_code, reason = "the lab uses a part of it")]
mod testing;

pub use follower::{Follower, tracker_at_home};
pub use report::Report;
