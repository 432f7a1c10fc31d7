//! Sensors that print their numbers.

use dsp::geometry::orientation;
use dsp::{Pose, Vec3};

use super::axis_map::{Axes, AxisMap};
use super::{Decoder, from_sensor_axes, plausible, quoted};
use crate::Reading;

const LONGEST_LINE: usize = 256;

#[derive(Default)]
struct Lines {
    line: Vec<u8>,
    ended: usize,
}

impl Lines {
    /// An endless line is cut, so that a wrong baud rate shows as garbage rather than as silence.
    fn push(&mut self, byte: u8) -> Option<Vec<u8>> {
        if !matches!(byte, b';' | b'\n' | b'\r') && self.line.len() < LONGEST_LINE {
            self.line.push(byte);
            return None;
        }
        self.ended += 1;
        Some(std::mem::take(&mut self.line)).filter(|line| !line.trim_ascii().is_empty())
    }

    /// The port may have been opened in the middle of the first line, just after a minus sign.
    fn at_first(&self) -> bool {
        self.ended == 1
    }
}

fn garbled(line: &[u8]) -> Reading {
    Reading::Garbled(format!("the text {}", quoted(line)))
}

/// `w,x,y,z;` with each number seven characters wide.
#[derive(Default)]
pub struct Nvsonic(Lines);

impl Decoder for Nvsonic {
    fn push(&mut self, byte: u8) -> Option<Reading> {
        const WHOLE_FRAME: usize = 31;
        let line = self.0.push(byte).filter(|line| !self.0.at_first() || line.len() == WHOLE_FRAME)?;
        let numbers: Option<Vec<f64>> =
            String::from_utf8_lossy(&line).split(',').map(|n| n.trim().parse().ok()).collect();
        let pose = numbers.and_then(|numbers| from_sensor_axes(numbers.try_into().ok()?).ok());
        Some(pose.map_or_else(|| garbled(&line), Reading::Pose))
    }
}

/// The lines of Adafruit's BNO055 sketches, or bare numbers.
#[derive(Default)]
pub struct ArduinoLines {
    lines: Lines,
    map: Option<AxisMap>,
    axes: Axes,
    /// Some sketches print both angles and a quaternion, and the quaternion is the better.
    prints_quaternions: bool,
}

impl ArduinoLines {
    /// With a map, the numbers on a line are read by it, whatever words stand between them.
    pub fn new(map: Option<AxisMap>) -> Self {
        Self { map, ..Self::default() }
    }
}

impl Decoder for ArduinoLines {
    fn push(&mut self, byte: u8) -> Option<Reading> {
        let line = self.lines.push(byte)?;
        let text = String::from_utf8_lossy(&line).to_ascii_lowercase();
        let words: Vec<_> = text.split([' ', '\t', ',', ':', '=', '!']).filter(|word| !word.is_empty()).collect();
        let numbers: Vec<f64> = words.iter().filter_map(|word| word.parse().ok()).collect();
        let label = words.first().filter(|word| word.parse::<f64>().is_err()).copied();
        let bare = words.len() == numbers.len();
        if label == Some("calibration") || self.lines.at_first() && (label.is_none() || self.map.is_some()) {
            return None;
        }
        let pose = match (&self.map, label, &numbers[..]) {
            _ if numbers.iter().any(|&number| plausible(number).is_err()) => None,
            (Some(map), ..) => map.apply(&numbers, &mut self.axes).ok(),
            (_, Some("quaternion" | "quat" | "qw"), &[w, x, y, z, ..]) => {
                self.prints_quaternions = true;
                from_sensor_axes([w, x, y, z]).ok()
            }
            (_, Some("x" | "orientation"), _) if self.prints_quaternions => return None,
            // The sketch that prints commas has turned the heading round already.
            (_, Some("orientation"), &[yaw, roll, pitch]) if text.contains(',') => Some(from_bno055(-yaw, roll, pitch)),
            (_, Some("x" | "orientation"), &[heading, roll, pitch, ..]) => Some(from_bno055(heading, roll, pitch)),
            (_, None, &[w, x, y, z]) if bare => from_sensor_axes([w, x, y, z]).ok(),
            (_, None, &[yaw, pitch, roll]) if bare => Some(Pose::new(Vec3::ZERO, orientation(yaw, pitch, roll))),
            _ => None,
        };
        Some(pose.map_or_else(|| garbled(&line), Reading::Pose))
    }
}

/// The chip's Euler registers, taken as clockwise turns about its z, y and x axes in that order.
fn from_bno055(heading: f64, roll: f64, pitch: f64) -> Pose {
    Pose::new(Vec3::ZERO, orientation(-heading, 0.0, -roll) * orientation(0.0, -pitch, 0.0))
}
