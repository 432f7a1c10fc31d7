//! Positions and poses. x is ahead, y left and z up; lengths are metres and angles degrees.

use glam::EulerRot;
pub use glam::{DMat3 as Mat3, DQuat as Quat, DVec3 as Vec3};

/// The unit vector toward an azimuth (growing to the left) and an elevation (growing upward).
pub fn direction(azimuth: f64, elevation: f64) -> Vec3 {
    direction_by(f64::sin_cos, azimuth, elevation)
}

/// Slower, and the same to the last bit on every machine. On a regular grid, that bit decides how each four points are
/// split into triangles, and so what is heard between them.
pub fn grid_direction(azimuth: f64, elevation: f64) -> Vec3 {
    direction_by(pxfm::f_sincos, azimuth, elevation)
}

fn direction_by(sin_cos: impl Fn(f64) -> (f64, f64), azimuth: f64, elevation: f64) -> Vec3 {
    let ((sin_az, cos_az), (sin_el, cos_el)) = (sin_cos(azimuth.to_radians()), sin_cos(elevation.to_radians()));
    Vec3::new(cos_el * cos_az, cos_el * sin_az, sin_el)
}

/// The unit vector toward a position. A source at the very centre of the head counts as ahead.
pub fn direction_of(position: Vec3) -> Vec3 {
    position.normalize_or(Vec3::X)
}

/// The azimuth (-180 to 180), elevation and distance of a position.
pub fn aed(position: Vec3) -> [f64; 3] {
    let Vec3 { x, y, z } = position;
    [y.atan2(x).to_degrees(), z.atan2(x.hypot(y)).to_degrees(), position.length()]
}

/// The same angle, from -180 to 180.
pub fn wrapped(degrees: f64) -> f64 {
    (degrees + 180.0).rem_euclid(360.0) - 180.0
}

/// The head-to-room rotation: yaw to the left, then pitch up, then roll to the right, each about the head's own axis.
pub fn orientation(yaw: f64, pitch: f64, roll: f64) -> Quat {
    // A right-handed turn about the leftward axis lowers the nose, hence the sign of pitch.
    Quat::from_euler(EulerRot::ZYX, yaw.to_radians(), -pitch.to_radians(), roll.to_radians())
}

/// The inverse of [`orientation`].
pub fn yaw_pitch_roll(orientation: Quat) -> [f64; 3] {
    let (yaw, nose_down, roll) = orientation.to_euler(EulerRot::ZYX);
    [yaw.to_degrees(), -nose_down.to_degrees(), roll.to_degrees()]
}

/// Where a head is and which way it faces.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pose {
    /// The point between the ears.
    pub position: Vec3,
    /// Takes head coordinates to room coordinates.
    pub orientation: Quat,
    /// From 0 (lost) to 1 (sure).
    pub confidence: f64,
    /// When the head was there, in seconds.
    pub time: f64,
}

impl Default for Pose {
    fn default() -> Self {
        Self::AT_REST
    }
}

impl Pose {
    /// At the origin, facing ahead.
    pub const AT_REST: Self = Self::new(Vec3::ZERO, Quat::IDENTITY);

    pub const fn new(position: Vec3, orientation: Quat) -> Self {
        Self { position, orientation, confidence: 1.0, time: 0.0 }
    }

    /// A room position as this head sees it.
    pub fn to_head(&self, in_room: Vec3) -> Vec3 {
        // Any further, and turning it could overflow.
        const FARTHEST: Vec3 = Vec3::splat(1e100);
        self.orientation.conjugate() * (in_room - self.position).clamp(-FARTHEST, FARTHEST)
    }

    /// The room position of a point that moves with this head.
    pub fn to_room(&self, on_head: Vec3) -> Vec3 {
        self.position + self.orientation * on_head
    }

    /// The pose `share` of the way to `other`, turning the short way round.
    pub fn blend(&self, other: &Self, share: f64) -> Self {
        Self {
            position: self.position.lerp(other.position, share),
            orientation: self.orientation.slerp(other.orientation, share).normalize(),
            confidence: self.confidence + (other.confidence - self.confidence) * share,
            time: self.time + (other.time - self.time) * share,
        }
    }

    /// The pose at `time` on a path whose poses are in time order. The ends are held.
    pub fn along(path: &[Self], time: f64) -> Self {
        let (passed, coming) = path.split_at(path.partition_point(|pose| pose.time <= time));
        match (passed.last(), coming.first()) {
            (Some(from), Some(to)) => from.blend(to, (time - from.time) / (to.time - from.time)),
            (from, to) => from.or(to).copied().unwrap_or_default(),
        }
    }

    /// Whether it comes from a tracker that has hold of the head.
    pub fn is_tracked(&self) -> bool {
        self.confidence >= 0.5
    }

    pub fn is_finite(&self) -> bool {
        self.position.is_finite() && self.orientation.is_finite() && (self.confidence + self.time).is_finite()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn between(rng: &mut fastrand::Rng, limit: f64) -> f64 {
        (2.0 * rng.f64() - 1.0) * limit
    }

    fn any_pose(rng: &mut fastrand::Rng) -> Pose {
        let position = Vec3::from_array([(); 3].map(|()| between(rng, 3.0)));
        Pose::new(position, orientation(between(rng, 180.0), between(rng, 90.0), between(rng, 180.0)))
    }

    #[test]
    fn each_angle_turns_the_head_the_documented_way() {
        assert!((orientation(90.0, 0.0, 0.0) * Vec3::X).abs_diff_eq(Vec3::Y, 1e-12), "the nose goes left");
        assert!((orientation(0.0, 90.0, 0.0) * Vec3::X).abs_diff_eq(Vec3::Z, 1e-12), "the nose goes up");
        assert!((orientation(0.0, 0.0, 90.0) * Vec3::Z).abs_diff_eq(-Vec3::Y, 1e-12), "the crown goes right");
    }

    #[test]
    fn roll_is_about_the_nose_wherever_it_points() {
        let head = Pose::new(Vec3::ZERO, orientation(90.0, 0.0, 30.0));
        assert!(head.to_head(direction(90.0, 0.0)).abs_diff_eq(Vec3::X, 1e-12));
    }

    #[test]
    fn a_source_ahead_is_heard_along_the_first_row_of_the_rotation_matrix() {
        let [(sy, cy), (sp, cp), (sr, cr)] = [30.0f64, -20.0, 10.0].map(|angle| angle.to_radians().sin_cos());
        let row = Vec3::new(cy * cp, cy * sp * sr - sy * cr, cy * sp * cr + sy * sr);
        assert!(Pose::new(Vec3::ZERO, orientation(30.0, 20.0, 10.0)).to_head(Vec3::X).abs_diff_eq(row, 1e-12));
    }

    #[test]
    fn conversions_undo_each_other() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..1000 {
            let angles = [between(&mut rng, 179.0), between(&mut rng, 89.0), between(&mut rng, 179.0)];
            let back = yaw_pitch_roll(orientation(angles[0], angles[1], angles[2]));
            assert!(Vec3::from(back).abs_diff_eq(angles.into(), 1e-8));
            let back = aed(2.5 * direction(angles[0], angles[1]));
            assert!(Vec3::from(back).abs_diff_eq(Vec3::new(angles[0], angles[1], 2.5), 1e-9));

            let (head, source) = (any_pose(&mut rng), any_pose(&mut rng).position);
            assert!(head.to_room(head.to_head(source)).abs_diff_eq(source, 1e-12));
            assert!((head.to_head(source).length() - source.distance(head.position)).abs() < 1e-12);
        }
    }

    #[test]
    fn blending_goes_the_short_way_behind_the_head() {
        let [from, to] = [179.0, -179.0].map(|yaw| Pose::new(Vec3::ZERO, orientation(yaw, 0.0, 0.0)));
        assert!((from.blend(&to, 0.5).orientation * Vec3::X).abs_diff_eq(-Vec3::X, 1e-6));
    }
}
