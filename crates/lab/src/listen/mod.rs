//! Listening tests whose conditions are patches.

mod conditions;
mod design;
mod record;
mod schedule;
mod sitting;
mod summary;
mod switcher;

pub use conditions::Conditions;
pub use design::{Condition, Design, Method};
pub use record::{Record, poses_beside};
pub use sitting::Sitting;
pub use summary::{answer_files, summary};
pub use switcher::Switcher;
