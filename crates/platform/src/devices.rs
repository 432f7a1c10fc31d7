//! Pictures, MIDI, serial ports, datagrams and sound input. These only move data; `tracking` knows what it means.

use crate::{Failure, FilmScreen, Latest, Outcome};
use dsp::{Buffer, Pose};
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

/// A host leaves out what it lacks.
pub trait Devices: Send + Sync {
    fn port(&self, endpoint: &Endpoint) -> Outcome<Box<dyn DevicePort>> {
        Err(Failure::unsupported(match endpoint {
            Endpoint::Listen(_) | Endpoint::SendTo(_) => "network",
            Endpoint::Midi(_) => "MIDI",
            Endpoint::Serial { .. } => "serial ports",
            Endpoint::Bno055(_) => "I²C",
            Endpoint::Orientation => return Err(Failure::needs_page("a phone's sensor")),
        }))
    }

    /// The names of the MIDI inputs. A host that cannot list them gives the empty name, which opens the first.
    #[doc(hidden)]
    fn midi_inputs(&self) -> Outcome<Vec<String>> {
        Ok(vec![String::new()])
    }

    fn camera(&self, _name: &CameraName) -> Outcome<Box<dyn Camera>> {
        Err(Failure::unsupported("camera"))
    }

    /// The head as the host itself follows it, as in a headset. While that is tracked, it leads every tracker.
    #[doc(hidden)]
    fn head(&self) -> Option<Arc<Latest<Pose>>> {
        None
    }

    #[doc(hidden)]
    fn film_screen(&self) -> Option<Arc<dyn FilmScreen>> {
        None
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Endpoint {
    /// Datagrams that come to this address.
    Listen(SocketAddr),
    SendTo(SocketAddr),
    /// A part of a MIDI port's name, or the path of a serial port that carries MIDI.
    Midi(String),
    /// With no name, the first on USB.
    Serial {
        name: Option<String>,
        baud: u32,
    },
    /// The quaternion registers of that sensor, on this I²C bus.
    Bno055(String),
    /// The sensor of the phone that this runs on.
    #[doc(hidden)]
    Orientation,
}

/// After a failure it has to be opened again.
pub trait DevicePort: Send {
    /// The next packet, or the bytes that have come. It may wait for them, but no longer than `patience`.
    fn read(&mut self, patience: Duration) -> Outcome<Option<Vec<u8>>>;
    fn write(&mut self, bytes: &[u8]) -> Outcome;
}

#[derive(Clone, Debug)]
pub enum CameraName {
    FirstThatWorks,
    Number(usize),
    /// Part of its name.
    Named(String),
}

pub trait Camera: Send {
    /// Waits briefly for a frame that has not been seen. The inner error is about that frame, the outer the camera.
    fn newest(&mut self) -> Outcome<Option<Result<Picture, String>>>;

    /// Whether the system is asking the user, who may take any time.
    fn awaits_permission(&self) -> bool {
        false
    }
}

/// Rows from the top, three bytes a pixel: red, green, blue. Not mirrored.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Picture {
    pub width: usize,
    pub height: usize,
    pub rgb: Vec<u8>,
}

/// Where `Input` nodes get their sound: a card, a file, or a track of a DAW.
pub trait SoundInput: Send + Sync {
    /// It opens no device, since the patch may yet fail to load.
    fn connect(&self, _request: InputRequest) -> Outcome<InputStream> {
        Err(Failure::unsupported("sound input"))
    }
}

/// What a host plays. It is called on the audio thread.
pub trait SoundOutput: Send + 'static {
    /// Always as many frames as were agreed. Channels that a card lacks are dropped.
    fn next_block(&mut self) -> &Buffer;
}

pub struct InputRequest {
    pub device: Option<String>,
    /// Counted from 0.
    pub channels: Vec<usize>,
    pub rate: u32,
    pub block: usize,
}

pub struct InputStream {
    /// Fills the next block, on the audio thread. Only in a render may it wait or fail.
    pub read: Box<dyn FnMut(&mut Buffer) -> Outcome + Send>,
    /// How long the sound is, if it ends.
    pub frames: Option<u64>,
    /// What has to be kept open for the sound to come.
    pub card: Option<Box<dyn InputCard>>,
}

pub trait InputCard: Send {
    /// Gives its description.
    fn open(&mut self) -> Outcome<String>;
    /// Whether sound has arrived since this was last asked, from the card that is wanted. If not, it is opened again.
    fn is_alive(&mut self) -> bool;

    /// What is wrong with a card that is alive.
    fn warning(&self) -> Option<String> {
        None
    }
}
