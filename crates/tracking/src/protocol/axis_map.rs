//! What each number in a message means.

use std::str::FromStr;

use dsp::geometry::orientation;
use dsp::{Pose, Quat, Vec3};

use super::{plausible, unit};

const AXES: [&str; 10] = ["yaw", "pitch", "roll", "qw", "qx", "qy", "qz", "x", "y", "z"];
const ANGLES: std::ops::Range<usize> = 0..3;
const QUATERNION: std::ops::Range<usize> = 3..7;

/// Written as a word for each number, such as `pitch -yaw _ x*0.01`: an axis with an optional sign and factor, or `_`
/// to skip one. The word `radians` is for the angles, and `scene` says that the rotation is the head's inverse.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct AxisMap {
    /// An index into `AXES`, and a factor.
    slots: Vec<Option<(usize, f64)>>,
    radians: bool,
    scene: bool,
}

impl FromStr for AxisMap {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let mut map = Self::default();
        for word in text.split([' ', ',', '\t']).filter(|word| !word.is_empty()) {
            match word {
                "radians" => map.radians = true,
                "scene" => map.scene = true,
                "_" => map.slots.push(None),
                _ => {
                    let (axis, factor) = slot(word).ok_or_else(|| {
                        format!("`{word}` is not one of {}, `_`, `radians` or `scene`", AXES.join(", "))
                    })?;
                    if map.has(axis..axis + 1) {
                        return Err(format!("`{}` is in the map twice", AXES[axis]));
                    }
                    map.slots.push(Some((axis, factor)));
                }
            }
        }
        match (map.has(ANGLES), map.has(QUATERNION)) {
            (true, true) => Err("a map has either angles or a quaternion, not both".into()),
            _ if !map.has(0..AXES.len()) => Err("the map names no axis".into()),
            _ => Ok(map),
        }
    }
}

fn slot(word: &str) -> Option<(usize, f64)> {
    let (sign, word) = word.strip_prefix('-').map_or((1.0, word), |rest| (-1.0, rest));
    let (name, factor) = word.split_once('*').unwrap_or((word, "1"));
    Some((AXES.iter().position(|axis| *axis == name)?, sign * plausible(factor.parse().ok()?).ok()?))
}

/// The newest value on every axis, since some senders give each in a message of its own.
#[derive(Clone, Copy, Debug)]
pub(super) struct Axes {
    values: [f64; AXES.len()],
    orientation: Quat,
}

impl Default for Axes {
    fn default() -> Self {
        let values = std::array::from_fn(|axis| if axis == QUATERNION.start { 1.0 } else { 0.0 });
        Self { values, orientation: Quat::IDENTITY }
    }
}

impl AxisMap {
    fn has(&self, axes: std::ops::Range<usize>) -> bool {
        self.slots.iter().flatten().any(|(axis, _)| axes.contains(axis))
    }

    /// The part of this map that is about one axis, if it has that axis.
    pub(super) fn only(&self, name: &str) -> Option<Self> {
        let slot = *self.slots.iter().flatten().find(|(axis, _)| AXES[*axis] == name)?;
        Some(Self { slots: vec![Some(slot)], ..*self })
    }

    /// Numbers beyond the map are ignored. An error leaves `axes` as they were.
    pub(super) fn apply(&self, numbers: &[f64], axes: &mut Axes) -> Result<Pose, String> {
        if numbers.len() < self.slots.len() {
            return Err(format!("only {} of {} numbers", numbers.len(), self.slots.len()));
        }
        let mut values = axes.values;
        for (slot, &number) in self.slots.iter().zip(numbers) {
            if let &Some((axis, factor)) = slot {
                let value = plausible(number * factor)?;
                values[axis] = if self.radians && ANGLES.contains(&axis) { value.to_degrees() } else { value };
            }
        }
        let [yaw, pitch, roll, qw, qx, qy, qz, x, y, z] = values;
        let quaternion = Quat::from_xyzw(qx, qy, qz, qw);
        let rotation = match (self.has(ANGLES), self.has(QUATERNION)) {
            (true, _) => Some(orientation(yaw, pitch, roll)),
            // Sent a part at a time, a quaternion is half old and half new for a moment.
            (_, true) if self.slots.len() == 1 => unit(quaternion).ok(),
            (_, true) => Some(unit(quaternion)?),
            _ => None,
        };
        let head = rotation.map(|rotation| if self.scene { rotation.conjugate() } else { rotation });
        *axes = Axes { values, orientation: head.unwrap_or(axes.orientation) };
        Ok(Pose::new(Vec3::new(x, y, z), axes.orientation))
    }
}
