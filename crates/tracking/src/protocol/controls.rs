//! The knobs and keys of a MIDI controller.

use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Control {
    Controller(u8),
    /// It was struck.
    Note(u8),
    /// It was chosen. They are counted from 0.
    Program(u8),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Event {
    /// From 1.
    pub channel: u8,
    pub control: Control,
    pub value: u8,
}

impl fmt::Display for Event {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.control {
            Control::Controller(number) => write!(f, "controller {number} is {}", self.value)?,
            Control::Note(number) => write!(f, "note {number}")?,
            Control::Program(number) => write!(f, "program {}", u16::from(number) + 1)?,
        }
        write!(f, ", on channel {}", self.channel)
    }
}

/// Reads events from a stream of MIDI.
#[derive(Default)]
pub struct Controls {
    /// A status holds for the messages after it that have none.
    status: u8,
    number: Option<u8>,
}

impl Controls {
    pub fn push(&mut self, byte: u8) -> Option<Event> {
        match (byte, self.number) {
            // Clock bytes may come in the middle of a message.
            (0xf8.., _) => {}
            (0x80.., _) => (self.status, self.number) = (byte, None),
            (_, None) if self.status >> 4 == 0xc => {
                return Some(Event { channel: (self.status & 15) + 1, control: Control::Program(byte), value: 0 });
            }
            (_, None) => self.number = Some(byte),
            (value, Some(number)) => {
                self.number = None;
                let control = match self.status >> 4 {
                    0xb => Control::Controller(number),
                    0x9 if value > 0 => Control::Note(number),
                    _ => return None,
                };
                return Some(Event { channel: (self.status & 15) + 1, control, value });
            }
        }
        None
    }
}
