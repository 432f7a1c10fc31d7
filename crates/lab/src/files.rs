//! The files that a procedure keeps as it goes.

use formats::Draft;
use platform::{Failure, FilePath, FileWriter, Outcome};
use serde::de::DeserializeOwned;
use std::io::{self, Write};

/// Channels of one length, as a WAV file.
pub fn write_wav(file: FileWriter, channels: &[Vec<f32>], rate: u32) -> io::Result<()> {
    let mut writer = formats::wav::Writer::new(file, channels.len(), rate)?;
    for start in (0..channels[0].len()).step_by(4096) {
        let frames = start..channels[0].len().min(start + 4096);
        writer.write(&Vec::from_iter(frames.flat_map(|frame| channels.iter().map(move |channel| channel[frame]))))?;
    }
    writer.finish()
}

/// The file is whole or not there, whenever the program ends.
fn replace(path: &FilePath, write: impl FnOnce(FileWriter) -> io::Result<()>) -> Outcome {
    let written = Draft::create(path).and_then(|(draft, file)| write(file).and_then(|()| draft.keep()));
    written.map_err(|cause| Failure::writing(path, &cause))
}

pub fn save_wav(path: &FilePath, channels: &[Vec<f32>], rate: u32) -> Outcome {
    replace(path, |file| write_wav(file, channels, rate))
}

pub fn save_text(path: &FilePath, text: &str) -> Outcome {
    replace(path, |mut file| file.write_all(text.as_bytes()))
}

pub fn save_json(path: &FilePath, value: &impl serde::Serialize) -> Outcome {
    save_text(path, &serde_json::to_string_pretty(value).map_err(Failure::system)?)
}

/// Reads one of our own JSON files, of version 1.
pub fn read_json<T: DeserializeOwned>(path: &FilePath) -> Outcome<T> {
    let damaged = |cause| formats::Error::new(path, format!("the file is damaged ({cause})"));
    let value: serde_json::Value = serde_json::from_str(&formats::text::read(path)?).map_err(damaged)?;
    if value["version"] != 1 {
        let cause = format!("this earpatch reads version 1 of this file, not {}", value["version"]);
        return Err(formats::Error::new(path, cause).into());
    }
    Ok(serde_json::from_value(value).map_err(damaged)?)
}

/// A folder that this run alone works in. If it is left empty, it is removed.
pub struct WorkingFolder {
    path: FilePath,
    _lock: Box<dyn Send + Sync>,
}

impl WorkingFolder {
    pub fn take(path: FilePath) -> Outcome<Self> {
        create_folder(&path)?;
        let taken = || formats::Error::new(&path, "another earpatch is working here; choose another -o");
        let lock = path.files().lock(&path).ok_or_else(taken)?;
        Ok(Self { path, _lock: lock })
    }

    /// The first of `head.sofa.takes`, `head.sofa.takes-2`... that does not hold finished work.
    pub fn beside(output: &FilePath, suffix: &str, is_finished: impl Fn(&FilePath) -> bool) -> Outcome<Self> {
        let numbered = (2..).map(|number| format!("{suffix}-{number}"));
        let mut folders =
            std::iter::once(suffix.to_owned()).chain(numbered).map(|end| output.at(output.with_added_extension(end)));
        Self::take(folders.find(|folder| !is_finished(folder)).expect("the numbers do not run out"))
    }
}

impl std::ops::Deref for WorkingFolder {
    type Target = FilePath;

    fn deref(&self) -> &FilePath {
        &self.path
    }
}

impl Drop for WorkingFolder {
    fn drop(&mut self) {
        _ = self.path.remove();
    }
}

pub fn create_folder(folder: &FilePath) -> Outcome {
    folder.create_folder().map_err(|cause| Failure::writing(folder, &cause))
}
