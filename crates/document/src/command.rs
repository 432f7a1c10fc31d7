//! What can be done to a patch, and the text that each thing leaves.

use super::splice::{field, fields, named};
use super::{Refusal, wires, write};
use crate::Jack;
use crate::text::Text;
use glam::Vec2;
use node::Role;
use patch::{Form, Place, Source, Syntax, is_name};
use std::sync::Arc;

#[derive(Clone, Debug, PartialEq)]
pub enum Command {
    /// `node` is as it is to be written: `Gain()`.
    Add {
        name: String,
        node: String,
    },
    Remove(Vec<String>),
    /// Pairs of a name and the name of its copy. Wires among them are copied too.
    Duplicate(Vec<(String, String)>),
    /// Parameters and wires that the new kind also has are kept.
    Replace {
        node: String,
        kind: String,
    },
    Rename {
        node: String,
        to: String,
    },
    /// With no value, the parameter goes back to its default.
    Set {
        node: String,
        param: String,
        value: Option<String>,
    },
    /// An inlet that takes only one wire gives up the one that it has.
    Connect(Jack, Jack),
    Disconnect(Jack, Jack),
    /// Takes out the arrows that cannot be drawn, in the wire at this offset in the text.
    RemoveBrokenWire(usize),
    Place(Vec<(String, Vec2)>),
    /// Forgets every place, so that the patch is laid out afresh.
    Tidy,
}

impl Command {
    pub fn set(node: &str, param: &str, value: impl ToString) -> Self {
        Self::Set { node: node.into(), param: param.into(), value: Some(value.to_string()) }
    }
}

impl Text<'_> {
    fn entries(&self, section: &str) -> Vec<(&str, &Syntax, &Syntax)> {
        field(&self.root, section).map_or(Vec::new(), named)
    }

    fn node(&self, name: &str) -> Result<&Syntax, Refusal> {
        let entry = self.entries("nodes").into_iter().find(|entry| entry.0 == name);
        entry.map(|(.., node)| node).ok_or_else(|| format!("There is no node named `{name}`."))
    }

    pub fn apply(self, command: &Command) -> Result<Self, Refusal> {
        match command {
            Command::Add { name, node } => self.append("nodes", &[format!("{}: {node}", write::quoted(name))]),
            Command::Remove(names) => self.remove(names),
            Command::Duplicate(pairs) => self.duplicate(pairs),
            Command::Replace { node, kind } => self.replace(node, kind),
            Command::Rename { node, to } => self.rename(node, to),
            Command::Set { node, param, value } => self.set(node, param, value.as_deref()),
            Command::Connect(from, to) => wires::connect(self, from, to),
            Command::Disconnect(from, to) => wires::disconnect(self, from, to),
            Command::RemoveBrokenWire(at) => wires::remove_broken(self, *at),
            Command::Place(places) => self.place(places),
            Command::Tidy => self.edit(|text| text.remove(&self.root, |at| fields(&self.root)[at].is_called("canvas"))),
        }
    }

    /// Each list of cues.
    fn cue_lists(&self) -> impl Iterator<Item = &Syntax> {
        self.entries("nodes").into_iter().filter_map(|(.., node)| field(node, "cues"))
    }

    fn remove(self, names: &[String]) -> Result<Self, Refusal> {
        let text =
            wires::cut(self, |chain, _, arrow| chain.stops[arrow..=arrow + 1].iter().any(|s| names.contains(&s.node)))?;
        text.edit(|splices| {
            for list in text.cue_lists().filter(|list| matches!(list.form, Form::List(_))) {
                let is_orphan = |index: usize| {
                    target_of(&list.items()[index]).is_some_and(|(_, node, _)| names.iter().any(|name| name == node))
                };
                splices.remove(list, is_orphan);
            }
            for section in ["nodes", "canvas"].into_iter().filter_map(|name| field(&text.root, name)) {
                let entries = named(section);
                splices
                    .remove(section, |index| entries.get(index).is_some_and(|e| names.iter().any(|name| name == e.0)));
            }
        })
    }

    fn duplicate(self, pairs: &[(String, String)]) -> Result<Self, Refusal> {
        let entry =
            |(name, copy): &(String, String)| Ok(format!("{}: {}", write::quoted(copy), self.node(name)?.place.text()));
        let entries = pairs.iter().map(entry).collect::<Result<Vec<_>, Refusal>>()?;
        let copy = |jack: Jack| {
            pairs.iter().find(|pair| pair.0 == jack.node).map(|pair| Jack { node: pair.1.clone(), ..jack })
        };
        let links: Vec<_> = wires::all(&self.graph()).filter_map(|(from, to)| copy(from).zip(copy(to))).collect();
        links.iter().try_fold(self.append("nodes", &entries)?, |text, (from, to)| wires::connect(text, from, to))
    }

    fn replace(self, name: &str, kind: &str) -> Result<Self, Refusal> {
        let new = self.registry.get(kind).ok_or_else(|| format!("There is no kind of node called `{kind}`."))?;
        let (before, node) = (self.graph(), self.node(name)?);
        let old = &before.nodes[before.find(name).ok_or("Mend this node in your editor first.")?];
        let carries_over = |param: &str| {
            let [was, is] =
                [old.kind.as_ref(), Some(new)].map(|kind| kind?.params.iter().find(|spec| spec.name == param));
            // Every renderer has positions, and a subpatch takes them as an arg.
            (param == "positions" && matches!(new.role, Role::Subpatch(_)))
                || is.is_some_and(|is| was.is_none_or(|was| was.param_type == is.param_type && was.unit == is.unit))
        };
        let text = self.edit(|text| {
            text.replace(&old.text.kind, kind);
            text.remove(node, |index| !carries_over(fields(node)[index].name.text()));
        })?;
        wires::refit(text, &before)
    }

    fn rename(self, name: &str, to: &str) -> Result<Self, Refusal> {
        if !is_name(to) {
            return Err("A name is letters, digits, `_` and `-`.".into());
        } else if to != name && self.node(to).is_ok() {
            return Err(format!("There is a node named `{to}` already."));
        }
        self.edit(|text| {
            let keys = self.entries("nodes").into_iter().chain(self.entries("canvas"));
            keys.filter(|entry| entry.0 == name).for_each(|(_, key, _)| text.replace(&key.place, write::quoted(to)));
            for (place, _, rest) in
                self.cue_lists().flat_map(Syntax::items).filter_map(target_of).filter(|target| target.1 == name)
            {
                text.replace(place, write::quoted(&format!("{to}.{rest}")));
            }
            for chain in self.patch.wires.iter().filter(|chain| chain.stops.iter().any(|stop| stop.node == name)) {
                let mut stops = chain.stops.clone();
                stops.iter_mut().filter(|stop| stop.node == name).for_each(|stop| stop.node = to.to_owned());
                text.replace(&chain.place, wires::written(&stops));
            }
        })
    }

    fn set(self, name: &str, param: &str, value: Option<&str>) -> Result<Self, Refusal> {
        let node = self.node(name)?;
        let Some(typed) = value else {
            return self
                .edit(|text| text.remove(node, |index| fields(node).get(index).is_some_and(|f| f.is_called(param))));
        };
        let source = Arc::new(Source { text: typed.to_owned(), ..Source::default() });
        let value = Syntax::parse(&Place { source, span: 0..typed.len() });
        let value = value.map_err(|error| format!("`{typed}` is not a value: {}.", error.cause))?;
        self.edit(|text| match field(node, param) {
            Some(old) => text.replace(&old.place, value.place.text()),
            None => text.append(node, &[format!("{param}: {}", value.place.text())], false),
        })
    }

    fn place(self, places: &[(String, Vec2)]) -> Result<Self, Refusal> {
        let (entries, mut new) = (self.entries("canvas"), Vec::new());
        let text = self.edit(|text| {
            for (name, at) in places {
                let pair = format!("({}, {})", write::number(at.x.into(), 0), write::number(at.y.into(), 0));
                match entries.iter().find(|entry| entry.0 == name) {
                    Some((.., old)) => text.replace(&old.place, pair),
                    None => new.push(format!("{}: {pair}", write::quoted(name))),
                }
            }
        })?;
        text.append("canvas", &new)
    }
}

/// Where a cue names what it sets, and that as a node and the rest.
fn target_of(cue: &Syntax) -> Option<(&Place, &str, &str)> {
    let Form::Tuple(_, parts) = &cue.form else { return None };
    let Syntax { form: Form::Text(target), place } = parts.get(1)? else { return None };
    target.split_once('.').map(|(node, rest)| (place, node, rest))
}
