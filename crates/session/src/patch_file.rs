//! Finds the patch that the user named, and reads it.

use crate::builtin;
use node::suggestion;
use patch::{Patch, Source, tidy};
use platform::{ErrorKind, Failure, FilePath, Outcome};

#[derive(Clone, Debug, PartialEq)]
pub struct PatchFile {
    pub path: FilePath,
    /// What messages call it.
    pub name: String,
    pub is_builtin: bool,
    /// From `--set`. They are laid over each reading of the file.
    pub settings: Vec<String>,
}

impl PatchFile {
    /// A file if there is one, else a built-in patch.
    pub fn find(typed: &FilePath, settings: &[String]) -> Outcome<Self> {
        let name = typed.display().to_string();
        if typed.is_file() {
            return Ok(Self { path: typed.to_owned(), name, is_builtin: false, settings: settings.to_vec() });
        }
        let mut known = builtin::names();
        if known.contains(&name) {
            return Ok(Self { settings: settings.to_vec(), ..Self::builtin(&name, typed)? });
        }
        let beside = typed.folder().children().into_iter().flatten().map(|file| file.display().to_string());
        known.extend(beside.filter(|name| name.ends_with(".ron")));
        let fix = suggestion(&name, known).unwrap_or_else(|| "`earpatch --help` lists the built-in patches".into());
        let cause = if typed.is_dir() { "is a folder, not a patch" } else { "is neither a file nor a built-in patch" };
        Err(Failure::new(ErrorKind::File, format!("`{name}` {cause}; {fix}")))
    }

    /// It is unpacked among the same files as `other`.
    pub fn builtin(name: &str, other: &FilePath) -> Outcome<Self> {
        let path = builtin::folder(other)?.child(format!("{name}.ron"));
        Ok(Self { path, name: name.to_owned(), is_builtin: true, settings: Vec::new() })
    }

    pub fn read(&self) -> Result<Patch, formats::Error> {
        self.read_text().map(|(text, _)| self.parse(text))
    }

    pub fn read_text(&self) -> Result<(String, formats::text::Style), formats::Error> {
        formats::text::read_with_style(&self.path).map(|(text, style)| (tidy(&text), style))
    }

    pub fn parse(&self, text: String) -> Patch {
        // What a built-in patch records belongs where the user is, not in a cache.
        let writable_folder = if self.is_builtin { self.path.at("") } else { self.path.folder() };
        let mut patch = Patch::parse(Source { writable_folder, ..Source::new(&self.name, text, self.path.folder()) });
        patch.file = Some(self.path.clone());
        self.settings.iter().for_each(|setting| patch.set("--set", setting));
        patch
    }
}
