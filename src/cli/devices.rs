//! `earpatch devices`

use super::print;
use crate::failure::Outcome;
use crate::terminal::say;
use serde_json::json;
use soundcard::Direction;
use tracking::device::{midi_ports, serial_ports};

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

impl Devices {
    pub fn run(self) -> Outcome {
        let null =
            Entry { id: soundcard::NULL_DEVICE.into(), description: "a clock with no sound".into(), default: false };
        let lists = [
            ("outputs", "Sound outputs, for --device", cards(Direction::Output).chain([null]).collect::<Vec<_>>()),
            ("inputs", "Sound inputs, for Input", cards(Direction::Input).collect()),
            #[cfg(feature = "camera")]
            (
                "cameras",
                "Cameras, for FaceTracker",
                found(tracking::camera::cameras(), |(number, name)| (number.to_string(), name)),
            ),
            ("midi", "MIDI ports, for MidiTracker", found(midi_ports(), |name| (name, String::new()))),
            (
                "serial",
                "Serial ports, for SerialTracker",
                found(serial_ports(), |(name, what)| (name, what.unwrap_or_default())),
            ),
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
fn found<T>(devices: Result<Vec<T>, String>, id_and_description: impl Fn(T) -> (String, String)) -> Vec<Entry> {
    let devices = devices.inspect_err(|cause| say!("warning: {cause}")).unwrap_or_default();
    devices
        .into_iter()
        .map(id_and_description)
        .map(|(id, description)| Entry { id, description, default: false })
        .collect()
}

fn cards(direction: Direction) -> impl Iterator<Item = Entry> {
    let cards = soundcard::list(direction).into_iter();
    cards.map(|card| Entry { id: card.id, description: card.description, default: card.is_default })
}
