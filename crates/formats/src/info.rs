//! Says what a data file holds.

use crate::description::{Description, rounded};
use crate::file::{Container, has_extension};
use crate::hrir::{self, LoadedSet};
use crate::scan::{self, LoadedScan};
use crate::sofa::{FIRST_EAR, Kind, Sofa};
use crate::{Error, headphones, mat, path_table, pose_table, sound, table};
use dsp::biquad::Band;
use dsp::geometry::{aed, yaw_pitch_roll};
use dsp::speakers::Speaker;
use std::path::Path;

/// Describes any data file or folder that a node takes, or a built-in set.
pub fn describe(path: &Path) -> Result<Description, Error> {
    let mut facts = Description::of(path);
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
            "csv" | "tsv" => self.add_table(path)?,
            "txt" => self.add_table(path).map_err(|error| match error.line {
                None => {
                    Error::new(path, format!("this is no equaliser, filter list, pose table or path: {}", error.cause))
                }
                Some(_) => error,
            })?,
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

    /// Times and places alone could be a head's too, but are far more often a source's.
    fn add_table(&mut self, path: &Path) -> Result<(), Error> {
        let columns = table::columns_among(path, &[pose_table::COLUMNS, path_table::COLUMNS].concat())?;
        if columns.contains(&"t") && columns.iter().all(|column| path_table::COLUMNS.contains(column)) {
            self.add_paths(&path_table::read(path)?);
        } else {
            self.add_poses(&pose_table::read(path)?);
        }
        Ok(())
    }

    fn add_paths(&mut self, sources: &[path_table::Keyframes]) {
        let keys = || sources.iter().flatten();
        self.add("kind", "path table");
        self.add("sources", sources.len());
        self.add("rows", keys().count());
        self.add_range("time_s", keys().map(|key| key.0));
        for (axis, name) in ["x_m", "y_m", "z_m"].into_iter().enumerate() {
            self.add_range(name, keys().map(|key| key.1[axis]));
        }
        self.add_range("distance_m", keys().map(|key| key.1.length()));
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
