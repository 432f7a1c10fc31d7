//! Sockets and ports. This layer only moves bytes; their meaning is in [`protocol`](crate::protocol).

#[cfg_attr(not(target_os = "linux"), path = "no_i2c.rs")]
mod i2c;
mod midi;
mod osc_port;
mod serial;
mod udp;

use crate::Source;
use crate::protocol::Decoder;
use std::time::Duration;

pub use i2c::I2c;
pub use midi::{Midi, midi_ports};
pub use osc_port::OscPort;
pub use serial::{Serial, first_usb_port, serial_ports};
pub use udp::Udp;

/// The longest that a read waits.
pub(crate) const PATIENCE: Duration = Duration::from_millis(20);

/// A MIDI port by a part of its name, or a serial port that carries MIDI by its path.
pub fn open_midi(name: &str, decoder: Box<dyn Decoder>) -> Result<Box<dyn Source>, String> {
    /// What Arduino sketches use.
    const BAUD: u32 = 115_200;
    let is_com = cfg!(windows) && name.strip_prefix("COM").is_some_and(|number| number.parse::<u8>().is_ok());
    Ok(if name.starts_with('/') || is_com {
        Box::new(Serial::open(name, BAUD, decoder)?)
    } else {
        Box::new(Midi::open(name, decoder)?)
    })
}

/// Whether a device's name has the part that the user gave.
pub(crate) fn is_called(name: &str, part: &str) -> bool {
    name.to_lowercase().contains(&part.to_lowercase())
}
