//! The two trackers that speak MIDI.

use std::time::Duration;

use dsp::geometry::{Mat3, orientation};
use dsp::{Pose, Quat, Vec3};

use super::{Decoder, from_sensor_axes, unit};
use crate::Reading;

const SYSEX: u8 = 0xF0;
const END_OF_SYSEX: u8 = 0xF7;
/// These bytes may come in the middle of any message.
const REAL_TIME: u8 = 0xF8;
const LONGEST_MESSAGE: usize = 64;
/// A pause this long ends a frame.
const END_OF_FRAME: Duration = Duration::from_millis(2);
/// How often the pose of a tracker that lies still is given again.
const REPEAT: Duration = Duration::from_millis(20);

/// Cuts a stream into messages, with running status.
#[derive(Default)]
struct Messages(Vec<u8>);

impl Messages {
    fn push(&mut self, byte: u8) -> Option<Vec<u8>> {
        match (byte, self.0.first()) {
            (REAL_TIME.., _) | (..0x80, None) => {}
            (END_OF_SYSEX, Some(&SYSEX)) => return Some(std::mem::take(&mut self.0)),
            (0x80.., _) => self.0 = vec![byte],
            (_, Some(&status)) if self.0.len() == 2 && status < SYSEX => {
                self.0.push(byte);
                return Some(std::mem::replace(&mut self.0, vec![status]));
            }
            _ if self.0.len() < LONGEST_MESSAGE => self.0.push(byte),
            _ => {}
        }
        None
    }
}

fn unknown(message: &[u8]) -> Reading {
    Reading::Garbled(format!("the MIDI message {message:02X?}"))
}

/// Control changes 16 to 19 with their low bytes, sent first, in 48 to 51. They turn the scene, as IEM reads them.
///
/// A frame has only the values that changed, in order. It ends with the last value, with the next frame, or in a pause.
#[derive(Default)]
pub struct MrHeadTracker {
    messages: Messages,
    low_bytes: [u8; 4],
    values: [Option<f64>; 4],
    /// The last value of a frame that has not given its pose yet.
    unfinished: Option<usize>,
    /// Nothing names the mode. A fourth value settles it for good, and until then the first frame does.
    sends_quaternions: Option<bool>,
    last_repeat: Duration,
}

impl MrHeadTracker {
    fn finish(&mut self) -> Option<Reading> {
        self.unfinished = None;
        let [a, b, c, d] = self.values.map(|value| value.unwrap_or(0.0));
        let quaternion = Quat::from_xyzw(b, c, d, a);
        let scene = match *self.sends_quaternions.get_or_insert((quaternion.length() - 1.0).abs() < 0.01) {
            true => unit(quaternion),
            false => Ok(orientation(180.0 * a, -180.0 * b, 180.0 * c)),
        };
        // A port that was opened in the middle of a frame has yet to hear some values.
        let is_early = scene.is_err() && self.values.contains(&None);
        (!is_early).then(|| scene.map(|scene| Pose::new(Vec3::ZERO, scene.conjugate())).into())
    }
}

impl Decoder for MrHeadTracker {
    fn push(&mut self, byte: u8) -> Option<Reading> {
        match self.messages.push(byte)?[..] {
            [0xB0..=0xBF, control @ 48..=51, low] => self.low_bytes[usize::from(control - 48)] = low,
            [0xB0..=0xBF, control @ 16..=19, high] => {
                let index = usize::from(control - 16);
                let earlier = if self.unfinished >= Some(index) { self.finish() } else { None };
                self.values[index] = Some((128.0 * f64::from(high) + f64::from(self.low_bytes[index])) / 8192.0 - 1.0);
                self.unfinished = Some(index);
                if index == 3 {
                    self.sends_quaternions = Some(true);
                }
                let is_last = index == 3 || index == 2 && self.sends_quaternions == Some(false);
                return if is_last { self.finish() } else { earlier };
            }
            ref other => return Some(unknown(other)),
        }
        None
    }

    fn patience(&self, _: Duration) -> Duration {
        if self.unfinished.is_some() { END_OF_FRAME } else { REPEAT }
    }

    fn pause(&mut self, elapsed: Duration) -> Option<Reading> {
        let is_due =
            self.unfinished.is_some() || self.sends_quaternions.is_some() && elapsed > self.last_repeat + REPEAT;
        if is_due {
            self.last_repeat = elapsed;
        }
        is_due.then(|| self.finish()).flatten()
    }

    fn keeps_sending(&self) -> bool {
        false
    }
}

/// The Supperware Head Tracker 1, which streams system exclusive messages once it is asked to.
#[derive(Default)]
pub struct Supperware {
    messages: Messages,
    heard: bool,
    next_check: Duration,
}

impl Decoder for Supperware {
    fn push(&mut self, byte: u8) -> Option<Reading> {
        let message = self.messages.push(byte)?;
        let (format, data) = match message[..] {
            [SYSEX, 0x00, 0x21, 0x42, 0x40, format, ref data @ ..] if data.len() % 2 == 0 => (format, data),
            [SYSEX, 0x00, 0x21, 0x42, 0x42, ..] => return None,
            _ => return Some(unknown(&message)),
        };
        // Fourteen bits in two's complement, eleven of them after the point.
        let number = |&[high, low]: &[u8; 2]| f64::from((i16::from(high) << 9 | i16::from(low) << 2) >> 2) / 2048.0;
        let numbers: Vec<f64> = data.as_chunks().0.iter().map(number).collect();
        let pose = match (format, &numbers[..]) {
            (0, &[yaw, pitch, roll]) => {
                Ok(Pose::new(Vec3::ZERO, orientation(yaw.to_degrees(), pitch.to_degrees(), roll.to_degrees())))
            }
            (1, &[w, x, y, z]) => from_sensor_axes([w, x, y, z]),
            (2, rows) if rows.len() == 9 => {
                let [x, y, z, w] = Quat::from_mat3(&Mat3::from_cols_slice(rows).transpose()).to_array();
                from_sensor_axes([w, x, y, z])
            }
            _ => return Some(unknown(&message)),
        };
        self.heard = true;
        Some(pose.into())
    }

    /// Asks for quaternions at 100 Hz, and again after each second of silence.
    fn request(&mut self, elapsed: Duration) -> &'static [u8] {
        if elapsed < self.next_check {
            return &[];
        }
        self.next_check = elapsed + Duration::from_secs(1);
        if std::mem::take(&mut self.heard) { &[] } else { b"\xF0\x00\x21\x42\x00\x00\x28\x01\x05\x03\x40\xF7" }
    }

    fn farewell(&self) -> &'static [u8] {
        b"\xF0\x00\x21\x42\x00\x00\x40\xF7"
    }
}
