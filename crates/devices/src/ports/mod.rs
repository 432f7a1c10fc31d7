//! Sockets and ports.

#[cfg(target_os = "linux")]
mod i2c;
mod midi;
mod serial;
mod shared_midi;
mod udp;

pub use midi::midi_ports;
pub use serial::serial_ports;

use platform::{DevicePort, Endpoint, Failure, Outcome};

/// What Arduino sketches that speak MIDI use.
const MIDI_BAUD: u32 = 115_200;

pub(crate) fn open(endpoint: &Endpoint) -> Outcome<Box<dyn DevicePort>> {
    let is_com =
        |name: &str| cfg!(windows) && name.strip_prefix("COM").is_some_and(|number| number.parse::<u8>().is_ok());
    Ok(match endpoint {
        &Endpoint::Listen(address) => Box::new(udp::Udp::listen(address)?),
        &Endpoint::SendTo(address) => Box::new(udp::Udp::send_to(address)?),
        Endpoint::Midi(name) if name.starts_with('/') || is_com(name) => {
            Box::new(serial::Serial::open(Some(name), MIDI_BAUD)?)
        }
        Endpoint::Midi(name) => Box::new(midi::Midi::open(name).map_err(Failure::device)?),
        Endpoint::Serial { name, baud } => Box::new(serial::Serial::open(name.as_deref(), *baud)?),
        #[cfg(target_os = "linux")]
        Endpoint::Bno055(bus) => Box::new(i2c::I2c::open(bus).map_err(Failure::device)?),
        Endpoint::Orientation => return Err(Failure::needs_page("a phone's sensor")),
        _ => return Err(Failure::unsupported("I²C")),
    })
}
