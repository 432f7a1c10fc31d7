//! Listens on every MIDI port for the first knob that moves.

use node::Time;
use node::host::Job;
use platform::{DevicePort, Endpoint, Failure, Next, Outcome, Platform};
use std::sync::{Arc, OnceLock};
use std::task::Waker;
use std::time::Duration;
use tracking::protocol::controls::{Control, Controls};

/// For each port in turn.
const PATIENCE: Duration = Duration::from_millis(2);

#[derive(Clone, Debug, PartialEq)]
pub struct MidiControl {
    /// The port's name.
    pub device: String,
    /// From 1.
    pub channel: u8,
    pub controller: u8,
}

/// Dropping it closes the ports.
pub(crate) struct Learning {
    pub outcome: Arc<OnceLock<Outcome<MidiControl>>>,
    listener: Arc<Job>,
}

impl Drop for Learning {
    fn drop(&mut self) {
        self.listener.stop();
    }
}

type Port = (String, Box<dyn DevicePort>, Controls);

impl Learning {
    /// Ports are opened in the background, since a browser first asks its user.
    pub fn start(platform: &Platform, waker: Waker) -> Outcome<Self> {
        let outcome = Arc::<OnceLock<_>>::default();
        let (found, devices, mut ports) = (outcome.clone(), platform.devices.clone(), None);
        let listen = move |time: &Time| {
            let heard = match &mut ports {
                None => open_all(&*devices).map(|open| ports = Some(open)).map(|()| None),
                Some(open) => hear(open),
            };
            let Some(heard) = heard.transpose() else { return time.after(0.005) };
            ports = None;
            _ = found.set(heard);
            waker.wake_by_ref();
            Next::Never
        };
        let listener = Job::new(listen, false, false);
        listener.spawn("MIDI learn", platform).map(|()| Self { outcome, listener })
    }
}

fn open_all(devices: &dyn platform::Devices) -> Outcome<Vec<Port>> {
    let mut failure = Failure::device("no MIDI controller is plugged in");
    let open = |name: String| {
        let port = devices.port(&Endpoint::Midi(name.clone())).map_err(|cause| failure = cause).ok()?;
        Some((name, port, Controls::default()))
    };
    let ports = Vec::from_iter(devices.midi_inputs()?.into_iter().filter_map(open));
    if ports.is_empty() { Err(failure) } else { Ok(ports) }
}

fn hear(ports: &mut [Port]) -> Outcome<Option<MidiControl>> {
    for (device, port, stream) in ports {
        let bytes = port.read(PATIENCE)?.unwrap_or_default();
        for event in bytes.into_iter().filter_map(|byte| stream.push(byte)) {
            if let Control::Controller(controller) = event.control {
                return Ok(Some(MidiControl {
                    device: lasting_part(device).into(),
                    channel: event.channel,
                    controller,
                }));
            }
        }
    }
    Ok(None)
}

/// ALSA ends a port's name with numbers such as `24:0`, which change when it is plugged in again.
fn lasting_part(name: &str) -> &str {
    let is_address = |word: &str| word.contains(':') && word.chars().all(|one| one == ':' || one.is_ascii_digit());
    name.rsplit_once(' ').filter(|(_, last)| is_address(last)).map_or(name, |(name, _)| name)
}
