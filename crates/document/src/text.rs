//! The text that commands work on.

use super::Refusal;
use super::splice::{Splices, field, named};
use patch::graph::Graph;
use patch::{Form, Patch, Registry, Source, Syntax};
use platform::FilePath;
use std::sync::Arc;

const LISTS: [&str; 4] = ["wires", "bypassed", "collapsed", "panel"];

/// A text in the middle of an edit. It is always valid RON.
#[derive(Clone)]
pub(crate) struct Text<'a> {
    pub whole: Arc<Patch>,
    /// The inline subpatches that lead from the whole to the patch that is edited.
    pub within: &'a [String],
    pub patch: Arc<Patch>,
    pub registry: &'a Registry,
}

/// The patch that is written in a node, of a patch that is written in a node, and so on.
pub(crate) fn descend(whole: &Arc<Patch>, within: &[String]) -> Option<Arc<Patch>> {
    within.iter().try_fold(whole.clone(), |outer, door| {
        outer.inside(outer.nodes.iter().find(|node| node.name == *door)?).map(Arc::new)
    })
}

impl<'a> Text<'a> {
    pub fn of(whole: Arc<Patch>, within: &'a [String], registry: &'a Registry) -> Result<Self, Refusal> {
        if !whole.root.as_ref().is_some_and(|root| matches!(root.form, Form::Struct(..))) {
            let is_too_long = whole.source.text.len() > patch::limits::MOST_PATCH_BYTES;
            return Err(match whole.diagnostics.first().filter(|_| is_too_long) {
                Some(limit) => format!("The text is too long: {}.", limit.cause),
                None => "The text has a syntax error. Mend it first.".into(),
            });
        }
        let patch = descend(&whole, within).ok_or("This subpatch is no longer in the text. Go back first.")?;
        Ok(Self { whole, within, patch, registry })
    }

    /// A patch of its own, whose paths start from `folder`.
    pub fn apart(text: &str, folder: &FilePath, registry: &'a Registry) -> Result<Self, Refusal> {
        Self::of(parse(Source::new("", text, folder.clone())), &[], registry)
    }

    /// The same text, with another of its patches to edit.
    pub fn at(&self, within: &'a [String]) -> Result<Self, Refusal> {
        Self::of(self.whole.clone(), within, self.registry)
    }

    pub fn root(&self) -> &Syntax {
        self.patch.root.as_ref().expect("it was checked when the text was made")
    }

    pub fn source(&self) -> &str {
        &self.whole.source.text
    }

    pub fn graph(&self) -> Graph {
        Graph::new(&self.patch, self.registry)
    }

    pub fn section(&self, name: &str) -> Option<&Syntax> {
        field(self.root(), name)
    }

    /// Each entry of a section that is a map: its name, its key as written, and its value.
    pub fn entries(&self, section: &str) -> Vec<(&str, &Syntax, &Syntax)> {
        self.section(section).map_or(Vec::new(), named)
    }

    pub fn node(&self, name: &str) -> Result<&Syntax, Refusal> {
        let entry = self.entries("nodes").into_iter().find(|entry| entry.0 == name);
        entry.map(|(.., node)| node).ok_or_else(|| format!("There is no node named `{name}`."))
    }

    pub fn edit(&self, change: impl FnOnce(&mut Splices)) -> Result<Self, Refusal> {
        let mut splices = Splices::new(self.source());
        change(&mut splices);
        if splices.is_empty() {
            return Ok(self.clone());
        }
        let Source { name, folder, writable_folder, .. } = &*self.whole.source;
        let (name, folder, writable_folder) = (name.clone(), folder.clone(), writable_folder.clone());
        Self::of(parse(Source { text: splices.finish(), name, folder, writable_folder }), self.within, self.registry)
    }

    /// Makes the sections that are missing, and a list of any that is a lone item.
    pub fn with_sections(self, names: &[&str]) -> Result<Self, Refusal> {
        let (mut missing, mut lone) = (Vec::new(), Vec::new());
        for name in names {
            match (self.section(name), LISTS.contains(name)) {
                (None, true) if matches!(*name, "bypassed" | "collapsed") => missing.push(format!("{name}: []")),
                (None, true) => missing.push(format!("{name}: [\n]")),
                (None, false) => missing.push(format!("{name}: {{\n}}")),
                (Some(Syntax { form: Form::List(_), .. }), true) | (Some(Syntax { form: Form::Map(_), .. }), false) => {
                }
                (Some(Syntax { form: Form::Map(_), .. }), true) | (Some(_), false) => {
                    return Err(format!("`{name}` is not written as it should be. Mend it in the text first."));
                }
                (Some(item), true) => lone.push(&item.place),
            }
        }
        self.edit(|text| {
            lone.into_iter().for_each(|place| text.replace(place, format!("[{}]", place.text())));
            text.append(self.root(), &missing, true);
        })
    }

    pub fn append(self, section: &str, entries: &[String]) -> Result<Self, Refusal> {
        let text = if entries.is_empty() { self } else { self.with_sections(&[section])? };
        text.edit(|splices| text.section(section).into_iter().for_each(|list| splices.append(list, entries, true)))
    }
}

pub(crate) fn parse(source: Source) -> Arc<Patch> {
    Arc::new(Patch { is_being_edited: true, ..Patch::parse(source) })
}
