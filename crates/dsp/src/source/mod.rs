//! What a source is besides its sound: where it stands, which way it faces, how it radiates and how wide it is.

mod pattern;
mod radiation;
mod spread;

pub use pattern::Pattern;
pub use radiation::Radiator;
pub use spread::{Spreader, VOICES, voice_position};

use crate::geometry::{aed, direction_of, orientation};
use crate::{Pose, Quat, Vec3};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Placing {
    pub position: Vec3,
    /// From facing the origin, upright.
    pub turn: Quat,
    /// The degrees of the level arc that it fills.
    pub width: f64,
    /// 0 is omnidirectional, 0.5 a cardioid and 1 a figure of eight.
    pub directivity: f64,
}

impl Placing {
    /// A point that radiates alike in all directions.
    pub const fn at(position: Vec3) -> Self {
        Self { position, turn: Quat::IDENTITY, width: 0.0, directivity: 0.0 }
    }

    /// Takes the source's own coordinates, in which it faces along x, to the room's.
    pub fn orientation(&self) -> Quat {
        facing_origin(self.position) * self.turn
    }

    /// The same source in the coordinates of a head.
    pub fn seen_by(&self, head: &Pose) -> Self {
        let position = head.to_head(self.position);
        let turn = facing_origin(position).conjugate() * head.orientation.conjugate() * self.orientation();
        Self { position, turn, ..*self }
    }

    /// The gain toward a unit vector in the source's own coordinates. The back of a figure of eight is negative.
    pub fn gain_toward(&self, direction: Vec3) -> f64 {
        1.0 - self.directivity + self.directivity * direction.x
    }

    /// The root of the mean power over all directions, which is what feeds a room's reverberation.
    pub fn diffuse_gain(&self) -> f64 {
        ((1.0 - self.directivity).powi(2) + self.directivity.powi(2) / 3.0).sqrt()
    }
}

/// So many degrees to the left, on the great circle about `centre` that is level where it passes through `position`.
pub fn along_arc(position: Vec3, degrees: f64, centre: Vec3) -> Vec3 {
    let offset = Pose::new(centre, Quat::IDENTITY).to_head(position);
    let up = Vec3::Z.reject_from_normalized(direction_of(offset)).normalize_or(Vec3::X);
    centre + Quat::from_axis_angle(up, degrees.to_radians()) * offset
}

fn facing_origin(position: Vec3) -> Quat {
    let [azimuth, elevation, _] = aed(position);
    orientation(azimuth + 180.0, -elevation, 0.0)
}
