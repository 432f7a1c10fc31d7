//! Puts the nodes of subpatches in their place, so that a subpatch costs nothing while it plays.
//!
//! A node inside is named `outer.inner`. Inlets and outlets are only junctions: each way through them becomes one wire.
//! A bypass is such a junction too.

use super::{End, Graph, GraphNode, Link, sort, values};
use crate::limits::MOST_WIRES;
use crate::{Diagnostic, Field, Place, Severity};
use node::Role;
use std::collections::{HashMap, HashSet};

/// Where the ports of subpatches lead, by the subpatch's name and the port's.
#[derive(Clone, Default)]
pub struct Aliases {
    pub inlets: HashMap<(String, String), Vec<End>>,
    /// The first outlet that feeds it.
    pub outlets: HashMap<(String, String), End>,
    /// A node in an inline subpatch also goes by the name that it would have outside it, unless another has that.
    /// These are the full names, by the short ones.
    pub full_names: HashMap<String, String>,
    /// The nodes that are left out.
    pub resting: HashSet<String>,
}

#[derive(Clone, Copy)]
enum Terminal {
    Port(End),
    Junction(usize),
}

/// A wire as it is written.
#[derive(Clone)]
struct Leg {
    to: Terminal,
    place: Place,
    /// In subpatches.
    depth: usize,
    /// The use of a file that it is written in.
    file: usize,
    /// Among all legs.
    number: usize,
}

#[derive(Default)]
struct Junction {
    /// The subpatch and its port, unless it is a bypass.
    name: Option<(String, String)>,
    is_inlet: bool,
    /// Whether it leads into or out of a file.
    is_border: bool,
    onward: Vec<Leg>,
}

/// The patch or subpatch that is being gathered.
#[derive(Clone, Default)]
struct Level {
    path: String,
    /// Without the inline subpatches.
    short_path: String,
    depth: usize,
    file: usize,
    is_inline: bool,
    miswired: bool,
}

/// A real inlet that a wire leads to.
struct Arrival {
    to: End,
    /// The outermost place where a part of the way is written.
    place: Place,
    /// Wires are added, and their sources lined up, in this order. Within one file the last leg counts first, so that
    /// neither a bypass nor an inline subpatch changes it.
    rank: Vec<usize>,
}

#[derive(Default)]
struct Flattener {
    flat: Graph,
    junctions: Vec<Junction>,
    /// The wires that leave real outlets.
    starts: Vec<(End, Leg)>,
    /// From the inside out, so that the outermost has the last word, and whether each was laid over its subpatch.
    inlet_values: Vec<(usize, Field, bool)>,
    /// For each use of a file, how many legs had been gathered at its end.
    file_ends: Vec<usize>,
    legs: usize,
    steps: usize,
}

impl Graph {
    /// The graph that plays: only plain nodes, and the wires between them.
    pub fn flattened(&self) -> Self {
        let mut flattener = Flattener::default();
        (flattener.flat.diagnostics, flattener.flat.files) = (self.diagnostics.clone(), self.files.clone());
        flattener.file_ends.push(usize::MAX);
        flattener.gather(self, &Level::default());
        if let Err(error) = flattener.refuse_loops().and_then(|()| flattener.join()) {
            flattener.flat =
                Self { diagnostics: flattener.flat.diagnostics, files: self.files.clone(), ..Self::default() };
            flattener.flat.diagnostics.push(error);
        }
        let mut flat = Self { presets: self.presets.clone(), ..flattener.flat };
        flat.aliases.full_names.retain(|short, full| short != full);
        let short_names = HashMap::<_, _>::from_iter(flat.aliases.full_names.iter().map(|(short, full)| (full, short)));
        flat.nodes.iter_mut().for_each(|node| node.short_name = short_names.get(&node.text.name).copied().cloned());
        flat.leave_out_resting();
        flat
    }
}

impl Flattener {
    /// Gives, for each node of the graph, what its inlets and its outlets have become.
    fn gather(&mut self, graph: &Graph, level: &Level) -> Vec<[Vec<Terminal>; 2]> {
        let terminals: Vec<_> = graph.nodes.iter().map(|node| self.add_with_bypass(node, level)).collect();
        for Link { from, to, place, .. } in &graph.links {
            self.connect(terminals[from.node][1][from.port], terminals[to.node][0][to.port], place, level);
        }
        terminals
    }

    fn connect(&mut self, from: Terminal, to: Terminal, place: &Place, level: &Level) {
        self.legs += 1;
        let leg = Leg { to, place: place.clone(), depth: level.depth, file: level.file, number: self.legs };
        match from {
            Terminal::Port(from) => self.starts.push((from, leg)),
            Terminal::Junction(junction) => self.junctions[junction].onward.push(leg),
        }
    }

    fn add_junction(&mut self, junction: Junction) -> Terminal {
        self.junctions.push(junction);
        Terminal::Junction(self.junctions.len() - 1)
    }

    /// A bypassed node stays, and is fed, so that it can still be set. What it gives leads nowhere.
    fn add_with_bypass(&mut self, node: &GraphNode, level: &Level) -> [Vec<Terminal>; 2] {
        let [mut inlets, mut outlets] = self.add(node, level);
        for (inlet, outlet) in node.is_bypassed.then(|| node.bypass_ports()).into_iter().flatten().flatten() {
            let junction = self.add_junction(Junction::default());
            // Any wire that leads here is a better place for a mistake.
            self.connect(junction, inlets[inlet], &node.text.kind, &Level { depth: usize::MAX, ..level.clone() });
            (inlets[inlet], outlets[outlet]) = (junction, junction);
        }
        [inlets, outlets]
    }

    fn add(&mut self, node: &GraphNode, level: &Level) -> [Vec<Terminal>; 2] {
        if let role @ (Role::Inlet | Role::Outlet) = node.role() {
            let (name, is_inlet) = (Some((level.path.clone(), node.text.name.clone())), matches!(role, Role::Inlet));
            let junction =
                self.add_junction(Junction { name, is_inlet, is_border: !level.is_inline, onward: Vec::new() });
            return [vec![junction], vec![junction]];
        }
        let within =
            |path: &str| if path.is_empty() { node.text.name.clone() } else { format!("{path}.{}", node.text.name) };
        let (name, short_name, miswired) =
            (within(&level.path), within(&level.short_path), level.miswired || node.miswired);
        if name == short_name || !self.flat.aliases.full_names.contains_key(&short_name) {
            self.flat.aliases.full_names.insert(short_name.clone(), name.clone());
        }
        if let Some(inside) = &node.inside {
            let is_inline = inside.file.is_none();
            let (short_path, file) =
                if is_inline { (level.short_path.clone(), level.file) } else { (short_name, self.file_ends.len()) };
            self.file_ends.extend((!is_inline).then_some(0));
            let first = self.flat.nodes.len();
            let inner = self.gather(
                &inside.graph,
                &Level { path: name, short_path, depth: level.depth + 1, file, is_inline, miswired },
            );
            self.flat.nodes[first..].iter_mut().for_each(|inner| inner.is_starved |= node.is_starved);
            self.file_ends[file] = self.file_ends[file].max(self.legs);
            for (inlet, value) in &inside.inlet_values {
                if let Terminal::Junction(junction) = inner[*inlet][1][0] {
                    self.inlet_values.push((junction, value.clone(), node.text.is_laid_over(value)));
                }
            }
            return [&inside.inlets, &inside.outlets]
                .map(|nodes| nodes.iter().map(|&node| inner[node][0][0]).collect());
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
                .filter_map(move |leg| if let Terminal::Junction(to) = leg.to { Some((from, to)) } else { None })
        });
        let Err(loops) = sort(self.junctions.len(), edges) else { return Ok(()) };
        let is_in_loop = |leg: &&Leg| matches!(leg.to, Terminal::Junction(to) if loops[0].contains(&to));
        let legs = loops[0].iter().flat_map(|&junction| &self.junctions[junction].onward).filter(is_in_loop);
        let has_bypass = loops[0].iter().any(|&junction| self.junctions[junction].name.is_none());
        let cause = format!("this wire closes a loop through a {}", if has_bypass { "bypass" } else { "subpatch" });
        let outermost = legs.min_by_key(|leg| leg.depth).expect("a loop has wires");
        Err(outermost.place.error(cause).fix("sound may only come back through a `Delay`"))
    }

    fn join(&mut self) -> Result<(), Diagnostic> {
        let mut ranked = Vec::new();
        for (from, leg) in std::mem::take(&mut self.starts) {
            let arrivals = self.follow(leg, Some(from), ranked.len())?;
            ranked.extend(arrivals.into_iter().map(|arrival| (from, arrival)));
        }
        ranked.sort_by(|a, b| a.1.rank.cmp(&b.1.rank));
        let link = |(index, (from, Arrival { to, place, .. }))| Link { from, to, written: (index, 0), place };
        self.flat.links = ranked.into_iter().enumerate().map(link).collect();
        let mut reached = HashMap::new();
        for index in 0..self.junctions.len() {
            let Junction { name: Some(name), is_inlet: true, onward, .. } = &self.junctions[index] else { continue };
            let (name, mut ends) = (name.clone(), Vec::new());
            for leg in onward.clone() {
                ends.extend(self.follow(leg, None, self.flat.links.len())?.into_iter().map(|arrival| arrival.to));
            }
            reached.insert(index, ends.clone());
            self.flat.aliases.inlets.insert(name, ends);
        }
        for (junction, given, is_laid_over) in std::mem::take(&mut self.inlet_values) {
            let give = |&end| self.give(end, &given, is_laid_over).err();
            let mistakes: Vec<_> = reached[&junction].iter().filter_map(give).collect();
            let subpatch = self.junctions[junction].name.as_ref().map_or("", |name| &name.0);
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

    /// `wires` have been found before.
    fn follow(&mut self, leg: Leg, from: Option<End>, wires: usize) -> Result<Vec<Arrival>, Diagnostic> {
        // With each leg go the rank so far, and where in that the legs of its file start.
        let (rank, mut reached) = (vec![self.file_ends[leg.file]], Vec::new());
        let mut waiting = vec![(leg, rank, 1)];
        while let Some((Leg { to, place, depth, number, .. }, mut rank, start)) = waiting.pop() {
            let onward = if let Terminal::Junction(junction) = to { self.junctions[junction].onward.len() } else { 0 };
            self.steps += 1 + onward * (rank.len() / 32);
            // Each wire is followed from its start, and again from each inlet that it passes.
            if self.steps > 8 * MOST_WIRES || wires + reached.len() > MOST_WIRES {
                return Err(place.error(format!("through its subpatches, this patch has over {MOST_WIRES} wires")));
            }
            rank.insert(start, number);
            let Junction { name, is_inlet, is_border, onward } = match to {
                Terminal::Junction(junction) => &self.junctions[junction],
                Terminal::Port(to) => {
                    reached.push(Arrival { to, place, rank });
                    continue;
                }
            };
            if let Some((name, from)) = name.as_ref().zip(from).filter(|_| !is_inlet) {
                self.flat.aliases.outlets.entry(name.clone()).or_insert(from);
            }
            for next in onward.iter().rev() {
                let leg = if next.depth <= depth {
                    next.clone()
                } else {
                    Leg { place: place.clone(), depth, ..next.clone() }
                };
                waiting.push(match is_border {
                    true => (leg, [&rank[..], &[self.file_ends[next.file]]].concat(), rank.len() + 1),
                    false => (leg, rank.clone(), start),
                });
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
