//! What nodes add to the 3D view. The window draws these and knows nothing else about them.

use dsp::{Pose, Vec3};

/// Names are those of the node's own ports and parameters.
#[derive(Clone, Debug, PartialEq)]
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
}
