//! Pictures from webcams and video files.

mod avi;
mod capture;
mod pixels;
mod video;
mod webcam;

pub use capture::Capture;
pub use video::Video;
pub use webcam::{Which, cameras};
