//! All that is known of one answered trial. A page keeps it, and sends it, as JSON.

use super::Enrolment;
use crate::participant::{Answer, Equipment};
use crate::table::{mean, rounded};
use dsp::Pose;
use dsp::geometry::yaw_pitch_roll;
use platform::{Failure, Outcome};
use serde::{Deserialize, Serialize};

pub(super) const VERSION: u32 = 1;
/// A minute's.
const MOST_SENT_POSES: usize = 6000;

/// It names no condition. The trial's number and the seed say what was heard.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Response {
    pub(super) version: u32,
    /// The test's [fingerprint](super::Design#structfield.fingerprint).
    pub test: u32,
    pub seed: u32,
    /// Counted from 1.
    pub trial: usize,
    pub(super) enrolment: Enrolment,
    pub(super) answer: Answer,
    /// For each condition.
    pub(super) gains_db: Vec<f64>,
    pub(super) plays: usize,
    pub(super) duration_s: f64,
    /// Since 1970.
    pub(super) time_s: u32,
    pub(super) rate_hz: u32,
    /// Its dropouts are those of this trial.
    pub(super) equipment: Equipment,
    pub(super) movement: Movement,
    /// The rows of a pose table.
    pub(super) poses: Vec<[f64; 8]>,
}

impl Response {
    pub fn from_json(bytes: &[u8]) -> Outcome<Self> {
        #[derive(Deserialize)]
        struct Versioned {
            version: u32,
        }
        let damaged = |cause| Failure::input(format!("this is not an answer to a listening test: {cause}"));
        match serde_json::from_slice(bytes).map_err(damaged)? {
            Versioned { version: VERSION } => serde_json::from_slice(bytes).map_err(damaged),
            Versioned { version } => {
                Err(Failure::input(format!("this earpatch reads answers of version {VERSION}, not {version}")))
            }
        }
    }

    /// The poses of a long trial are thinned out.
    pub fn json(&self) -> String {
        let poses = self.poses.iter().step_by(self.poses.len().div_ceil(MOST_SENT_POSES).max(1)).copied().collect();
        serde_json::json!(Self { poses, ..self.clone() }).to_string()
    }

    pub fn participant(&self) -> &str {
        &self.enrolment.participant
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Movement {
    pub turned_deg: f64,
    /// From where it began.
    pub furthest_deg: f64,
    pub tracked_percent: f64,
    /// How often the pose changed. There is none without a tracker.
    pub fps: Option<f64>,
}

impl Movement {
    pub fn of(poses: &[Pose]) -> Self {
        /// Every pose would add up the tracker's jitter too.
        const STEP_S: f64 = 0.1;
        let mut path: Vec<_> = poses.iter().filter(|pose| pose.is_tracked()).collect();
        let share = if poses.is_empty() { 0.0 } else { mean(poses.iter().map(|pose| f64::from(pose.is_tracked()))) };
        let between = |a: &Pose, b: &Pose| a.orientation.angle_between(b.orientation).to_degrees();
        let furthest = path.iter().map(|pose| between(path[0], pose)).fold(0.0, f64::max);
        path.dedup_by(|next, kept| next.time - kept.time < STEP_S);
        let turned = path.windows(2).map(|step| between(step[0], step[1])).sum();
        let frames = poses.chunk_by(|a, b| (a.orientation, a.position) == (b.orientation, b.position)).count();
        let fps =
            if let [first, .., last] = poses { Some((frames - 1) as f64 / (last.time - first.time)) } else { None };
        let [turned_deg, furthest_deg, tracked_percent] = [turned, furthest, 100.0 * share].map(|x| rounded(x, 1));
        Self { turned_deg, furthest_deg, tracked_percent, fps: fps.map(|fps| rounded(fps, 1)) }
    }
}

pub(super) fn pose_row(pose: &Pose) -> [f64; 8] {
    let [yaw, pitch, roll] = yaw_pitch_roll(pose.orientation).map(|angle| rounded(angle, 2));
    let [x, y, z] = pose.position.to_array().map(|metres| rounded(metres, 4));
    [rounded(pose.time, 4), yaw, pitch, roll, x, y, z, rounded(pose.confidence, 2)]
}

#[cfg(test)]
mod tests {
    use super::*;
    use dsp::Vec3;
    use dsp::geometry::orientation;

    #[test]
    fn a_camera_of_25_frames_a_second_is_found_among_100_poses() {
        let pose = |step: u32| {
            let turned = Pose::new(Vec3::ZERO, orientation(f64::from(step / 4), 0.0, 0.0));
            Pose { time: f64::from(step) / 100.0, ..turned }
        };
        let movement = Movement::of(&Vec::from_iter((0..=200).map(pose)));
        assert_eq!((movement.fps, movement.furthest_deg, Movement::of(&[]).fps), (Some(25.0), 50.0, None));
    }
}
