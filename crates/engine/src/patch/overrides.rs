//! Settings from outside the file, which take the place of what it says.

use super::{Field, Form, NodeText, Patch, Syntax};
use crate::diagnostic::{Diagnostic, Place, Source};
use std::path::PathBuf;
use std::sync::Arc;

impl Patch {
    /// Applies `node.parameter=VALUE`, or `node=Kind(..)` to replace a whole node. `origin` names it in messages.
    pub fn set(&mut self, origin: &str, setting: &str) {
        // A shell completes paths from the working folder, so a file that is not beside the patch is looked for there.
        let value = setting.split_once('=').map_or("", |(_, value)| value);
        let file = value.split('"').nth(1).unwrap_or(value.trim());
        let in_working_folder = !self.source.folder.join(file).exists() && std::fs::exists(file).unwrap_or(false);
        let source = Source {
            name: origin.to_owned(),
            text: setting.to_owned(),
            folder: if in_working_folder { PathBuf::new() } else { self.source.folder.clone() },
            writable_folder: self.source.writable_folder.clone(),
        };
        if let Err(error) = self.apply(&Place { source: Arc::new(source), span: 0..setting.len() }) {
            self.diagnostics.push(error);
        }
    }

    fn apply(&mut self, setting: &Place) -> Result<(), Diagnostic> {
        let Some((target, _)) = setting.text().split_once('=') else {
            return Err(setting.error("this setting has no value").fix("write `node.parameter=VALUE`"));
        };
        let value = setting.with(target.len() + 1..setting.span.end);
        let target = target.trim_end();
        let name = target.split('.').next().unwrap_or(target);
        let Some(index) = self.nodes.iter().position(|node| node.name == name) else {
            let error = setting.with(0..name.len()).error(format!("there is no node named `{name}`"));
            let names = self.nodes.iter().map(|node| &node.name);
            return if self.root.is_none() { Ok(()) } else { Err(error.suggest(name, names)) };
        };
        let node = &mut self.nodes[index];
        if name == target {
            *node = NodeText::parse(name, &Syntax::parse(&value)?)?;
        } else {
            let name = setting.with(name.len() + 1..target.len());
            node.params.retain(|field| field.name.text() != name.text());
            node.params.push(Field { name, value: parse_loosely(value) });
        }
        Ok(())
    }
}

/// A shell eats quotes, so what is not RON is taken as text.
fn parse_loosely(place: Place) -> Syntax {
    Syntax::parse(&place).unwrap_or_else(|_| Syntax { form: Form::Text(place.text().trim().to_owned()), place })
}
