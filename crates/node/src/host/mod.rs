//! The other side of a node: what the patch language and the engine know of it. No node needs this.

mod budget;
mod built;
mod cache;
pub(crate) mod config;
mod gauges;
mod kind;

pub use crate::port::{Inlet, Unwired};
pub use crate::setup::{Surroundings, build};
pub use crate::worker::Job;
pub use budget::{Ledger, Needs};
pub use built::{Built, Question};
pub use cache::{FileCache, Library};
pub use config::Config;
pub use gauges::{Gauges, Probe};
pub use kind::{AnyProcess, Kind};
