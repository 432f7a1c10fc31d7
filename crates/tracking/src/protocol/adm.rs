//! ADM-OSC 1.0: objects whose x is right, y ahead and z up, each within a distance of 1.

use super::osc_message::{numbers, shown};
use super::osc_pattern::pattern;
use dsp::geometry::{aed, direction, orientation};
use dsp::{Pose, Vec3};
use rosc::OscMessage;

/// +20 dB, so that a wrong number does not blast.
const MOST_GAIN: f64 = 10.0;

#[derive(Clone, Default)]
pub struct Scene {
    objects: Vec<Object>,
    radius: f64,
    /// Within a distance of 1, as the objects are.
    listener: Pose,
}

/// Both forms of its place are kept, so that a direction survives a distance of 0.
#[derive(Clone)]
struct Object {
    polar: [f64; 3],
    cartesian: [f64; 3],
    /// In place of the radius.
    reach: Option<f64>,
    gain: f64,
    is_muted: bool,
}

fn from_adm([right, ahead, up]: [f64; 3]) -> Vec3 {
    Vec3::new(ahead, -right, up)
}

impl Scene {
    /// `radius` is the metres that 1 stands for.
    pub fn resized(mut self, objects: usize, radius: f64) -> Self {
        let ahead =
            Object { polar: [0.0, 0.0, 1.0], cartesian: [0.0, 1.0, 0.0], reach: None, gain: 1.0, is_muted: false };
        self.objects.resize(objects, ahead);
        Self { radius, ..self }
    }

    pub fn listener(&self) -> Pose {
        Pose { position: self.radius * self.listener.position, ..self.listener }
    }

    pub fn position(&self, object: usize) -> Vec3 {
        self.objects[object].reach.unwrap_or(self.radius) * from_adm(self.objects[object].cartesian)
    }

    pub fn gain(&self, object: usize) -> f64 {
        if self.objects[object].is_muted { 0.0 } else { self.objects[object].gain }
    }

    /// Gives the indices of the objects that the message is about.
    pub fn take(&mut self, message: &OscMessage) -> Result<Vec<usize>, String> {
        let wrong = || format!("{} is not ADM-OSC, or has the wrong arguments", shown(message));
        let (parts, numbers): (Vec<&str>, _) = (message.addr.split('/').collect(), numbers(message));
        match (&parts[..], numbers.as_deref()) {
            (["", "adm", ..], Some([])) | (["", "adm", "env", _] | ["", "adm", "obj", _, "name" | "w" | "dref"], _) => {
            }
            (["", "adm", "lis", "ypr"], Some(&[yaw, pitch, roll])) => {
                self.listener.orientation = orientation(yaw, pitch, roll)
            }
            (["", "adm", "lis", "xyz"], Some(&[x, y, z])) => {
                self.listener.position = from_adm([x, y, z].map(|part| part.clamp(-1.0, 1.0)));
            }
            (["", "adm", "obj", which, what], Some(numbers)) => {
                let chosen = self.chosen(which);
                if chosen.is_empty() {
                    return Err(format!("{} is for none of the {} objects", shown(message), self.objects.len()));
                }
                chosen.iter().try_for_each(|&index| self.objects[index].take(what, numbers)).ok_or_else(wrong)?;
                return Ok(chosen);
            }
            _ => return Err(wrong()),
        }
        Ok(Vec::new())
    }

    fn chosen(&self, which: &str) -> Vec<usize> {
        let all = 0..self.objects.len();
        match pattern(which) {
            Some(matches) => all.filter(|index| matches(&(index + 1).to_string())).collect(),
            None => which
                .parse()
                .ok()
                .and_then(|n: usize| n.checked_sub(1))
                .filter(|index| all.contains(index))
                .into_iter()
                .collect(),
        }
    }
}

impl Object {
    fn take(&mut self, what: &str, numbers: &[f64]) -> Option<()> {
        match (what, numbers) {
            ("gain", &[gain]) => self.gain = gain.clamp(0.0, MOST_GAIN),
            ("mute", &[mute]) => self.is_muted = mute >= 0.5,
            ("dmax", &[metres]) => self.reach = Some(metres.clamp(0.0, 1e4)),
            ("azim", [_]) | ("aed", [_, _, _]) => self.turn(0, numbers),
            ("elev", [_]) => self.turn(1, numbers),
            ("dist", [_]) => self.turn(2, numbers),
            ("x", [_]) | ("xy", [_, _]) | ("xyz", [_, _, _]) => self.shift(0, numbers),
            ("y", [_]) => self.shift(1, numbers),
            ("z", [_]) => self.shift(2, numbers),
            _ => return None,
        }
        Some(())
    }

    fn turn(&mut self, first: usize, numbers: &[f64]) {
        let ranges = [(-180.0, 180.0), (-90.0, 90.0), (0.0, 1.0)];
        (first..).zip(numbers).for_each(|(at, number)| self.polar[at] = number.clamp(ranges[at].0, ranges[at].1));
        let place = self.polar[2] * direction(self.polar[0], self.polar[1]);
        self.cartesian = [-place.y, place.x, place.z];
    }

    fn shift(&mut self, first: usize, numbers: &[f64]) {
        (first..).zip(numbers).for_each(|(at, number)| self.cartesian[at] = number.clamp(-1.0, 1.0));
        self.polar = aed(from_adm(self.cartesian));
    }
}
