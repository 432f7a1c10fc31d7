//! Following a face through VGA frames that are decoded already.

use crate::least_seconds;
use dsp::Pose;
use dsp::geometry::yaw_pitch_roll;
use platform::Picture;
use serde_json::{Value, json};
use std::path::Path;
use tracking::face::FaceFollower;

const SIZE: [usize; 2] = [640, 480];

/// Seconds for each frame after the first, in which the face is found, and the roll in each frame.
pub fn cost(file: &Path) -> Value {
    let ([width, height], bytes) = (SIZE, std::fs::read(file).expect("the benchmark wrote it"));
    let pictures: Vec<_> =
        bytes.chunks(3 * width * height).map(|rgb| Picture { width, height, rgb: rgb.into() }).collect();
    let mut follower = FaceFollower::new(60.0, Pose::AT_REST);
    follower.follow(&pictures[0], 0.0);
    let mut rolls = Vec::new();
    let seconds = least_seconds(1, || {
        let poses =
            pictures.iter().zip(0..).skip(1).map(|(picture, at)| follower.follow(picture, f64::from(at) / 30.0));
        rolls.extend(poses.map(|pose| pose.map(|pose| yaw_pitch_roll(pose.orientation)[2])));
    });
    json!({"seconds": seconds / rolls.len() as f64, "rolls": rolls})
}
