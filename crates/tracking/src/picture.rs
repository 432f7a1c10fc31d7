//! Pictures, and what a face tracker shows of its work.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use dsp::Pose;

/// Rows from the top, three bytes a pixel: red, green, blue. Not mirrored.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Picture {
    pub width: usize,
    pub height: usize,
    pub rgb: Vec<u8>,
}

/// One frame of a face tracker, for drawing.
#[derive(Clone, Debug)]
pub struct Sight {
    pub picture: Picture,
    /// Pixels from the picture's top left corner. Empty while no face is followed.
    pub landmarks: Vec<[f32; 2]>,
    /// The wireframe, as pairs of indices into `landmarks`.
    pub edges: &'static [[u16; 2]],
    /// Where the camera stands in the room. It looks along its own x axis.
    pub camera: Pose,
    /// The horizontal field of view.
    pub fov: f64,
}

/// Passes a face tracker's frames to a window. Nothing is copied while nobody looks.
#[derive(Debug, Default)]
pub struct Viewfinder {
    wanted: AtomicBool,
    newest: Mutex<Option<Sight>>,
}

impl Viewfinder {
    /// The frame that has come since the last look, if any. Each look asks for one more.
    pub fn look(&self) -> Option<Sight> {
        self.wanted.store(true, Relaxed);
        self.newest.lock().ok()?.take()
    }

    /// Calls `sight` only if somebody has looked since the last offer.
    pub fn offer(&self, sight: impl FnOnce() -> Sight) {
        if self.wanted.swap(false, Relaxed) {
            let sight = sight();
            if let Ok(mut newest) = self.newest.lock() {
                *newest = Some(sight);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_frame_is_made_only_after_a_look() {
        let viewfinder = Viewfinder::default();
        viewfinder.offer(|| unreachable!("nobody has looked"));
        assert!(viewfinder.look().is_none());
        let picture = Picture::default();
        viewfinder.offer(|| Sight { picture, landmarks: vec![], edges: &[], camera: Pose::AT_REST, fov: 70.0 });
        viewfinder.offer(|| unreachable!("nobody has looked again"));
        assert_eq!(viewfinder.look().map(|sight| sight.fov), Some(70.0));
    }
}
