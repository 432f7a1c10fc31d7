//! What the window remembers from one run to the next.

use crate::terminal::say;
use serde::{Deserialize, Serialize};
use std::io::Write;
use std::path::{Path, PathBuf};

const VERSION: u32 = 1;
const MOST_RECENT: usize = 8;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Preferences {
    version: u32,
    pub light: bool,
    /// Of everything in the window.
    pub scale: f32,
    pub recent: Vec<PathBuf>,
    /// Missing if the file could not be understood, so that it is not overwritten.
    #[serde(skip)]
    path: Option<PathBuf>,
}

impl Default for Preferences {
    fn default() -> Self {
        Self { version: VERSION, light: false, scale: 1.0, recent: Vec::new(), path: None }
    }
}

impl Preferences {
    pub fn load() -> Self {
        dirs::config_dir().map_or_else(Self::default, |folder| Self::read(folder.join("earpatch/window.json")))
    }

    fn read(path: PathBuf) -> Self {
        let text =
            if path.exists() { formats::text::read(&path).map_err(|error| error.cause) } else { Ok("{}".into()) };
        let read = text.and_then(|text| serde_json::from_str::<Self>(&text).map_err(|error| error.to_string()));
        match read
            .and_then(|read| (read.version <= VERSION).then_some(read).ok_or("it is from a newer earpatch".into()))
        {
            Ok(read) => Self { path: Some(path), scale: read.scale.clamp(0.75, 2.5), ..read },
            Err(cause) => {
                say!("warning: {}: {cause}; the window uses its defaults and leaves the file alone", path.display());
                Self::default()
            }
        }
    }

    pub fn change_scale(&mut self, by: f32) {
        self.scale = (self.scale + by).clamp(0.75, 2.5);
        self.store();
    }

    pub fn toggle_theme(&mut self) {
        self.light = !self.light;
        self.store();
    }

    pub fn note_opened(&mut self, patch: &Path) {
        let Ok(patch) = patch.canonicalize() else { return };
        self.recent.retain(|other| *other != patch);
        self.recent.insert(0, patch);
        self.recent.truncate(MOST_RECENT);
        self.store();
    }

    /// A home that cannot be written is no reason to interrupt anyone.
    fn store(&self) -> Option<()> {
        let path = self.path.as_ref()?;
        std::fs::create_dir_all(path.parent()?).ok()?;
        let (output, mut file) = crate::output_file::OutputFile::create(path, &Default::default()).ok()?;
        file.write_all(&serde_json::to_vec_pretty(self).ok()?).ok()?;
        output.keep().ok()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn they_come_back_and_a_newer_file_is_left_alone() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("earpatch/window.json");
        Preferences::read(path.clone()).toggle_theme();
        assert!(Preferences::read(path.clone()).light);
        std::fs::write(&path, r#"{"version": 2}"#).unwrap();
        Preferences::read(path.clone()).toggle_theme();
        assert_eq!(std::fs::read_to_string(path).unwrap(), r#"{"version": 2}"#);
    }
}
