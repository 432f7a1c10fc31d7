//! The desktop's [`Platform`], and the sound cards and file watcher that a desktop host needs beside it.

#[cfg(feature = "camera")]
pub mod camera;
mod fanout;
mod faust;
mod ffmpeg;
mod files;
pub mod ports;
mod programs;
mod sandbox;
mod shared;
pub mod sound;
mod system;
mod threads;
mod watcher;

pub use files::writer;
pub use programs::{in_background, installed};
pub use system::System;
pub use threads::{JoinedThreads, STACK_BYTES, Sleeper, with_workers_stack};
pub use watcher::Watcher;

use platform::{DevicePort, Devices, Endpoint, FilePath, Outcome, Platform};
use std::path::PathBuf;
use std::sync::Arc;

struct Desktop;

pub fn desktop() -> Platform {
    let (all, clock) = (Arc::new(Desktop), Arc::new(threads::SystemClock::new()));
    let (files, devices, sandbox) = (all.clone(), all.clone(), all.clone());
    Platform { files, clock: clock.clone(), threads: clock, devices, sound_input: all, sandbox }
}

/// For one of many patches in another program. They share cameras and ports, and each can wait for its threads to end.
pub fn shared_desktop() -> (Platform, Arc<JoinedThreads>) {
    let threads = Arc::new(JoinedThreads::new());
    let (clock, devices) = (Arc::new(threads.clock), shared::SHARED.clone());
    (Platform { clock, threads: threads.clone(), devices, ..desktop() }, threads)
}

/// A path on this machine's disks.
pub fn local(path: impl Into<PathBuf>) -> FilePath {
    desktop().path(path)
}

impl Devices for Desktop {
    fn port(&self, endpoint: &Endpoint) -> Outcome<Box<dyn DevicePort>> {
        ports::open(endpoint)
    }

    fn midi_inputs(&self) -> Outcome<Vec<String>> {
        ports::midi_ports().map_err(platform::Failure::device)
    }

    #[cfg(feature = "camera")]
    fn camera(&self, name: &platform::CameraName) -> Outcome<Box<dyn platform::Camera>> {
        Ok(Box::new(camera::Capture::start(name.clone())?))
    }
}

/// Whether a device's name has the part that the user gave.
fn is_called(name: &str, part: &str) -> bool {
    name.to_lowercase().contains(&part.to_lowercase())
}
