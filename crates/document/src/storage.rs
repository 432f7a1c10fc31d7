//! Keeps a document and its file in step, and loses neither when both have changed.

use super::copies::Copies;
use super::splice::Splices;
use super::{Document, Refusal, paths, write};
use formats::{Inputs, OutputFile};
use patch::Mention;
use patch::graph::Graph;
use platform::FilePath;
use session::PatchFile;
use std::io::Write;
use std::path::Path;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Side {
    Canvas,
    File,
}

impl Document {
    pub fn has_unsaved_edits(&self) -> bool {
        self.text() != self.saved
    }

    /// Whether the file and the canvas have both changed, so that one must be [chosen](Self::settle).
    pub fn is_in_conflict(&self) -> bool {
        self.rival.is_some()
    }

    /// Takes what the file holds now, unless that would lose edits.
    pub fn read_again(&mut self) -> Result<(), formats::Error> {
        let (text, style) = self.file.read_text()?;
        // An editor may empty a file before it writes it.
        if text.trim().is_empty() {
            return Ok(());
        }
        (self.style, self.rival) = (style, None);
        if !self.has_unsaved_edits() || text == self.text() {
            self.saved = text.clone();
            self.adopt(text);
        } else if text != self.saved {
            self.rival = Some(text);
        }
        // The ports of its subpatches may have changed.
        self.set_text(self.text().to_owned());
        Ok(())
    }

    /// Goes on with one side of a conflict, and gives the new file in which the other is kept.
    pub fn settle(&mut self, winner: Side) -> Result<FilePath, Refusal> {
        let rival = self.rival.clone().ok_or("There is no conflict.")?;
        let kept = match winner {
            Side::Canvas => self.set_aside("from-editor", &rival)?,
            Side::File => self.set_aside("from-canvas", self.text())?,
        };
        (self.saved, self.rival) = (rival.clone(), None);
        match winner {
            Side::Canvas => self.save()?,
            Side::File => self.adopt(rival),
        }
        Ok(kept)
    }

    /// For when the program has to end with nobody to ask.
    pub fn rescue(&self) -> Result<FilePath, Refusal> {
        self.set_aside("unsaved", &self.text_for(&mut Copies::new(&self.patch().source.writable_folder), self.text())?)
    }

    pub fn save(&mut self) -> Result<(), Refusal> {
        if self.file.path.exists() {
            self.read_again().map_err(|error| error.to_string())?;
        }
        if self.is_in_conflict() {
            return Err("Not saved, because the file has changed too.".into());
        }
        self.write(&self.file.path, self.text())?;
        self.saved = self.text().to_owned();
        Ok(())
    }

    /// From now on the document is this file. Its paths are rewritten to lead where they did.
    pub fn save_as(&mut self, path: &FilePath) -> Result<(), Refusal> {
        let folder = &path.folder();
        let read = Graph::new(self.whole(), &self.registry).files;
        Inputs::of(&read).refuse_to_replace(path).map_err(|failure| failure.to_string())?;
        if !folder.is_dir() {
            folder.create_folder().map_err(|cause| format!("Cannot make the folder {}: {cause}.", folder.display()))?;
        }
        let mut copies = Copies::new(folder);
        let text = self.text_for(&mut copies, self.text())?;
        self.write(path, &text)?;
        let mut moved =
            |texts: &[String]| texts.iter().map(|text| self.text_for(&mut copies, text)).collect::<Result<Vec<_>, _>>();
        (self.undo, self.redo) = (moved(&self.undo)?, moved(&self.redo)?);
        self.file = PatchFile::at(path, &self.file.settings);
        (self.saved, self.rival) = (text.clone(), None);
        self.set_text(text);
        Ok(())
    }

    fn write(&self, path: &FilePath, text: &str) -> Result<(), Refusal> {
        let (output, mut file) = OutputFile::create(path, &Inputs::default()).map_err(|failure| failure.to_string())?;
        let written = file.write_all(&self.style.encode(text)).and_then(|()| file.sync());
        written.map_err(|cause| output.failure(&cause).cause)?;
        output.keep().map_err(|failure| failure.cause)
    }

    fn set_aside(&self, label: &str, text: &str) -> Result<FilePath, Refusal> {
        let name = format!("{}-{label}.ron", self.file.path.file_stem().unwrap_or_default().display());
        let wanted = self.patch().source.writable_folder.child(name);
        let (_, path) = formats::create_numbered(&wanted).map_err(|error| error.to_string())?;
        self.write(&path, text).map(|()| path)
    }

    /// A text of this document's, with paths that lead from another folder to where they did.
    fn text_for(&self, copies: &mut Copies, text: &str) -> Result<String, Refusal> {
        let folder = &copies.folder.clone();
        let (patch, mut splices) = (self.file.parse(text.to_owned()), Splices::new(text));
        for Mention { name: written, place } in paths::named_in(&patch, &self.registry) {
            let (mut file, has_root) = (patch.source.folder.child(&written), Path::new(&written).has_root());
            // The cache may be cleared, so the files go with the patch.
            if self.file.is_cached && !has_root {
                file = copies.of(&file, &self.file)?;
            }
            let is_below = file.folder().identity().starts_with(folder.identity());
            if has_root && is_below || file.identity() != folder.child(&written).identity() {
                splices.replace(&place, write::path(&file, folder));
            }
        }
        Ok(splices.finish())
    }
}
