//! Where the scene is seen from, and the projection between it and the screen.

use dsp::geometry::orientation;
use dsp::{Pose, Vec3};
use glam::{Vec2, vec2};

/// Nothing nearer than this is drawn.
const NEAR: f64 = 0.15;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Vantage {
    Free,
    Top,
    Side,
    FirstPerson,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Eye {
    pub vantage: Vantage,
    yaw: f64,
    pitch: f64,
    /// Metres from the middle of the view to its nearer edge.
    span: f64,
}

impl Default for Eye {
    fn default() -> Self {
        Self::at(Vantage::Free, 0.0)
    }
}

impl Eye {
    /// Free is over the listener's shoulder, far enough round to show the nose.
    pub fn at(vantage: Vantage, reach: f64) -> Self {
        let (yaw, pitch) = match vantage {
            Vantage::Top => (0.0, -90.0),
            Vantage::Side => (90.0, 0.0),
            Vantage::Free | Vantage::FirstPerson => (62.0, -26.0),
        };
        let mut eye = Self { vantage, yaw, pitch, span: 0.0 };
        eye.take_in(reach);
        eye
    }

    /// Only widens, so that a moving source does not make the view breathe.
    pub fn take_in(&mut self, reach: f64) {
        self.span = self.span.max(reach.clamp(1.2, 100.0) * if self.vantage == Vantage::Free { 0.92 } else { 1.25 });
    }

    pub fn orbited(&self, by: Vec2) -> Self {
        let (yaw, pitch) = (self.yaw - 0.4 * f64::from(by.x), (self.pitch - 0.4 * f64::from(by.y)).clamp(-90.0, 90.0));
        Self { vantage: Vantage::Free, yaw, pitch, ..*self }
    }

    pub fn zoomed(&self, steps: f32) -> Self {
        Self { span: (self.span * 0.87f64.powf(steps.into())).clamp(0.4, 200.0), ..*self }
    }

    pub fn span(&self) -> f64 {
        self.span
    }

    pub fn lens(&self, head: &Pose, size: Vec2) -> Lens {
        let half = f64::from(size.min_element()) / 2.0;
        // From far away, plans and elevations have no perspective to speak of.
        let (distance, lowered) =
            if self.vantage == Vantage::Free { (3.2 * self.span, 0.1) } else { (40.0 * self.span, 0.0) };
        let turn = orientation(self.yaw, self.pitch, 0.0);
        let (pose, focal) = match self.vantage {
            Vantage::FirstPerson => (*head, 0.42 * f64::from(size.x)),
            _ => (Pose::new(turn * Vec3::NEG_X * distance - lowered * Vec3::Z, turn), half * distance / self.span),
        };
        Lens { pose, focal, centre: size / 2.0 }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub struct Lens {
    pub pose: Pose,
    /// In pixels.
    focal: f64,
    centre: Vec2,
}

impl Lens {
    pub fn depth(&self, point: Vec3) -> f64 {
        self.pose.to_head(point).x
    }

    pub fn project(&self, point: Vec3) -> Option<Vec2> {
        let seen = self.pose.to_head(point);
        (seen.x > NEAR).then(|| self.flatten(seen))
    }

    /// How large a length looks at a point.
    pub fn pixels(&self, length: f64, at: Vec3) -> f32 {
        (length * self.focal / self.depth(at).max(NEAR)) as f32
    }

    /// The part of a line that is in front of the eye.
    pub fn segment(&self, ends: [Vec3; 2]) -> Option<[Vec2; 2]> {
        let [a, b] = ends.map(|end| self.pose.to_head(end));
        let clipped = |end: Vec3, other: Vec3| {
            if end.x < NEAR { end.lerp(other, (NEAR - end.x) / (other.x - end.x)) } else { end }
        };
        (a.x.max(b.x) > NEAR).then(|| [clipped(a, b), clipped(b, a)].map(|end| self.flatten(end)))
    }

    /// The point under the pointer on a plane through `through`, unless the plane is seen edge on.
    pub fn onto_plane(&self, pointer: Vec2, through: Vec3, normal: Vec3) -> Option<Vec3> {
        let ray = self.ray(pointer);
        let distance = (through - self.pose.position).dot(normal) / ray.dot(normal);
        (ray.dot(normal).abs() > 0.05 && distance > 0.0).then(|| self.pose.position + distance * ray)
    }

    pub fn ray(&self, pointer: Vec2) -> Vec3 {
        let off_centre = (self.centre - pointer).as_dvec2();
        self.pose.orientation * Vec3::new(self.focal, off_centre.x, off_centre.y).normalize()
    }

    fn flatten(&self, seen: Vec3) -> Vec2 {
        // The limit keeps a point that is far off screen from costing a rasteriser anything.
        let off_centre = vec2((seen.y / seen.x * self.focal) as f32, (seen.z / seen.x * self.focal) as f32);
        self.centre - off_centre.clamp_length_max(20_000.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SIZE: Vec2 = vec2(400.0, 300.0);

    #[test]
    fn from_the_top_ahead_is_up_and_left_is_left() {
        let lens = Eye::at(Vantage::Top, 2.0).lens(&Pose::AT_REST, SIZE);
        assert!(lens.project(2.5 * Vec3::X).unwrap().abs_diff_eq(vec2(200.0, 0.0), 0.01));
        assert!(lens.project(2.5 * Vec3::Y).unwrap().abs_diff_eq(vec2(50.0, 150.0), 0.01));
    }

    #[test]
    fn a_point_is_found_again_under_the_pointer_from_every_vantage() {
        let point = Vec3::new(1.3, 0.4, -0.2);
        for vantage in [Vantage::Free, Vantage::Top, Vantage::Side, Vantage::FirstPerson] {
            let lens = Eye::at(vantage, 2.0).lens(&Pose::AT_REST, SIZE);
            let found = lens.onto_plane(lens.project(point).unwrap(), point, lens.pose.orientation * Vec3::X);
            assert!(found.unwrap().abs_diff_eq(point, 1e-4), "{vantage:?}");
        }
    }
}
