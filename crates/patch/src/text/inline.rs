//! A subpatch that is written in its node: `Sub(patch: Patch(..))`.

use super::{Field, Form, NodeText, Patch, Syntax};

impl Field {
    /// Any other value under this name is an arg.
    pub fn is_inline_patch(&self) -> bool {
        self.is_called("patch")
            && matches!(&self.value.form, Form::Struct(name, _) if name.eq_ignore_ascii_case("Patch"))
    }
}

impl NodeText {
    pub fn inline_patch(&self) -> Option<&Syntax> {
        self.params.iter().find(|field| field.is_inline_patch()).map(|field| &field.value)
    }
}

impl Patch {
    /// The patch that one of its nodes holds. That one sees this one's args behind its own.
    pub fn inside(&self, node: &NodeText) -> Option<Self> {
        let root = node.inline_patch()?;
        let outer_args = [&self.args[..], &self.outer_args].concat();
        let (source, file) = (root.place.source.clone(), self.file.clone());
        let mut patch = Self { source, file, outer_args, is_being_edited: self.is_being_edited, ..Self::default() };
        patch.read_sections(root);
        patch.root = Some(root.clone());
        Some(patch)
    }
}
