//! What the window remembers from one run to the next.

use platform::{FilePath, Folder, Platform};
use serde::{Deserialize, Serialize};
use std::path::PathBuf;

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
    path: Option<FilePath>,
}

impl Default for Preferences {
    fn default() -> Self {
        Self { version: VERSION, light: false, scale: 1.0, recent: Vec::new(), path: None }
    }
}

impl Preferences {
    pub fn load(platform: &Platform, warn: impl Fn(String)) -> Self {
        platform.users(Folder::Config, "earpatch/window.json").map_or_else(Self::default, |path| Self::read(path, warn))
    }

    fn read(path: FilePath, warn: impl Fn(String)) -> Self {
        let text =
            if path.exists() { formats::text::read(&path).map_err(|error| error.cause) } else { Ok("{}".into()) };
        let read = text.and_then(|text| serde_json::from_str::<Self>(&text).map_err(|error| error.to_string()));
        match read
            .and_then(|read| (read.version <= VERSION).then_some(read).ok_or("it is from a newer earpatch".into()))
        {
            Ok(read) => Self { path: Some(path), scale: read.scale.clamp(0.75, 2.5), ..read },
            Err(cause) => {
                let name = path.display();
                warn(format!("warning: {name}: {cause}; the window uses its defaults and leaves the file alone"));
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

    pub fn note_opened(&mut self, patch: &FilePath) {
        let patch = patch.identity().to_path_buf();
        self.recent.retain(|other| *other != patch);
        self.recent.insert(0, patch);
        self.recent.truncate(MOST_RECENT);
        self.store();
    }

    /// A home that cannot be written is no reason to interrupt anyone.
    fn store(&self) -> Option<()> {
        let path = self.path.as_ref()?;
        path.folder().create_folder().ok()?;
        formats::Draft::write(path, &serde_json::to_vec_pretty(self).ok()?).ok()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn they_come_back_and_a_newer_file_is_left_alone() {
        let path = FilePath::default().child("earpatch/window.json");
        Preferences::read(path.clone(), drop).toggle_theme();
        assert!(Preferences::read(path.clone(), drop).light);
        formats::Draft::write(&path, br#"{"version": 2}"#).unwrap();
        Preferences::read(path.clone(), drop).toggle_theme();
        assert_eq!(formats::text::read(&path).unwrap(), r#"{"version": 2}"#);
    }
}
