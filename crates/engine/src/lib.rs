//! The planner and the real-time runner. It knows no node by name or by unit, and opens no device.
//!
//! A checked graph becomes a plan of built nodes, and then a flat schedule that the [`Runner`] plays. An [`Engine`]
//! takes it through those stages on the control thread.

mod control;
mod load;
mod plan;
mod run;
mod transport;

pub use control::{Engine, Notice};
pub use load::Report;
pub use plan::{Automated, LiveValue, no_such_preset};
pub use run::{Automation, HostClock, Runner};
pub use transport::{ClockReading, Transport};
