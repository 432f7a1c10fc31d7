//! What nodes show in the window. It draws these and knows nothing else about them.

use crate::{Cue, FilePath};
use dsp::path::Trajectory;
use dsp::{Pose, Vec3};

/// Names are those of the node's own ports and parameters.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Prop {
    /// Of its audio inlets, only the one that the inlet `select` counts to is heard.
    Choice { select: &'static str },
    /// Sources at the places that an inlet is given, as loud as the channels of an audio inlet.
    Sources { positions: &'static str, sound: Option<&'static str> },
    /// The head, at the pose that an inlet is given.
    Listener { pose: &'static str },
    /// Live parameters that dragging the head sets, when the pose comes from this node.
    HeadHandle { yaw: &'static str, pitch: &'static str, position: &'static str },
    /// A loudspeaker, as loud as one channel of an audio port.
    Speaker { at: Vec3, label: String, sound: &'static str, channel: usize },
    /// A camera that looks along its pose's x axis, with its horizontal field of view.
    Camera { pose: Pose, fov: f64 },
    /// Straight edges, such as a room's.
    Lines(Vec<[Vec3; 2]>),
    /// The names of the filter sets that the inlet `select` counts through.
    Sets(Vec<String>),
    /// The head of each of those sets, for plotting.
    #[doc(hidden)]
    Heads(Vec<Same<dsp::hrir::Head>>),
    /// A key, in capitals, that bangs the inlets `press` and `release`.
    Key(String),
    /// Its sources are moved, turned and silenced by its live parameters `at`, `yaw`, `mute` and `solo`.
    #[doc(hidden)]
    SourceHandle,
    /// A sound file on the timeline.
    #[doc(hidden)]
    Clip(Clip),
    /// For each source that it moves, times on the clock with their positions. A `file` or `keyframes` has them.
    #[doc(hidden)]
    Keyframes(Same<Vec<Trajectory>>),
    /// The engine carries these out. A `file` or `cues` has them.
    #[doc(hidden)]
    Cues(Same<Vec<Cue>>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Clip {
    pub file: FilePath,
    /// When its first frame is due on the clock.
    pub start_s: f64,
    pub length_s: f64,
    pub is_looped: bool,
}

/// Something large that never changes. It is equal to another only if it is the very same.
pub struct Same<T>(pub std::sync::Arc<T>);

impl<T> Clone for Same<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T> PartialEq for Same<T> {
    fn eq(&self, other: &Self) -> bool {
        std::sync::Arc::ptr_eq(&self.0, &other.0)
    }
}

impl<T> std::ops::Deref for Same<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T> std::fmt::Debug for Same<T> {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(std::any::type_name::<T>())
    }
}
