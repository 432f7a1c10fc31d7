use platform::{DevicePort, Failure, Outcome};
use serialport::{SerialPort, SerialPortType};
use std::io::ErrorKind::{Interrupted, PermissionDenied, TimedOut};
use std::time::Duration;

/// On Windows the limit for reading also holds for writing, which can take longer.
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

fn first_usb_port() -> Result<String, String> {
    let on_usb = serial_ports()?.into_iter().filter_map(|(name, product)| product.and(Some(name)));
    on_usb.min().ok_or_else(|| "no USB serial port is connected".into())
}

pub(super) struct Serial {
    port: Box<dyn SerialPort>,
    name: String,
}

impl Serial {
    pub fn open(name: Option<&str>, baud: u32) -> Outcome<Self> {
        let name = name.map_or_else(first_usb_port, |name| Ok(name.into())).map_err(Failure::device)?;
        // Boards with USB built in print nothing until DTR is raised.
        let port = serialport::new(&name, baud).dtr_on_open(true).open().map_err(|error| match error.kind() {
            serialport::ErrorKind::Io(PermissionDenied) if cfg!(target_os = "linux") => {
                format!("cannot open {name}: {error}; add your user to the group `dialout`, and log in again")
            }
            _ => format!("cannot open {name}: {error}"),
        });
        Ok(Self { port: port.map_err(Failure::device)?, name })
    }

    fn unplugged(&self, error: impl std::fmt::Display) -> Failure {
        Failure::device(format!("{} was unplugged: {error}", self.name))
    }
}

impl DevicePort for Serial {
    fn read(&mut self, patience: Duration) -> Outcome<Option<Vec<u8>>> {
        let mut bytes = [0; 256];
        self.port.set_timeout(patience).map_err(|error| self.unplugged(error))?;
        match self.port.read(&mut bytes) {
            Ok(0) => Err(self.unplugged("it has closed")),
            Ok(length) => Ok(Some(bytes[..length].into())),
            Err(error) if matches!(error.kind(), TimedOut | Interrupted) => Ok(None),
            Err(error) => Err(self.unplugged(error)),
        }
    }

    fn write(&mut self, bytes: &[u8]) -> Outcome {
        self.port.set_timeout(PATIENCE_TO_WRITE).map_err(|error| self.unplugged(error))?;
        self.port.write_all(bytes).map_err(|error| self.unplugged(error))
    }
}
