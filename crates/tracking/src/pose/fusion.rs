//! A complementary filter: quick turns from a sensor that drifts, slow truth and position from a camera.

use std::collections::VecDeque;

use dsp::{Pose, Quat};

use super::Glide;

const GLIDE_S: f64 = 0.3;

#[derive(Clone, Debug)]
pub struct Fusion {
    step_s: f64,
    /// The sensor's past, newest first, to compare with a camera that lags.
    history: VecDeque<Quat>,
    longest: usize,
    /// From the sensor's drifting room to the true one.
    correction: Quat,
    /// How many seconds of camera the correction rests on.
    evidence_s: f64,
    sensor_was_tracked: bool,
    glide: Glide,
}

impl Fusion {
    /// For poses that come every `step_s`.
    pub fn new(step_s: f64, longest_lag_s: f64) -> Self {
        let longest = (longest_lag_s / step_s).ceil() as usize + 1;
        let (history, correction, glide) = (VecDeque::with_capacity(longest), Quat::IDENTITY, Glide::default());
        Self { step_s, history, longest, correction, evidence_s: 0.0, sensor_was_tracked: false, glide }
    }

    /// Drift is taken out with the time constant `settle_s`.
    pub fn next(&mut self, sensor: &Pose, camera: &Pose, lag_s: f64, settle_s: f64) -> Pose {
        if sensor.is_tracked() != self.sensor_was_tracked {
            // A sensor that has been away may have started from a new zero.
            (self.sensor_was_tracked, self.evidence_s) = (sensor.is_tracked(), 0.0);
            self.history.clear();
            self.glide.jump();
        }
        self.history.truncate(self.longest - 1);
        self.history.push_front(sensor.orientation);
        if camera.is_tracked() {
            let then = self.history[((lag_s / self.step_s).round() as usize).min(self.history.len() - 1)];
            if self.evidence_s == 0.0 {
                self.glide.jump();
            }
            // A plain mean at first, so that the start is quick. A lost sensor leaves it all to the camera.
            let weight = self.step_s * camera.confidence;
            self.evidence_s = (self.evidence_s + weight).min(settle_s).max(weight);
            let share = if sensor.is_tracked() { weight / self.evidence_s } else { 1.0 };
            self.correction = self.correction.slerp(camera.orientation * then.conjugate(), share).normalize();
        }
        let fused = Pose {
            position: camera.position,
            orientation: self.correction * sensor.orientation,
            confidence: sensor.confidence.max(camera.confidence),
            time: if sensor.is_tracked() { sensor.time } else { camera.time },
        };
        self.glide.next(fused, self.step_s / GLIDE_S)
    }
}
