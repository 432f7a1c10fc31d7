//! Poses in Open Sound Control, in the dialects of the programs that send and take them.

use dsp::Pose;
use dsp::geometry::yaw_pitch_roll;
use rosc::{OscMessage, OscType};

use super::axis_map::{Axes, AxisMap};
use super::osc_message::{self, number, shown};
use crate::Reading;

/// Whose order and signs a message has.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Dialect {
    Iem,
    Sparta,
    Adm,
    OpenTrack,
    Nvsonic,
    Android,
    GyrOsc,
}

impl Dialect {
    /// The maps for three angles and for a quaternion.
    fn maps(self) -> [AxisMap; 2] {
        match self {
            Self::Iem => ["yaw -pitch roll scene", "qw qx qy qz scene"],
            Self::Sparta => ["yaw -pitch roll", "qw qx qy qz scene"],
            Self::Adm => ["yaw pitch roll", "qw qx qy qz"],
            Self::OpenTrack => ["-yaw pitch -roll", "qw -qy -qz qx"],
            Self::Nvsonic => ["-yaw pitch roll", "qw -qy qx qz"],
            Self::Android => ["-yaw -pitch -roll", "-qy qx qz qw"],
            Self::GyrOsc => ["pitch roll yaw radians", "qw -qy qx qz"],
        }
        .map(built_in)
    }
}

fn built_in(map: &str) -> AxisMap {
    map.parse().expect("the built-in maps are valid")
}

/// What an address stands for. `preset` replaces the dialect that the address implies.
fn known_map(address: &str, preset: Option<Dialect>) -> Option<AxisMap> {
    let address = address.to_ascii_lowercase();
    let (folder, name) = address.rsplit_once('/')?;
    let dialect = match (folder, name) {
        ("/adm/lis", "xyz") => return Some(built_in("-y x z")),
        ("", "xyz") => return Some(built_in("x y z")),
        ("", "xyzypr") => return Some(built_in("x y z yaw -pitch roll")),
        ("/rendering", "htrpy") => return Some(built_in("roll pitch -yaw")),
        ("/3dti-osc/receiver", "pry") => return Some(built_in("pitch roll -yaw radians")),
        ("", "rotationvector" | "gamerotationvector" | "georotationvector") => Dialect::Android,
        ("", "orientation") if preset == Some(Dialect::Nvsonic) => return Some(Dialect::Nvsonic.maps()[0].clone()),
        ("", _) => Dialect::Sparta,
        ("/scenerotator", _) => Dialect::Iem,
        ("/adm/lis", _) => Dialect::Adm,
        ("/bridge", _) => Dialect::OpenTrack,
        ("/gyrosc", _) => Dialect::GyrOsc,
        _ => preset?,
    };
    // The nvsonic bridge speaks the dialect of whatever program it sends to.
    let [angles, quaternion] = preset.filter(|&preset| preset != Dialect::Nvsonic).unwrap_or(dialect).maps();
    match name {
        "ypr" => Some(angles),
        "gyro" if dialect == Dialect::GyrOsc => Some(angles),
        "quat" | "quaternion" | "quaternions" => Some(quaternion),
        _ if name.ends_with("rotationvector") => Some(quaternion),
        _ => angles.only(name).or_else(|| quaternion.only(name)),
    }
}

#[derive(Clone, Debug)]
pub struct Receiver {
    preset: Option<Dialect>,
    /// The one address to hear, if not all that are known.
    address: Option<String>,
    map: Option<AxisMap>,
    axes: Axes,
}

impl Receiver {
    pub fn new(preset: Option<Dialect>, address: Option<String>, map: Option<AxisMap>) -> Result<Self, String> {
        match &address {
            None if map.is_some() => Err("a `map` needs the `address` that it is for".into()),
            Some(address) if !address.starts_with('/') => Err("an OSC address starts with `/`".into()),
            Some(address) if map.is_none() && preset.is_none() && known_map(address, None).is_none() => {
                Err("the numbers at this address have no known meaning, so it needs a `map` or a `preset`".into())
            }
            _ => Ok(Self { preset, address, map, axes: Axes::default() }),
        }
    }

    /// A bundle gives one pose, after all of its messages.
    pub fn decode(&mut self, packet: &[u8]) -> Vec<Reading> {
        let (mut readings, mut newest) = (Vec::new(), None);
        for message in osc_message::decode(packet) {
            let pose = |message| self.pose(&message).map_err(|cause| format!("{}: {cause}", shown(&message)));
            match message.and_then(pose) {
                Ok(pose) => newest = Some(Reading::Pose(pose)),
                Err(cause) => readings.push(Reading::Garbled(cause)),
            }
        }
        readings.extend(newest);
        readings
    }

    fn pose(&mut self, message: &OscMessage) -> Result<Pose, String> {
        let mut numbers: Vec<f64> = message.args.iter().map(number).collect();
        if let (true, &[x, y, z]) = (message.addr.ends_with("rotationvector"), &numbers[..]) {
            // Older versions of Android leave out w.
            numbers.push((1.0 - x * x - y * y - z * z).max(0.0).sqrt());
        }
        let known = || known_map(&message.addr, self.preset);
        let by_count = || self.preset.map(|preset| preset.maps()[usize::from(numbers.len() > 3)].clone());
        let map = match &self.address {
            Some(address) if *address == message.addr => self.map.clone().or_else(known).or_else(by_count),
            Some(_) => None,
            None => known(),
        };
        map.ok_or("an unknown address")?.apply(&numbers, &mut self.axes)
    }
}

/// The programs that a pose can be sent to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Listener {
    Iem,
    Sparta,
    Adm,
}

/// The packets that make a listener follow a head.
pub fn encode(pose: &Pose, listener: Listener) -> Vec<Vec<u8>> {
    let packet = |address: &str, numbers: &[f64]| {
        osc_message::encode(address, numbers.iter().map(|&number| OscType::Float(number as f32)).collect())
    };
    let ([yaw, pitch, roll], [x, y, z, w]) = (yaw_pitch_roll(pose.orientation), pose.orientation.to_array());
    let [ahead, left, up] = pose.position.to_array().map(|metres| metres.clamp(-1.0, 1.0));
    match listener {
        Listener::Iem => vec![packet("/SceneRotator/quaternions", &[w, -x, -y, -z])],
        Listener::Sparta => vec![packet("/ypr", &[yaw, -pitch, roll])],
        Listener::Adm => vec![packet("/adm/lis/xyz", &[-left, ahead, up]), packet("/adm/lis/ypr", &[yaw, pitch, roll])],
    }
}
