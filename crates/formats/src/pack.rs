//! A `.earpatch` pack: a zip of a patch and its files, with an `earpatch.json` that says which is the patch.

use crate::error::guard;
use crate::{Draft, Error};
use platform::{FilePath, FileReader, FileWriter};
use serde::{Deserialize, Serialize};
use std::io::{self, BufWriter, Read, Write};
use std::path::Path;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

pub const EXTENSION: &str = "earpatch";
/// When it is unpacked.
pub const MOST_BYTES: u64 = 1 << 30;
pub const MOST_FILES: usize = 20_000;
const MANIFEST: &str = "earpatch.json";
const VERSION: u32 = 1;

#[derive(Deserialize, Serialize)]
struct Manifest {
    version: u32,
    #[serde(default)]
    patch: String,
}

pub enum Entry {
    Text(String),
    Bytes(Vec<u8>),
    File(FilePath),
}

/// Names have `/` between their parts.
pub struct Pack {
    /// The name of the entry to open.
    pub patch: String,
    pub entries: Vec<(String, Entry)>,
}

pub fn is_pack(path: &Path) -> bool {
    crate::file::has_extension(path, EXTENSION)
}

fn within_limits(files: usize, bytes: u64) -> Result<(), String> {
    match (files, bytes) {
        (..=MOST_FILES, ..=MOST_BYTES) => Ok(()),
        (..=MOST_FILES, _) => {
            Err(format!("a pack may hold {} MB, and this one has {}", MOST_BYTES >> 20, bytes.div_ceil(1 << 20)))
        }
        _ => Err(format!("a pack may hold {MOST_FILES} files, and this one has {files}")),
    }
}

impl Pack {
    pub fn check_size(&self) -> Result<(), String> {
        let size = |(_, entry): &(String, Entry)| match entry {
            Entry::Text(text) => text.len() as u64,
            Entry::Bytes(bytes) => bytes.len() as u64,
            Entry::File(path) => path.facts().map_or(0, |facts| facts.bytes),
        };
        within_limits(self.entries.len() + 1, self.entries.iter().map(size).sum::<u64>() + self.manifest().len() as u64)
    }

    fn manifest(&self) -> String {
        serde_json::json!(Manifest { version: VERSION, patch: self.patch.clone() }).to_string()
    }

    /// The same files give the same bytes.
    pub fn write(&self, file: FileWriter) -> io::Result<()> {
        let mut zip = ZipWriter::new(BufWriter::new(file));
        let options = SimpleFileOptions::DEFAULT.compression_method(CompressionMethod::Deflated);
        for (name, entry) in [&(MANIFEST.into(), Entry::Text(self.manifest()))].into_iter().chain(&self.entries) {
            zip.start_file(name, options.compression_level(Some(1)))?;
            match entry {
                Entry::Text(text) => zip.write_all(text.as_bytes())?,
                Entry::Bytes(bytes) => zip.write_all(bytes)?,
                Entry::File(path) => _ = io::copy(&mut path.open()?, &mut zip)?,
            }
        }
        zip.finish()?.flush()
    }
}

/// A pack whose list of files has been checked.
pub struct Opened {
    path: FilePath,
    zip: ZipArchive<FileReader>,
    /// Each file's place in the zip, and its name.
    files: Vec<(usize, String)>,
    /// The name of the one to open.
    pub patch: String,
    /// Of all the names and contents.
    pub checksum: u32,
}

impl Opened {
    pub fn new(path: &FilePath) -> Result<Self, Error> {
        let file = crate::file::open(path)?;
        guard(|| Self::list(path, file)).map_err(|cause| Error::new(path, cause))
    }

    fn list(path: &FilePath, file: FileReader) -> Result<Self, String> {
        let mut zip = ZipArchive::new(file).map_err(|error| format!("this is not a whole pack: {error}"))?;
        within_limits(zip.len(), 0)?;
        let (mut files, mut bytes, mut checksum) = (Vec::new(), 0u64, flate2::Crc::new());
        for index in 0..zip.len() {
            let entry = zip.by_index_raw(index).map_err(|error| error.to_string())?;
            let name = String::from_utf8_lossy(entry.name_raw()).replace('\\', "/");
            if entry.is_symlink() || !stays_inside(&name) {
                return Err(format!("`{name}` in this pack leads out of its folder, so nothing is unpacked"));
            } else if !name.ends_with('/') && !name.starts_with("__MACOSX/") {
                checksum.update(&[name.as_bytes(), &entry.crc32().to_le_bytes()].concat());
                bytes = bytes.saturating_add(entry.size());
                files.push((index, name));
            }
        }
        within_limits(files.len(), bytes)?;
        let patch = patch_of(&mut zip, &files)?;
        files.retain(|(_, name)| name != MANIFEST);
        Ok(Self { path: path.clone(), zip, files, patch, checksum: checksum.sum() })
    }

    /// Writes the files that the folder lacks, and leaves the others as they are. Gives the patch's path.
    pub fn unpack(mut self, folder: &FilePath) -> Result<FilePath, Error> {
        for (index, name) in self.files.iter().filter(|(_, name)| !folder.child(name).exists()) {
            let target = folder.child(name);
            let mut unpack = || {
                let mut entry = self.zip.by_index(*index)?;
                let ((draft, mut file), size) =
                    (target.folder().create_folder().and(Draft::create(&target))?, entry.size());
                // The stated size is what was counted against the limit.
                if io::copy(&mut (&mut entry).take(size), &mut file)? < size || entry.read(&mut [0])? > 0 {
                    return Err(io::Error::other("it is not the size that the pack says"));
                }
                file.flush().and_then(|()| draft.keep())
            };
            guard(|| unpack().map_err(|error: io::Error| error.to_string()))
                .map_err(|cause| Error::new(&self.path, format!("cannot unpack `{name}`: {cause}")))?;
        }
        Ok(folder.child(&self.patch))
    }
}

/// On every system: to Windows, a colon names a drive, and `.. ` is `..`.
fn stays_inside(name: &str) -> bool {
    let climbs = |part: &str| part.starts_with("..") && part.trim_matches(['.', ' ']).is_empty();
    !name.is_empty() && !name.starts_with('/') && !name.contains([':', '\0']) && !name.split('/').any(climbs)
}

/// A zip that was made by hand has no manifest, and opens if one patch is above all others.
fn patch_of(zip: &mut ZipArchive<FileReader>, files: &[(usize, String)]) -> Result<String, String> {
    let depth = |name: &str| name.matches('/').count();
    let manifests = files.iter().filter_map(|(index, name)| Some((*index, name.strip_suffix(MANIFEST)?)));
    let Some((index, folder)) =
        manifests.filter(|(_, above)| above.is_empty() || above.ends_with('/')).min_by_key(|(_, above)| depth(above))
    else {
        let patches =
            Vec::from_iter(files.iter().map(|(_, name)| name).filter(|name| name.to_lowercase().ends_with(".ron")));
        let top = patches.iter().map(|name| depth(name)).min();
        return match Vec::from_iter(patches.into_iter().filter(|name| Some(depth(name)) == top))[..] {
            [only] => Ok(only.clone()),
            [] => Err("this pack holds no patch".into()),
            _ => Err(format!("this pack has several patches, and no {MANIFEST} that says which to open")),
        };
    };
    let mut read = || {
        let text = io::read_to_string(zip.by_index(index)?.take(1 << 16))?;
        Ok(serde_json::from_str(text.trim_start_matches('\u{feff}'))?)
    };
    let Manifest { version, patch } = read().map_err(|error: io::Error| format!("{MANIFEST}: {error}"))?;
    let name = format!("{folder}{patch}");
    if version > VERSION {
        Err(format!("this pack is of version {version}, from a newer earpatch; this one reads version {VERSION}"))
    } else if files.iter().any(|(_, other)| *other == name) {
        Ok(name)
    } else {
        Err(format!("{MANIFEST} names `{patch}`, which is not in the pack"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn zip_of(entries: &[(&str, &str)]) -> FilePath {
        let path = FilePath::default().child("given.earpatch");
        let mut zip = ZipWriter::new(path.create().unwrap());
        for (name, text) in entries {
            zip.start_file(*name, SimpleFileOptions::DEFAULT).unwrap();
            zip.write_all(text.as_bytes()).unwrap();
        }
        zip.finish().unwrap();
        path
    }

    fn refusal(pack: &FilePath) -> String {
        Opened::new(pack).and_then(|opened| opened.unpack(&pack.at("out"))).unwrap_err().cause
    }

    /// Changes the size that the zip states for its first file.
    fn with_stated_size(pack: FilePath, size: u32) -> FilePath {
        let mut bytes = pack.open().unwrap().bytes_at(0, u64::MAX);
        let listed = bytes.windows(4).position(|mark| mark == b"PK\x01\x02").unwrap();
        [22, listed + 24].into_iter().for_each(|at| bytes[at..at + 4].copy_from_slice(&size.to_le_bytes()));
        Draft::write(&pack, &bytes).map(|()| pack).unwrap()
    }

    #[test]
    fn a_name_that_leads_out_is_refused_before_anything_is_written() {
        for name in ["../x", "a/../../x", "/x", "..\\x", "C:/x", ".. /x"] {
            let pack = zip_of(&[("p.ron", ""), (name, "")]);
            assert!(refusal(&pack).contains("leads out of its folder"), "{name}");
            assert_eq!(pack.folder().children().unwrap().len(), 1);
        }
    }

    #[test]
    fn the_limit_holds_whether_the_stated_size_is_true_or_not() {
        let long = "x".repeat(100_000);
        assert!(refusal(&with_stated_size(zip_of(&[("p.ron", &long)]), (1 << 30) + 1)).contains("may hold 1024 MB"));
        let understated = with_stated_size(zip_of(&[("p.ron", &long)]), 10);
        assert!(refusal(&understated).contains("cannot unpack `p.ron`"));
        assert_eq!(understated.at("out").children().unwrap(), []);
    }

    #[test]
    fn a_folder_that_was_zipped_by_hand_opens_unless_it_is_unclear_which_patch_is_meant() {
        let patch = |entries| Opened::new(&zip_of(entries)).map(|opened| opened.patch).map_err(|error| error.cause);
        assert_eq!(patch(&[("f/p.ron", ""), ("f/subs/s.ron", ""), ("__MACOSX/._p.ron", "")]).unwrap(), "f/p.ron");
        assert!(patch(&[("a.ron", ""), ("b.ron", "")]).unwrap_err().contains("several patches"));
        let named =
            [("f/a.ron", ""), ("f/b.ron", ""), ("f/earpatch.json", "\u{feff}{\"version\": 1, \"patch\": \"b.ron\"}")];
        assert_eq!(patch(&named).unwrap(), "f/b.ron");
        assert!(patch(&[("earpatch.json", r#"{"version": 2}"#)]).unwrap_err().contains("newer earpatch"));
    }
}
