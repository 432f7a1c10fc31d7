//! For a host that decodes and draws films itself, as a browser does.

use crate::{AsNumbers, DevicePort, FilePath, Latest};
use dsp::Quat;
use dsp::panorama::Framing;
use std::sync::Arc;

pub trait FilmScreen: Send + Sync {
    /// Follows `look` until the port is dropped. The port gives a few words on the picture, or fails.
    fn show(&self, film: &HostedFilm, look: Arc<Latest<Look>>) -> Box<dyn DevicePort>;
}

pub struct HostedFilm {
    pub file: FilePath,
    pub framing: Framing,
    /// Places in the file, with the bytes that hide its sound tracks when they are put there.
    pub soundless: Vec<(u64, u8)>,
}

/// When and where a film is looked at, as of the end of a block of sound.
#[derive(Clone, Copy, PartialEq)]
pub struct Look {
    pub time_s: f64,
    /// 1 while it plays, and 0 while it stands.
    pub speed: f64,
    /// Horizontal.
    pub fov: f64,
    pub head: Quat,
}

impl AsNumbers for Look {
    fn to_numbers(&self) -> [f64; 9] {
        let [x, y, z, w] = self.head.to_array();
        [self.time_s, self.speed, self.fov, x, y, z, w, 0.0, 0.0]
    }

    fn from_numbers([time_s, speed, fov, x, y, z, w, ..]: [f64; 9]) -> Self {
        Self { time_s, speed, fov, head: Quat::from_xyzw(x, y, z, w) }
    }
}
