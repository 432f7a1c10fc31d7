//! `Arg("name")`: a value that the patch which uses this one may choose.

use super::{Field, Form, NodeText, Patch, Syntax};
use crate::Diagnostic;

/// With a wrong name, so that thousands of each do not take minutes.
const MOST_ARGS_COMPARED: usize = 100;

impl Patch {
    /// Takes `arg`, `node.parameter` or `node` from the patch that uses this one. False if it is none of those.
    pub fn take_arg(&mut self, given: &Field) -> Result<bool, Diagnostic> {
        if let Some(arg) = self.args.iter_mut().find(|arg| arg.name.text() == given.name.text()) {
            arg.value = given.value.clone();
            return Ok(true);
        }
        let is_a_node = matches!(&given.value.form, Form::Struct(kind, _) if !kind.is_empty());
        let is_for_a_node = given.name.text().contains('.') || is_a_node;
        if is_for_a_node { self.lay_over(given).map(|()| true) } else { Ok(false) }
    }

    /// A node with each `Arg(..)` replaced by its value, which keeps the place where it was written.
    pub fn with_args(&self, node: &NodeText) -> Result<NodeText, Diagnostic> {
        let mut node = node.clone();
        let mut own = node.params.iter_mut().filter(|field| !field.is_inline_patch());
        own.try_for_each(|field| self.fill_in(&mut field.value))?;
        Ok(node)
    }

    fn fill_in(&self, syntax: &mut Syntax) -> Result<(), Diagnostic> {
        match &mut syntax.form {
            Form::Tuple(name, items) if name.eq_ignore_ascii_case("Arg") => {
                let [Syntax { form: Form::Text(name) | Form::Word(name), place }] = &items[..] else {
                    return Err(syntax.place.error("`Arg` takes one name").fix("write `Arg(\"name\")`"));
                };
                let missing = || {
                    let error = place.error(format!("this patch has no arg `{name}`"));
                    let error = error.fix(format!("give it a default, in the section `args: {{\"{name}\": ..}}`"));
                    error.suggest(name, self.args.iter().map(|arg| arg.name.text()).take(MOST_ARGS_COMPARED))
                };
                *syntax = self
                    .args
                    .iter()
                    .chain(&self.outer_args)
                    .find(|arg| arg.name.text() == name)
                    .ok_or_else(missing)?
                    .value
                    .clone();
                Ok(())
            }
            Form::List(items) | Form::Tuple(_, items) => items.iter_mut().try_for_each(|item| self.fill_in(item)),
            Form::Map(entries) => entries.iter_mut().try_for_each(|(_, value)| self.fill_in(value)),
            Form::Struct(_, fields) => fields.iter_mut().try_for_each(|field| self.fill_in(&mut field.value)),
            _ => Ok(()),
        }
    }
}
