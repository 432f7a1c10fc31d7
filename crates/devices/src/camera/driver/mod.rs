//! The system's cameras. Any call here may hang, or abort the process.
//!
//! nokhwa lists them and asks for permission, and on Linux reads them too. On macOS and Windows it cannot reach all
//! their modes, so there we choose the mode and read the frames ourselves.

#[cfg_attr(target_os = "macos", path = "av_foundation.rs")]
#[cfg_attr(windows, path = "media_foundation.rs")]
#[cfg_attr(not(any(target_os = "macos", windows)), path = "video4linux.rs")]
mod system;

use super::message::Frame;
use super::modes::Mode;
use nokhwa::utils::ApiBackend;
use std::sync::mpsc;

/// Waits for the next frame.
pub(super) type Frames = Box<dyn FnMut() -> Result<Frame, String>>;

pub struct Listed {
    pub number: usize,
    pub name: String,
    /// What the system calls it.
    pub id: String,
}

pub(super) trait Driver {
    fn has_permission(&self) -> bool;
    /// Waits for the user's answer.
    fn ask_permission(&self) -> bool;
    fn cameras(&self) -> Result<Vec<Listed>, String>;
    fn modes(&self, camera: &Listed) -> Result<Vec<Mode>, String>;
    /// With no mode, in the one that it is in.
    fn start(&self, camera: &Listed, mode: Option<&Mode>) -> Result<Frames, String>;
}

pub fn cameras() -> Result<Vec<Listed>, String> {
    let found = nokhwa::query(ApiBackend::Auto).map_err(|error| error.to_string())?;
    let mut cameras = Vec::from_iter(found.iter().zip(0..).map(|(info, place)| Listed {
        number: info.index().as_index().map_or(place, |number| number as usize),
        name: info.human_name(),
        id: info.misc(),
    }));
    cameras.sort_by_key(|camera| camera.number);
    Ok(cameras)
}

pub(super) struct Native;

impl Driver for Native {
    fn has_permission(&self) -> bool {
        nokhwa::nokhwa_check()
    }

    fn ask_permission(&self) -> bool {
        let (sender, answer) = mpsc::channel();
        nokhwa::nokhwa_initialize(move |allowed| _ = sender.send(allowed));
        answer.recv() == Ok(true)
    }

    fn cameras(&self) -> Result<Vec<Listed>, String> {
        cameras()
    }

    fn modes(&self, camera: &Listed) -> Result<Vec<Mode>, String> {
        system::modes(camera).map_err(|error| error.to_string())
    }

    fn start(&self, camera: &Listed, mode: Option<&Mode>) -> Result<Frames, String> {
        system::start(camera, mode).map_err(|error| error.to_string())
    }
}
