use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

use midir::{Ignore, MidiIO, MidiInput, MidiInputConnection, MidiOutput, MidiOutputConnection};

use crate::is_called;
use platform::{DevicePort, Failure, Outcome};

const CLIENT: &str = "earpatch";
/// A port that is plugged in again is a new one of the same name, so its absence must not be missed.
const BETWEEN_LOOKS: Duration = Duration::from_millis(250);
/// midir calls back from a thread that must not wait, so messages beyond these are dropped.
const MOST_WAITING: usize = 1024;

fn input() -> Result<MidiInput, String> {
    // Without the sequencer, ALSA prints a complaint of its own at every try.
    if cfg!(target_os = "linux") && !std::path::Path::new("/dev/snd/seq").exists() {
        return Err("there is no MIDI on this system: /dev/snd/seq is missing".into());
    }
    MidiInput::new(CLIENT).map_err(|error| error.to_string())
}

pub fn midi_ports() -> Result<Vec<String>, String> {
    let input = input()?;
    Ok(input.ports().iter().filter_map(|port| input.port_name(port).ok()).collect())
}

fn find<T: MidiIO>(io: &T, name: &str) -> Result<T::Port, String> {
    let found = io.ports().into_iter().find(|port| io.port_name(port).is_ok_and(|full| is_called(&full, name)));
    found.ok_or_else(|| format!("no MIDI port has \"{name}\" in its name"))
}

pub(super) struct Midi {
    _input: MidiInputConnection<()>,
    /// For listing the ports.
    lookout: MidiInput,
    /// Opened when there is first something to send.
    output: Option<MidiOutputConnection>,
    messages: Receiver<Vec<u8>>,
    name: String,
    heard: Instant,
}

impl Midi {
    pub fn open(name: &str) -> Result<Self, String> {
        let (lookout, mut input) = (input()?, input()?);
        input.ignore(Ignore::TimeAndActiveSense);
        let (port, (sender, messages)) = (find(&input, name)?, mpsc::sync_channel(MOST_WAITING));
        let forward = move |_, message: &[u8], (): &mut ()| drop(sender.try_send(message.to_vec()));
        let input =
            input.connect(&port, CLIENT, forward, ()).map_err(|error| format!("cannot open {name}: {error}"))?;
        Ok(Self { _input: input, lookout, output: None, messages, name: name.into(), heard: Instant::now() })
    }

    fn send(&mut self, message: &[u8]) -> Result<(), Box<dyn std::error::Error>> {
        let output = match &mut self.output {
            Some(output) => output,
            none => {
                let output = MidiOutput::new(CLIENT)?;
                let port = find(&output, &self.name)?;
                none.insert(output.connect(&port, CLIENT)?)
            }
        };
        Ok(output.send(message)?)
    }
}

impl DevicePort for Midi {
    fn read(&mut self, patience: Duration) -> Outcome<Option<Vec<u8>>> {
        let message = self.messages.recv_timeout(patience).ok();
        if message.is_some() || self.heard.elapsed() > BETWEEN_LOOKS {
            self.heard = Instant::now();
            // Unplugging gives no error.
            if message.is_none() {
                find(&self.lookout, &self.name).map_err(Failure::device)?;
            }
        }
        Ok(message)
    }

    fn write(&mut self, message: &[u8]) -> Outcome {
        self.send(message).map_err(|error| Failure::device(format!("cannot send to {}: {error}", self.name)))
    }
}
