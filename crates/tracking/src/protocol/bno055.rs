//! The Bosch BNO055 orientation sensor: its registers, and its protocol on a UART.

use std::time::Duration;

use dsp::Pose;

use super::{Decoder, from_sensor_axes};
use crate::Reading;

pub const CHIP_ID_REGISTER: u8 = 0x00;
pub const CHIP_ID: u8 = 0xA0;
pub const QUATERNION_REGISTER: u8 = 0x20;
pub const MODE_REGISTER: u8 = 0x3D;
/// The only mode from which another can be chosen.
pub const CONFIG_MODE: u8 = 0x00;
/// Fusion without the compass, which a headphone's magnets upset.
pub const IMU_MODE: u8 = 0x08;
pub const MODE_CHANGE: Duration = Duration::from_millis(25);
/// The chip's fusion runs at 100 Hz.
pub const PERIOD: Duration = Duration::from_millis(10);
/// After so many failures in a row, the chip may have lost power and is set up again.
pub const MOST_FAILURES: u32 = 20;
const REPLY_TIMEOUT: Duration = Duration::from_millis(100);

pub fn quaternion(registers: &[u8]) -> Result<Pose, String> {
    let words = registers.as_chunks().0.iter().map(|&word| f64::from(i16::from_le_bytes(word)) / 16384.0);
    from_sensor_axes(words.collect::<Vec<_>>().try_into().map_err(|_| "a quaternion that is cut short")?)
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Step {
    #[default]
    Identify,
    Configure,
    Start,
    Poll,
}

/// The chip only ever answers, so this asks, one thing at a time.
#[derive(Default)]
pub struct Uart {
    step: Step,
    reply: Vec<u8>,
    asked_at: Duration,
    next_request: Duration,
    failures: u32,
}

impl Decoder for Uart {
    fn push(&mut self, byte: u8) -> Option<Reading> {
        self.reply.push(byte);
        let (step, reading) = match (self.step, &self.reply[..]) {
            (_, [0xBB | 0xEE]) => return None,
            (_, [0xBB, length @ (1 | 8), data @ ..]) if data.len() < usize::from(*length) => return None,
            (Step::Identify, [0xBB, 1, CHIP_ID]) => (Step::Configure, None),
            (Step::Configure, [0xEE, 1]) => (Step::Start, None),
            (Step::Start, [0xEE, 1]) => (Step::Poll, None),
            (Step::Poll, [0xBB, 8, registers @ ..]) => (Step::Poll, Some(quaternion(registers).into())),
            (step, [0xEE, code]) => (step, Some(Reading::Garbled(format!("the BNO055's error {code:02X}")))),
            (_, other) => {
                let garbled = Reading::Garbled(format!("the bytes {other:02X?}"));
                self.reply.clear();
                return Some(garbled);
            }
        };
        if !matches!(reading, Some(Reading::Garbled(_))) {
            self.failures = 0;
        }
        self.next_request = self.asked_at + if step == self.step { PERIOD } else { MODE_CHANGE };
        self.step = step;
        self.reply.clear();
        reading
    }

    fn patience(&self, elapsed: Duration) -> Duration {
        self.next_request.saturating_sub(elapsed).clamp(Duration::from_millis(1), super::PATIENCE)
    }

    fn request(&mut self, elapsed: Duration) -> &'static [u8] {
        if elapsed < self.next_request {
            return &[];
        }
        self.failures += 1;
        if self.failures > MOST_FAILURES {
            (self.step, self.failures) = (Step::Identify, 0);
        }
        self.reply.clear();
        (self.asked_at, self.next_request) = (elapsed, elapsed + REPLY_TIMEOUT);
        match self.step {
            Step::Identify => &[0xAA, 1, CHIP_ID_REGISTER, 1],
            Step::Configure => &[0xAA, 0, MODE_REGISTER, 1, CONFIG_MODE],
            Step::Start => &[0xAA, 0, MODE_REGISTER, 1, IMU_MODE],
            Step::Poll => &[0xAA, 1, QUATERNION_REGISTER, 8],
        }
    }
}
