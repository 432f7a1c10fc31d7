//! Pictures from the bytes of cameras and video files.

mod avi;
pub mod pixels;
mod video;

pub use video::Video;
