//! The paths that a patch names, for when its text moves to another folder.

use crate::text::Text;
use crate::{Refusal, write};
use node::{ParamType, Role};
use patch::{Form, Mention, Patch, Registry, Syntax};
use platform::FilePath;
use std::sync::Arc;

/// Those of its text that lead to something. An arg has no type, so any that does is taken for a path.
pub(crate) fn named_in(patch: &Patch, registry: &Registry) -> Vec<Mention> {
    let mut found = Vec::new();
    patch.args.iter().for_each(|arg| gather(&arg.value, &mut found));
    for node in &patch.nodes {
        let Some(kind) = registry.get(node.kind.text()) else { continue };
        for field in node.params.iter().filter(|field| !field.is_inline_patch()) {
            let is_file = |param: usize| kind.params[param].param_type.holds(&ParamType::File);
            if matches!(kind.role, Role::Subpatch(_)) || kind.param_index(field.name.text()).is_some_and(is_file) {
                gather(&field.value, &mut found);
            }
        }
        found.extend(patch.inside(node).iter().flat_map(|inner| named_in(inner, registry)));
    }
    found.retain(|Mention { name, place }| {
        Arc::ptr_eq(&place.source, &patch.source) && !name.is_empty() && patch.source.folder.child(name).exists()
    });
    found
}

fn gather(value: &Syntax, found: &mut Vec<Mention>) {
    match &value.form {
        Form::Text(_) => found.extend(value.as_mention("").ok()),
        Form::List(items) => items.iter().for_each(|item| gather(item, found)),
        Form::Tuple(name, items) if name == "Some" => items.iter().for_each(|item| gather(item, found)),
        Form::Map(entries) => entries.iter().for_each(|(_, value)| gather(value, found)),
        _ => {}
    }
}

impl Text<'_> {
    /// With paths that lead from another folder to where they did.
    pub(crate) fn moved_to(self, folder: &FilePath) -> Result<Self, Refusal> {
        let text = self.edit(|splices| {
            for Mention { name, place } in named_in(&self.patch, self.registry) {
                let file = self.patch.source.folder.child(&name);
                if file.identity() != folder.child(&name).identity() {
                    splices.replace(&place, write::path(&file, folder));
                }
            }
        })?;
        Text::apart(text.source(), folder, self.registry)
    }
}
