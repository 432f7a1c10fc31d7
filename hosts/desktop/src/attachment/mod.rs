//! What the plug-in and its editor say to each other. The editor is a process of its own, since its window must have the
//! main thread, and they talk through its standard input and output.

mod readings;
mod traces;

pub use readings::Readings;

use crate::stored::{StoredPatch, StoredValue};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use std::io::{self, Read, Write};

/// The editor is started with this, and then [`VERSION`].
pub const FLAG: &str = "--attached";
/// The two must be of one release, so the messages may change with each.
pub const VERSION: &str = env!("CARGO_PKG_VERSION");
const MOST_BYTES: usize = 1 << 28;

/// The plug-in's first message.
#[derive(Serialize, Deserialize)]
pub struct Greeting {
    pub patch: StoredPatch,
    pub rate: u32,
    pub volume: f32,
}

#[derive(Serialize, Deserialize)]
pub enum ToEditor {
    /// The answer to [`ToPlugin::WantReadings`], once something has changed.
    Readings(Box<Readings>),
    FileSaved,
    Warning {
        from: String,
        text: String,
    },
}

/// But for the last, each is the session's command of that name.
#[derive(Serialize, Deserialize)]
pub enum ToPlugin {
    Load(StoredPatch),
    Set(StoredValue),
    Volume(f32),
    Tap(Option<(String, String)>),
    Pictures(bool),
    AllowSend(bool),
    Timeline(bool),
    Recall { name: String, fade_s: f32 },
    Blend { from: String, to: String, amount: f32 },
    Learn(bool),
    WantReadings,
}

pub fn send(pipe: &mut impl Write, message: &impl Serialize) -> io::Result<()> {
    let bytes = postcard::to_stdvec(message).map_err(io::Error::other)?;
    pipe.write_all(&(bytes.len() as u32).to_le_bytes())?;
    pipe.write_all(&bytes).and_then(|()| pipe.flush())
}

/// It fails once the other end has gone.
pub fn receive<T: DeserializeOwned>(pipe: &mut impl Read) -> io::Result<T> {
    let mut length = [0; 4];
    pipe.read_exact(&mut length)?;
    let length = Some(u32::from_le_bytes(length) as usize).filter(|&length| length <= MOST_BYTES);
    let mut bytes = vec![0; length.ok_or(io::ErrorKind::InvalidData)?];
    pipe.read_exact(&mut bytes)?;
    postcard::from_bytes(&bytes).map_err(io::Error::other)
}
