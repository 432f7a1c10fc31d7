//! Edits to the `wires` section. An arrow that is cut out of a chain splits it in two.

use super::splice::field;
use super::{Refusal, write};
use crate::Jack;
use crate::text::Text;
use node::{Port, WireType};
use patch::graph::{Graph, Link};
use patch::{Chain, Stop};
use std::collections::HashSet;

pub(crate) fn all(graph: &Graph) -> impl Iterator<Item = (Jack, Jack)> {
    graph.links.iter().map(|link| jacks(graph, link))
}

fn jacks(graph: &Graph, link: &Link) -> (Jack, Jack) {
    (Jack::outlet(graph, link.from), Jack::inlet(graph, link.to))
}

pub(crate) fn written(stops: &[Stop]) -> String {
    let stop = |stop: &Stop| stop.port.as_ref().map_or(stop.node.clone(), |port| format!("{}.{port}", stop.node));
    write::quoted(&stops.iter().map(stop).collect::<Vec<_>>().join(" -> "))
}

/// The ports of a node, and the one that a jack names among them.
fn find<'a>(graph: &'a Graph, jack: &Jack, is_inlet: bool) -> Option<(&'a [Port], &'a Port)> {
    let ports = &graph.nodes[graph.find(&jack.node)?].ports;
    let ports = if is_inlet { &ports.inlets } else { &ports.outlets };
    Some((ports, ports.iter().find(|port| port.name == jack.port)?))
}

pub(crate) fn connect<'a>(text: Text<'a>, from: &Jack, to: &Jack) -> Result<Text<'a>, Refusal> {
    let graph = text.graph();
    let ((outlets, outlet), (_, inlet)) =
        find(&graph, from, false).zip(find(&graph, to, true)).ok_or("That port is gone.")?;
    if all(&graph).any(|(old_from, old_to)| (&old_from, &old_to) == (from, to)) {
        return Ok(text);
    }
    let adds_up = matches!(outlet.wire, WireType::Audio | WireType::Bang);
    let text = cut_links(text, &graph, |link| !adds_up && Jack::inlet(&graph, link.to) == *to)?;
    // As people write them: the sound's path is bare, and other wires name where they end.
    let is_plain = outlet.main && outlets.iter().filter(|port| port.main).count() == 1;
    let end = |jack: &Jack, bare: bool| if bare { jack.node.clone() } else { format!("{}.{}", jack.node, jack.port) };
    let wire = format!("{} -> {}", end(from, is_plain), end(to, inlet.main && outlet.wire == WireType::Audio));
    text.append("wires", &[write::quoted(&wire)])
}

pub(crate) fn disconnect<'a>(text: Text<'a>, from: &Jack, to: &Jack) -> Result<Text<'a>, Refusal> {
    let graph = text.graph();
    cut_links(text, &graph, |link| jacks(&graph, link) == (from.clone(), to.clone()))
}

pub(crate) fn remove_broken(text: Text<'_>, at: usize) -> Result<Text<'_>, Refusal> {
    let sound: HashSet<_> = text.graph().links.iter().map(|link| link.written).collect();
    cut(text, |chain, index, arrow| chain.place.span.contains(&at) && !sound.contains(&(index, arrow)))
}

/// After a node has changed its kind: a wire that no longer fits moves to a free main port of its type, or goes.
pub(crate) fn refit<'a>(text: Text<'a>, before: &Graph) -> Result<Text<'a>, Refusal> {
    let after = text.graph();
    let wire = |graph: &Graph, link: &Link| (link.written, graph.outlet(link.from).wire);
    let fitting: HashSet<_> = after.links.iter().map(|link| wire(&after, link)).collect();
    let is_lost = |link: &Link| !fitting.contains(&wire(before, link));
    let mut text = cut_links(text, before, is_lost)?;
    for link in before.links.iter().filter(|link| is_lost(link)) {
        let (graph, wire) = (text.graph(), before.outlet(link.from).wire);
        let moved = |jack: Jack, is_inlet: bool| {
            let ports = &graph.nodes[graph.find(&jack.node)?].ports;
            let fitting = if is_inlet { &ports.inlets } else { &ports.outlets }.iter().filter(|port| port.wire == wire);
            let port =
                fitting.filter(|port| port.name == jack.port || port.main).max_by_key(|p| p.name == jack.port)?;
            Some(Jack { port: port.name.clone(), ..jack })
        };
        let (from, to) = jacks(before, link);
        let is_free = |to: &Jack| wire == WireType::Audio || all(&graph).all(|(_, taken)| taken != *to);
        if let Some((from, to)) = moved(from, false).zip(moved(to, true).filter(is_free)) {
            text = connect(text, &from, &to)?;
        }
    }
    Ok(text)
}

fn cut_links<'a>(text: Text<'a>, graph: &Graph, is_cut: impl Fn(&Link) -> bool) -> Result<Text<'a>, Refusal> {
    let arrows: HashSet<_> = graph.links.iter().filter(|link| is_cut(link)).map(|link| link.written).collect();
    cut(text, |_, chain, arrow| arrows.contains(&(chain, arrow)))
}

/// `is_cut` is given each chain, its index, and the index of each arrow in it.
pub(crate) fn cut(text: Text<'_>, is_cut: impl Fn(&Chain, usize, usize) -> bool) -> Result<Text<'_>, Refusal> {
    if field(&text.root, "wires").is_none() {
        return Ok(text);
    }
    let text = text.with_section("wires")?;
    let graph = text.graph();
    let names_inlet = |stop: &Stop| {
        stop.port.clone().is_some_and(|port| find(&graph, &Jack { node: stop.node.clone(), port }, true).is_some())
    };
    text.edit(|splices| {
        let mut emptied = HashSet::new();
        for (index, chain) in text.patch.wires.iter().enumerate() {
            let mut pieces = vec![vec![chain.stops[0].clone()]];
            for (arrow, stop) in chain.stops.iter().enumerate().skip(1).map(|(at, stop)| (at - 1, stop.clone())) {
                let Some(piece) = pieces.last_mut() else { continue };
                if !is_cut(chain, index, arrow) {
                    piece.push(stop);
                    continue;
                }
                // A port in the middle of a chain belongs to one of its two arrows, and stays with that one.
                piece.last_mut().filter(|last| !names_inlet(last)).into_iter().for_each(|last| last.port = None);
                pieces.push(vec![Stop { port: stop.port.clone().filter(|_| !names_inlet(&stop)), ..stop }]);
            }
            let left: Vec<String> = pieces.iter().filter(|piece| piece.len() > 1).map(|piece| written(piece)).collect();
            if left.is_empty() {
                emptied.insert(chain.place.span.start);
            } else if pieces.len() > 1 {
                splices.replace_with_several(&chain.place, &left);
            }
        }
        if let Some(list) = field(&text.root, "wires") {
            splices.remove(list, |index| emptied.contains(&list.items()[index].place.span.start));
        }
    })
}
