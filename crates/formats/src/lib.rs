//! The files that earpatch reads and writes. Nothing here knows of patches or of the audio thread.

mod claim;
mod description;
pub mod directivity;
mod draft;
mod error;
mod ffmpeg;
mod file;
pub mod headphones;
pub mod hrir;
pub mod info;
pub mod layout;
pub mod mat;
mod measurements;
mod output;
pub mod pack;
pub mod path_table;
pub mod pose_table;
mod reading;
pub mod responses;
pub mod scan;
pub mod settings_table;
pub mod sh2bin;
mod sofa;
pub mod sofa_writer;
pub mod sound;
pub mod table;
pub mod text;
pub mod video;
pub mod wav;

pub use claim::Claim;
pub use description::Description;
pub use draft::{Draft, TemporaryFolder};
pub use error::Error;
pub use file::{create_numbered, numbered};
pub use output::{Inputs, OutputFile, is_in_use};
pub use reading::files_read_with;
