//! The text that commands work on.

use super::Refusal;
use super::splice::{Splices, field};
use patch::graph::Graph;
use patch::{Form, Patch, Registry, Source, Syntax};
use platform::FilePath;

/// A text in the middle of an edit. It is always valid RON.
pub(crate) struct Text<'a> {
    pub patch: Patch,
    pub root: Syntax,
    pub registry: &'a Registry,
}

impl<'a> Text<'a> {
    pub fn new(text: String, folder: &FilePath, registry: &'a Registry) -> Result<Self, Refusal> {
        let mut patch = Patch::parse(Source { text, folder: folder.to_owned(), ..Source::default() });
        let root = patch.root.take().filter(|root| matches!(root.form, Form::Struct(..)));
        Ok(Self { root: root.ok_or("The text has a syntax error. Mend it in your editor first.")?, patch, registry })
    }

    pub fn into_string(self) -> String {
        self.patch.source.text.clone()
    }

    pub fn graph(&self) -> Graph {
        Graph::new(&self.patch, self.registry)
    }

    pub fn edit(&self, change: impl FnOnce(&mut Splices)) -> Result<Self, Refusal> {
        let mut splices = Splices::new(&self.patch.source.text);
        change(&mut splices);
        Self::new(splices.finish(), &self.patch.source.folder, self.registry)
    }

    /// Makes the section if there is none, and a list of it if it is a lone wire.
    pub fn with_section(self, name: &str) -> Result<Self, Refusal> {
        let empty = if name == "wires" { "[\n]" } else { "{\n}" };
        match field(&self.root, name) {
            None => self.edit(|text| text.append(&self.root, &[format!("{name}: {empty}")], true)),
            Some(Syntax { form: Form::Text(_), place }) => {
                self.edit(|text| text.replace(place, format!("[{}]", place.text())))
            }
            Some(Syntax { form: Form::List(_) | Form::Map(_), .. }) => Ok(self),
            Some(_) => Err(format!("`{name}` is not written as a list or a map. Mend it in your editor first.")),
        }
    }

    pub fn append(self, section: &str, entries: &[String]) -> Result<Self, Refusal> {
        let text = if entries.is_empty() { self } else { self.with_section(section)? };
        text.edit(|splices| field(&text.root, section).into_iter().for_each(|list| splices.append(list, entries, true)))
    }
}
