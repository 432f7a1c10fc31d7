//! Says what a data file holds.

use crate::description::{Description, rounded};
use crate::file::{Container, has_extension};
use crate::headphones::equaliser::{self, Equaliser};
use crate::hrir::{self, LoadedSet};
use crate::scan::{self, LoadedScan};
use crate::sofa::{FIRST_EAR, Kind, Sofa};
use crate::sound::adm::{Adm, Part, Use};
use crate::sound::{Basis, Content, Meaning, Stated};
use crate::table::Loaded;
use crate::{Error, mat, path_table, pose_table, sound};
use dsp::biquad::Band;
use dsp::geometry::{aed, yaw_pitch_roll};
use dsp::speakers::Speaker;
use platform::FilePath;

/// Describes any data file or folder that a node takes, or a built-in set.
pub fn describe(path: &FilePath) -> Result<Description, Error> {
    let mut facts = Description::of(path);
    if path.builtin() == Some("classroom") {
        facts.add("kind", "built-in room scan, simulated");
        facts.add_scan(scan::read(path)?);
    } else if path.builtin().is_some() {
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
    fn add_folder(&mut self, folder: &FilePath) -> Result<(), Error> {
        match hrir::sets_in(folder) {
            Ok(sets) if sets[0] == *folder => {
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

    fn add_other(&mut self, path: &FilePath) -> Result<(), Error> {
        match path.extension().unwrap_or_default().to_string_lossy().to_lowercase().as_str() {
            "json" | "ambdec" => self.add_rig(&crate::layout::read(path)?),
            "txt" if scan::is_list(path) => {
                self.add("kind", "room scan");
                self.add_scan(scan::read(path)?);
            }
            "txt" if equaliser::is_equaliser(path) => self.add_equaliser(&equaliser::read(path, 48_000)?),
            "csv" | "tsv" => self.add_table(path)?,
            "txt" => self.add_table(path).map_err(|error| match error.line {
                None => {
                    Error::new(path, format!("this is no equaliser, filter list, pose table or path: {}", error.cause))
                }
                Some(_) => error,
            })?,
            _ => match sound::Reader::open(path)?.spec() {
                spec if spec.channels != crate::measurements::SSR_CHANNELS => {
                    self.add_sound(spec).map_err(|cause| Error::new(path, cause))?
                }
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
        self.add_warnings(warnings);
    }

    fn add_scan(&mut self, LoadedScan { scan, is_by_source, warnings, .. }: LoadedScan) {
        let (yaws, span) = (scan.yaws(), dsp::room::Span::of(&scan.yaws()));
        self.add("rate_hz", scan.rate());
        let index = if is_by_source { "source direction, so the room turns with the head" } else { "head yaw" };
        self.add("indexed_by", index);
        self.add("angles", yaws.len());
        self.add_range("yaw_deg", [span.start, span.start + span.width].into_iter());
        self.add("highest_order", dsp::room::highest_order(&yaws));
        self.add("loudspeakers", scan.speakers().len());
        self.add("taps", scan.taps());
        self.add("duration_s", rounded(scan.taps() as f64 / f64::from(scan.rate())));
        self.add("level_db", rounded(10.0 * scan.mean_power().log10()));
        self.add_warnings(warnings);
    }

    fn add_sound(&mut self, spec: &sound::Spec) -> Result<(), String> {
        let Meaning { content, basis, adm, mut warnings, .. } = spec.meaning(Stated::Nothing)?;
        self.add("kind", "sound");
        self.add("encoding", &spec.encoding);
        self.add("rate_hz", spec.rate);
        self.add("channels", spec.channels);
        self.add(
            "declares",
            match &content {
                Content::Plain => adm.as_ref().filter(|adm| !adm.is_fixed).map(|_| "ADM".into()),
                Content::Capsules(_) => Some("A-format".into()),
                Content::Speakers(layout) => layout.as_surround().map(|(surround, _)| surround.name),
                Content::Field(field) => Some(format!("{:?}", field.convention)),
            },
        );
        self.add(
            "meaning",
            match sound::guess(spec.channels).filter(|_| basis == Basis::Count) {
                Some(guess) => format!("{content}, taken as {guess:?} where a sound field is wanted"),
                None => match &adm {
                    Some(Adm { programme, is_fixed: false }) => programme.to_string(),
                    _ => content.to_string(),
                },
            },
        );
        self.add("meaning_from", basis.to_string());
        if let Some(Adm { programme, .. }) = &adm {
            self.add("programme", &programme.name);
            self.add("parts", Vec::from_iter(programme.parts.iter().map(|part| part_line(part, spec.seconds()))));
        }
        let tracks = spec.tracks.iter().zip(1..).map(|(track, number)| format!("{number}: {track}"));
        self.add("tracks", (spec.tracks.len() > 1).then(|| Vec::from_iter(tracks)));
        self.add("frames", spec.frames);
        self.add("duration_s", rounded(spec.seconds()));
        warnings.extend(spec.is_cut_short.then(|| "the file is cut short".into()));
        self.add_warnings(warnings);
        Ok(())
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

    fn add_table(&mut self, path: &FilePath) -> Result<(), Error> {
        let warnings = if path_table::is_path(path) {
            let Loaded { rows, warnings } = path_table::read(path)?;
            self.add_paths(&rows);
            warnings
        } else {
            let Loaded { rows, warnings } = pose_table::read(path)?;
            self.add_poses(&rows);
            warnings
        };
        self.add_warnings(warnings);
        Ok(())
    }

    fn add_warnings(&mut self, warnings: Vec<String>) {
        self.add("warnings", Some(warnings).filter(|all| !all.is_empty()));
    }

    fn add_equaliser(&mut self, [left, right]: &[Equaliser; 2]) {
        let lines = |ear: &Equaliser| {
            let line = |band: &Band| {
                format!("{:?} at {} Hz: {} dB, Q {}", band.curve, rounded(band.hz), band.db, rounded(band.q))
            };
            let graphs = ear.graphs.iter().map(|graph| format!("Graph of {} points", graph.len()));
            Vec::from_iter(ear.bands.iter().map(line).chain(graphs))
        };
        self.add("kind", if left.graphs.is_empty() { "parametric equaliser" } else { "graphic equaliser" });
        self.add("preamp_db", left.db);
        self.add("bands", lines(left));
        self.add("right_preamp_db", (left != right).then_some(right.db));
        self.add("right_bands", (left != right).then(|| lines(right)));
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

fn part_line(Part { name, track, role, timeline }: &Part, length_s: f64) -> String {
    let [start_s, end_s] = timeline.span_s().map(|time_s| time_s.min(length_s));
    let [azimuth, elevation, distance] = aed(timeline.spot(start_s).position).map(rounded);
    let place = format!("Aed({azimuth}, {elevation}, {distance})");
    let what = match (role, timeline.block_count()) {
        (Use::Object, 1) => format!("object at {place}"),
        (Use::Object, blocks) => format!("object of {blocks} blocks, first at {place}"),
        (Use::Speaker, _) => format!("loudspeaker at {place}"),
        (Use::Subwoofer, _) => "subwoofer".into(),
        (Use::Harmonic(acn, convention), _) => format!("harmonic {acn} with the weight of {convention:?}"),
        (Use::Ear(ear), _) => ["left ear", "right ear"][*ear].into(),
    };
    format!("{}: \"{name}\", {what}, {} to {} s", track + 1, rounded(start_s), rounded(end_s))
}
