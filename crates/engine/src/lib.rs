//! The patch language and the real-time engine. It knows no node by name, and opens no device.
//!
//! A patch goes from text ([`patch`]) to a checked [`graph`], to a plan of built nodes, to a flat schedule that the
//! [`Runner`] plays. An [`Engine`] takes it through those stages on the control thread.

mod config;
mod control;
pub mod diagnostic;
pub mod graph;
pub mod limits;
mod load;
pub mod node;
pub mod patch;
mod plan;
mod run;
mod setting;
mod shelf;

pub use config::{Config, Mode};
pub use control::{Engine, News, WORKER_STACK_BYTES};
pub use load::Report;
pub use plan::{Built, Length, Stamp};
pub use run::{Probe, Runner};
pub use setting::Setting;
pub use shelf::Shelf;
