//! Ties each arrow of each wire to an outlet and an inlet.

use super::{End, Graph, Link};
use crate::{Diagnostic, Patch, Place, Stop};
use node::{Port, WireType, quoted_list};
use std::collections::{HashMap, HashSet, VecDeque};

/// One arrow, with the ports that each end could mean.
struct Arrow {
    from: (usize, Vec<usize>),
    to: (usize, Vec<usize>),
    written: (usize, usize),
    place: Place,
}

pub(super) fn connect(graph: &mut Graph, patch: &Patch) {
    // An outlet of any type has none until something is wired into its node, so arrows from it wait for that.
    let (arrows, mut ready, mut waiting) = (arrows(graph, patch), VecDeque::new(), HashMap::<_, Vec<_>>::new());
    for (index, Arrow { from: (node, ports), .. }) in arrows.iter().enumerate() {
        let is_typed = ports.iter().all(|&port| graph.outlet(End { node: *node, port }).wire != WireType::Any);
        if is_typed { ready.push_back(index) } else { waiting.entry(*node).or_default().push(index) }
    }
    let (mut is_tied, mut all) = (vec![false; arrows.len()], 0..arrows.len());
    while let Some(index) = ready.pop_front().or_else(|| all.next()) {
        if std::mem::replace(&mut is_tied[index], true) {
            continue;
        }
        let arrow = &arrows[index];
        if let Err(error) = tie(graph, arrow) {
            refuse(graph, arrow.to.0, error);
        }
        for node in [arrow.from.0, arrow.to.0] {
            if waiting.contains_key(&node)
                && graph.nodes[node].ports.outlets.iter().all(|port| port.wire != WireType::Any)
            {
                ready.extend(waiting.remove(&node).into_iter().flatten());
            }
        }
    }
    for node in &mut graph.nodes {
        node.is_untyped = node.ports.inlets.iter().any(|port| port.wire == WireType::Any);
        node.settle_any_type(WireType::Audio);
    }
    graph.links.sort_by_key(|link| link.written);
    refuse_crowding(graph);
}

fn refuse(graph: &mut Graph, node: usize, error: Diagnostic) {
    graph.nodes[node].miswired = true;
    graph.diagnostics.push(error.on_node(&graph.nodes[node].text.name));
}

fn arrows(graph: &mut Graph, patch: &Patch) -> Vec<Arrow> {
    let names: HashMap<&str, usize> = patch.nodes.iter().enumerate().map(|(at, node)| (&*node.name, at)).collect();
    let mut arrows = Vec::new();
    for (chain_index, chain) in patch.wires.iter().enumerate() {
        let mut before: Option<(usize, Vec<usize>)> = None;
        for (position, stop) in chain.stops.iter().enumerate() {
            let node = names.get(&*stop.node).copied();
            if node.is_none() && !patch.unreadable.contains(&stop.node) {
                let error = stop.place.error(format!("there is no node named `{}`", stop.node));
                let names = patch.nodes.iter().map(|node| &node.name).take_while(|_| graph.has_few_mistakes());
                graph.diagnostics.push(error.suggest(&stop.node, Vec::from_iter(names)));
            }
            let node = node.filter(|&node| graph.nodes[node].has_known_ports());
            let (is_first, is_last) = (position == 0, position + 1 == chain.stops.len());
            let ports = node.and_then(|node| match candidates(graph, node, stop, !is_first, !is_last) {
                Ok(ports) => Some((node, ports)),
                Err(error) => {
                    refuse(graph, node, error);
                    None
                }
            });
            match (before.take(), &ports) {
                (Some(from), Some((node, [inlets, _]))) => {
                    let place = stop.place.with(chain.stops[position - 1].place.span.start..stop.place.span.end);
                    let written = (chain_index, position - 1);
                    arrows.push(Arrow { from, to: (*node, inlets.clone()), written, place });
                }
                (None, Some((node, _))) if !is_first => {
                    let feeder = names.get(&*chain.stops[position - 1].node);
                    match feeder.is_some_and(|&feeder| graph.nodes[feeder].is_resting) {
                        true => graph.nodes[*node].is_starved = true,
                        false => graph.nodes[*node].miswired = true,
                    }
                }
                _ => {}
            }
            before = ports.map(|(node, [_, outlets])| (node, outlets));
        }
    }
    arrows
}

/// The inlets and the outlets that a stop could mean. In the middle of a chain, a port's name means an inlet if it can.
fn candidates(
    graph: &Graph,
    node: usize,
    stop: &Stop,
    enters: bool,
    leaves: bool,
) -> Result<[Vec<usize>; 2], Diagnostic> {
    let ports = &graph.nodes[node].ports;
    let sides = [(&ports.inlets, enters, "inlet"), (&ports.outlets, leaves, "outlet")];
    let mut found = sides.map(|(ports, ..)| (0..ports.len()).filter(|&port| ports[port].main).collect::<Vec<_>>());
    if let Some((_, _, side)) = sides.iter().find(|(ports, used, _)| *used && ports.is_empty()) {
        return Err(stop.place.error(format!("`{}` has no {side}", stop.node)).fix("arrows go from outlet to inlet"));
    }
    let Some(name) = &stop.port else { return Ok(found) };
    for (side, (ports, used, _)) in sides.iter().enumerate() {
        let exact = ports.iter().position(|port| port.name == *name);
        let port = exact.or_else(|| ports.iter().position(|port| port.name.eq_ignore_ascii_case(name)));
        if let Some(port) = port.filter(|_| *used) {
            found[side] = vec![port];
            return Ok(found);
        }
    }
    let (ports, _, side) = sides[usize::from(!enters)];
    let error = stop.place.error(format!("`{}` has no {side} `{name}`", stop.node));
    let is_setting = graph.nodes[node].kind.as_ref().is_some_and(|kind| enters && kind.param_index(name).is_some());
    Err(if is_setting {
        error.fix(format!("`{name}` cannot change while playing, so it can only be written in the node"))
    } else {
        error.suggest(name, ports.iter().map(|port| &port.name).take_while(|_| graph.has_few_mistakes()))
    })
}

fn tie(graph: &mut Graph, arrow: &Arrow) -> Result<(), Diagnostic> {
    let ends = |(node, ports): &(usize, Vec<usize>)| ports.iter().map(|&port| End { node: *node, port }).collect();
    let (outlets, inlets): (Vec<End>, Vec<End>) = (ends(&arrow.from), ends(&arrow.to));
    let mut pairs = outlets.iter().flat_map(|&from| inlets.iter().map(move |&to| (from, to)));
    let Some((from, to)) = pairs.find(|&(from, to)| fits(graph.outlet(from), graph.inlet(to))) else {
        return Err(explain_misfit(graph, arrow, &outlets, &inlets));
    };
    let types = [graph.outlet(from).wire, graph.inlet(to).wire];
    let wire = types.into_iter().find(|&wire| wire != WireType::Any).unwrap_or(WireType::Audio);
    for (end, _) in [from, to].into_iter().zip(types).filter(|(_, wire)| *wire == WireType::Any) {
        graph.nodes[end.node].settle_any_type(wire);
    }
    graph.links.push(Link { from, to, written: arrow.written, place: arrow.place.clone() });
    Ok(())
}

fn fits(outlet: &Port, inlet: &Port) -> bool {
    outlet.wire == inlet.wire || outlet.wire == WireType::Any || inlet.wire == WireType::Any
}

fn explain_misfit(graph: &Graph, arrow: &Arrow, outlets: &[End], inlets: &[End]) -> Diagnostic {
    let (from, to) = (&graph.nodes[arrow.from.0], &graph.nodes[arrow.to.0]);
    let (from_name, to_name) = (&from.text.name, &to.text.name);
    let gives: Vec<&Port> = outlets.iter().map(|&end| graph.outlet(end)).collect();
    let takes: Vec<&Port> = inlets.iter().map(|&end| graph.inlet(end)).collect();
    let fitting_inlets = to.ports.inlets.iter().filter(|inlet| gives.iter().any(|outlet| fits(outlet, inlet)));
    let fitting_outlets = from.ports.outlets.iter().filter(|outlet| takes.iter().any(|inlet| fits(outlet, inlet)));
    let inlets = fitting_inlets.map(|inlet| format!("{to_name}.{}", inlet.name));
    let choices = Vec::from_iter(inlets.chain(fitting_outlets.map(|outlet| format!("{from_name}.{}", outlet.name))));
    let types = |ports: &[&Port]| ports.iter().map(|port| port.wire.to_string()).collect::<Vec<_>>().join(" or ");
    let error = arrow.place.error(if gives.is_empty() || takes.is_empty() {
        format!("this wire must name a port of `{}`", if gives.is_empty() { from_name } else { to_name })
    } else {
        format!("`{from_name}` gives {}, but `{to_name}` takes {} here", types(&gives), types(&takes))
    });
    if choices.is_empty() {
        let inlets = to.ports.inlets.iter().map(|port| format!("`{}` ({})", port.name, port.wire));
        error.fix(format!("the inlets of `{to_name}` are {}", inlets.collect::<Vec<_>>().join(", ")))
    } else {
        error.fix(format!("name the port that you mean: {}", quoted_list(choices)))
    }
}

/// Sounds add up and bangs merge, but any other inlet takes one wire.
fn refuse_crowding(graph: &mut Graph) {
    let (mut pairs, mut fed) = (HashSet::new(), HashMap::new());
    for link in std::mem::take(&mut graph.links) {
        let inlet = graph.inlet(link.to);
        let first = *fed.entry(link.to).or_insert(link.from);
        if !pairs.insert((link.from, link.to)) {
            refuse(graph, link.to.node, link.place.error("this wire is written twice").fix("remove one of them"));
        } else if first != link.from && !matches!(inlet.wire, WireType::Audio | WireType::Bang) {
            let [to, first] = [link.to, first].map(|end| &graph.nodes[end.node].text.name);
            let error = link.place.error(format!("`{to}.{}` already has a wire, from `{first}`", inlet.name));
            refuse(graph, link.to.node, error.fix("only audio wires add up; a `Switch` chooses between others"));
        } else {
            graph.links.push(link);
        }
    }
}
