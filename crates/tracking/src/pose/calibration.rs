//! Where "ahead" is, and which way round a sensor sits on the head.

use dsp::geometry::{Mat3, orientation, yaw_pitch_roll};
use dsp::{Pose, Quat, Vec3};

use super::turn_between;

/// The first pose that stays this long within so many degrees and metres becomes zero.
const STEADY_S: f64 = 0.3;
const STEADY_TURN: f64 = 1.5;
const STEADY_STEP: f64 = 0.01;
/// By then, the newest pose has to do.
const SETTLE_S: f64 = 0.5;
/// Smaller turns say too little about their axis.
const LEAST_TURN: f64 = 15.0;

/// Turns a sensor's poses into the head's.
#[derive(Clone, Debug)]
pub struct Calibration {
    zero: Pose,
    settling: Option<Settling>,
    /// From the sensor's axes to the head's.
    mounting: Quat,
    /// Whether the mounting is found anew with each zero.
    is_by_gravity: bool,
    newest: Option<Pose>,
    /// The head's upward and leftward axes in the sensor's, as far as they have been shown.
    up: Option<Vec3>,
    left: Option<Vec3>,
}

#[derive(Clone, Copy, Debug, Default)]
struct Settling {
    /// How many poses `zero` is the mean of.
    count: u32,
    first_time: f64,
    steady_since: f64,
}

impl Calibration {
    pub fn new(mounting: Quat, zero_at_start: bool) -> Self {
        let settling = zero_at_start.then(Settling::default);
        Self { zero: Pose::AT_REST, settling, mounting, is_by_gravity: false, newest: None, up: None, left: None }
    }

    /// For a phone, whose sensor knows which way is up. At zero the head is level, however the phone is held.
    pub fn by_gravity() -> Self {
        Self { is_by_gravity: true, ..Self::new(Quat::IDENTITY, true) }
    }

    pub fn apply(&mut self, sensed: Pose) -> Pose {
        self.newest = Some(sensed);
        self.settling = self.settling.and_then(|settling| self.settle(settling, &sensed));
        if self.is_by_gravity {
            self.mounting = heading(self.zero.orientation).conjugate() * self.zero.orientation;
        }
        let turn = self.zero.orientation.conjugate() * sensed.orientation;
        let orientation = (self.mounting * turn * self.mounting.conjugate()).normalize();
        Pose { position: self.mounting * self.zero.to_head(sensed.position), orientation, ..sensed }
    }

    fn settle(&mut self, mut settling: Settling, sensed: &Pose) -> Option<Settling> {
        if settling.count == 0 {
            (settling.first_time, settling.steady_since) = (sensed.time, sensed.time);
        }
        if sensed.time - settling.first_time > SETTLE_S || sensed.time - settling.steady_since > STEADY_S {
            return None;
        }
        if self.zero.orientation.angle_between(sensed.orientation).to_degrees() > STEADY_TURN
            || self.zero.position.distance(sensed.position) > STEADY_STEP
        {
            (settling.count, settling.steady_since) = (0, sensed.time);
        }
        settling.count += 1;
        self.zero = self.zero.blend(sensed, 1.0 / f64::from(settling.count));
        Some(settling)
    }

    /// The sensor's newest pose.
    pub fn newest(&self) -> Option<Pose> {
        self.newest
    }

    /// The head looks ahead now. Before any pose has come, the first steady one is taken.
    pub fn zero(&mut self) {
        self.settling = self.newest.is_none().then(Settling::default);
        self.zero = self.newest.unwrap_or(Pose::AT_REST);
        (self.up, self.left) = (None, None);
    }

    /// The head is turned left of zero now. Gives the mounting once both turns have been shown.
    pub fn learn_left(&mut self) -> Result<Option<Quat>, String> {
        self.up = Some(self.axis_turned_about()?);
        self.learn()
    }

    /// The head looks up from zero now.
    pub fn learn_up(&mut self) -> Result<Option<Quat>, String> {
        self.left = Some(-self.axis_turned_about()?);
        self.learn()
    }

    fn axis_turned_about(&self) -> Result<Vec3, String> {
        let sensed = self.newest.ok_or("no pose has come yet")?;
        let turn = turn_between(Quat::IDENTITY, self.zero.orientation.conjugate() * sensed.orientation);
        match turn.length().to_degrees() {
            angle if angle < LEAST_TURN => Err(format!("the head is only {angle:.0}° from zero; turn it further")),
            _ => Ok(turn.normalize()),
        }
    }

    fn learn(&mut self) -> Result<Option<Quat>, String> {
        let (Some(up), Some(left)) = (self.up, self.left) else { return Ok(None) };
        (self.up, self.left) = (None, None);
        if up.dot(left).abs() > std::f64::consts::FRAC_1_SQRT_2 {
            return Err("looking left and looking up were much the same turn; show both again".into());
        }
        let ahead = left.cross(up).normalize();
        self.mounting = Quat::from_mat3(&Mat3::from_cols(ahead, up.cross(ahead), up).transpose()).normalize();
        Ok(Some(self.mounting))
    }
}

/// The way that a phone's user faces: through its back if it stands, and toward its top if it lies.
fn heading(phone: Quat) -> Quat {
    let back = phone * Vec3::NEG_Z;
    let ahead = if back.z.abs() < std::f64::consts::FRAC_1_SQRT_2 { back } else { phone * Vec3::X };
    Quat::from_rotation_z(ahead.y.atan2(ahead.x))
}

/// Inverts some of yaw, pitch, roll, x, y and z.
pub fn mirror(pose: Pose, inverted: [bool; 6]) -> Pose {
    let sign = inverted.map(|inverted| if inverted { -1.0 } else { 1.0 });
    let [yaw, pitch, roll] = yaw_pitch_roll(pose.orientation);
    let orientation = orientation(sign[0] * yaw, sign[1] * pitch, sign[2] * roll);
    Pose { position: pose.position * Vec3::from_slice(&sign[3..]), orientation, ..pose }
}
