//! Finds the patch that the user named, and reads it.

use crate::builtin;
use formats::{TemporaryFolder, pack};
use node::suggestion;
use patch::{Patch, Source, tidy};
use platform::{ErrorKind, Failure, FilePath, Folder, Outcome, Stamp};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::mem::ManuallyDrop;

#[derive(Clone, Debug, PartialEq)]
pub struct PatchFile {
    pub path: FilePath,
    /// What messages call it.
    pub name: String,
    /// It is built in or from a pack, so it and its files are copies in a cache, which is no place to save anything.
    pub is_cached: bool,
    /// Where its pack was unpacked.
    pub pack_folder: Option<FilePath>,
    /// Its nodes write only below this.
    pub writable_folder: FilePath,
    /// From `--set`. They are laid over each reading of the file.
    pub settings: Vec<String>,
}

impl PatchFile {
    pub fn at(path: &FilePath, settings: &[String]) -> Self {
        let (name, settings) = (path.display().to_string(), settings.to_vec());
        Self {
            path: path.to_owned(),
            name,
            is_cached: false,
            pack_folder: None,
            writable_folder: path.folder(),
            settings,
        }
    }

    /// A file or a pack if there is one, else a built-in patch.
    pub fn find(typed: &FilePath, settings: &[String]) -> Outcome<Self> {
        let name = typed.display().to_string();
        if typed.is_file() && pack::is_pack(typed) {
            let (path, folder) = unpacked(typed)?;
            return Ok(Self { path, is_cached: true, pack_folder: Some(folder), ..Self::at(typed, settings) });
        } else if typed.is_file() {
            return Ok(Self::at(typed, settings));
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
        // What it records belongs where the user is.
        Ok(Self { name: name.to_owned(), is_cached: true, writable_folder: other.at(""), ..Self::at(&path, &[]) })
    }

    pub fn read(&self) -> Result<Patch, formats::Error> {
        self.read_text().map(|(text, _)| self.parse(text))
    }

    pub fn read_text(&self) -> Result<(String, formats::text::Style), formats::Error> {
        formats::text::read_with_style(&self.path).map(|(text, style)| (tidy(&text), style))
    }

    pub fn parse(&self, text: String) -> Patch {
        self.with_settings(Patch { file: Some(self.path.clone()), ..Patch::parse(self.source(text)) })
    }

    pub fn source(&self, text: String) -> Source {
        Source { writable_folder: self.writable_folder.clone(), ..Source::new(&self.name, text, self.path.folder()) }
    }

    pub fn with_settings(&self, mut patch: Patch) -> Patch {
        self.settings.iter().for_each(|setting| patch.set("--set", setting));
        patch
    }
}

/// A pack's patch and the folder of all its files, in the cache. Only the latest version of each pack stays there.
fn unpacked(path: &FilePath) -> Outcome<(FilePath, FilePath)> {
    fn hashed(value: impl Hash) -> String {
        let mut hasher = DefaultHasher::new();
        value.hash(&mut hasher);
        format!("{:016x}", hasher.finish())
    }
    let opened = pack::Opened::new(path)?;
    let in_cache = path.files().folder(Folder::Cache).map(|cache| path.at(cache).child("earpatch/packs"));
    let in_temporary = || TemporaryFolder::new(path).map(|folder| ManuallyDrop::new(folder).0.clone());
    let packs = in_cache.filter(|packs| packs.create_folder().is_ok()).map_or_else(in_temporary, Ok);
    let packs = packs.map_err(|cause| Failure::system(format!("cannot unpack {}: {cause}", path.display())))?;
    let versions = packs.child(hashed(path.identity()));
    let folder = versions.child(hashed((Stamp::of(path), opened.checksum)));
    let outdated = versions.children().into_iter().flatten().filter(|other| *other != folder);
    outdated.for_each(|other| drop(TemporaryFolder(other)));
    Ok((opened.unpack(&folder)?, folder))
}
