//! Says what a data file holds.

use crate::file::{Container, has_extension};
use crate::hrir::{self, LoadedSet};
use crate::scan::{self, LoadedScan};
use crate::sofa::{FIRST_EAR, Kind, Sofa};
use crate::{Error, headphones, mat, pose_table, sound};
use dsp::biquad::Band;
use dsp::geometry::{aed, yaw_pitch_roll};
use dsp::speakers::Speaker;
use serde_json::{Value, json};
use std::fmt;
use std::path::Path;

/// Named facts, in reading order. They display as aligned text, and serialise as one object.
#[derive(Debug)]
pub struct Description(Vec<(&'static str, Value)>);

/// Describes any data file or folder that a node takes, or a built-in set.
pub fn describe(path: &Path) -> Result<Description, Error> {
    let mut facts = Description(vec![("file", json!(path.to_string_lossy()))]);
    if path == "builtin:classroom" {
        facts.add("kind", "built-in room scan, simulated");
        facts.add_scan(scan::read(path)?);
    } else if path.to_string_lossy().starts_with(hrir::BUILTIN) {
        facts.add("kind", "built-in HRIR set");
        facts.add_set(hrir::read(path)?);
    } else if path.is_dir() {
        facts.add_folder(path)?;
    } else {
        match Container::of(path)? {
            Container::Sofa => Sofa::read(path, |sofa| facts.add_sofa(sofa))?,
            Container::Matlab => facts.add_matlab(&mat::read(path)?),
            Container::Other => facts.add_other(path)?,
        }
    }
    Ok(facts)
}

impl Description {
    fn add_folder(&mut self, folder: &Path) -> Result<(), Error> {
        match hrir::sets_in(folder) {
            Ok(sets) if sets[0] == folder => {
                self.add("kind", "HRIR set, as a folder of WAVs");
                self.add_set(hrir::read(folder)?);
            }
            Ok(sets) => {
                let are_sofa = has_extension(&sets[0], "sofa");
                self.add("kind", if are_sofa { "folder of SOFA files" } else { "folder of HRIR sets" });
                let names = sets.iter().filter_map(|set| Some(set.strip_prefix(folder).ok()?.to_string_lossy()));
                self.add("sets", names.collect::<Vec<_>>());
            }
            Err(_) => match (scan::read(folder), scan::sound_files(folder)?) {
                (Ok(scan), _) => {
                    self.add("kind", "room scan");
                    self.add_scan(scan);
                }
                (_, files) if files.is_empty() => {
                    return Err(Error::new(folder, "this folder holds no sets and no sound files; name a file in it"));
                }
                (Err(error), files) => {
                    self.add("kind", "folder of sound files");
                    self.add("files", Vec::from_iter(files.iter().filter_map(|file| file.file_name()?.to_str())));
                    self.add("not_a_room_scan", error.to_string());
                }
            },
        }
        Ok(())
    }

    fn add_matlab(&mut self, arrays: &[mat::Array]) {
        self.add("kind", "MATLAB");
        self.add("arrays", Vec::from_iter(arrays.iter().map(|array| format!("{} {:?}", array.name, array.shape))));
        match hrir::matlab::set(arrays) {
            Ok(loaded) => self.add_set(loaded),
            Err(cause) => self.add("not_an_hrir_set", cause),
        }
    }

    fn add_other(&mut self, path: &Path) -> Result<(), Error> {
        match path.extension().unwrap_or_default().to_string_lossy().to_lowercase().as_str() {
            "json" | "ambdec" => self.add_rig(&crate::layout::read(path)?),
            "txt" if scan::is_list(path) => {
                self.add("kind", "room scan");
                self.add_scan(scan::read(path)?);
            }
            "txt" if headphones::is_parametric(path) => {
                let (db, bands) = headphones::read_bands(path)?;
                let line = |band: &Band| format!("{:?} at {} Hz: {} dB, Q {}", band.curve, band.hz, band.db, band.q);
                self.add("kind", "parametric equaliser");
                self.add("preamp_db", db);
                self.add("bands", Vec::from_iter(bands.iter().map(line)));
            }
            "csv" | "tsv" => self.add_poses(&pose_table::read(path)?),
            "txt" => self.add_poses(&pose_table::read(path).map_err(|error| match error.line {
                None => Error::new(path, format!("this is no equaliser, filter list or pose table: {}", error.cause)),
                Some(_) => error,
            })?),
            _ => match sound::Reader::open(path)?.spec() {
                spec if spec.channels != scan::SSR_CHANNELS => self.add_sound(spec),
                spec if spec.seconds() < scan::SHORTEST_ROOM_S => {
                    self.add("kind", "HRIR set, as a WAV of 720 channels");
                    self.add_set(hrir::read(path)?);
                }
                _ => {
                    self.add("kind", "room scan");
                    self.add_scan(scan::read(path)?);
                }
            },
        }
        Ok(())
    }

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
        self.add("shape", sofa.shape(sofa.data_name())?);
        self.add("rate_hz", sofa.rate().ok());
        self.add("node", sofa.kind().node());
        if sofa.kind() == Kind::Room {
            match sofa.scan() {
                Ok(loaded) => self.add_scan(loaded),
                Err(cause) => self.add("not_a_room_scan", cause),
            }
        }
        match sofa.hrir_sets(false).map(|mut sets| sets.swap_remove(0)) {
            Ok(mut loaded) => {
                if sofa.has_first_ear_on_the_right() && !loaded.warnings.iter().any(|warning| warning == FIRST_EAR) {
                    loaded.warnings.push(FIRST_EAR.into());
                }
                self.add_set(loaded);
            }
            Err(cause) => self.add("not_an_hrir_set", cause),
        }
        Ok(())
    }

    fn add_set(&mut self, loaded: LoadedSet) {
        let mirrored = loaded.mirror_warning().map(|cause| format!("{cause}; try `mirror: true`"));
        let LoadedSet { set, distance, mut warnings } = loaded;
        warnings.extend(mirrored);
        self.add("rate_hz", set.rate());
        self.add("directions", set.directions().len());
        self.add_range("azimuth_deg", set.directions().iter().map(|&direction| aed(direction)[0]));
        self.add_range("elevation_deg", set.directions().iter().map(|&direction| aed(direction)[1]));
        self.add("distance_m", distance.map(rounded));
        self.add("taps", set.taps());
        self.add("level_db", rounded(10.0 * set.mean_power().log10()));
        self.add("warnings", Some(warnings).filter(|all| !all.is_empty()));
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
