//! The files that earpatch reads and writes. Nothing here knows of patches or of the audio thread.

mod error;
mod file;
pub mod hrir;
pub mod info;
pub mod pose_table;
mod sofa;
pub mod sound;
pub mod scan;
pub mod table;
pub mod text;
pub mod wav;

pub use error::Error;
pub use file::create_numbered;
