//! Listening tests whose conditions are patches.

mod checks;
mod conditions;
mod course;
mod design;
mod enrolment;
mod fields;
mod record;
mod response;
mod schedule;
mod scores;
mod sitting;
mod staircase;
mod summary;
mod switcher;
mod test_file;

pub use conditions::Conditions;
pub use course::Course;
pub use design::{Condition, Design, Method};
pub use enrolment::{Checks, Enrolment};
pub use record::{Record, Rows, poses_beside};
pub use response::Response;
pub use scores::answer_files;
pub use sitting::Sitting;
pub use summary::summary;
pub use switcher::Switcher;
pub use test_file::TestFile;
