//! The one-euro filter (Casiez, Roussel and Vogel) on rotations and positions, with prediction.

use std::f64::consts::TAU;

use dsp::{Pose, Quat, Vec3};

use super::turn_between;

const VELOCITY_CUTOFF_HZ: f64 = 6.0;
/// A step is filtered like the turn that moves a point this many metres away as far.
const LEVER: f64 = 0.3;
/// Below about this many degrees a second, a speed is mostly noise and is not predicted from.
const NOISE_SPEED: f64 = 12.0;
/// No head turns faster, in degrees a second: more is a jump.
const TOP_SPEED: f64 = 500.0;
/// A pose that has stood for this long is taken to be at rest, not to be waiting for the next frame.
const LONGEST_FRAME_S: f64 = 0.12;

#[derive(Clone, Copy, Debug)]
pub struct Steadiness {
    /// The cutoff at rest.
    pub cutoff_hz: f64,
    /// The hertz that each degree a second adds to it.
    pub agility: f64,
    pub predict_s: f64,
}

/// Takes a pose at every step of a clock that is usually quicker than the tracker's.
#[derive(Clone, Debug, Default)]
pub struct Steadier {
    input: Option<Pose>,
    /// Seconds since the input last changed, and since the filter last ran.
    unchanged_s: f64,
    unfiltered_s: f64,
    smooth: Pose,
    /// Both in radians a second.
    turning: Vec3,
    moving: Vec3,
}

impl Steadier {
    pub fn next(&mut self, input: &Pose, elapsed: f64, steadiness: Steadiness) -> Pose {
        self.unchanged_s += elapsed;
        self.unfiltered_s += elapsed;
        match self.input.replace(*input) {
            None => (self.smooth, self.unfiltered_s) = (*input, 0.0),
            Some(last) if last != *input || self.unchanged_s > LONGEST_FRAME_S => {
                // The tracker's own times are finer than our steps, where they agree with them.
                let stamped = input.time - last.time;
                let agrees = stamped > 0.5 * self.unfiltered_s && stamped < 2.0 * self.unfiltered_s;
                self.filter(&last, input, if agrees { stamped } else { self.unfiltered_s }, steadiness);
                self.unfiltered_s = 0.0;
                if last != *input {
                    self.unchanged_s = 0.0;
                }
            }
            Some(_) => {}
        }
        // The prediction runs on between frames, which turns their steps into a slope.
        let ahead_s = steadiness.predict_s + self.unfiltered_s.min(steadiness.predict_s);
        let lead = |velocity: Vec3| {
            let speed_squared = velocity.length_squared();
            velocity * (ahead_s * speed_squared / (speed_squared + NOISE_SPEED.to_radians().powi(2)))
        };
        let orientation = Quat::from_scaled_axis(lead(self.turning)) * self.smooth.orientation;
        Pose { position: self.smooth.position + lead(self.moving) * LEVER, orientation, ..*input }
    }

    fn filter(&mut self, last: &Pose, input: &Pose, interval: f64, steadiness: Steadiness) {
        let share = |cutoff_hz: f64| 1.0 - (-TAU * cutoff_hz * interval).exp();
        let per_second = if last.is_tracked() == input.is_tracked() { 1.0 / interval } else { 0.0 };
        let follow = |velocity: &mut Vec3, change: Vec3| {
            *velocity =
                velocity.lerp(change * per_second, share(VELOCITY_CUTOFF_HZ)).clamp_length_max(TOP_SPEED.to_radians());
            share(steadiness.cutoff_hz + steadiness.agility * velocity.length().to_degrees())
        };
        let turn_share = follow(&mut self.turning, turn_between(last.orientation, input.orientation));
        let step_share = follow(&mut self.moving, (input.position - last.position) / LEVER);
        self.smooth.orientation = self.smooth.orientation.slerp(input.orientation, turn_share).normalize();
        self.smooth.position = self.smooth.position.lerp(input.position, step_share);
    }
}
