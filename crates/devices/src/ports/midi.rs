//! MIDI ports, through midir.

use super::shared_midi::{Client, Deliver, Share, SharedPorts};
use midir::{Ignore, MidiIO, MidiInput, MidiInputConnection, MidiOutput, MidiOutputConnection};
use platform::{DevicePort, Failure, Outcome, locked};
use std::sync::mpsc::RecvTimeoutError;
use std::sync::{LazyLock, Mutex};
use std::time::{Duration, Instant};

const CLIENT: &str = "earpatch";
/// A port that is plugged in again is a new one of the same name, so its absence must not be missed.
const BETWEEN_LOOKS: Duration = Duration::from_millis(250);
const UNPLUGGED: &str = "it was unplugged";

static INPUTS: LazyLock<Mutex<SharedPorts<MidiInput>>> = LazyLock::new(|| {
    #[cfg(target_os = "macos")]
    keep_port_list_current();
    SharedPorts::new().into()
});
static OUTPUTS: LazyLock<Mutex<SharedPorts<MidiOutput>>> = LazyLock::new(|| SharedPorts::new().into());

pub fn midi_ports() -> Result<Vec<String>, String> {
    locked(&INPUTS).names()
}

/// CoreMIDI tells a process of new ports through the run loop on which its first client was made.
#[cfg(target_os = "macos")]
fn keep_port_list_current() {
    let (made, has_made) = std::sync::mpsc::channel();
    _ = std::thread::Builder::new().name("MIDI ports".into()).spawn(move || {
        let _first = MidiInput::new(CLIENT);
        _ = made.send(());
        loop {
            objc2_core_foundation::CFRunLoop::run();
            // It returns at once while it has nothing to listen to.
            std::thread::sleep(BETWEEN_LOOKS);
        }
    });
    _ = has_made.recv();
}

fn names_of(client: &impl MidiIO) -> Vec<String> {
    client.ports().iter().filter_map(|port| client.port_name(port).ok()).collect()
}

fn port_called<T: MidiIO>(client: &T, name: &str) -> Option<T::Port> {
    client.ports().into_iter().find(|port| client.port_name(port).is_ok_and(|other| other == name))
}

fn refused<T>(error: midir::ConnectError<T>) -> (T, String) {
    let cause = error.to_string();
    (error.into_inner(), cause)
}

impl Client for MidiInput {
    type Connection = MidiInputConnection<()>;
    /// On a Mac, midir aborts if a message comes while it closes. An open port keeps no other program out there.
    const CAN_CLOSE: bool = !cfg!(target_os = "macos");

    fn new() -> Result<Self, String> {
        // Without the sequencer, ALSA prints a complaint of its own at every try.
        if cfg!(target_os = "linux") && !std::path::Path::new("/dev/snd/seq").exists() {
            return Err("there is no MIDI on this system: /dev/snd/seq is missing".into());
        }
        Self::new(CLIENT).map_err(|error| error.to_string())
    }

    fn port_names(&self) -> Vec<String> {
        names_of(self)
    }

    fn connect(mut self, name: &str, mut deliver: Deliver) -> Result<Self::Connection, (Self, String)> {
        let Some(port) = port_called(&self, name) else { return Err((self, UNPLUGGED.into())) };
        self.ignore(Ignore::TimeAndActiveSense);
        self.connect(&port, CLIENT, move |_, message, ()| deliver(message), ()).map_err(refused)
    }

    fn close(connection: Self::Connection) -> Self {
        connection.close().0
    }
}

impl Client for MidiOutput {
    type Connection = MidiOutputConnection;

    fn new() -> Result<Self, String> {
        Self::new(CLIENT).map_err(|error| error.to_string())
    }

    fn port_names(&self) -> Vec<String> {
        names_of(self)
    }

    fn connect(self, name: &str, _: Deliver) -> Result<Self::Connection, (Self, String)> {
        let Some(port) = port_called(&self, name) else { return Err((self, UNPLUGGED.into())) };
        self.connect(&port, CLIENT).map_err(refused)
    }

    fn close(connection: Self::Connection) -> Self {
        connection.close()
    }
}

pub(super) struct Midi {
    /// It is there until this is dropped.
    input: Option<Share>,
    /// Opened when there is first something to send.
    output: Option<Share>,
    name: String,
    heard: Instant,
}

impl Midi {
    pub fn open(name: &str) -> Result<Self, String> {
        Ok(Self { input: Some(locked(&INPUTS).share(name)?), output: None, name: name.into(), heard: Instant::now() })
    }

    fn receive(&mut self, patience: Duration) -> Result<Option<Vec<u8>>, String> {
        let input = self.input.as_ref().ok_or(UNPLUGGED)?;
        let message = input.messages.recv_timeout(patience);
        if message.is_ok() {
            self.heard = Instant::now();
        } else if message == Err(RecvTimeoutError::Disconnected) || self.heard.elapsed() > BETWEEN_LOOKS {
            self.heard = Instant::now();
            let mut inputs = locked(&INPUTS);
            inputs.names()?;
            inputs.connection(input).ok_or(UNPLUGGED)?;
        }
        Ok(message.ok())
    }

    fn send(&mut self, message: &[u8]) -> Result<(), String> {
        let mut outputs = locked(&OUTPUTS);
        let output = match &mut self.output {
            Some(output) => output,
            none => none.insert(outputs.share(&self.name)?),
        };
        outputs.connection(output).ok_or(UNPLUGGED)?.send(message).map_err(|error| error.to_string())
    }
}

impl DevicePort for Midi {
    fn read(&mut self, patience: Duration) -> Outcome<Option<Vec<u8>>> {
        self.receive(patience).map_err(|cause| Failure::device(format!("cannot read {}: {cause}", self.name)))
    }

    fn write(&mut self, message: &[u8]) -> Outcome {
        self.send(message).map_err(|cause| Failure::device(format!("cannot send to {}: {cause}", self.name)))
    }
}

impl Drop for Midi {
    fn drop(&mut self) {
        self.input.take().into_iter().for_each(|share| locked(&INPUTS).leave(share));
        self.output.take().into_iter().for_each(|share| locked(&OUTPUTS).leave(share));
    }
}
