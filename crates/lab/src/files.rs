//! The files that a procedure keeps as it goes.

use crate::{Error, Result};
use formats::Draft;
use serde::de::DeserializeOwned;
use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

/// Channels of one length, as a WAV file.
pub fn write_wav(file: File, channels: &[Vec<f32>], rate: u32) -> io::Result<()> {
    let mut writer = formats::wav::Writer::new(file, channels.len(), rate)?;
    for start in (0..channels[0].len()).step_by(4096) {
        let frames = start..channels[0].len().min(start + 4096);
        writer.write(&Vec::from_iter(frames.flat_map(|frame| channels.iter().map(move |channel| channel[frame]))))?;
    }
    writer.finish()
}

/// The file is whole or not there, whenever the program ends.
fn replace(path: &Path, write: impl FnOnce(File) -> io::Result<()>) -> Result {
    let written = Draft::create(path).and_then(|(draft, file)| write(file).and_then(|()| draft.keep()));
    written.map_err(|cause| Error::Writing(path.into(), cause))
}

pub fn save_wav(path: &Path, channels: &[Vec<f32>], rate: u32) -> Result {
    replace(path, |file| write_wav(file, channels, rate))
}

pub fn save_text(path: &Path, text: &str) -> Result {
    replace(path, |mut file| file.write_all(text.as_bytes()))
}

pub fn save_json(path: &Path, value: &impl serde::Serialize) -> Result {
    save_text(path, &serde_json::to_string_pretty(value).map_err(Error::other)?)
}

/// Reads one of our own JSON files, of version 1.
pub fn read_json<T: DeserializeOwned>(path: &Path) -> Result<T> {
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
    path: PathBuf,
    _lock: Option<File>,
}

impl WorkingFolder {
    pub fn take(path: PathBuf) -> Result<Self> {
        create_folder(&path)?;
        let lock = File::open(&path).ok();
        if lock.as_ref().is_some_and(|folder| !formats::take_for_this_run(folder)) {
            return Err(formats::Error::new(&path, "another earpatch is working here; choose another -o").into());
        }
        Ok(Self { path, _lock: lock })
    }

    /// The first of `head.sofa.takes`, `head.sofa.takes-2`... that does not hold finished work.
    pub fn beside(output: &Path, suffix: &str, is_finished: impl Fn(&Path) -> bool) -> Result<Self> {
        let numbered = (2..).map(|number| format!("{suffix}-{number}"));
        let mut folders =
            std::iter::once(suffix.to_owned()).chain(numbered).map(|end| output.with_added_extension(end));
        Self::take(folders.find(|folder| !is_finished(folder)).expect("the numbers do not run out"))
    }
}

impl std::ops::Deref for WorkingFolder {
    type Target = Path;

    fn deref(&self) -> &Path {
        &self.path
    }
}

impl Drop for WorkingFolder {
    fn drop(&mut self) {
        _ = std::fs::remove_dir(&self.path);
    }
}

pub fn create_folder(folder: &Path) -> Result {
    std::fs::create_dir_all(folder).map_err(|cause| Error::Writing(folder.into(), cause))
}
