//! Values as a person would write them in a patch.

use dsp::Vec3;
use platform::FilePath;
use std::path::{Component, Path, PathBuf};

/// With no trailing zeros, and no sign on zero.
pub fn number(value: f64, decimals: i32) -> String {
    let scale = 10f64.powi(decimals);
    ((value * scale).round() / scale + 0.0).to_string()
}

/// `(40, 80)`, in whole pixels.
pub fn pair(both: [f32; 2]) -> String {
    format!("({})", both.map(|part| number(part.into(), 0)).join(", "))
}

/// The name itself if it is free, and otherwise the first that is of `gain2`, `gain3` and so on.
pub(crate) fn free_name(name: &str, is_taken: impl Fn(&str) -> bool) -> String {
    let stem = name.trim_end_matches(|letter: char| letter.is_ascii_digit());
    let numbered = (2..).map(|number| format!("{stem}{number}"));
    std::iter::once(name.to_owned()).chain(numbered).find(|name| !is_taken(name)).unwrap_or_default()
}

pub fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n").replace('\r', "\\r"))
}

/// Several lines go in a raw string, so that they read the same in the file.
pub fn lines(text: &str) -> String {
    let text = text.trim();
    if !text.contains('\n') {
        return quoted(text);
    }
    let fence =
        (1..).map(|count| "#".repeat(count)).find(|fence| !text.contains(&format!("\"{fence}"))).unwrap_or_default();
    format!("r{fence}\"\n{}\n{:12}\"{fence}", textwrap::indent(text, &" ".repeat(16)), "")
}

/// In the same form as `like`, which is how it was written before.
pub fn position(position: Vec3, like: &str) -> String {
    if like.starts_with("Xyz") {
        return format!("Xyz({})", position.to_array().map(|metres| number(metres, 2)).join(", "));
    }
    let [azimuth, elevation, distance] = dsp::geometry::aed(position);
    format!("Aed({}, {}, {})", number(azimuth, 1), number(elevation, 1), number(distance, 2))
}

/// Relative to `folder` if the file is below it or one step away, so that the two can be moved together.
pub fn path(file: &FilePath, folder: &FilePath) -> String {
    // The file itself may be a link that is meant to stay one.
    let file = file.file_name().map_or(file.to_path_buf(), |name| file.folder().identity().join(name));
    let folder = folder.identity();
    let sideways = || Some(PathBuf::from("..").join(file.strip_prefix(folder.parent()?).ok()?));
    let written = file.strip_prefix(&folder).map(Path::to_owned).ok().or_else(sideways).unwrap_or(file.clone());
    if written.has_root() {
        return quoted(&written.to_string_lossy());
    }
    let parts = written.components().map(Component::as_os_str).map(|part| part.to_string_lossy());
    quoted(&parts.collect::<Vec<_>>().join("/"))
}
