//! Easing over a jump.

use dsp::{Pose, Quat, Vec3};

use super::turn_between;

/// Passes poses on with no lag. After a jump it keeps the gap as an offset that melts away, so the head's own
/// movement is heard at once.
#[derive(Clone, Debug, Default)]
pub struct Glide {
    last: Option<Pose>,
    jumped: bool,
    turn: Vec3,
    step: Vec3,
    /// From 1, just after a jump, to 0.
    left: f64,
}

impl Glide {
    /// The next pose does not follow on from the last.
    pub fn jump(&mut self) {
        self.jumped = true;
    }

    /// `progress` is the share of the glide's length that has passed since the last call.
    pub fn next(&mut self, target: Pose, progress: f64) -> Pose {
        if let (true, Some(last)) = (std::mem::take(&mut self.jumped), self.last) {
            self.turn = turn_between(target.orientation, last.orientation);
            (self.step, self.left) = (last.position - target.position, 1.0);
        }
        self.left = (self.left - progress).max(0.0);
        let share = self.left * self.left * (3.0 - 2.0 * self.left);
        let orientation = Quat::from_scaled_axis(self.turn * share) * target.orientation;
        *self.last.insert(Pose { position: target.position + self.step * share, orientation, ..target })
    }
}
