//! The page's files. They are read and written in memory, since the window cannot wait for the browser's storage.
//! `page/storage.js` is told of each change, and hands a large file back when it is opened.

mod file;

pub use file::{MOST_BYTES, check_size};

use super::line::Line;
use super::page::errand;
use file::{File, Writer};
use platform::memory::{Tree, real};
use platform::{Contents, DecodedSound, Facts, Failure, FileWriter, Files, Folder, locked};
use std::collections::HashMap;
use std::ffi::OsString;
use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Mutex};
use std::time::SystemTime;

/// Nothing in it is stored.
pub const CACHE: &str = "/.cache";
/// The browser's decoder resamples, and this is Opus's own rate.
const DECODED_RATE: u32 = 48_000;

static HAS_CHANGES: AtomicBool = AtomicBool::new(false);

#[derive(Default)]
pub struct PageFiles {
    tree: Tree<Arc<File>>,
    /// The revision of each file that the storage has been given.
    stored: Mutex<HashMap<PathBuf, u64>>,
}

fn note_change() {
    if !HAS_CHANGES.swap(true, SeqCst) {
        errand(|page| page.note_files_changed());
    }
}

impl PageFiles {
    /// A file that the storage has. Without its bytes, they are asked for when it is opened.
    pub fn add(&self, path: &Path, size: u64, modified: SystemTime, bytes: Option<Vec<u8>>) -> io::Result<()> {
        let (path, file) = (real(path), File::stored(size, modified, bytes)?);
        self.tree.create_folder(path.parent().unwrap_or(&path))?;
        self.tree.replace(&path, file.clone())?;
        if !path.starts_with(CACHE) {
            locked(&self.stored).insert(path, file.revision());
        }
        Ok(())
    }

    /// A file that the storage no longer has.
    pub fn forget(&self, path: &Path) {
        locked(&self.stored).remove(&real(path));
        _ = real(path).ancestors().try_for_each(|path| self.remove(path));
    }

    /// What the storage has yet to hear of: each path with its bytes, or with none if the file is gone.
    pub fn take_changes(&self, mut tell: impl FnMut(&Path, Option<&[u8]>)) {
        HAS_CHANGES.store(false, SeqCst);
        let is_draft =
            |path: &Path| path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b".earpatch-"));
        let (mut stored, files) = (locked(&self.stored), self.tree.files());
        for (path, file) in files.iter().filter(|(path, _)| !path.starts_with(CACHE) && !is_draft(path)) {
            let newer = file.offer_if_newer(stored.get(path).copied(), |bytes| tell(path, Some(bytes)));
            stored.extend(newer.map(|revision| (path.clone(), revision)));
        }
        stored
            .extract_if(|path, _| !matches!(self.tree.find(path), Ok(Some(_))))
            .for_each(|(path, _)| tell(&path, None));
    }

    /// Frees the memory of large files that nothing has open and that can be asked for again.
    fn unload_unused(&self) {
        let stored = locked(&self.stored);
        // The tree has one reference, and this list the other.
        let unused = self.tree.files().into_iter().filter(|(_, file)| Arc::strong_count(file) == 2);
        unused.filter(|(path, file)| stored.get(path) == Some(&file.revision())).for_each(|(_, file)| file.unload());
    }

    fn loaded(&self, path: &Path) -> io::Result<Arc<File>> {
        let file = self.tree.find(path)?.ok_or(ErrorKind::IsADirectory)?;
        if !file.is_loaded() {
            if file::is_memory_short() {
                self.unload_unused();
            }
            file.load(|bytes| fetch("stored", &real(path).to_string_lossy(), bytes))?;
        }
        Ok(file)
    }
}

fn fetch(kind: &'static str, name: &str, bytes: &mut Vec<u8>) -> io::Result<()> {
    Line::open(kind, name, &[], usize::MAX).receive_all(|part| bytes.extend(part.bytes)).map_err(io::Error::other)
}

impl Files for PageFiles {
    fn facts(&self, path: &Path) -> io::Result<Facts> {
        Ok(self.tree.find(path)?.map_or(Facts { is_folder: true, ..Facts::default() }, |file| file.facts()))
    }

    fn real_path(&self, path: &Path) -> io::Result<PathBuf> {
        self.tree.find(path).map(|_| real(path))
    }

    fn names_in(&self, folder: &Path) -> io::Result<Vec<OsString>> {
        self.tree.names_in(folder)
    }

    fn open(&self, path: &Path) -> io::Result<Arc<dyn Contents>> {
        Ok(self.loaded(path)?)
    }

    fn create(&self, path: &Path, _: Option<&Path>) -> io::Result<FileWriter> {
        if file::is_memory_short() {
            self.unload_unused();
        }
        let (file, writer) = Writer::new();
        self.tree.create(path, file)?;
        Ok(Box::new(writer))
    }

    fn create_folder(&self, path: &Path) -> io::Result<()> {
        self.tree.create_folder(path)
    }

    fn rename(&self, from: &Path, to: &Path) -> io::Result<()> {
        self.loaded(from).and_then(|_| self.tree.rename(from, to)).map(|()| note_change())
    }

    fn remove(&self, path: &Path) -> io::Result<()> {
        self.tree.find(path)?.into_iter().for_each(|file| file.note_removed());
        self.tree.remove(path).map(|()| note_change())
    }

    fn folder(&self, which: Folder) -> Option<PathBuf> {
        Some(PathBuf::from(match which {
            Folder::Home => "/",
            Folder::Config => "/.config",
            Folder::Data => "/.data",
            Folder::Cache | Folder::Temporary => CACHE,
        }))
    }

    fn run_ffmpeg(&self, _: &str, _: &Path, _: [&[&str]; 2]) -> io::Result<Box<dyn Read + Send>> {
        Err(io::Error::new(ErrorKind::Unsupported, "that needs earpatch on a desktop"))
    }

    fn decode_sound(&self, path: &Path) -> Option<io::Result<DecodedSound>> {
        Some(self.loaded(path).and_then(|file| decode(&file).map_err(io::Error::other)))
    }

    fn fetch_bundled(&self, name: &str) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        fetch("bundled", name, &mut bytes).map(|()| bytes)
    }
}

fn decode(file: &File) -> Result<DecodedSound, Failure> {
    let mut line = Line::open("decoder", "", &[DECODED_RATE, MOST_BYTES as u32], usize::MAX);
    file.with_bytes(|bytes| platform::DevicePort::write(&mut line, bytes))?;
    let mut channels: Vec<Vec<f32>> = Vec::new();
    line.receive_all(|part| {
        channels.resize(channels.len().max(part.number + 1), Vec::new());
        channels[part.number].extend(part.bytes.as_chunks().0.iter().map(|&sample| f32::from_le_bytes(sample)));
    })?;
    Ok(DecodedSound { rate: DECODED_RATE, channels })
}
