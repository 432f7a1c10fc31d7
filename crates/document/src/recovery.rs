//! Copies of unsaved edits, kept current so that they outlive a crash.
//!
//! A copy is the patch's text after a comment that gives the version of this form and the patch that it is of.

use super::Document;
use formats::Draft;
use platform::{FilePath, FileWriter};
use session::PatchFile;
use std::collections::HashMap;
use std::io::{self, Write};
use std::time::SystemTime;

const MARK: &str = "// earpatch recovery 1 of ";
/// A drag changes the text many times a second.
const IN_A_GESTURE_S: f64 = 0.25;

#[derive(Default)]
pub struct Recovery {
    /// None are kept without it.
    folder: Option<FilePath>,
    /// By patch.
    copies: HashMap<FilePath, Copy>,
}

struct Copy {
    path: FilePath,
    text: String,
    written_s: f64,
    /// Tells other windows that this one is alive.
    _file: FileWriter,
}

/// A copy that a window left behind when it was killed.
#[derive(Clone, Debug, PartialEq)]
pub struct Orphan {
    pub path: FilePath,
    /// The patch's path, or the name of a built-in one.
    pub patch: String,
    pub text: String,
    written: Option<SystemTime>,
}

impl Recovery {
    pub fn new(folder: Option<FilePath>) -> Self {
        Self { folder, copies: HashMap::new() }
    }

    /// Copies those of the open documents that have unsaved edits, and removes all other copies of this window's.
    pub fn keep_up_with<'a>(&mut self, documents: impl Iterator<Item = &'a Document>, now_s: f64) -> io::Result<()> {
        let Some(folder) = &self.folder else { return Ok(()) };
        let edited = Vec::from_iter(documents.filter(|document| document.has_unsaved_edits()));
        let obsolete = self.copies.extract_if(|patch, _| edited.iter().all(|document| document.file.path != *patch));
        obsolete.for_each(|(_, copy)| _ = copy.path.remove());
        for document in edited {
            let old = self.copies.get(&document.file.path);
            let is_current = |old: &Copy| {
                old.text == document.text() || document.is_in_gesture() && now_s - old.written_s < IN_A_GESTURE_S
            };
            if !old.is_some_and(is_current) {
                // Under a new name, since Windows may not replace a file that is open.
                let copy = Copy::write(document, folder, now_s)?;
                self.copies.insert(document.file.path.clone(), copy).map(|old| old.path.remove());
            }
        }
        Ok(())
    }

    /// Removes this window's copies, and makes no more.
    pub fn close(&mut self) {
        _ = self.keep_up_with(std::iter::empty(), 0.0);
        self.folder = None;
    }

    /// The newest first.
    pub fn orphans(&self) -> Vec<Orphan> {
        let entries = self.folder.iter().flat_map(|folder| folder.children()).flatten();
        let is_own = |path: &FilePath| self.copies.values().any(|copy| copy.path == *path);
        let left = entries.filter(|path| !is_own(path) && !formats::is_in_use(path));
        let mut orphans = Vec::from_iter(left.filter_map(Orphan::read));
        orphans.sort_by_key(|orphan| std::cmp::Reverse(orphan.written));
        orphans
    }
}

impl Copy {
    fn write(document: &Document, folder: &FilePath, written_s: f64) -> io::Result<Self> {
        folder.create_folder()?;
        let stem = document.file.path.file_stem().unwrap_or_default().display();
        let path = folder.child(format!("{stem}-{:08x}.ron", fastrand::u32(..)));
        let ((draft, mut file), text) = (Draft::create(&path)?, document.text().to_owned());
        file.write_all(format!("{MARK}{}\n{text}", serde_json::json!(identity(&document.file))).as_bytes())?;
        draft.keep().map(|()| Self { path, text, written_s, _file: file })
    }
}

impl Orphan {
    fn read(path: FilePath) -> Option<Self> {
        // A draft has no ending.
        let whole = path.extension().and_then(|_| formats::text::read(&path).ok())?;
        let (patch, text) = whole.strip_prefix(MARK)?.split_once('\n')?;
        let written = path.facts().ok()?.modified;
        Some(Self { patch: serde_json::from_str(patch).ok()?, text: text.into(), written, path })
    }

    pub fn is_of(&self, document: &Document) -> bool {
        self.patch == identity(&document.file)
    }

    /// Whether the patch has been saved since.
    pub fn is_outdated(&self) -> bool {
        self.path.at(&self.patch).facts().is_ok_and(|saved| saved.modified > self.written)
    }

    pub fn discard(&self) {
        _ = self.path.remove();
    }
}

impl Document {
    /// Takes a copy's text as an unsaved edit, which can be undone.
    pub fn restore(&mut self, orphan: &Orphan) {
        self.adopt(orphan.text.clone());
    }
}

/// A path in the cache changes with the version.
fn identity(file: &PatchFile) -> String {
    if file.is_cached { file.name.clone() } else { file.path.identity().display().to_string() }
}
