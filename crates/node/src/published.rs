//! What a session looks for among the things that nodes [publish](crate::Setup::publish).

use crate::Same;
use dsp::scopes::Trace;
use dsp::{Pose, Vec3};
use platform::{Picture, locked};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

/// Where a player is in its file.
pub struct Playhead {
    frame: AtomicU64,
    pub frames: u64,
    rate: f64,
}

impl Playhead {
    pub fn new(frame: u64, frames: u64, rate: f64) -> Self {
        Self { frame: frame.min(frames).into(), frames, rate }
    }

    #[inline]
    pub fn move_to(&self, frame: u64) {
        self.frame.store(frame.min(self.frames), Relaxed);
    }

    pub fn position_s(&self) -> f64 {
        self.frame.load(Relaxed) as f64 / self.rate
    }

    pub fn length_s(&self) -> f64 {
        self.frames as f64 / self.rate
    }
}

/// A room whose walls and reverberation change while it plays. The audio thread must not touch it.
pub struct LiveRoom(Mutex<([Vec3; 2], u64)>);

impl LiveRoom {
    /// The back right floor corner and the one opposite, and the frames for which it rings.
    pub fn new(corners: [Vec3; 2], tail: usize) -> Self {
        Self(Mutex::new((corners, tail as u64)))
    }

    pub fn change(&self, corners: [Vec3; 2], tail: usize) {
        *locked(&self.0) = (corners, tail as u64);
    }

    pub fn corners(&self) -> [Vec3; 2] {
        locked(&self.0).0
    }

    pub fn tail(&self) -> u64 {
        locked(&self.0).1
    }
}

/// A tracker's pose for each frame or packet, as it was measured and before any easing.
#[derive(Default)]
pub struct Journal {
    poses: Mutex<Vec<Pose>>,
    is_read: AtomicBool,
    /// Whether the poses come from a file, and so need no device and no wall clock.
    pub is_recorded: AtomicBool,
    pub has_ended: AtomicBool,
}

impl Journal {
    pub fn write(&self, pose: Pose) {
        /// A device starts before a reader can ask for its poses, so this many of the first are kept.
        const EARLY_POSES: usize = 256;
        let mut poses = locked(&self.poses);
        if poses.len() < EARLY_POSES || self.is_read.load(Relaxed) {
            poses.push(pose);
        }
    }

    /// Those that have come since the last call.
    pub fn take(&self) -> Vec<Pose> {
        self.is_read.store(true, Relaxed);
        std::mem::take(&mut locked(&self.poses))
    }
}

/// One frame of a face tracker or a film, for drawing.
#[derive(Clone, Debug)]
pub struct Sight {
    pub picture: Picture,
    /// Pixels from the picture's top left corner. Empty while no face is followed.
    pub landmarks: Vec<[f32; 2]>,
    /// The wireframe, as pairs of indices into `landmarks`.
    pub edges: &'static [[u16; 2]],
}

/// Passes a node's frames to a window. Nothing is copied while nobody looks.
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

    /// Whether somebody has looked since the last offer.
    pub fn is_wanted(&self) -> bool {
        self.wanted.load(Relaxed)
    }

    pub fn offer(&self, sight: Sight) {
        self.wanted.store(false, Relaxed);
        *locked(&self.newest) = Some(sight);
    }
}

/// A scope's picture. It is worked out by whoever looks, so it costs nothing while nobody does.
pub struct Screen(Mutex<(Painter, Option<Same<Trace>>)>);

/// It gives nothing if nothing has changed.
type Painter = Box<dyn FnMut() -> Option<Trace> + Send>;

impl Screen {
    pub fn new(painter: impl FnMut() -> Option<Trace> + Send + 'static) -> Self {
        Self(Mutex::new((Box::new(painter), None)))
    }

    /// The very same as the last time, if it looks the same.
    pub fn look(&self) -> Option<Same<Trace>> {
        let (painter, last) = &mut *locked(&self.0);
        if let Some(trace) = painter().filter(|trace| last.as_deref() != Some(trace)) {
            *last = Some(Same(trace.into()));
        }
        last.clone()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_frame_is_wanted_only_after_a_look() {
        let viewfinder = Viewfinder::default();
        assert!(!viewfinder.is_wanted() && viewfinder.look().is_none() && viewfinder.is_wanted());
        viewfinder.offer(Sight { picture: Picture::default(), landmarks: vec![[1.0; 2]], edges: &[] });
        assert!(!viewfinder.is_wanted());
        assert_eq!(viewfinder.look().unwrap().landmarks, [[1.0; 2]]);
    }
}
