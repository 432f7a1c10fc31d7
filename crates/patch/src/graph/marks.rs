//! Ties what a patch says of its nodes by name to those nodes: bypass, collapsed boxes, frames and the panel.

use super::{Graph, GraphNode};
use crate::text::PanelText;
use crate::{Diagnostic, Mention, Patch, Shown};
use node::{Port, WireType};
use std::collections::HashMap;

pub(super) fn tie(graph: &mut Graph, patch: &Patch) {
    let names: HashMap<&str, usize> = patch.nodes.iter().enumerate().map(|(at, node)| (&*node.name, at)).collect();
    let find = |graph: &mut Graph, Mention { name, place }: &Mention| {
        let found = names.get(&**name).copied();
        if found.is_none() && !patch.unreadable.contains(name) {
            let known = patch.nodes.iter().map(|node| &node.name).take_while(|_| graph.has_few_mistakes());
            let error = place.error(format!("there is no node named `{name}`")).suggest(name, Vec::from_iter(known));
            graph.diagnostics.push(error);
        }
        found
    };
    for mention in &patch.bypassed {
        let Some(node) = find(graph, mention).map(|node| &mut graph.nodes[node]) else { continue };
        node.is_bypassed = true;
        if node.values.is_some() && node.bypass_ports().is_none() {
            let cause = format!("`{}` cannot be bypassed, because no inlet of it fits its outlet", mention.name);
            graph.diagnostics.push(mention.place.error(cause).on_node(&mention.name));
        }
    }
    for mention in &patch.collapsed {
        find(graph, mention).into_iter().for_each(|node| graph.nodes[node].is_collapsed = true);
    }
    for frame in &patch.frames {
        frame.nodes.iter().for_each(|mention| _ = find(graph, mention));
        graph.frames.push(frame.frame());
    }
    for written in &patch.panel {
        let mut item = written.item.clone();
        let mistake = check(graph, patch, written, &mut item.shows).err();
        graph.diagnostics.extend(mistake);
        graph.panel.push(item);
    }
    graph.presets = patch.presets.clone();
}

fn check(graph: &Graph, patch: &Patch, written: &PanelText, shows: &mut Shown) -> Result<(), Diagnostic> {
    if let Shown::Meter { node, outlet } = shows
        && let Some((owner, port)) = node.rsplit_once('.')
        && graph.reach(owner).is_some_and(|owner| owner.inside.is_none() || owner.outlet_index(port).is_some())
    {
        (*outlet, *node) = (Some(port.to_owned()), owner.to_owned());
    }
    let (Shown::Control { node: name, .. } | Shown::Meter { node: name, .. } | Shown::Scope { node: name }) = &*shows
    else {
        return Ok(());
    };
    let error = |cause: String, typed: &str, known: Vec<&str>| {
        Err(written.subject.error(cause).suggest(typed, known.into_iter().take_while(|_| graph.has_few_mistakes())))
    };
    let (mut level, mut node) = (Some(graph), None);
    for part in name.split('.') {
        let nodes = level.map_or(&[][..], |level| &level.nodes);
        node = match nodes.iter().find(|node| node.text.name == part) {
            // What is wrong with it has been said.
            Some(node) if node.values.is_none() => return Ok(()),
            None if node.is_none() && patch.unreadable.contains(part) => return Ok(()),
            None => {
                let known = nodes.iter().map(|node| &*node.text.name).collect();
                return error(format!("there is no node named `{name}`"), part, known);
            }
            found => found,
        };
        level = node.and_then(|node| node.inside.as_deref()).map(|inside| &inside.graph);
    }
    match (&*shows, node) {
        (Shown::Control { param, .. }, Some(node)) if !node.controls().any(|known| known == param) => {
            error(format!("`{name}` has no parameter `{param}`"), param, node.controls().collect())
        }
        (Shown::Meter { outlet: Some(outlet), .. }, Some(node)) if node.outlet_index(outlet).is_none() => {
            let known = node.ports.outlets.iter().map(|port| &*port.name).collect();
            error(format!("`{name}` has no outlet `{outlet}`"), outlet, known)
        }
        _ => Ok(()),
    }
}

impl GraphNode {
    /// The inlets that a bypass joins to outlets, as pairs of indices. A node that gives sound must also take it.
    pub fn bypass_ports(&self) -> Option<Vec<(usize, usize)>> {
        let (inlets, outlets) = (&self.ports.inlets, &self.ports.outlets);
        let of_type = |ports: &[Port], wire: WireType| {
            let carries = |port: &Port| port.wire == wire && (port.main || port.param.is_none());
            let mut found = Vec::from_iter((0..ports.len()).filter(|&at| carries(&ports[at])));
            found.sort_by_key(|&at| !ports[at].main);
            found
        };
        let pairs = |wire| Vec::from_iter(of_type(inlets, wire).into_iter().zip(of_type(outlets, wire)));
        let gives_sound = outlets.iter().any(|port| port.wire == WireType::Audio);
        let wires = outlets.iter().map(|port| port.wire).filter(|&wire| !gives_sound || wire == WireType::Audio);
        wires.map(pairs).find(|pairs| !pairs.is_empty())
    }

    /// The names that a panel's control may be of.
    pub fn controls(&self) -> impl Iterator<Item = &str> {
        let params = self.kind.iter().flat_map(|kind| &kind.params).map(|param| param.name);
        let inlets = self.ports.inlets.iter().filter(|port| port.param.is_none() && port.wire != WireType::Audio);
        let args = self.inside.iter().flat_map(|inside| &inside.args).map(|arg| arg.name.text());
        args.chain(inlets.map(|port| &*port.name)).chain(params.map(|name| -> &str { name }))
    }
}
