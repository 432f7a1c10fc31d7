//! The lab: measuring, analysing, fitting and listening tests. It opens no device and prints nothing.

pub mod analyze;
mod error;
pub mod files;
pub mod measure;
pub mod plot;
mod report;
pub mod table;

pub use error::{Error, Result};
pub use report::Report;
