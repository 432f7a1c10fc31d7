use std::io::ErrorKind::{Interrupted, PermissionDenied, TimedOut};
use std::time::{Duration, Instant};

use serialport::{SerialPort, SerialPortType};

use crate::protocol::Decoder;
use crate::{Reading, Source};

/// Short, because a sensor that is polled is asked between reads.
const PATIENCE: Duration = Duration::from_millis(2);
/// On Windows the same limit holds for writing, which can take longer.
const PATIENCE_TO_WRITE: Duration = Duration::from_millis(100);

/// Each port's name, and what it is if it is on USB.
pub fn serial_ports() -> Result<Vec<(String, Option<String>)>, String> {
    // The crate panics where this folder is missing, as it is in some containers.
    if cfg!(target_os = "linux") && !std::path::Path::new("/sys/class/tty").is_dir() {
        return Ok(Vec::new());
    }
    let ports = serialport::available_ports().map_err(|error| error.to_string())?;
    let described = ports.into_iter().map(|port| match port.port_type {
        SerialPortType::UsbPort(usb) => (port.port_name, Some(usb.product.unwrap_or_else(|| "USB".into()))),
        _ => (port.port_name, None),
    });
    Ok(described.collect())
}

pub fn first_usb_port() -> Result<String, String> {
    let on_usb = serial_ports()?.into_iter().filter_map(|(name, product)| product.and(Some(name)));
    on_usb.min().ok_or_else(|| "no USB serial port is connected".into())
}

pub struct Serial {
    port: Box<dyn SerialPort>,
    name: String,
    decoder: Box<dyn Decoder>,
    opened: Instant,
}

impl Serial {
    pub fn open(name: &str, baud: u32, decoder: Box<dyn Decoder>) -> Result<Self, String> {
        // Boards with USB built in print nothing until DTR is raised.
        let port = serialport::new(name, baud).timeout(PATIENCE).dtr_on_open(true).open();
        let port = port.map_err(|error| match error.kind() {
            serialport::ErrorKind::Io(PermissionDenied) if cfg!(target_os = "linux") => {
                format!("cannot open {name}: {error}; add your user to the group `dialout`, and log in again")
            }
            _ => format!("cannot open {name}: {error}"),
        })?;
        Ok(Self { port, name: name.into(), decoder, opened: Instant::now() })
    }

    fn send(&mut self, bytes: &[u8]) -> std::io::Result<()> {
        if bytes.is_empty() {
            return Ok(());
        }
        self.port.set_timeout(PATIENCE_TO_WRITE)?;
        let sent = self.port.write_all(bytes);
        self.port.set_timeout(PATIENCE)?;
        sent
    }
}

impl Source for Serial {
    fn read(&mut self) -> Result<Vec<Reading>, String> {
        let mut bytes = [0; 256];
        let request = self.decoder.request(self.opened.elapsed());
        match self.send(request).and_then(|()| self.port.read(&mut bytes)) {
            Ok(0) => Err(format!("{} was unplugged", self.name)),
            Ok(length) => Ok(self.decoder.decode(&bytes[..length])),
            Err(error) if matches!(error.kind(), TimedOut | Interrupted) => {
                Ok(Vec::from_iter(self.decoder.pause(self.opened.elapsed())))
            }
            Err(error) => Err(format!("{} was unplugged: {error}", self.name)),
        }
    }
}

impl Drop for Serial {
    fn drop(&mut self) {
        // The device may be gone.
        let _ = self.send(self.decoder.farewell());
    }
}
