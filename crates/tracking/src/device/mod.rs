//! Sockets and ports. This layer only moves bytes; their meaning is in [`protocol`](crate::protocol).

#[cfg_attr(not(target_os = "linux"), path = "no_i2c.rs")]
mod i2c;
mod midi;
mod serial;
mod udp;

use std::time::Duration;

pub use i2c::I2c;
pub use midi::{Midi, midi_ports};
pub use serial::{Serial, first_usb_port, serial_ports};
pub use udp::Udp;

/// The longest that a read waits.
pub(crate) const PATIENCE: Duration = Duration::from_millis(20);

/// Whether a device's name has the part that the user gave.
pub(crate) fn is_called(name: &str, part: &str) -> bool {
    name.to_lowercase().contains(&part.to_lowercase())
}
