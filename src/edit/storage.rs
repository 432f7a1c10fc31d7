//! Keeps a document and its file in step, and loses neither when both have changed.

use super::splice::{Splices, field, named};
use super::{Document, Refusal, write};
use crate::output_file::OutputFile;
use crate::patch_file::PatchFile;
use engine::node::ParamType;
use engine::patch::Form;
use std::io::Write;
use std::path::{Path, PathBuf};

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
        let (text, style) = formats::text::read_with_style(&self.file.path)?;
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
        Ok(())
    }

    /// Goes on with one side of a conflict, and gives the new file in which the other is kept.
    pub fn settle(&mut self, winner: Side) -> Result<PathBuf, Refusal> {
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
    pub fn rescue(&self) -> Result<PathBuf, Refusal> {
        self.set_aside("unsaved", self.text())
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
    pub fn save_as(&mut self, path: &Path) -> Result<(), Refusal> {
        let text = self.text_for(path.parent().unwrap_or(Path::new("")))?;
        self.write(path, &text)?;
        let name = path.display().to_string();
        self.file = PatchFile { path: path.to_owned(), name, is_builtin: false, settings: self.file.settings.clone() };
        (self.saved, self.rival) = (text.clone(), None);
        self.set_text(text);
        Ok(())
    }

    fn write(&self, path: &Path, text: &str) -> Result<(), Refusal> {
        let (output, mut file) = OutputFile::create(path).map_err(|failure| failure.to_string())?;
        let written = file.write_all(&self.style.encode(text)).and_then(|()| file.sync_all());
        written
            .map_err(|cause| output.failure(&cause))
            .and_then(|()| output.keep())
            .map_err(|failure| failure.to_string())
    }

    fn set_aside(&self, label: &str, text: &str) -> Result<PathBuf, Refusal> {
        let name = format!("{}-{label}.ron", self.file.path.file_stem().unwrap_or_default().display());
        let wanted = self.patch().source.writable_folder.join(name);
        let (_, path) = formats::create_numbered(&wanted).map_err(|error| error.to_string())?;
        self.write(&path, text).map(|()| path)
    }

    fn text_for(&self, folder: &Path) -> Result<String, Refusal> {
        let (source, mut text) = (&self.patch().source, Splices::new(self.text()));
        let nodes = self.patch().root.as_ref().and_then(|root| field(root, "nodes")).map_or(Vec::new(), named);
        for (name, _, node) in nodes {
            let params = self.node(name).and_then(|node| node.kind.as_ref()).into_iter().flat_map(|kind| &kind.params);
            let values =
                params.filter(|spec| spec.param_type.holds(&ParamType::File)).filter_map(|spec| field(node, spec.name));
            for item in values.flat_map(|value| value.items()) {
                let Form::Text(written) = &item.form else { continue };
                let (old, new) = (source.folder.join(written), folder.join(written));
                if !old.exists() || old.canonicalize().ok() == new.canonicalize().ok() {
                    continue;
                }
                // A built-in patch's files are in a cache that may be cleared, so they move with it.
                if self.file.is_builtin && !new.exists() && !written.contains('/') {
                    std::fs::copy(&old, &new).map_err(|cause| format!("cannot write {}: {cause}", new.display()))?;
                } else {
                    text.replace(&item.place, write::path(&old, folder));
                }
            }
        }
        Ok(text.finish())
    }
}
