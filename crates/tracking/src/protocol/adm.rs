//! ADM-OSC 1.0: objects whose x is right, y ahead and z up, each within a distance of 1.

use super::osc_message::{numbers, shown, text};
use super::osc_pattern::pattern;
use dsp::geometry::{aed, direction, orientation};
use dsp::{Pose, Vec3};
use rosc::OscMessage;
use std::collections::BTreeMap;

/// +20 dB, so that a wrong number does not blast.
const MOST_GAIN: f64 = 10.0;

#[derive(Clone, Default)]
pub struct Scene {
    objects: Vec<Object>,
    /// Those of the objects, if they are sources.
    names: Vec<String>,
    /// The numbers that a console has given the name of a source.
    named: BTreeMap<u16, String>,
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
    is_placed: bool,
    width: Option<f64>,
}

impl Default for Object {
    fn default() -> Self {
        let (polar, cartesian) = ([0.0, 0.0, 1.0], [0.0, 1.0, 0.0]);
        Self { polar, cartesian, reach: None, gain: 1.0, is_muted: false, is_placed: false, width: None }
    }
}

fn from_adm([right, ahead, up]: [f64; 3]) -> Vec3 {
    Vec3::new(ahead, -right, up)
}

fn to_adm(place: Vec3) -> [f64; 3] {
    [-place.y, place.x, place.z]
}

impl Scene {
    /// `radius` is the metres that 1 stands for.
    pub fn resized(mut self, objects: usize, radius: f64) -> Self {
        self.objects.resize(objects, Object::default());
        Self { radius, ..self }
    }

    /// Makes the objects sources, or with no names plain channels. What has been heard of a source stays with its name.
    pub fn with_names(mut self, names: Vec<String>) -> Self {
        if !self.names.is_empty() {
            let mut before = Vec::from_iter(self.names.drain(..).zip(self.objects.drain(..)));
            let mut kept = |name: &String| before.iter().position(|old| old.0 == *name).map(|at| before.remove(at).1);
            self.objects.extend(names.iter().map(|name| kept(name).unwrap_or_default()));
        }
        self.named.retain(|_, name| names.contains(name));
        Self { names, ..self }
    }

    /// Whether a message has said where it is.
    pub fn is_placed(&self, object: usize) -> bool {
        self.objects[object].is_placed
    }

    /// In degrees, if a message has given it.
    pub fn width(&self, object: usize) -> Option<f64> {
        self.objects[object].width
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

    /// Gives the indices of the objects that the message is about. `on_wire` says where a source is by itself, which
    /// is where a message that gives only a part of a place moves it from.
    pub fn take(
        &mut self,
        message: &OscMessage,
        on_wire: impl Fn(usize) -> Option<Vec3>,
    ) -> Result<Vec<usize>, String> {
        let wrong = || format!("{} is not ADM-OSC, or has the wrong arguments", shown(message));
        let (parts, numbers): (Vec<&str>, _) = (message.addr.split('/').collect(), numbers(message));
        match (&parts[..], numbers.as_deref()) {
            (["", "adm", ..], Some([])) | (["", "adm", "env", _] | ["", "adm", "obj", _, "dref"], _) => {}
            (["", "adm", "obj", _, "name" | "w"], _) if self.names.is_empty() => {}
            (["", "adm", "obj", number, "name"], _) => {
                let (number, name) = number.parse().ok().zip(text(message)).ok_or_else(wrong)?;
                match self.names.iter().find(|known| known.eq_ignore_ascii_case(name)) {
                    Some(known) => self.named.insert(number, known.clone()),
                    None => self.named.remove(&number),
                };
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
                for &index in &chosen {
                    let object = &mut self.objects[index];
                    if let Some(position) = on_wire(index).filter(|_| !object.is_placed) {
                        object.put(position / object.reach.unwrap_or(self.radius).max(1e-3));
                    }
                    object.take(what, numbers).ok_or_else(wrong)?;
                }
                return Ok(chosen);
            }
            _ => return Err(wrong()),
        }
        Ok(Vec::new())
    }

    /// By name, or by number. A number that has been given a source's name stands for that source.
    fn chosen(&self, which: &str) -> Vec<usize> {
        let (pattern, wanted) = (pattern(which), which.parse::<usize>().ok());
        let is_name = |name: &str| pattern.as_ref().map_or(name.eq_ignore_ascii_case(which), |matches| matches(name));
        let is_number =
            |number: usize| pattern.as_ref().map_or(wanted == Some(number), |matches| matches(&number.to_string()));
        let meant = Vec::from_iter(self.named.iter().filter(|named| is_number((*named.0).into())).map(|named| named.1));
        let is_chosen = |&index: &usize| {
            let has_own_number = u16::try_from(index + 1).is_ok_and(|number| !self.named.contains_key(&number));
            let is_called = |name: &String| meant.contains(&name) || (wanted.is_none() && is_name(name));
            (is_number(index + 1) && has_own_number) || self.names.get(index).is_some_and(is_called)
        };
        (0..self.objects.len()).filter(is_chosen).collect()
    }
}

impl Object {
    fn take(&mut self, what: &str, numbers: &[f64]) -> Option<()> {
        match (what, numbers) {
            ("gain", &[gain]) => self.gain = gain.clamp(0.0, MOST_GAIN),
            ("w", &[share]) => self.width = Some(360.0 * share.clamp(0.0, 1.0)),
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
        (self.cartesian, self.is_placed) = (to_adm(self.polar[2] * direction(self.polar[0], self.polar[1])), true);
    }

    fn shift(&mut self, first: usize, numbers: &[f64]) {
        (first..).zip(numbers).for_each(|(at, number)| self.cartesian[at] = number.clamp(-1.0, 1.0));
        (self.polar, self.is_placed) = (aed(from_adm(self.cartesian)), true);
    }

    fn put(&mut self, place: Vec3) {
        (self.polar, self.cartesian) = (aed(place), to_adm(place));
    }
}
