//! Puts the nodes of subpatches in their place, so that a subpatch costs nothing while it plays.
//!
//! A node inside is named `outer.inner`. Inlets and outlets are only junctions: each way through them becomes one wire.

use super::{End, Graph, GraphNode, Link, sort, values};
use crate::limits::MOST_WIRES;
use crate::{Diagnostic, Field, Place, Severity};
use node::Role;
use std::collections::HashMap;

/// Where the ports of subpatches lead, by the subpatch's name and the port's.
#[derive(Clone, Default)]
pub struct Aliases {
    pub inlets: HashMap<(String, String), Vec<End>>,
    /// The first outlet that feeds it.
    pub outlets: HashMap<(String, String), End>,
}

#[derive(Clone, Copy)]
enum Terminal {
    Port(End),
    Junction(usize),
}

/// A wire's end, where it is written, and how many subpatches deep that is.
type Leg = (Terminal, Place, usize);

struct Junction {
    /// The subpatch and its port.
    name: (String, String),
    is_inlet: bool,
    onward: Vec<Leg>,
}

#[derive(Default)]
struct Flattener {
    flat: Graph,
    junctions: Vec<Junction>,
    /// The wires that leave real outlets.
    starts: Vec<(End, Leg)>,
    /// From the inside out, so that the outermost has the last word, and whether each was laid over its subpatch.
    inlet_values: Vec<(usize, Field, bool)>,
    steps: usize,
}

impl Graph {
    /// The graph that plays: only plain nodes, and the wires between them.
    pub fn flattened(&self) -> Self {
        let mut flattener = Flattener::default();
        (flattener.flat.diagnostics, flattener.flat.files) = (self.diagnostics.clone(), self.files.clone());
        flattener.gather(self, "", 0, false);
        if let Err(error) = flattener.refuse_loops().and_then(|()| flattener.join()) {
            flattener.flat =
                Self { diagnostics: flattener.flat.diagnostics, files: self.files.clone(), ..Self::default() };
            flattener.flat.diagnostics.push(error);
        }
        flattener.flat
    }
}

impl Flattener {
    /// Gives, for each node of the graph, what its inlets and its outlets have become.
    fn gather(&mut self, graph: &Graph, path: &str, depth: usize, miswired: bool) -> Vec<[Vec<Terminal>; 2]> {
        let terminals: Vec<_> = graph.nodes.iter().map(|node| self.add(node, path, depth, miswired)).collect();
        for Link { from, to, place, .. } in &graph.links {
            let leg = (terminals[to.node][0][to.port], place.clone(), depth);
            match terminals[from.node][1][from.port] {
                Terminal::Port(from) => self.starts.push((from, leg)),
                Terminal::Junction(junction) => self.junctions[junction].onward.push(leg),
            }
        }
        terminals
    }

    fn add(&mut self, node: &GraphNode, path: &str, depth: usize, miswired: bool) -> [Vec<Terminal>; 2] {
        let name = if path.is_empty() { node.text.name.clone() } else { format!("{path}.{}", node.text.name) };
        let miswired = miswired || node.miswired;
        if let Some(inside) = &node.inside {
            let inner = self.gather(&inside.graph, &name, depth + 1, miswired);
            for (inlet, value) in &inside.inlet_values {
                if let Terminal::Junction(junction) = inner[*inlet][1][0] {
                    self.inlet_values.push((junction, value.clone(), node.text.is_laid_over(value)));
                }
            }
            return [&inside.inlets, &inside.outlets]
                .map(|nodes| nodes.iter().map(|&node| inner[node][0][0]).collect());
        }
        if let role @ (Role::Inlet | Role::Outlet) = node.role() {
            let (name, is_inlet) = ((path.to_owned(), node.text.name.clone()), matches!(role, Role::Inlet));
            self.junctions.push(Junction { name, is_inlet, onward: Vec::new() });
            return [(); 2].map(|()| vec![Terminal::Junction(self.junctions.len() - 1)]);
        }
        let (index, mut node) = (self.flat.nodes.len(), GraphNode { miswired, ..node.clone() });
        let counts = [node.ports.inlets.len(), node.ports.outlets.len()];
        node.text.name = name;
        self.flat.nodes.push(node);
        counts.map(|count| (0..count).map(|port| Terminal::Port(End { node: index, port })).collect())
    }

    /// A loop that has any real node in it is found later, as any other is.
    fn refuse_loops(&self) -> Result<(), Diagnostic> {
        let edges = self.junctions.iter().enumerate().flat_map(|(from, junction)| {
            junction
                .onward
                .iter()
                .filter_map(move |leg| if let Terminal::Junction(to) = leg.0 { Some((from, to)) } else { None })
        });
        let Err(loops) = sort(self.junctions.len(), edges) else { return Ok(()) };
        let is_in_loop = |leg: &&Leg| matches!(leg.0, Terminal::Junction(to) if loops[0].contains(&to));
        let legs = loops[0].iter().flat_map(|&junction| &self.junctions[junction].onward).filter(is_in_loop);
        let (_, place, _) = legs.min_by_key(|leg| leg.2).expect("a loop has wires");
        Err(place.error("this wire closes a loop through a subpatch").fix("sound may only come back through a `Delay`"))
    }

    fn join(&mut self) -> Result<(), Diagnostic> {
        for (from, leg) in std::mem::take(&mut self.starts) {
            for (to, place) in self.follow(leg, Some(from))? {
                self.flat.links.push(Link { from, to, written: (self.flat.links.len(), 0), place });
            }
        }
        let mut reached = HashMap::new();
        for index in 0..self.junctions.len() {
            let Junction { name, is_inlet: true, onward } = &self.junctions[index] else { continue };
            let (name, mut ends) = (name.clone(), Vec::new());
            for leg in onward.clone() {
                ends.extend(self.follow(leg, None)?.into_iter().map(|(end, _)| end));
            }
            reached.insert(index, ends.clone());
            self.flat.aliases.inlets.insert(name, ends);
        }
        for (junction, given, is_laid_over) in std::mem::take(&mut self.inlet_values) {
            let give = |&end| self.give(end, &given, is_laid_over).err();
            let mistakes: Vec<_> = reached[&junction].iter().filter_map(give).collect();
            let subpatch = &self.junctions[junction].name.0;
            self.flat.diagnostics.extend(mistakes.into_iter().take(1).flatten().map(|found| found.on_node(subpatch)));
        }
        self.warn_of_wired_settings();
        Ok(())
    }

    fn warn_of_wired_settings(&mut self) {
        for Link { to, .. } in &self.flat.links {
            let (GraphNode { text, .. }, inlet) = (&self.flat.nodes[to.node], &self.flat.inlet(*to).name);
            if let Some(field) = text.field(inlet).filter(|field| text.is_laid_over(field)) {
                let cause = format!("`{}.{inlet}` has a wire, so this value is not used", text.name);
                let found = field.name.error(cause).fix("set the node that feeds it").on_node(&text.name);
                self.flat.diagnostics.push(Diagnostic { severity: Severity::Warning, ..found });
            }
        }
    }

    /// The real inlets that a wire leads to, each with the outermost place where a part of the way is written.
    fn follow(&mut self, leg: Leg, from: Option<End>) -> Result<Vec<(End, Place)>, Diagnostic> {
        let (mut waiting, mut reached) = (vec![leg], Vec::new());
        while let Some((terminal, place, depth)) = waiting.pop() {
            self.steps += 1;
            // Each wire is followed from its start, and again from each inlet that it passes.
            if self.steps > 8 * MOST_WIRES || self.flat.links.len() + reached.len() > MOST_WIRES {
                return Err(place.error(format!("through its subpatches, this patch has over {MOST_WIRES} wires")));
            }
            match terminal {
                Terminal::Port(to) => reached.push((to, place)),
                Terminal::Junction(junction) => {
                    let Junction { name, is_inlet, onward } = &self.junctions[junction];
                    if let Some(from) = from.filter(|_| !is_inlet) {
                        self.flat.aliases.outlets.entry(name.clone()).or_insert(from);
                    }
                    let outermost =
                        |leg: &Leg| if leg.2 <= depth { leg.clone() } else { (leg.0, place.clone(), depth) };
                    waiting.extend(onward.iter().rev().map(outermost));
                }
            }
        }
        Ok(reached)
    }

    /// A setting that names the inner parameter itself comes before a value that is only written for the inlet.
    fn give(&mut self, inlet: End, Field { name, value }: &Field, is_laid_over: bool) -> Result<(), Vec<Diagnostic>> {
        let node = &mut self.flat.nodes[inlet.node];
        let (Some(kind), Some(values)) = (&node.kind, &mut node.values) else { return Ok(()) };
        let only_wires = || vec![name.error(format!("`{}` takes a wire, not a value", name.text()))];
        let param = node.ports.inlets[inlet.port].param.ok_or_else(only_wires)?;
        let value = values::check_one(&kind.params[param], value)?;
        let own = node.text.field(kind.params[param].name);
        if is_laid_over || !own.is_some_and(|own| node.text.is_laid_over(own)) {
            values[param] = value;
            node.given.push(param);
        }
        Ok(())
    }
}
