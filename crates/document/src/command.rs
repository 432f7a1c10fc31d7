//! What can be done to a patch.

use crate::text::Text;
use crate::{Jack, Refusal, wires, write};
use glam::Vec2;
use patch::{Frame, PanelItem};
use std::collections::HashSet;

#[derive(Clone, Debug, PartialEq)]
pub enum Command {
    /// `node` is as it is to be written: `Gain()`.
    Add {
        name: String,
        node: String,
    },
    /// Their comments stay.
    Remove(Vec<String>),
    /// Their comments go too, as they do in a [copy](crate::Document::copy).
    Cut(Vec<String>),
    /// Pairs of a name and the name of its copy. Wires among them are copied too.
    Duplicate(Vec<(String, String)>),
    /// Adds all that is in this patch text, whose names are free.
    Paste(String),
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
    /// An inlet that takes only one wire gives up the one that it has. A node's spare inlet is made.
    Connect(Jack, Jack),
    Disconnect(Jack, Jack),
    /// Leads a wire into an inlet and on from an outlet. It keeps its turn among the wires where it ends.
    Divert {
        wire: (Jack, Jack),
        through: (Jack, Jack),
    },
    /// Takes out the arrows that cannot be drawn, in the wire at this offset in the text.
    RemoveBrokenWire(usize),
    Place(Vec<(String, Vec2)>),
    /// Forgets every place, so that the patch is laid out afresh.
    Tidy,
    Bypass(String, bool),
    Collapse(String, bool),
    /// With no index it adds a frame, and with no frame it removes one. A title that is taken is numbered.
    Frame(Option<usize>, Option<Frame>),
    /// With no index it adds an item, and with no item it removes one.
    Panel(Option<usize>, Option<PanelItem>),
    /// The values are as they are to be written. With none, the preset is removed.
    Preset {
        name: String,
        values: Option<Vec<(Jack, String)>>,
    },
    /// Moves nodes into a new subpatch, which is written in its node.
    Encapsulate {
        nodes: Vec<String>,
        name: String,
    },
    /// Puts a subpatch's nodes in its place.
    Expand(String),
    /// Replaces the comment at the top.
    Introduce(String),
    /// Replaces the whole text, with any text. While that has a syntax error, only another of these is taken.
    Rewrite(String),
}

impl Command {
    pub fn set(node: &str, param: &str, value: impl ToString) -> Self {
        Self::Set { node: node.into(), param: param.into(), value: Some(value.to_string()) }
    }

    /// Commands of one sort for different nodes can be spliced in together, and the text read again only once.
    fn batch(&self) -> Option<(u8, &str)> {
        Some(match self {
            Self::Add { name, .. } => (0, name),
            Self::Set { node, .. } => (1, node),
            Self::Bypass(node, is_on) => (2 + u8::from(*is_on), node),
            Self::Collapse(node, is_on) => (4 + u8::from(*is_on), node),
            Self::Place(places) if places.len() == 1 => (6, &places[0].0),
            _ => return None,
        })
    }
}

impl Text<'_> {
    pub fn apply(mut self, mut commands: &[Command]) -> Result<Self, Refusal> {
        while let Some(first) = commands.first() {
            let (sort, mut nodes) = (first.batch().map(|batch| batch.0), HashSet::new());
            let joins = |next: &&Command| {
                next.batch().is_some_and(|next| Some(next.0) == sort && nodes.insert(next.1.to_owned()))
            };
            let wires = commands.iter().take_while(|next| matches!(next, Command::Connect(..))).count();
            let (batch, rest) = commands.split_at(commands.iter().take_while(joins).count().max(wires).max(1));
            (self, commands) = (self.apply_batch(batch)?, rest);
        }
        Ok(self)
    }

    fn apply_batch(self, batch: &[Command]) -> Result<Self, Refusal> {
        macro_rules! each {
            ($pattern:pat => $part:expr) => {
                Vec::from_iter(batch.iter().filter_map(|one| if let $pattern = one { Some($part) } else { None }))
            };
        }
        match &batch[0] {
            Command::Add { .. } => {
                self.append("nodes", &each!(Command::Add { name, node } => format!("{}: {node}", write::quoted(name))))
            }
            Command::Remove(names) => self.remove(names, false),
            Command::Cut(names) => self.remove(names, true),
            Command::Duplicate(pairs) => self.duplicate(pairs),
            Command::Paste(text) => self.paste(text),
            Command::Replace { node, kind } => self.replace(node, kind),
            Command::Rename { node, to } => self.rename(node, to),
            Command::Set { .. } => {
                self.set(&each!(Command::Set { node, param, value } => (&**node, &**param, value.as_deref())))
            }
            Command::Connect(..) => wires::connect_all(self, &each!(Command::Connect(from, to) => (from, to))),
            Command::Disconnect(from, to) => wires::disconnect(self, from, to),
            Command::Divert { wire, through } => wires::divert(self, wire, through),
            Command::RemoveBrokenWire(at) => wires::remove_broken(self, *at),
            Command::Place(_) => self.place(&each!(Command::Place(places) => &places[..]).concat()),
            Command::Tidy => self.without_sections(|name, _| name == "canvas"),
            Command::Bypass(_, is_on) => self.bypass(&each!(Command::Bypass(node, _) => &**node), *is_on),
            Command::Collapse(_, is_on) => {
                self.mark("collapsed", &each!(Command::Collapse(node, _) => &**node), *is_on)
            }
            Command::Frame(index, frame) => self.set_frame(*index, frame.as_ref()),
            Command::Panel(index, item) => self.set_panel_item(*index, item.as_ref()),
            Command::Preset { name, values: Some(values) } => self.store_preset(name, values),
            Command::Preset { name, values: None } => self.remove_preset(name),
            Command::Encapsulate { nodes, name } => self.encapsulate(nodes, name),
            Command::Expand(name) => self.expand(name).map(|(text, _)| text),
            Command::Introduce(words) => self.introduce(words),
            Command::Rewrite(_) => unreachable!("a document takes a new text itself"),
        }
    }
}
