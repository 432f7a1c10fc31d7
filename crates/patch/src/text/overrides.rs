//! Settings from outside the file, which take the place of what it says.

use super::{Field, Form, NodeText, Patch, Syntax};
use crate::{Diagnostic, Place, Source};
use platform::FilePath;
use std::sync::Arc;

impl Patch {
    /// Applies `node.parameter=VALUE`, `node=Kind(..)` to replace a whole node, or `arg=VALUE`. More dots reach into
    /// subpatches. `origin` names it in messages.
    pub fn set(&mut self, origin: &str, setting: &str) {
        // A shell completes paths from the working folder.
        self.set_from((origin, 1), &self.source.folder.at(""), setting);
    }

    /// As [`set`](Self::set), from a line of a file. A path that is not beside the patch is looked for in `folder`.
    pub fn set_from(&mut self, (origin, line): (&str, usize), folder: &FilePath, setting: &str) {
        let value = setting.split_once('=').map_or("", |(_, value)| value);
        let file = value.split('"').nth(1).unwrap_or(value.trim());
        let is_elsewhere = !self.source.folder.child(file).exists() && folder.child(file).exists();
        let source = Source {
            name: origin.to_owned(),
            text: "\n".repeat(line - 1) + setting,
            folder: if is_elsewhere { folder.to_owned() } else { self.source.folder.clone() },
            writable_folder: self.source.writable_folder.clone(),
        };
        if let Err(error) = self.apply(&Place { span: line - 1..source.text.len(), source: Arc::new(source) }) {
            self.diagnostics.push(error);
        }
    }

    fn apply(&mut self, setting: &Place) -> Result<(), Diagnostic> {
        let Some((target, _)) = setting.text().split_once('=') else {
            return Err(setting.error("this setting has no value").fix("write `node.parameter=VALUE`"));
        };
        let start = setting.span.start;
        let value = setting.with(start + target.len() + 1..setting.span.end);
        let name = setting.with(start..start + target.trim_end().len());
        let is_a_node = self.nodes.iter().any(|node| node.name == name.text());
        let given = Field { name, value: if is_a_node { Syntax::parse(&value)? } else { parse_loosely(value) } };
        if self.take_arg(&given)? { Ok(()) } else { self.lay_over(&given) }
    }

    /// The field's name is `node` or `node.parameter`.
    pub(super) fn lay_over(&mut self, Field { name: target, value }: &Field) -> Result<(), Diagnostic> {
        let name = target.text().split('.').next().unwrap_or_default();
        let end_of_name = target.span.start + name.len();
        let Some(index) = self.nodes.iter().position(|node| node.name == name) else {
            let error = target.with(target.span.start..end_of_name).error(format!("there is no node named `{name}`"));
            let names = self.nodes.iter().map(|node| &*node.name).chain(self.args.iter().map(|arg| arg.name.text()));
            return if self.root.is_none() { Ok(()) } else { Err(error.suggest(name, names)) };
        };
        let node = &mut self.nodes[index];
        if name == target.text() {
            *node = NodeText::parse(name, value)?;
        } else {
            let name = target.with(end_of_name + 1..target.span.end);
            node.params.retain(|field| !field.is_called(name.text()));
            node.params.push(Field { name, value: value.clone() });
        }
        Ok(())
    }
}

/// A shell eats quotes, so what is not RON is taken as text.
fn parse_loosely(place: Place) -> Syntax {
    Syntax::parse(&place).unwrap_or_else(|_| Syntax { form: Form::Text(place.text().trim().to_owned()), place })
}
