//! The way from the patch that was opened to the one that is shown: into subpatches, or aside to a help patch.

use super::{Command, Document};
use patch::Patch;
use platform::{Failure, FilePath, Outcome};
use session::PatchFile;

#[derive(Default)]
pub struct Trail {
    levels: Vec<Level>,
    /// The inline subpatches that have been entered in the document that is shown.
    within: Vec<String>,
}

struct Level {
    document: Document,
    /// How the next document was reached, if it is a subpatch of this one.
    door: Option<Door>,
}

struct Door {
    node: String,
    /// What the engine knows the subpatch by, and where it was opened from.
    identity: FilePath,
    path: FilePath,
}

impl Trail {
    pub fn is_empty(&self) -> bool {
        self.levels.is_empty() && self.within.is_empty()
    }

    /// Whether a step back stays in the same document, so that there is no need to save first.
    pub fn is_inline(&self) -> bool {
        !self.within.is_empty()
    }

    pub fn documents(&mut self) -> impl Iterator<Item = &mut Document> {
        self.levels.iter_mut().map(|level| &mut level.document)
    }

    /// Shows another patch, which plays in place of this one.
    pub fn step_aside(&mut self, shown: &mut Document, other: Document) {
        self.within.clear();
        self.levels.push(Level { document: std::mem::replace(shown, other), door: None });
    }

    /// Shows the patch that a node stands for, while the whole plays on.
    pub fn enter(&mut self, shown: &mut Document, node: &str) -> Outcome {
        let inside = shown.node(node).and_then(|node| node.inside.clone());
        let inside = inside.ok_or_else(|| Failure::input(format!("The patch of {node} cannot be read.")))?;
        let Some(inner) = &inside.file else {
            shown.enter_inline(node);
            self.within.push(node.into());
            return Ok(());
        };
        let file = match inner.builtin() {
            Some(name) => PatchFile::builtin(&format!("renderers/{name}"), &shown.file().path)?,
            None => {
                let is_builtin = session::builtin::folder(inner).is_ok_and(|cache| inner.starts_with(cache));
                let (outer, file) = (shown.file(), PatchFile::find(inner, &[])?);
                if is_builtin || outer.is_cached && inner.starts_with(outer.path.folder()) {
                    PatchFile { is_cached: true, writable_folder: outer.writable_folder.clone(), ..file }
                } else {
                    file
                }
            }
        };
        let door = Some(Door { node: node.into(), identity: inner.identity(), path: file.path.clone() });
        let inner = Document::open(file, shown.registry().clone())?;
        self.within.clear();
        self.levels.push(Level { document: std::mem::replace(shown, inner), door });
        Ok(())
    }

    /// Goes back a step. If a subpatch was saved under another name, its node now uses that.
    pub fn back(&mut self, shown: &mut Document) {
        if self.within.pop().is_some() {
            return shown.leave_inline();
        }
        let Some(Level { document, door }) = self.levels.pop() else { return };
        self.within = document.within().to_vec();
        let left = std::mem::replace(shown, document);
        _ = shown.read_again();
        if let Some(Door { node, .. }) = door.filter(|door| door.path != left.file().path) {
            _ = shown.apply(&[Command::set(&node, "file", shown.path_to(&left.file().path))]);
        }
    }

    /// The patches that hold the one that is shown, from the outside in.
    fn enclosing(&self) -> impl Iterator<Item = (&Document, &Door)> {
        let first = self.levels.iter().rposition(|level| level.door.is_none()).map_or(0, |aside| aside + 1);
        self.levels[first..].iter().filter_map(|level| Some((&level.document, level.door.as_ref()?)))
    }

    /// What comes before a node's name in the patch that plays: `ears.`, or nothing.
    pub fn prefix(&self) -> String {
        let doors = self.enclosing().flat_map(|(document, door)| document.within().iter().chain([&door.node]));
        doors.chain(&self.within).map(|door| format!("{door}.")).collect()
    }

    /// The outermost patch, with the unsaved edits of those inside.
    pub fn playing(&self, shown: &Document) -> Patch {
        let documents: Vec<&Document> = self.enclosing().map(|(document, _)| document).chain([shown]).collect();
        let doors = self.enclosing().map(|(_, door)| door.identity.clone());
        let drafts = doors.zip(documents[1..].iter().map(|inner| inner.text().to_owned()));
        let mut patch = documents[0].whole().clone();
        patch.drafts = drafts.collect();
        patch
    }
}
