//! Finds the patch that the user named, and reads it.

use crate::builtin;
use crate::failure::{Failure, Outcome};
use crate::output_file::Inputs;
use engine::diagnostic::{Source, suggestion};
use engine::patch::{Patch, tidy};
use std::path::{Path, PathBuf};

#[derive(Clone, Debug, PartialEq)]
pub struct PatchFile {
    pub path: PathBuf,
    /// What messages call it.
    pub name: String,
    pub is_builtin: bool,
    /// From `--set`. They are laid over each reading of the file.
    pub settings: Vec<String>,
}

impl PatchFile {
    /// A file if there is one, else a built-in patch.
    pub fn find(typed: &Path, settings: &[String]) -> Outcome<Self> {
        let name = typed.display().to_string();
        if typed.is_file() {
            return Ok(Self { path: typed.to_owned(), name, is_builtin: false, settings: settings.to_vec() });
        }
        let mut known = builtin::names();
        if known.contains(&name) {
            return Ok(Self { settings: settings.to_vec(), ..Self::builtin(&name)? });
        }
        let folder = typed.parent().unwrap_or(Path::new(""));
        let beside = Path::new(".").join(folder).read_dir().into_iter().flatten().flatten();
        let beside = beside.map(|entry| folder.join(entry.file_name()).display().to_string());
        known.extend(beside.filter(|name| name.ends_with(".ron")));
        let fix = suggestion(&name, known).unwrap_or_else(|| "`earpatch --help` lists the built-in patches".into());
        let cause = if typed.is_dir() { "is a folder, not a patch" } else { "is neither a file nor a built-in patch" };
        Err(Failure::Input(format!("`{name}` {cause}; {fix}")))
    }

    pub fn builtin(name: &str) -> Outcome<Self> {
        let path = builtin::folder()?.join(format!("{name}.ron"));
        Ok(Self { path, name: name.to_owned(), is_builtin: true, settings: Vec::new() })
    }

    /// The patch itself, and `named`, the files that it names.
    pub fn inputs(&self, named: &[PathBuf]) -> Inputs {
        Inputs::of(named.iter().chain([&self.path]))
    }

    pub fn read(&self) -> Result<Patch, formats::Error> {
        self.read_text().map(|(text, _)| self.parse(text))
    }

    pub fn read_text(&self) -> Result<(String, formats::text::Style), formats::Error> {
        formats::text::read_with_style(&self.path).map(|(text, style)| (tidy(&text), style))
    }

    pub fn parse(&self, text: String) -> Patch {
        let folder = self.path.parent().unwrap_or(Path::new("")).to_owned();
        // What a built-in patch records belongs where the user is, not in a cache.
        let writable_folder = if self.is_builtin { PathBuf::new() } else { folder.clone() };
        let mut patch = Patch::parse(Source { name: self.name.clone(), text, folder, writable_folder });
        self.settings.iter().for_each(|setting| patch.set("--set", setting));
        patch
    }
}
