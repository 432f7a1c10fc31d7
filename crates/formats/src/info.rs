//! Says what a data file holds.

use crate::error::guard;
use crate::hrir::{self, LoadedSet};
use crate::scan::{self, LoadedScan};
use crate::sofa::Sofa;
use crate::{Error, pose_table, sound};
use dsp::geometry::{aed, yaw_pitch_roll};
use dsp::speakers::Speaker;
use serde_json::{Value, json};
use std::fmt;
use std::io::Read;
use std::path::Path;

/// Named facts, in reading order. They display as aligned text, and serialise as one object.
#[derive(Debug)]
pub struct Description(Vec<(&'static str, Value)>);

/// Describes a SOFA file, a sound file, a pose table, a room scan, a folder of sets or a built-in set.
pub fn describe(path: &Path) -> Result<Description, Error> {
    let mut facts = Description(vec![("file", json!(path.to_string_lossy()))]);
    if scan::is_scan(path) {
        facts.add("kind", if path.exists() { "room scan" } else { "built-in room scan, simulated" });
        facts.add_scan(scan::read(path)?);
    } else if path.to_string_lossy().starts_with(hrir::BUILTIN) {
        facts.add("kind", "built-in HRIR set");
        facts.add_set(hrir::read(path)?);
    } else if path.is_dir() {
        let sets = hrir::sets_in(path)?;
        facts.add("kind", "folder of SOFA files");
        facts.add("sets", sets.iter().filter_map(|set| Some(set.file_name()?.to_string_lossy())).collect::<Vec<_>>());
    } else {
        let mut start = Vec::new();
        crate::file::open(path)?.0.take(8).read_to_end(&mut start).map_err(|error| Error::io(path, error))?;
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        match extension.as_str() {
            _ if start.starts_with(b"\x89HDF") || extension == "sofa" => {
                guard(|| facts.add_sofa(&Sofa::open(path)?)).map_err(|cause| Error::new(path, cause))?;
            }
            "json" | "ambdec" => facts.add_rig(&crate::layout::read(path)?),
            "csv" | "tsv" | "txt" => facts.add_poses(&pose_table::read(path)?),
            _ => facts.add_sound(sound::Reader::open(path)?.spec()),
        }
    }
    Ok(facts)
}

impl Description {
    fn add(&mut self, name: &'static str, value: impl serde::Serialize) {
        if !self.0.iter().any(|fact| fact.0 == name) {
            self.0.extend(serde_json::to_value(value).ok().filter(|value| !value.is_null()).map(|value| (name, value)));
        }
    }

    fn add_range(&mut self, name: &'static str, values: impl Iterator<Item = f64>) {
        let [min, max] = values.fold([f64::MAX, f64::MIN], |[min, max], value| [min.min(value), max.max(value)]);
        self.add(name, json!({"min": rounded(min), "max": rounded(max)}));
    }

    fn add_sofa(&mut self, sofa: &Sofa) -> Result<(), String> {
        self.add("kind", "SOFA");
        for (name, attribute) in [
            ("convention", "SOFAConventions"),
            ("data_type", "DataType"),
            ("title", "Title"),
            ("database", "DatabaseName"),
            ("listener", "ListenerShortName"),
            ("organization", "Organization"),
            ("license", "License"),
        ] {
            self.add(name, sofa.attribute(attribute));
        }
        for data in ["Data.IR", "Data.Real", "Data.SOS"] {
            self.add("shape", sofa.shape(data)?);
        }
        self.add("rate_hz", sofa.rate().ok());
        let is_room = |name: &str| name.ends_with("BRIR") || name.ends_with("SRIR");
        if sofa.attribute("SOFAConventions").is_some_and(is_room) {
            match sofa.scan() {
                Ok(loaded) => self.add_scan(loaded),
                Err(cause) => self.add("not_a_room_scan", cause),
            }
        }
        match sofa.hrir_set() {
            Ok(loaded) => self.add_set(loaded),
            Err(cause) => self.add("not_an_hrir_set", cause),
        }
        Ok(())
    }

    fn add_set(&mut self, LoadedSet { set, distance, warnings }: LoadedSet) {
        self.add("rate_hz", set.rate());
        self.add("directions", set.directions().len());
        self.add_range("azimuth_deg", set.directions().iter().map(|&direction| aed(direction)[0]));
        self.add_range("elevation_deg", set.directions().iter().map(|&direction| aed(direction)[1]));
        self.add("distance_m", distance.map(rounded));
        self.add("taps", set.taps());
        self.add("level_db", rounded(10.0 * set.mean_power().log10()));
        let mirrored =
            set.looks_mirrored().then(|| "it looks mirrored: sources on the left are louder on the right".into());
        self.add(
            "warnings",
            Some(warnings.into_iter().chain(mirrored).collect::<Vec<_>>()).filter(|all| !all.is_empty()),
        );
    }

    fn add_scan(&mut self, LoadedScan { scan, is_by_source, warnings, .. }: LoadedScan) {
        let (yaws, span) = (scan.yaws(), dsp::room::Span::of(&scan.yaws()));
        self.add("rate_hz", scan.rate());
        self.add(
            "indexed_by",
            if is_by_source { "source direction, so the room turns with the head" } else { "head yaw" },
        );
        self.add("angles", yaws.len());
        self.add_range("yaw_deg", [span.start, span.start + span.width].into_iter());
        self.add("highest_order", dsp::room::highest_order(&yaws));
        self.add("loudspeakers", scan.speakers().len());
        self.add("taps", scan.taps());
        self.add("duration_s", rounded(scan.taps() as f64 / f64::from(scan.rate())));
        self.add("level_db", rounded(10.0 * scan.mean_power().log10()));
        self.add("warnings", Some(warnings).filter(|all| !all.is_empty()));
    }

    fn add_sound(&mut self, spec: &sound::Spec) {
        self.add("kind", "sound");
        self.add("encoding", &spec.encoding);
        self.add("rate_hz", spec.rate);
        self.add("channels", spec.channels);
        self.add("declares", spec.declared.map(|declared| format!("{declared:?}")));
        self.add("frames", spec.frames);
        self.add("duration_s", rounded(spec.seconds()));
        self.add("warnings", spec.is_cut_short.then_some(["the file is cut short"]));
    }

    fn add_rig(&mut self, rig: &crate::layout::Rig) {
        let line = |(speaker, channel): (&Speaker, usize)| match aed(speaker.position).map(rounded) {
            _ if speaker.subwoofer => format!("{channel}: subwoofer"),
            _ if !speaker.is_main() => format!("{channel}: unused"),
            [azimuth, elevation, distance] => format!("{channel}: Aed({azimuth}, {elevation}, {distance})"),
        };
        self.add("kind", "loudspeaker layout");
        self.add("has_decoder", rig.decoder.is_some());
        self.add("channels", rig.layout.speakers.iter().zip(1..).map(line).collect::<Vec<_>>());
    }

    fn add_poses(&mut self, poses: &[dsp::Pose]) {
        self.add("kind", "pose table");
        self.add("rows", poses.len());
        self.add_range("time_s", poses.iter().map(|pose| pose.time));
        for (axis, name) in ["yaw_deg", "pitch_deg", "roll_deg"].into_iter().enumerate() {
            self.add_range(name, poses.iter().map(|pose| yaw_pitch_roll(pose.orientation)[axis]));
        }
        for (axis, name) in ["x_m", "y_m", "z_m"].into_iter().enumerate() {
            self.add_range(name, poses.iter().map(|pose| pose.position[axis]));
        }
        self.add_range("confidence", poses.iter().map(|pose| pose.confidence));
    }
}

/// To three decimals, and never -0.
fn rounded(value: f64) -> f64 {
    (value * 1000.0).round() / 1000.0 + 0.0
}

impl serde::Serialize for Description {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(name, value)| (name, value)))
    }
}

impl fmt::Display for Description {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let width = self.0.iter().map(|fact| fact.0.len()).max().unwrap_or(0);
        for (name, value) in &self.0 {
            for (index, line) in lines(value).iter().enumerate() {
                writeln!(f, "{:width$}  {line}", if index == 0 { name } else { "" })?;
            }
        }
        Ok(())
    }
}

fn lines(value: &Value) -> Vec<String> {
    match value {
        // A file's own text must not be able to steer the terminal.
        Value::String(text) => vec![text.replace(char::is_control, " ")],
        Value::Array(items) if items.iter().all(Value::is_number) => {
            vec![items.iter().map(Value::to_string).collect::<Vec<_>>().join(" x ")]
        }
        Value::Array(items) => items.iter().flat_map(lines).collect(),
        Value::Object(range) => vec![format!("{} to {}", range["min"], range["max"])],
        other => vec![other.to_string()],
    }
}
