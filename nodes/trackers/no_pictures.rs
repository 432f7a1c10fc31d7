//! Stands in for `pictures` in a build without the `camera` feature.

use engine::node::*;

use super::face_tracker::{FaceTracker, Replay};
use super::shared::Station;

pub fn start(_: &FaceTracker, _: Pose, _: Station, setup: &mut Setup) -> Result<Option<Replay>, Fault> {
    let fault = Fault::new("", "this build has no camera support, so the head stays at rest");
    setup.warn(fault.fix("build earpatch with its `camera` feature"));
    Ok(None)
}
