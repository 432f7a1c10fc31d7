//! Edits to the sections `nodes` and `canvas`.

use crate::splice::{Splices, field, fields, named};
use crate::text::Text;
use crate::{Jack, Refusal, wires, write};
use glam::Vec2;
use node::Role;
use patch::{Place, Source, Syntax, is_name};
use std::collections::{HashMap, HashSet};
use std::sync::Arc;

/// A value that was typed, without the comments round it.
pub(crate) fn value_of(typed: &str) -> Result<String, Refusal> {
    let source = Arc::new(Source { text: typed.to_owned(), ..Source::default() });
    let value = Syntax::parse(&Place { source, span: 0..typed.len() });
    value.map(|value| value.place.text().into()).map_err(|error| format!("`{typed}` is not a value: {}.", error.cause))
}

/// The node that a name such as `ears.level.db` starts with.
pub(crate) fn first_name(target: &str) -> &str {
    target.split('.').next().unwrap_or_default()
}

impl Text<'_> {
    pub(crate) fn remove(self, names: &[String], with_comments: bool) -> Result<Self, Refusal> {
        let names = HashSet::<&str>::from_iter(names.iter().map(String::as_str));
        let mut text = self.clone();
        if let Some((door, outside)) = self.within.split_last() {
            let is_gone = |jack: &Jack| jack.node == *door && names.contains(&*jack.port);
            text = wires::cut_between(self.at(outside)?, |from, to| is_gone(from) || is_gone(to))?.at(self.within)?;
        }
        let is_gone = |stop: &patch::Stop| names.contains(&*stop.node);
        let text = wires::rewrite(
            text,
            |chain, _, arrow| chain.stops[arrow..=arrow + 1].iter().any(is_gone).then(Vec::new),
            |chain| with_comments && chain.stops.iter().all(is_gone),
        )?;
        text.retarget(|target| names.contains(first_name(target)).then(Vec::new))?.unlist(&names, with_comments)
    }

    /// Takes nodes out of every section that lists them.
    pub(crate) fn unlist(self, names: &HashSet<&str>, with_comments: bool) -> Result<Self, Refusal> {
        let text = self.edit(|splices| {
            for section in ["nodes", "canvas"].into_iter().filter_map(|name| self.section(name)) {
                let entries = named(section);
                let is_gone = |index: usize| entries.get(index).is_some_and(|entry| names.contains(entry.0));
                splices.remove_with_comments(section, is_gone, |_| with_comments);
            }
            self.unmark(splices, names);
        })?;
        text.without_emptied_sections(&self)
    }

    pub(crate) fn duplicate(self, pairs: &[(String, String)]) -> Result<Self, Refusal> {
        let entry =
            |(name, copy): &(String, String)| Ok(format!("{}: {}", write::quoted(copy), self.node(name)?.place.text()));
        let entries = pairs.iter().map(entry).collect::<Result<Vec<_>, Refusal>>()?;
        let graph = self.graph();
        let copy = |node: usize| pairs.iter().find(|pair| pair.0 == graph.nodes[node].text.name).map(|pair| &*pair.1);
        let wire = |link: &patch::graph::Link| {
            let (from, to) = (copy(link.from.node)?, copy(link.to.node)?);
            Some(wires::between(&wires::start_as(from, &graph, link.from), &wires::end_as(to, &graph, link.to)))
        };
        let marked = |is_marked: fn(&patch::graph::GraphNode) -> bool| {
            Vec::from_iter((0..graph.nodes.len()).filter(|&node| is_marked(&graph.nodes[node])).filter_map(copy))
        };
        self.append("nodes", &entries)?
            .append("wires", &Vec::from_iter(graph.links.iter().filter_map(wire)))?
            .mark("bypassed", &marked(|node| node.is_bypassed), true)?
            .mark("collapsed", &marked(|node| node.is_collapsed), true)
    }

    pub(crate) fn replace(self, name: &str, kind: &str) -> Result<Self, Refusal> {
        let new = self.registry.get(kind).ok_or_else(|| format!("There is no kind of node called `{kind}`."))?;
        let (before, node) = (self.graph(), self.node(name)?);
        let old = &before.nodes[before.find(name).ok_or("Mend this node's text first.")?];
        let carries_over = |param: &str| {
            let [was, is] =
                [old.kind.as_ref(), Some(new)].map(|kind| kind?.params.iter().find(|spec| spec.name == param));
            // Every renderer has positions, and a subpatch takes them as an arg.
            (param == "positions" && matches!(new.role, Role::Subpatch(_)))
                || is.is_some_and(|is| was.is_none_or(|was| was.param_type == is.param_type && was.unit == is.unit))
        };
        let text = self.edit(|text| {
            text.replace(&old.text.kind, kind);
            text.remove(node, |index| fields(node).get(index).is_some_and(|field| !carries_over(field.name.text())));
        })?;
        let text = wires::refit(text, &before)?;
        let after = text.graph();
        let is_there = |target: &str| {
            let Some((node, port)) = target.rsplit_once('.').filter(|_| after.reach(target).is_none()) else {
                return true;
            };
            let has_it = |node: &patch::graph::GraphNode| {
                node.controls().any(|one| one == port) || node.outlet_index(port).is_some()
            };
            after.reach(node).is_some_and(has_it)
        };
        let text = text.retarget(|target| (first_name(target) == name && !is_there(target)).then(Vec::new))?;
        let can_bypass = after.reach(name).is_some_and(|node| node.bypass_ports().is_some());
        if can_bypass { Ok(text) } else { text.mark("bypassed", &[name], false) }
    }

    pub(crate) fn rename(self, name: &str, to: &str) -> Result<Self, Refusal> {
        if !is_name(to) {
            return Err("A name is letters, digits, `_` and `-`.".into());
        } else if to != name && self.node(to).is_ok() {
            return Err(format!("There is a node named `{to}` already."));
        }
        self.rename_all(&HashMap::from([(name.to_owned(), to.to_owned())]))
    }

    pub(crate) fn rename_all(self, names: &HashMap<String, String>) -> Result<Self, Refusal> {
        let outer = self.within.split_last().map(|(door, outside)| self.at(outside).map(|outer| (door, outer)));
        let outer = outer.transpose()?;
        let text = self.edit(|text| {
            let keys = self
                .entries("nodes")
                .into_iter()
                .chain(self.entries("canvas"))
                .map(|(name, key, _)| (name, &key.place));
            let patch = &self.patch;
            let marks =
                patch.bypassed.iter().chain(&patch.collapsed).chain(patch.frames.iter().flat_map(|frame| &frame.nodes));
            for (name, place) in keys.chain(marks.map(|mention| (&*mention.name, &mention.place))) {
                names.get(name).into_iter().for_each(|to| text.replace(place, write::quoted(to)));
            }
            wires::respell(text, patch, |stop| {
                Some(patch::Stop { node: names.get(&stop.node)?.clone(), ..stop.clone() })
            });
            // Outside, its inlets and outlets are ports.
            if let Some((door, outer)) = &outer {
                wires::respell(text, &outer.patch, |stop| {
                    let port = names.get(stop.port.as_ref().filter(|_| stop.node == **door)?)?;
                    Some(patch::Stop { port: Some(port.clone()), ..stop.clone() })
                });
            }
        })?;
        text.retarget(|target| {
            let name = first_name(target);
            Some(vec![format!("{}{}", names.get(name)?, &target[name.len()..])])
        })
    }

    /// Each is for another node.
    pub(crate) fn set(self, values: &[(&str, &str, Option<&str>)]) -> Result<Self, Refusal> {
        let nodes =
            HashMap::<_, _>::from_iter(self.entries("nodes").into_iter().rev().map(|(name, _, node)| (name, node)));
        let checked = values.iter().map(|&(name, param, typed)| {
            let node = nodes.get(name).copied().map_or_else(|| self.node(name), Ok)?;
            Ok((node, param, typed.map(value_of).transpose()?))
        });
        let checked = checked.collect::<Result<Vec<_>, Refusal>>()?;
        self.edit(|text| checked.into_iter().for_each(|(node, param, value)| set_param(text, node, param, value)))
    }

    pub(crate) fn place(self, places: &[(String, Vec2)]) -> Result<Self, Refusal> {
        let written = HashMap::<_, _>::from_iter(self.entries("canvas").into_iter().map(|(name, _, at)| (name, at)));
        let mut new = Vec::new();
        let text = self.edit(|text| {
            for (name, at) in places {
                match written.get(&**name) {
                    Some(old) => text.replace(&old.place, write::pair(at.to_array())),
                    None => new.push(format!("{}: {}", write::quoted(name), write::pair(at.to_array()))),
                }
            }
        })?;
        text.append("canvas", &new)
    }
}

/// A subpatch's arg stays in `args` if it is there, and goes there if RON would not take its name for a field's.
fn set_param(text: &mut Splices, node: &Syntax, param: &str, value: Option<String>) {
    let args = field(node, "args").filter(|_| field(node, param).is_none());
    let entries = args.map_or(Vec::new(), named);
    let is_plain = !param.starts_with(|first: char| first.is_ascii_digit())
        && param.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_');
    match (args, entries.iter().position(|entry| entry.0 == param), value) {
        (_, Some(index), Some(value)) => text.replace(&entries[index].2.place, value),
        (Some(args), Some(index), None) => text.remove(args, |other| other == index),
        (args, None, Some(value)) if !is_plain => {
            let entry = format!("{}: {value}", write::quoted(param));
            match args {
                Some(args) => text.append(args, &[entry], false),
                None => text.append(node, &[format!("args: {{{entry}}}")], false),
            }
        }
        (.., Some(value)) => text.set_fields(node, &[(param, value)]),
        (.., None) => text.remove_fields(node, &[param]),
    }
}
