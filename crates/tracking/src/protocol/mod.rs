//! What trackers say on the wire. Nothing here does I/O.

pub mod adm;
mod axis_map;
pub mod bno055;
pub mod controls;
mod midi;
pub mod opentrack;
pub mod osc;
pub mod osc_message;
mod osc_pattern;
pub mod phone;
mod text;

use std::time::Duration;

pub use axis_map::AxisMap;
use dsp::{Pose, Quat, Vec3};
pub use midi::{MrHeadTracker, Supperware};
pub use text::{ArduinoLines, Nvsonic};

use crate::Reading;

/// The longest that a read waits, so that a bang or the end of a node is seen to soon.
pub const PATIENCE: Duration = Duration::from_millis(20);

/// A protocol on a stream of bytes, which may be cut anywhere.
pub trait Decoder: Send {
    fn push(&mut self, byte: u8) -> Option<Reading>;

    /// How long a read may wait, `elapsed` after the device was opened, before there is something else to do.
    fn patience(&self, _elapsed: Duration) -> Duration {
        PATIENCE
    }

    /// What to send to the device now, `elapsed` after it was opened.
    fn request(&mut self, _elapsed: Duration) -> &'static [u8] {
        &[]
    }

    /// What it means that nothing is coming, `elapsed` after the device was opened.
    fn pause(&mut self, _elapsed: Duration) -> Option<Reading> {
        None
    }

    /// What to send before closing.
    fn farewell(&self) -> &'static [u8] {
        &[]
    }

    /// Whether silence means that the device is gone.
    fn keeps_sending(&self) -> bool {
        true
    }

    fn decode(&mut self, bytes: &[u8]) -> Vec<Reading> {
        bytes.iter().filter_map(|&byte| self.push(byte)).collect()
    }
}

/// A protocol whose packets come whole.
pub struct Packets<F>(pub F);

impl<F: FnMut(&[u8]) -> Vec<Reading> + Send> Decoder for Packets<F> {
    fn push(&mut self, _: u8) -> Option<Reading> {
        None
    }

    fn decode(&mut self, packet: &[u8]) -> Vec<Reading> {
        /// This also bounds how deeply OSC bundles can nest.
        const LONGEST: usize = 4096;
        match packet.len() {
            ..=LONGEST => self.0(packet),
            length => vec![Reading::Garbled(format!("a packet of {length} bytes; the most is {LONGEST}"))],
        }
    }
}

/// A quaternion in the axes that most sensor boards and phones use: x right, y ahead, z up.
fn from_sensor_axes([w, x, y, z]: [f64; 4]) -> Result<Pose, String> {
    unit(Quat::from_xyzw(y, -x, z, w)).map(|orientation| Pose::new(Vec3::ZERO, orientation))
}

/// Rounding changes a quaternion's length by far less than this allows; a lost digit or a sensor at zero does not.
fn unit(quaternion: Quat) -> Result<Quat, String> {
    match quaternion.length() {
        length if (0.9..1.1).contains(&length) => Ok(quaternion / length),
        length => Err(format!("a quaternion of length {length:.2}")),
    }
}

/// Refuses NaN, and numbers that no angle or place in a room comes near.
fn plausible(number: f64) -> Result<f64, String> {
    if number.abs() < 1e5 { Ok(number) } else { Err(format!("the number {number:e}")) }
}

/// The start of some bytes, with anything unprintable escaped.
fn quoted(bytes: &[u8]) -> String {
    const MOST: usize = 48;
    format!("\"{}{}\"", bytes[..bytes.len().min(MOST)].escape_ascii(), if bytes.len() > MOST { "..." } else { "" })
}

#[cfg(test)]
mod tests;
