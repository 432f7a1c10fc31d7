//! The files of one sitting, which grow with each answer.

use crate::files;
use crate::table::csv_line;
use platform::{Failure, FilePath, FileWriter, Outcome};
use serde::Serialize;
use serde_json::Value;
use std::io::{ErrorKind, Write};

const ANSWERS: [&str; 36] = [
    "test",
    "method",
    "participant",
    "seed",
    "trial",
    "sound",
    "condition",
    "reference",
    "button",
    "x",
    "answer",
    "correct",
    "rating",
    "azimuth_deg",
    "elevation_deg",
    "answer_azimuth_deg",
    "answer_elevation_deg",
    "gain_db",
    "volume_db",
    "plays",
    "duration_s",
    "head_turned_deg",
    "head_furthest_deg",
    "head_tracked_percent",
    "time_utc",
    "set",
    "against",
    "chosen",
    "value",
    "difference",
    "browser",
    "rate_hz",
    "output_latency_ms",
    "tracker_fps",
    "dropouts",
    "headphone_tries",
];
/// A pose table, with the trial added.
const POSES: [&str; 9] = ["t", "yaw_deg", "pitch_deg", "roll_deg", "x_m", "y_m", "z_m", "confidence", "trial"];
pub(super) const HEAD_ENDING: &str = "-head.csv";

/// Lines of the table of answers, and of the pose table beside it.
#[derive(Default, Serialize)]
pub struct Rows {
    pub answers: String,
    pub poses: String,
}

impl Rows {
    pub fn headers() -> Self {
        Self { answers: ANSWERS.join(",") + "\n", poses: POSES.join(",") + "\n" }
    }

    /// Each answer is an object, with some of the columns as its keys.
    pub(super) fn new(answers: &[Value], poses: &[[f64; 8]], trial: usize) -> Self {
        let pose = |pose: &[f64; 8]| csv_line(&[&pose.map(Value::from)[..], &[trial.into()]].concat());
        let answers = answers.iter().map(|row| csv_line(&ANSWERS.map(|name| row[name].clone()))).collect();
        Self { answers, poses: poses.iter().map(pose).collect() }
    }
}

pub struct Record {
    /// That of the answers.
    pub path: FilePath,
    answers: FileWriter,
    poses: FileWriter,
    is_empty: bool,
}

impl Record {
    /// Takes the first number that is free in the folder.
    pub fn create(folder: &FilePath) -> Outcome<Self> {
        files::create_folder(folder)?;
        let start = |path: &FilePath, header: &str| {
            let mut file = path.create()?;
            file.write_all(header.as_bytes()).map(|()| file)
        };
        let Rows { answers, poses } = Rows::headers();
        let mut numbers = (1..).map(|number| folder.child(format!("{number:03}.csv")));
        loop {
            let path = numbers.find(|path| !poses_beside(path).exists()).expect("the numbers do not run out");
            match start(&path, &answers).and_then(|answers| Ok((answers, start(&poses_beside(&path), &poses)?))) {
                Ok((answers, poses)) => return Ok(Self { path, answers, poses, is_empty: true }),
                Err(cause) if cause.kind() == ErrorKind::AlreadyExists => {}
                Err(cause) => return Err(Failure::writing(&path, &cause)),
            }
        }
    }

    pub fn add(&mut self, Rows { answers, poses }: Rows) -> Outcome {
        self.is_empty = false;
        let append = |file: &mut FileWriter, text: String| file.write_all(text.as_bytes()).and_then(|()| file.sync());
        let written = append(&mut self.answers, answers).and_then(|()| append(&mut self.poses, poses));
        written.map_err(|cause| Failure::writing(&self.path, &cause))
    }

    pub fn is_empty(&self) -> bool {
        self.is_empty
    }
}

impl Drop for Record {
    fn drop(&mut self) {
        if self.is_empty {
            _ = self.path.remove().and_then(|()| poses_beside(&self.path).remove());
        }
    }
}

pub fn poses_beside(answers: &FilePath) -> FilePath {
    answers.folder().child(format!("{}{HEAD_ENDING}", answers.file_stem().unwrap_or_default().display()))
}
