//! Nodes into a subpatch and out again, with no change in the sound.

use crate::node_edits::first_name;
use crate::piece::{Piece, entries};
use crate::splice::{Entry, named};
use crate::text::Text;
use crate::{Command, Document, Refusal, layout, targets, wires, write};
use glam::{Vec2, vec2};
use node::{Port, Role, Value, WireType};
use patch::graph::{End, Graph, GraphNode, Link};
use patch::{Chain, Frame, Stop};
use std::collections::{HashMap, HashSet};
use std::io::Write;

/// From one new `Inlet` or `Outlet` to the next, and from those to the other boxes.
const PORT_STEP: Vec2 = vec2(190.0, 120.0);
const MARGIN: f32 = 20.0;

const NEW_SUBPATCH: &str = r#"Patch(
    nodes: {
        "in": Inlet(),
        "out": Outlet(),
    },
    wires: [
        "in -> out",
    ],
)
"#;

impl Document {
    /// The edit that moves these nodes into a new subpatch, and its name.
    pub fn encapsulating(&self, names: &[String]) -> Result<(Vec<Command>, String), Refusal> {
        let name = self.fresh_name("group", &[]);
        let commands =
            vec![self.placing(Vec::new()), Command::Encapsulate { nodes: names.to_vec(), name: name.clone() }];
        self.editable()?.apply(&commands).map(|_| (commands, name))
    }

    /// The edit that puts a subpatch's nodes in its place, and their names there.
    pub fn expanding(&self, name: &str) -> Result<(Vec<Command>, Vec<String>), Refusal> {
        let placing = self.placing(Vec::new());
        let (_, names) = self.editable()?.apply(std::slice::from_ref(&placing))?.expand(name)?;
        Ok((vec![placing, Command::Expand(name.into())], names))
    }

    /// Makes the file that a subpatch names, as a patch that passes its sound through.
    pub fn making_subpatch(&mut self, name: &str) -> Result<(), Refusal> {
        let node = self.node(name).filter(|node| matches!(node.role(), Role::Subpatch(_)));
        let written = node.and_then(|node| node.text.field("file")?.value.as_mention("").ok());
        let written =
            written.ok_or_else(|| format!("`{name}` is not a subpatch with a file."))?.name.replace('\\', "/");
        let file = self.patch().source.folder.child(&written);
        if file.exists() || written.starts_with("builtin:") {
            return Err(format!("There is a `{written}` already."));
        } else if self.file.is_cached {
            return Err("Save this patch first, so that its subpatch has a folder to be in.".into());
        }
        let place = &node.map(|node| node.text.place_of("file").clone()).ok_or("That node is gone.")?;
        patch::graph::to_write(&written, place)
            .map_err(|_| format!("`{written}` is not below this patch's folder."))?;
        let made = file.folder().create_folder().and_then(|()| file.create()?.write_all(NEW_SUBPATCH.as_bytes()));
        made.map_err(|cause| format!("Cannot write {}: {cause}.", file.display()))?;
        self.set_text(self.text().to_owned());
        Ok(())
    }
}

fn is_port(node: &GraphNode) -> bool {
    matches!(node.role(), Role::Inlet | Role::Outlet)
}

/// The new subpatch's inlets or outlets.
#[derive(Default)]
struct Side {
    /// With what each carries, and where its box would best be.
    ports: Vec<(String, WireType, f32)>,
    /// For each wire that crosses there, by where it is written, its port.
    crossings: HashMap<(usize, usize), String>,
}

impl Side {
    /// Each outlet gets a port, except that those which only meet in one inlet share one.
    fn of<'g>(
        graph: &'g Graph,
        crossing: &[&Link],
        names: &mut HashSet<String>,
        inner: impl Fn(&Link) -> (usize, &'g Port, f32),
    ) -> Self {
        let is_alone = |link: &Link| crossing.iter().filter(|other| other.from == link.from).count() == 1;
        let crosses_alone = |link: &Link| crossing.iter().any(|other| other.written == link.written) && is_alone(link);
        let (mut side, mut by_end, mut is_shared) = (Self::default(), HashMap::new(), HashMap::new());
        for link in crossing {
            let is_shared = *is_shared.entry(link.to).or_insert_with(|| graph.feeding(link.to).all(crosses_alone));
            let port = by_end.entry((is_shared, if is_shared { link.to } else { link.from })).or_insert_with(|| {
                let (node, port, height) = inner(link);
                let in_full = format!("{}-{}", graph.nodes[node].text.name, port.name);
                let like = if names.contains(&port.name) { in_full } else { port.name.clone() };
                let name = write::free_name(&like, |name| names.contains(name));
                names.insert(name.clone());
                side.ports.push((name.clone(), graph.outlet(link.from).wire, height));
                name
            });
            side.crossings.insert(link.written, port.clone());
        }
        side
    }

    fn add_to(&self, piece: &mut Piece, x: f32, node: impl Fn(WireType) -> String) -> Vec<Entry> {
        let mut floor = f32::MIN;
        for (name, _, height) in &self.ports {
            floor = height.max(floor + PORT_STEP.y);
            piece.canvas.push((name.clone(), vec2(x, floor)));
        }
        self.ports
            .iter()
            .map(|(name, wire, _)| Entry::plain(format!("{}: {}", write::quoted(name), node(*wire))))
            .collect()
    }
}

impl Text<'_> {
    pub(crate) fn encapsulate(self, chosen: &[String], name: &str) -> Result<Self, Refusal> {
        let graph = self.graph();
        if self.node(name).is_ok() || !patch::is_name(name) {
            return Err(format!("`{name}` cannot be the subpatch's name."));
        }
        let moved = self.movable(&graph, chosen)?;
        let is_in = |node: usize| moved.contains(&*graph.nodes[node].text.name);
        let has = |stop: &Stop| moved.contains(&*stop.node);
        let links = self.links_of(&graph, has)?;
        let boxes = layout::arrange(&graph, |name| self.patch.canvas.get(name).map(|&at| at.into()));
        let inner_boxes = (0..boxes.len()).filter(|&node| is_in(node)).map(|node| boxes[node]);
        let bounds = inner_boxes.clone().reduce(layout::NodeBox::union).unwrap_or_default();
        // The corner itself may be under a box that stays.
        let from_corner = |at: &Vec2| at.distance(bounds.at) as u32;
        let own_place = inner_boxes.map(|shown| shown.at).min_by_key(from_corner).unwrap_or_default();
        let shift = vec2(MARGIN + PORT_STEP.x, MARGIN) - bounds.at;

        let crossing = |inward: bool| {
            Vec::from_iter(
                graph.links.iter().filter(|link| is_in(link.to.node) == inward && is_in(link.from.node) != inward),
            )
        };
        let (mut names, height) =
            (moved.iter().map(|&name| name.into()).collect(), |node: usize| boxes[node].at.y + shift.y);
        let inlets = Side::of(&graph, &crossing(true), &mut names, |link| {
            (link.to.node, graph.inlet(link.to), height(link.to.node))
        });
        let outlets = Side::of(&graph, &crossing(false), &mut names, |link| {
            (link.from.node, graph.outlet(link.from), height(link.from.node))
        });

        // Every wire keeps its turn where it ends, since that is the order of a sum, and of sources.
        let (mut inside, mut outside) = (HashMap::new(), HashMap::new());
        let mut written = [HashSet::new(), HashSet::new()];
        for (at, link) in graph.links.iter().map(|link| (link.written, link)).filter(|(at, _)| links.contains_key(at)) {
            let (from, to) = (wires::start(&graph, link.from), wires::end(&graph, link.to));
            let halves = match (inlets.crossings.get(&at), outlets.crossings.get(&at)) {
                (Some(port), _) => [wires::between(port, &to), wires::between(&from, &format!("{name}.{port}"))],
                (_, Some(port)) => [wires::between(&from, port), wires::between(&format!("{name}.{port}"), &to)],
                _ => continue,
            };
            for ((wire, seen), side) in halves.into_iter().zip(&mut written).zip([&mut inside, &mut outside]) {
                side.insert(at, Vec::from_iter(seen.insert(wire.clone()).then_some(wire)));
            }
        }
        let fate = |crossing: HashMap<_, Vec<String>>, is_inside: bool| {
            move |chain: &Chain, index: usize, arrow: usize| {
                let stays = chain.stops[arrow..=arrow + 1].iter().all(|stop| has(stop) == is_inside);
                (!stays).then(|| crossing.get(&(index, arrow)).cloned().unwrap_or_default())
            }
        };
        let mut piece = Piece::of(&self, |name| moved.contains(name));
        piece.take_wires(&self, fate(inside, true), |_| false);
        let carrying =
            |wire| if wire == WireType::Audio { "Inlet()".into() } else { format!("Inlet(carries: {wire:?})") };
        let first = inlets.add_to(&mut piece, MARGIN, carrying);
        let places = (0..boxes.len()).filter(|&node| is_in(node));
        piece.canvas.extend(places.map(|node| (graph.nodes[node].text.name.clone(), boxes[node].at + shift)));
        let last = outlets.add_to(&mut piece, bounds.end().x + shift.x + 3.0 * MARGIN, |_| "Outlet()".into());
        piece.nodes.splice(0..0, first);
        piece.nodes.extend(last);

        let lines =
            [vec![format!("{}: Sub(patch: Patch(", write::quoted(name))], piece.lines(), vec![")),".into()]].concat();
        let text = wires::rewrite(self.clone(), fate(outside, false), |chain| chain.stops.iter().all(has))?;
        let text = text.unlist(&moved, true)?;
        let text =
            text.retarget(|target| moved.contains(first_name(target)).then(|| vec![format!("{name}.{target}")]))?;
        let text =
            text.edit(|splices| text.section("nodes").into_iter().for_each(|all| splices.append_lines(all, &lines)))?;
        let text = text.place(&[(name.into(), own_place)])?;
        let holds_all = |frame: &&Frame| moved.iter().all(|name| frame.nodes.iter().any(|node| node == name));
        let text = text.with_frames_holding(graph.frames.iter().filter(holds_all), &[name.into()])?;
        text.if_it_plays_as(&graph).map_err(|cause| format!("These cannot be made a subpatch: {cause}."))
    }

    /// A subpatch's own ports stay, and so does what sets a node that stays.
    fn movable<'g>(&self, graph: &'g Graph, chosen: &[String]) -> Result<HashSet<&'g str>, Refusal> {
        let nodes = graph.nodes.iter().filter(|node| chosen.contains(&node.text.name) && !is_port(node));
        let candidates = HashSet::<&str>::from_iter(nodes.clone().map(|node| &*node.text.name));
        let can_move = |node: &&GraphNode| {
            let targets = self.node(&node.text.name).map(targets::set_by).unwrap_or_default();
            cue_table(node).is_none()
                && node.text.field("blend").or(node.text.field("programs")).is_none()
                && targets.iter().all(|target| candidates.contains(first_name(target)))
        };
        let moved = HashSet::<&str>::from_iter(nodes.filter(can_move).map(|node| &*node.text.name));
        if moved.is_empty() {
            Err("Select some boxes first. Inlets, outlets and what sets other nodes stay outside.".into())
        } else {
            Ok(moved)
        }
    }

    /// By where they are written, the wires that touch some nodes, if none of those is broken.
    fn links_of<'g>(
        &self,
        graph: &'g Graph,
        has: impl Fn(&Stop) -> bool,
    ) -> Result<HashMap<(usize, usize), &'g Link>, Refusal> {
        let sound = HashMap::<_, _>::from_iter(graph.links.iter().map(|link| (link.written, link)));
        let mut links = HashMap::new();
        for (index, chain) in self.patch.wires.iter().enumerate() {
            for (arrow, _) in chain.stops.windows(2).enumerate().filter(|(_, ends)| ends.iter().any(&has)) {
                let broken = || format!("Mend or remove the wire {} first.", chain.place.text());
                links.insert((index, arrow), *sound.get(&(index, arrow)).ok_or_else(broken)?);
            }
        }
        Ok(links)
    }

    /// Adds nodes to those of these frames that are still there.
    fn with_frames_holding<'f>(
        self,
        frames: impl Iterator<Item = &'f Frame>,
        nodes: &[String],
    ) -> Result<Self, Refusal> {
        frames.map(|frame| &frame.title).try_fold(self, |text, title| {
            let Some(index) = text.patch.frames.iter().position(|frame| frame.title.name == *title) else {
                return Ok(text);
            };
            let mut frame = text.patch.frames[index].frame();
            frame.nodes.extend_from_slice(nodes);
            text.set_frame(Some(index), Some(&frame))
        })
    }

    /// Also gives the names that the nodes now have.
    pub(crate) fn expand(self, name: &str) -> Result<(Self, Vec<String>), Refusal> {
        let graph = self.graph();
        let index = graph.find(name).ok_or_else(|| format!("There is no node named `{name}`."))?;
        let sub = &graph.nodes[index];
        let inside = sub.inside.as_ref().ok_or_else(|| format!("`{name}` is not a subpatch that can be read."))?;
        if sub.is_bypassed {
            return Err(format!("`{name}` is bypassed, so its nodes would change the sound. Switch that off first."));
        }
        // A loop of nothing but ports cannot be flattened, and would never end below.
        let flat = graph.flattened();
        if let Some(error) = flat.diagnostics.last().filter(|last| last.is_error() && flat.nodes.is_empty()) {
            return Err(format!("`{name}` cannot be opened up: {}.", error.cause));
        }
        let links = self.links_of(&graph, |stop| stop.node == name)?;
        let source = sub.text.inline_patch().map_or(&*inside.source.text, |inline| inline.place.text());
        let folder = inside.file.as_ref().filter(|file| file.builtin().is_none()).map(|file| file.folder());
        let inner = Text::apart(source, folder.as_ref().unwrap_or(&self.patch.source.folder), self.registry)?;
        let inner = inner.moved_to(&self.patch.source.folder)?.given(sub)?;
        let old_names = Vec::from_iter(inner.patch.nodes.iter().map(|node| node.name.clone()));
        let inner = inner.with_names_free(|taken| taken != name && self.node(taken).is_ok())?;
        let within = inner.graph();
        inner.links_of(&within, |_| true)?;
        let opened =
            Opened { outer: &graph, sub: index, inner: &within, inlets: &inside.inlets, outlets: &inside.outlets };

        let is_moved = |name: &str| within.reach(name).is_some_and(|node| !is_port(node));
        let mut piece = Piece::of(&inner, is_moved);
        let of_ports =
            inner.entries("nodes").into_iter().zip(entries(&inner, "nodes")).filter(|(entry, _)| !is_moved(entry.0));
        piece.nodes.splice(0..0, of_ports.map(|(_, entry)| entry.comments()));
        let inner_links = HashMap::<_, _>::from_iter(within.links.iter().map(|link| (link.written, link)));
        let inner_fate = |_: &Chain, chain: usize, arrow: usize| {
            let Link { from, to, .. } = inner_links.get(&(chain, arrow))?;
            match [from, to].map(|end| is_port(&within.nodes[end.node])) {
                [_, true] => Some(Vec::new()),
                [true, _] => Some(wired(opened.starts_inside(*from), &wires::end(&within, *to))),
                _ => None,
            }
        };
        piece.take_wires(&inner, inner_fate, |_| true);
        let outer_fate = |_: &Chain, chain: usize, arrow: usize| {
            let Link { from, to, .. } = links.get(&(chain, arrow))?;
            Some(if to.node == index {
                Vec::new()
            } else {
                wired(opened.starts_outside(*from), &wires::end(&graph, *to))
            })
        };
        let boxes = layout::arrange(&within, |name| inner.patch.canvas.get(name).map(|&at| at.into()));
        let moved = Vec::from_iter(within.nodes.iter().zip(boxes).filter(|(node, _)| !is_port(node)));
        let corner = moved.iter().map(|(_, shown)| shown.at).reduce(Vec2::min).unwrap_or_default();
        if let Some(&at) = self.patch.canvas.get(name) {
            piece.canvas = moved
                .iter()
                .map(|(node, shown)| (node.text.name.clone(), shown.at - corner + Vec2::from(at)))
                .collect();
        }

        let text = wires::rewrite(self.clone(), outer_fate, |_| false)?;
        let text = text.retarget(|target| {
            (first_name(target) == name).then(|| opened.targets(&target[name.len()..], &old_names))
        })?;
        let names = Vec::from_iter(moved.iter().map(|(node, _)| node.text.name.clone()));
        let around = graph.frames.iter().filter(|frame| frame.nodes.iter().any(|node| node == name));
        let text = piece.add_to(text.unlist(&HashSet::from([name]), false)?)?;
        let text = around.into_iter().try_fold(text, |text, frame| match &frame.nodes[..] {
            [_] => text.set_frame(None, Some(&Frame { nodes: names.clone(), ..frame.clone() })),
            _ => text.with_frames_holding([frame].into_iter(), &names),
        })?;
        let text = text.if_it_plays_as(&graph).map_err(|cause| format!("`{name}` cannot be opened up: {cause}."))?;
        Ok((text, names))
    }

    /// A subpatch's text, with all that its node gives it written in.
    fn given(self, sub: &GraphNode) -> Result<Self, Refusal> {
        let is_own =
            |field: &&patch::Field| field.is_called("file") || field.is_called("args") || field.is_inline_patch();
        let in_args = sub.text.field("args").map_or(Vec::new(), |args| named(&args.value));
        let fields =
            sub.text.params.iter().filter(|field| !is_own(field)).map(|field| (field.name.text(), &field.value));
        let given = in_args.into_iter().map(|(name, _, value)| (name, value)).chain(fields);
        let mut given = Vec::from_iter(given.map(|(name, value)| (name.to_owned(), value.place.text().to_owned())));
        // The last has the last word.
        let mut text = self.clone().with_args_filled_in(&Vec::from_iter(given.iter().rev().cloned()))?;
        given.retain(|(name, _)| self.patch.args.iter().all(|arg| arg.name.text() != name));
        given.sort_by_key(|(name, _)| name.contains('.'));
        let graph = text.graph();
        for (target, value) in &given {
            text = match (target.split_once('.'), graph.find(target)) {
                (Some((node, param)), _) => text.set(&[(node, param, Some(value))])?,
                (None, Some(inlet)) if is_port(&graph.nodes[inlet]) => graph
                    .links
                    .iter()
                    .filter(|link| link.from.node == inlet)
                    .try_fold(text, |text, Link { to, .. }| {
                        text.set(&[(&graph.nodes[to.node].text.name, &graph.inlet(*to).name, Some(value))])
                    })?,
                (None, _) => {
                    text.node(target).and_then(|node| text.edit(|splices| splices.replace(&node.place, value)))?
                }
            };
        }
        Ok(text)
    }

    fn if_it_plays_as(self, before: &Graph) -> Result<Self, String> {
        let graph = self.graph();
        let [old, new] = [before, &graph].map(Graph::flattened);
        let errors = |flat: &Graph| {
            Vec::from_iter(flat.diagnostics.iter().filter(|found| found.is_error()).map(|found| found.cause.clone()))
        };
        let (old_errors, new_errors) = (errors(&old), errors(&new));
        if new_errors.len() > old_errors.len() {
            return Err(new_errors.iter().find(|cause| !old_errors.contains(cause)).unwrap_or(&new_errors[0]).clone());
        } else if old_errors.is_empty() && (old.nodes.len(), old.links.len()) != (new.nodes.len(), new.links.len()) {
            return Err("the wiring would not be the same".into());
        }
        let finds = |graph: &Graph, flat: &Graph, node: &str| {
            graph.reach(node).is_some() || flat.aliases.full_names.contains_key(node)
        };
        for table in before.nodes.iter().filter_map(cue_table) {
            let rows = formats::cue_table::read(table).unwrap_or_default();
            let mut nodes = rows.iter().filter_map(|row| Some(row.set.rsplit_once('.')?.0));
            if let Some(lost) = nodes.find(|node| finds(before, &old, node) && !finds(&graph, &new, node)) {
                return Err(format!("the cues in {} name `{lost}`", table.display()));
            }
        }
        Ok(self)
    }
}

fn cue_table(node: &GraphNode) -> Option<&platform::FilePath> {
    if let (Some(_), Some(Value::File(table))) = (node.value("cues"), node.value("file")) { Some(table) } else { None }
}

fn wired(starts: Vec<String>, end: &str) -> Vec<String> {
    starts.iter().map(|start| wires::between(start, end)).collect()
}

/// A subpatch and the patch that it is in, seen as one.
struct Opened<'a> {
    outer: &'a Graph,
    sub: usize,
    inner: &'a Graph,
    inlets: &'a [usize],
    outlets: &'a [usize],
}

impl Opened<'_> {
    /// The real outlets behind one of the outer patch, as a wire names them.
    fn starts_outside(&self, from: End) -> Vec<String> {
        if from.node != self.sub {
            return vec![wires::start(self.outer, from)];
        }
        let feeds = self.inner.feeding(End { node: self.outlets[from.port], port: 0 });
        feeds.flat_map(|link| self.starts_inside(link.from)).collect()
    }

    fn starts_inside(&self, from: End) -> Vec<String> {
        let Some(port) = self.inlets.iter().position(|&inlet| inlet == from.node) else {
            return vec![wires::start(self.inner, from)];
        };
        let feeds = self.outer.feeding(End { node: self.sub, port });
        feeds.flat_map(|link| self.starts_outside(link.from)).collect()
    }

    /// What takes the place of a name that starts with the subpatch's, and goes on with `rest`.
    fn targets(&self, rest: &str, old_names: &[String]) -> Vec<String> {
        let (graph, rest) = (self.inner, rest.trim_start_matches('.'));
        let name = |node: usize| &graph.nodes[node].text.name;
        let named = if rest.is_empty() {
            self.outlets.first().copied()
        } else {
            old_names.iter().position(|old| old == first_name(rest))
        };
        let Some(node) = named else { return Vec::new() };
        let is_real = |end: &End| !is_port(&graph.nodes[end.node]);
        match graph.nodes[node].role() {
            Role::Inlet => {
                let ends = graph.links.iter().filter(|link| link.from.node == node).map(|link| link.to).filter(is_real);
                ends.map(|end| format!("{}.{}", name(end.node), graph.inlet(end).name)).collect()
            }
            Role::Outlet => {
                let ends = graph.feeding(End { node, port: 0 }).map(|link| link.from).filter(is_real);
                ends.map(|end| wires::start(graph, end)).collect()
            }
            _ => vec![format!("{}{}", name(node), &rest[first_name(rest).len()..])],
        }
    }
}
