//! Gathers, from those that are installed, the fonts that the page fetches for scripts that its own lack.

use anyhow::{Context, Result};
use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};

/// By their names in Unicode, which are also in those of Noto's files.
const SCRIPTS: [&str; 22] = [
    "Arabic",
    "Armenian",
    "Bengali",
    "Devanagari",
    "Ethiopic",
    "Georgian",
    "Gujarati",
    "Gurmukhi",
    "Hebrew",
    "Kannada",
    "Khmer",
    "Lao",
    "Malayalam",
    "Myanmar",
    "Oriya",
    "Sinhala",
    "Syriac",
    "Tamil",
    "Telugu",
    "Thaana",
    "Thai",
    "Tifinagh",
];
/// It has kana and Hangul too, in a quarter of the size of Noto's.
const HAN: &str = "wqy-microhei.ttc";

/// Each one's name in the site, and its bytes.
pub fn read() -> Result<Vec<(String, Vec<u8>)>> {
    let (home, mut installed) = (std::env::home_dir().unwrap_or_default(), HashMap::new());
    for folder in ["/usr/share/fonts", "/Library/Fonts", ".local/share/fonts", "Library/Fonts"] {
        list_below(&home.join(folder), &mut installed);
    }
    let wanted = SCRIPTS.map(|script| (script, format!("NotoSans{script}-Regular.ttf")));
    let (found, missing): (Vec<_>, Vec<_>) =
        wanted.into_iter().chain([("Han", HAN.into())]).partition(|(_, file)| installed.contains_key(file));
    if !missing.is_empty() {
        let files = Vec::from_iter(missing.into_iter().map(|(_, file)| file)).join(", ");
        eprintln!("warning: the page will show boxes for the scripts of these fonts, which are not installed: {files}");
    }
    let read = |(script, file): (&str, String)| {
        let font =
            fs::read(&installed[&file]).with_context(|| format!("cannot read {}", installed[&file].display()))?;
        Ok((format!("fonts/{script}.ttf"), font))
    };
    found.into_iter().map(read).collect()
}

fn list_below(folder: &Path, files: &mut HashMap<String, PathBuf>) {
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
            list_below(&entry.path(), files);
        } else {
            files.insert(entry.file_name().display().to_string(), entry.path());
        }
    }
}
