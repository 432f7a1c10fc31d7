//! `earpatch devices`

use super::print;
use crate::terminal::say;
use devices::ports::{midi_ports, serial_ports};
use devices::sound::Direction;
use platform::Outcome;
use serde_json::json;

#[derive(clap::Args)]
pub struct Devices {
    /// Print the list as JSON
    #[arg(long)]
    json: bool,
}

#[derive(serde::Serialize)]
struct Entry {
    /// What a patch or a flag calls it.
    id: String,
    description: String,
    default: bool,
}

impl Entry {
    fn new(id: impl ToString, description: &str) -> Self {
        Self { id: id.to_string(), description: description.into(), default: false }
    }
}

impl Devices {
    pub fn run(self) -> Outcome {
        let null = Entry::new(devices::sound::NULL_DEVICE, "a clock with no sound");
        let serial = found(serial_ports(), |(name, what)| Entry::new(name, &what.unwrap_or_default()));
        let lists = [
            ("outputs", "Sound outputs, for --device", cards(Direction::Output).chain([null]).collect::<Vec<_>>()),
            ("inputs", "Sound inputs, for Input", cards(Direction::Input).collect()),
            #[cfg(feature = "camera")]
            (
                "cameras",
                "Cameras, for FaceTracker",
                found(devices::camera::cameras(), |camera| Entry::new(camera.number, &camera.name)),
            ),
            ("midi", "MIDI ports, for MidiTracker", found(midi_ports(), |name| Entry::new(name, ""))),
            ("serial", "Serial ports, for SerialTracker", serial),
        ];
        if self.json {
            let mut report = json!({ "version": 1 });
            lists.iter().for_each(|(key, _, entries)| report[key] = json!(entries));
            return print(format_args!("{report:#}"));
        }
        for (_, heading, entries) in &lists {
            print(format_args!("{heading}:{}", if entries.is_empty() { " none found" } else { "" }))?;
            let width = entries.iter().map(|entry| entry.id.chars().count()).max().unwrap_or(0);
            for Entry { id, description, default } in entries {
                print(format_args!("  {id:width$}  {description}{}", if *default { " (default)" } else { "" }))?;
            }
        }
        Ok(())
    }
}

/// A kind of device that cannot be listed does not keep the others from being.
fn found<T>(devices: Result<Vec<T>, String>, entry: impl Fn(T) -> Entry) -> Vec<Entry> {
    let devices = devices.inspect_err(|cause| say!("warning: {cause}")).unwrap_or_default();
    devices.into_iter().map(entry).collect()
}

fn cards(direction: Direction) -> impl Iterator<Item = Entry> {
    let cards = devices::sound::list(direction).into_iter();
    cards.map(|card| Entry { id: card.id, description: card.description, default: card.is_default })
}
