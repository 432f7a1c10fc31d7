//! Edits to the `wires` section. An arrow that is cut out of a chain splits it in two.

use super::splice::Splices;
use super::{Refusal, write};
use crate::text::Text;
use crate::{Command, Document, Jack};
use node::{Port, WireType};
use patch::graph::{End, Graph, Link};
use patch::{Chain, Patch, Stop};
use std::collections::{HashMap, HashSet};

/// Given a chain, its index and the index of an arrow in it: the wires that take that arrow's place, if any do.
pub(crate) trait Fate: Fn(&Chain, usize, usize) -> Option<Vec<String>> {}
impl<F: Fn(&Chain, usize, usize) -> Option<Vec<String>>> Fate for F {}

impl Document {
    /// The inlet that a wire to it would add to a node such as `Pack`.
    pub fn spare_inlet(&self, node: &str) -> Option<String> {
        self.node(node)?.spare_inlet()
    }

    /// The edit that leads a wire through a node, if that has a free inlet and an outlet for what the wire carries.
    pub fn inserting(&self, name: &str, (from, to): (&Jack, &Jack)) -> Option<Vec<Command>> {
        let (graph, wire) = (self.graph(), (from.clone(), to.clone()));
        let link = graph.links.iter().find(|link| jacks(graph, link) == wire)?;
        let node = graph.find(name).filter(|node| ![link.from.node, link.to.node].contains(node))?;
        let (carried, shown) = (graph.outlet(link.from).wire, &graph.nodes[node]);
        let ends = |count: usize| (0..count).map(|port| End { node, port });
        let is_free = |end: &End| graph.would_fit(link.from, *end) && graph.feeding(*end).next().is_none();
        let rank = |port: &Port| (!port.main, port.param.is_some());
        let inlet = ends(shown.ports.inlets.len()).filter(is_free).min_by_key(|&end| rank(graph.inlet(end)))?;
        let takes_any = shown.is_untyped && graph.inlet(inlet).param.is_none();
        let gives_it = |end: &End| graph.outlet(*end).wire == if takes_any { WireType::Audio } else { carried };
        let outlet = ends(shown.ports.outlets.len()).filter(gives_it).min_by_key(|&end| rank(graph.outlet(end)))?;
        Some(vec![Command::Divert { wire, through: (Jack::inlet(graph, inlet), Jack::outlet(graph, outlet)) }])
    }
}

pub(crate) fn all(graph: &Graph) -> impl Iterator<Item = (Jack, Jack)> {
    graph.links.iter().map(|link| jacks(graph, link))
}

fn jacks(graph: &Graph, link: &Link) -> (Jack, Jack) {
    (Jack::outlet(graph, link.from), Jack::inlet(graph, link.to))
}

fn written(stops: &[Stop]) -> String {
    let stop = |stop: &Stop| stop.port.as_ref().map_or(stop.node.clone(), |port| format!("{}.{port}", stop.node));
    write::quoted(&stops.iter().map(stop).collect::<Vec<_>>().join(" -> "))
}

pub(crate) fn between(start: &str, end: &str) -> String {
    write::quoted(&format!("{start} -> {end}"))
}

/// As people write them: the sound's path is bare, and other wires name where they end.
pub(crate) fn start(graph: &Graph, outlet: End) -> String {
    start_as(&graph.nodes[outlet.node].text.name, graph, outlet)
}

pub(crate) fn end(graph: &Graph, inlet: End) -> String {
    end_as(&graph.nodes[inlet.node].text.name, graph, inlet)
}

pub(crate) fn start_as(node: &str, graph: &Graph, outlet: End) -> String {
    let (port, all) = (graph.outlet(outlet), &graph.nodes[outlet.node].ports.outlets);
    let is_plain = port.main && all.iter().filter(|port| port.main).count() == 1;
    if is_plain { node.into() } else { format!("{node}.{}", port.name) }
}

pub(crate) fn end_as(node: &str, graph: &Graph, inlet: End) -> String {
    let port = graph.inlet(inlet);
    if port.main && port.wire == WireType::Audio { node.into() } else { format!("{node}.{}", port.name) }
}

fn find(graph: &Graph, jack: &Jack, is_inlet: bool) -> Result<End, Refusal> {
    let node = graph.find(&jack.node).ok_or("That port is gone.")?;
    let shown = &graph.nodes[node];
    let port = if is_inlet { shown.inlet_index(&jack.port) } else { shown.outlet_index(&jack.port) };
    Ok(End { node, port: port.ok_or("That port is gone.")? })
}

/// Wires of sound change no port and displace no other wire, so a run of them is written at once.
pub(crate) fn connect_all<'a>(mut text: Text<'a>, mut wires: &[(&Jack, &Jack)]) -> Result<Text<'a>, Refusal> {
    while let [(from, to), rest @ ..] = wires {
        if rest.is_empty() {
            return connect(text, from, to);
        }
        let graph = text.graph();
        let of_sound = |&(from, to): &(&Jack, &Jack)| {
            let (from, to) = (find(&graph, from, false).ok()?, find(&graph, to, true).ok()?);
            let is_typed = [from, to].iter().all(|end| !graph.nodes[end.node].is_untyped);
            (is_typed && graph.outlet(from).wire == WireType::Audio).then_some((from, to))
        };
        let run = Vec::from_iter(wires.iter().map_while(of_sound));
        let mut known = HashSet::<_>::from_iter(graph.links.iter().map(|link| (link.from, link.to)));
        let new = run.iter().filter(|ends| known.insert(**ends));
        let new = Vec::from_iter(new.map(|&(from, to)| between(&start(&graph, from), &end(&graph, to))));
        text = if run.is_empty() { connect(text, from, to) } else { text.append("wires", &new) }?;
        wires = &wires[run.len().max(1)..];
    }
    Ok(text)
}

fn connect<'a>(text: Text<'a>, from: &Jack, to: &Jack) -> Result<Text<'a>, Refusal> {
    let graph = text.graph();
    if let Some(node) = graph.reach(&to.node).filter(|node| node.spare_inlet().as_ref() == Some(&to.port)) {
        let count = node.value("count").map(|count| (count.number() + 1.0).to_string());
        return connect(text.set(&[(&to.node, "count", count.as_deref())])?, from, to);
    }
    let (from, to) = (find(&graph, from, false)?, find(&graph, to, true)?);
    if graph.feeding(to).any(|link| link.from == from) {
        return Ok(text);
    }
    let adds_up = matches!(graph.outlet(from).wire, WireType::Audio | WireType::Bang);
    let text = cut_links(text, &graph, |link| !adds_up && link.to == to)?;
    text.append("wires", &[between(&start(&graph, from), &end(&graph, to))])
}

pub(crate) fn disconnect<'a>(text: Text<'a>, from: &Jack, to: &Jack) -> Result<Text<'a>, Refusal> {
    cut_between(text, |start, end| (start, end) == (from, to))
}

pub(crate) fn cut_between(text: Text<'_>, is_cut: impl Fn(&Jack, &Jack) -> bool) -> Result<Text<'_>, Refusal> {
    let graph = text.graph();
    cut_links(text, &graph, |link| is_cut(&Jack::outlet(&graph, link.from), &Jack::inlet(&graph, link.to)))
}

pub(crate) fn divert<'a>(text: Text<'a>, wire: &(Jack, Jack), through: &(Jack, Jack)) -> Result<Text<'a>, Refusal> {
    let graph = text.graph();
    let link = graph.links.iter().find(|link| jacks(&graph, link) == *wire).ok_or("That wire is gone.")?;
    let (inlet, outlet) = (find(&graph, &through.0, true)?, find(&graph, &through.1, false)?);
    let halves =
        [(link.from, inlet), (outlet, link.to)].map(|(from, to)| between(&start(&graph, from), &end(&graph, to)));
    rewrite(text, |_, chain, arrow| ((chain, arrow) == link.written).then(|| halves.to_vec()), |_| false)
}

/// Changes the stops for which `changed` gives another.
pub(crate) fn respell(splices: &mut Splices, patch: &Patch, changed: impl Fn(&Stop) -> Option<Stop>) {
    for chain in patch.wires.iter().filter(|chain| chain.stops.iter().any(|stop| changed(stop).is_some())) {
        let stops = chain.stops.iter().map(|stop| changed(stop).unwrap_or_else(|| stop.clone()));
        splices.replace(&chain.place, written(&Vec::from_iter(stops)));
    }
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

fn cut(text: Text<'_>, is_cut: impl Fn(&Chain, usize, usize) -> bool) -> Result<Text<'_>, Refusal> {
    rewrite(text, |chain, index, arrow| is_cut(chain, index, arrow).then(Vec::new), |_| false)
}

/// The wires that are left of a chain, in order, unless all of it stays.
pub(crate) fn pieces(graph: &Graph, chain: &Chain, index: usize, fate: &impl Fate) -> Option<Vec<String>> {
    let names_inlet =
        |stop: &Stop| stop.port.as_ref().is_some_and(|port| find(graph, &Jack::new(&stop.node, port), true).is_ok());
    let (mut left, mut piece, mut is_changed) = (Vec::new(), vec![chain.stops[0].clone()], false);
    for (arrow, stop) in chain.stops[1..].iter().cloned().enumerate() {
        let Some(others) = fate(chain, index, arrow) else {
            piece.push(stop);
            continue;
        };
        // A port in the middle of a chain belongs to one of its two arrows, and stays with that one.
        piece.last_mut().filter(|last| !names_inlet(last)).into_iter().for_each(|last| last.port = None);
        left.extend((piece.len() > 1).then(|| written(&piece)).into_iter().chain(others));
        (piece, is_changed) = (vec![Stop { port: stop.port.clone().filter(|_| !names_inlet(&stop)), ..stop }], true);
    }
    left.extend((piece.len() > 1).then(|| written(&piece)));
    is_changed.then_some(left)
}

/// `takes_comments` says which chains take theirs along if they go.
pub(crate) fn rewrite(
    text: Text<'_>,
    fate: impl Fate,
    takes_comments: impl Fn(&Chain) -> bool,
) -> Result<Text<'_>, Refusal> {
    let changes =
        |(index, chain): (usize, &Chain)| (0..chain.stops.len() - 1).any(|arrow| fate(chain, index, arrow).is_some());
    if !text.patch.wires.iter().enumerate().any(changes) {
        return Ok(text);
    }
    let text = text.with_sections(&["wires"])?;
    let graph = text.graph();
    text.edit(|splices| {
        let mut emptied = HashMap::new();
        for (index, chain) in text.patch.wires.iter().enumerate() {
            match pieces(&graph, chain, index, &fate) {
                Some(left) if left.is_empty() => _ = emptied.insert(chain.place.span.start, takes_comments(chain)),
                Some(left) => splices.replace_with_several(&chain.place, &left),
                None => {}
            }
        }
        if let Some(list) = text.section("wires") {
            let emptied = |index: usize| emptied.get(&list.items()[index].place.span.start);
            splices.remove_with_comments(list, |index| emptied(index).is_some(), |index| emptied(index) == Some(&true));
        }
    })
}
