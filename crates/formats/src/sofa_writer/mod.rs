//! Writes SOFA (AES69) files that libmysofa opens, which the general HDF5 writers' files are not.

mod bytes;
mod dense;
mod netcdf;

use crate::sofa::Sofa;
use dsp::Vec3;
use dsp::geometry::aed;
use dsp::hrir::HrirSet;
use netcdf::Variable;
use platform::FilePath;
use std::time::{SystemTime, UNIX_EPOCH};

const CARTESIAN: &[(&str, &str)] = &[("Type", "cartesian"), ("Units", "metre")];
const SPHERICAL: &[(&str, &str)] = &[("Type", "spherical"), ("Units", "degree, degree, metre")];
/// What a file says of whose data it holds. It is carried into anything made from that file.
const CREDITS: [&str; 8] =
    ["Title", "License", "AuthorContact", "Organization", "References", "DatabaseName", "ListenerShortName", "History"];
const CIPIC_LICENCE: &str = "Made from the CIPIC HRTF database. Copyright (c) 2001 The Regents of the University of \
    California. All Rights Reserved. Free for any use, as long as this notice is kept.";
const KEMAR_LICENCE: &str =
    "Copyright 1994 MIT Media Laboratory; free for any use if Bill Gardner and Keith Martin are cited";

/// Where a file's data came from.
#[derive(Clone, Debug, Default)]
pub struct Credits([String; CREDITS.len()]);

impl Credits {
    /// Those of a set. Only SOFA files and the built-in heads have any.
    pub fn of(path: &FilePath) -> Self {
        match path.builtin() {
            Some("kemar") => return Self::default().with("Title", "MIT KEMAR").with("License", KEMAR_LICENCE),
            Some("generic") => return Self::of_cipic().with("Title", "A generic head, made from CIPIC's"),
            _ => {}
        }
        let read = |sofa: &Sofa| Ok(Self(CREDITS.map(|name| sofa.attribute(name).unwrap_or_default().to_owned())));
        Sofa::read(path, read).unwrap_or_default()
    }

    pub fn of_cipic() -> Self {
        Self::default().with("License", CIPIC_LICENCE)
    }

    /// Replaces one of them, by its name in SOFA.
    pub fn with(mut self, name: &str, text: &str) -> Self {
        CREDITS.iter().zip(&mut self.0).filter(|(known, _)| **known == name).for_each(|(_, old)| *old = text.into());
        self
    }

    pub fn licence(&self) -> &str {
        &self.0[1]
    }

    /// Adds a line to the history.
    pub fn after(self, step: &str) -> Self {
        let history = format!("{}\n{step}", self.0[CREDITS.len() - 1]);
        self.with("History", history.trim())
    }
}

/// A SimpleFreeFieldHRIR file.
pub fn hrir_set(set: &HrirSet, distance: f64, credits: &Credits, now: SystemTime) -> Vec<u8> {
    let angles = set.directions().iter().flat_map(|&toward| {
        // Rounded, so that a ring's elevations are equal and straight ahead is not at 360.
        let [azimuth, elevation, _] = aed(toward).map(|angle| (angle * 1e9).round() / 1e9);
        [azimuth.rem_euclid(360.0) + 0.0, elevation + 0.0, distance]
    });
    let places = [
        variable("ListenerPosition", "IC", CARTESIAN, [0.0; 3]),
        variable("ListenerView", "IC", CARTESIAN, [1.0, 0.0, 0.0]),
        variable("SourcePosition", "MC", SPHERICAL, angles),
    ];
    encode(set, "SimpleFreeFieldHRIR", &[("RoomType", "free field")], places, credits, now)
}

/// One loudspeaker in a room, as a GeneralFIR file. The set's directions are where the nose pointed.
pub fn scan(set: &HrirSet, speaker: Vec3, credits: &Credits, now: SystemTime) -> Vec<u8> {
    let places = [
        variable("ListenerPosition", "IC", CARTESIAN, [0.0; 3]),
        variable("ListenerView", "MC", CARTESIAN, set.directions().iter().flat_map(Vec3::to_array)),
        variable("SourcePosition", "IC", SPHERICAL, aed(speaker)),
    ];
    encode(set, "GeneralFIR", &[("RoomType", "reverberant"), ("RoomDescription", "")], places, credits, now)
}

fn encode(
    set: &HrirSet,
    convention: &str,
    room: &[(&str, &str)],
    places: [Variable; 3],
    credits: &Credits,
    now: SystemTime,
) -> Vec<u8> {
    let (count, now) = (set.directions().len(), date(now));
    let ours = [
        ("Conventions", "SOFA"),
        ("Version", "1.0"),
        ("SOFAConventions", convention),
        ("SOFAConventionsVersion", "1.0"),
        ("DataType", "FIR"),
        ("APIName", "earpatch"),
        ("APIVersion", env!("CARGO_PKG_VERSION")),
        ("DateCreated", &now),
        ("DateModified", &now),
        ("Comment", ""),
    ];
    let attributes = ours.iter().chain(room).map(|&(name, text)| (name, text.to_owned()));
    let attributes: Vec<_> = attributes.chain(CREDITS.into_iter().zip(credits.0.clone())).collect();
    let samples = (0..count).flat_map(|index| set.pair(index)).flatten().map(|&sample| sample.into());
    let rest = [
        variable("ListenerUp", "IC", &[], [0.0, 0.0, 1.0]),
        variable("ReceiverPosition", "RCI", CARTESIAN, [0.0, 0.09, 0.0, 0.0, -0.09, 0.0]),
        variable("EmitterPosition", "ECI", CARTESIAN, [0.0; 3]),
        variable("Data.SamplingRate", "I", &[("Units", "hertz")], [set.rate().into()]),
        variable("Data.Delay", "IR", &[], [0.0; 2]),
        variable("Data.IR", "MRN", &[], samples),
    ];
    let dimensions = [("I", 1), ("C", 3), ("R", 2), ("E", 1), ("N", set.taps()), ("M", count)];
    netcdf::encode(&attributes, &dimensions, &Vec::from_iter(places.into_iter().chain(rest)))
}

fn variable(
    name: &'static str,
    shape: &'static str,
    attributes: &'static [(&str, &str)],
    values: impl IntoIterator<Item = f64>,
) -> Variable {
    Variable { name, shape, attributes, values: values.into_iter().collect() }
}

/// In UTC, as `2024-02-29 13:05:00`.
pub fn date(time: SystemTime) -> String {
    let seconds = time.duration_since(UNIX_EPOCH).map_or(0, |since| since.as_secs());
    let (mut year, mut month, mut day) = (1970u64, 1, seconds / 86_400);
    loop {
        let is_leap = year.is_multiple_of(4) && (!year.is_multiple_of(100) || year.is_multiple_of(400));
        let days = [31, 28 + u64::from(is_leap), 31, 30, 31, 30, 31, 31, 30, 31, 30, 31][month - 1];
        if day < days {
            let [hour, minute, second] = [seconds / 3600 % 24, seconds / 60 % 60, seconds % 60];
            return format!("{year}-{month:02}-{:02} {hour:02}:{minute:02}:{second:02}", day + 1);
        }
        (day, year, month) = (day - days, year + u64::from(month == 12), month % 12 + 1);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use devices::local;

    #[test]
    fn a_set_and_its_credits_come_back_as_they_were_written() {
        let (folder, set) = (tempfile::tempdir().unwrap(), crate::hrir::read(&local("builtin:kemar")).unwrap().set);
        let path = folder.path().join("head.sofa");
        let credits = Credits::of(&local("builtin:kemar")).with("References", &"é".repeat(5000));
        std::fs::write(&path, hrir_set(&set, 1.4, &credits, std::time::UNIX_EPOCH)).unwrap();
        let back = crate::hrir::read(&local(&path)).unwrap();
        assert!(back.warnings.is_empty() && (back.distance.unwrap() - 1.4).abs() < 1e-9);
        for (index, direction) in set.directions().iter().enumerate() {
            assert!(back.set.directions()[index].abs_diff_eq(*direction, 1e-9));
            assert_eq!(back.set.pair(index), set.pair(index));
        }
        assert_eq!(Credits::of(&local(&path)).licence(), KEMAR_LICENCE);
    }

    #[test]
    fn a_leap_day_has_its_date() {
        assert_eq!(date(UNIX_EPOCH + std::time::Duration::from_secs(1_709_211_900)), "2024-02-29 13:05:00");
    }
}
