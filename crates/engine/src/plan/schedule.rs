//! Flattens a wiring into steps, and shares out buffers so that few are needed and they stay in the cache.

use crate::run::{Fade, Route, Schedule, Step};
use node::host::{Built, Config};
use node::{Buffer, Mode, Shape, Signal, Sources, Vec3};
use patch::graph::{End, sort};
use std::collections::{HashMap, HashSet};
use std::sync::Arc;

pub(super) struct Wired<'a> {
    pub built: &'a Built,
    /// By inlet.
    pub feeds: Vec<Vec<Feed>>,
    pub closes_loop: bool,
    /// How its audible inlets are heard.
    pub fade: Fade,
    /// The sources that its heir is fed in its place.
    pub handed_over: Option<&'a Sources>,
}

#[derive(Clone, Copy)]
pub(super) struct Feed {
    pub from: End,
    pub fade: Fade,
}

impl Wired<'_> {
    /// Whether an inlet is fed at the end of the block.
    fn is_late(&self, inlet: usize) -> bool {
        self.closes_loop && self.built.ports.inlets[inlet].delayed
    }
}

pub(super) fn order(wiring: &[Wired]) -> Result<Vec<usize>, Vec<Vec<usize>>> {
    let edges = wiring.iter().enumerate().flat_map(|(index, node)| {
        let inlets = node.feeds.iter().enumerate().filter(|&(inlet, _)| !node.is_late(inlet));
        inlets.flat_map(|(_, feeds)| feeds).map(move |feed| (feed.from.node, index))
    });
    sort(wiring.len(), edges)
}

/// For each node, whether it only turns sound into sound, and none of that reaches a node that does more.
pub(super) fn resting(wiring: &[Wired]) -> Vec<bool> {
    let is_audio = |shape: &Shape| matches!(shape, Shape::Audio(_));
    let ends_here = |Built { ports, outlet_shapes, .. }: &Built| {
        outlet_shapes.is_empty() || !outlet_shapes.iter().all(is_audio) || ports.inlets.iter().any(|port| port.audible)
    };
    let takes_sound = |node: &Wired| node.built.inlet_shapes.iter().any(is_audio);
    let mut resting: Vec<_> = wiring.iter().map(|node| takes_sound(node) && !ends_here(node.built)).collect();
    let mut needed: Vec<_> = (0..wiring.len()).filter(|&node| !resting[node]).collect();
    while let Some(node) = needed.pop() {
        let sources = wiring[node].feeds.iter().flatten().map(|feed| feed.from.node);
        needed.extend(sources.filter(|&source| std::mem::take(&mut resting[source])));
    }
    resting
}

pub(super) fn compile(wiring: &[Wired], config: &Config) -> Schedule {
    let Compiler { steps, wires, output_channels, soloists, .. } = lay_out(wiring);
    // Live, mono goes to both ears.
    let least_channels = if config.mode == Mode::Live { 2 } else { 1 };
    let most_outlets = wiring.iter().map(|node| node.built.outlet_shapes.len()).max().unwrap_or(0);
    Schedule {
        steps,
        soloists,
        has_wired_solo: wiring
            .iter()
            .any(|node| node.built.solo_inlet.is_some_and(|inlet| !node.feeds[inlet].is_empty())),
        wires: wires.iter().map(|shape| Signal::neutral(shape, config.block)).collect(),
        outlets: vec![Signal::Bang(false); most_outlets],
        output: Buffer::new(output_channels.max(least_channels), config.block),
    }
}

/// What [`compile`] would allocate.
pub(super) fn wire_bytes(wiring: &[Wired], config: &Config) -> f64 {
    let each = |shape: &Shape| if matches!(shape, Shape::Audio(_)) { 4 * config.block } else { size_of::<Vec3>() };
    lay_out(wiring).wires.iter().map(|shape| (shape.width() * each(shape)) as f64).sum()
}

fn lay_out<'a>(wiring: &'a [Wired]) -> Compiler<'a> {
    let mut compiler = Compiler { wiring, ..Compiler::default() };
    for feed in wiring.iter().flat_map(|node| node.feeds.iter().flatten()) {
        *compiler.readers.entry(feed.from).or_default() += 1;
    }
    let order = order(wiring).expect("loops are refused or untangled while planning");
    let resting = resting(wiring);
    let may_solo =
        |&node: &usize| wiring[node].built.solo_inlet.is_some() && wiring[node].fade != Fade::Out && !resting[node];
    compiler.soloists = (0..wiring.len()).filter(may_solo).collect();
    compiler.in_place = playing_in_place(wiring, &compiler.readers);
    let order = Vec::from_iter(order.into_iter().filter(|node| !compiler.in_place.contains(node)));
    for stage in [Compiler::run, Compiler::close_loops] {
        for &index in &order {
            let first = compiler.steps.len();
            stage(&mut compiler, index, &wiring[index]);
            if resting[index] {
                compiler.rest_from(first);
            }
        }
    }
    compiler
}

fn sources_from<'a>(wiring: &[Wired<'a>], outlet: End) -> Option<&'a Sources> {
    wiring[outlet.node].built.outlet_shapes[outlet.port].sources()
}

/// Whether an inlet's sources are just those of its wires, one wire after another.
fn is_copied(wiring: &[Wired], node: &Wired, inlet: usize) -> bool {
    let (feeds, sources) = (&node.feeds[inlet], node.built.inlet_shapes[inlet].sources());
    let given = feeds.iter().filter_map(|feed| sources_from(wiring, feed.from)).flat_map(|sources| sources.iter());
    node.handed_over.is_none()
        && feeds.iter().all(|feed| feed.fade == Fade::None)
        && sources.is_some_and(|sources| sources.iter().map(Arc::as_ptr).eq(given.map(Arc::as_ptr)))
}

fn playing_in_place(wiring: &[Wired], readers: &HashMap<End, usize>) -> HashSet<usize> {
    let inlets = wiring.iter().flat_map(|node| (0..node.feeds.len()).map(move |inlet| (node, inlet)));
    let lined_up = inlets.filter(|&(node, inlet)| node.feeds[inlet].len() > 1 && is_copied(wiring, node, inlet));
    let can = |from: &End| {
        let node = &wiring[from.node];
        node.built.plays_in_place && readers[from] == 1 && node.feeds.iter().all(Vec::is_empty)
    };
    lined_up
        .flat_map(|(node, inlet)| &node.feeds[inlet])
        .map(|feed| feed.from)
        .filter(can)
        .map(|from| from.node)
        .collect()
}

#[derive(Default)]
struct Compiler<'a> {
    wiring: &'a [Wired<'a>],
    steps: Vec<Step>,
    soloists: Vec<usize>,
    /// The nodes that run only when their sources are lined up.
    in_place: HashSet<usize>,
    wires: Vec<Shape>,
    output_channels: usize,
    /// Where each outlet that has run left its signal.
    slots: HashMap<End, usize>,
    /// How many feeds have yet to read each outlet.
    readers: HashMap<End, usize>,
    /// Audio slots that are free, by their number of channels.
    free: HashMap<usize, Vec<usize>>,
    /// Slots that the step being written is the last to read.
    spent: Vec<usize>,
}

impl<'a> Compiler<'a> {
    fn run(&mut self, index: usize, node: &Wired) {
        let gather = |inlet| if node.is_late(inlet) { None } else { self.gather(node, inlet) };
        let inlets: Box<[_]> = (0..node.feeds.len()).map(gather).collect();
        for ((port, shape), slot) in node.built.ports.inlets.iter().zip(&node.built.inlet_shapes).zip(&inlets) {
            if port.audible {
                self.output_channels = self.output_channels.max(shape.width());
                self.steps.extend(slot.map(|from| Step::Play { from, fade: node.fade }));
            }
        }
        let outlets: Box<[_]> = node.built.outlet_shapes.iter().map(|shape| self.claim(shape)).collect();
        for (port, &slot) in outlets.iter().enumerate() {
            let end = End { node: index, port };
            self.slots.insert(end, slot);
            self.spent.extend((!self.readers.contains_key(&end)).then_some(slot));
        }
        self.finish(Step::Run { node: index, inlets, outlets });
    }

    fn close_loops(&mut self, index: usize, node: &Wired) {
        for inlet in (0..node.feeds.len()).filter(|&inlet| node.is_late(inlet)) {
            if let Some(from) = self.gather(node, inlet) {
                self.finish(Step::CloseLoop { node: index, from });
            }
        }
    }

    fn rest_from(&mut self, first: usize) {
        if let steps @ 1.. = self.steps.len() - first {
            self.steps.insert(first, Step::Rest { steps });
        }
    }

    /// The slot that an inlet reads, after any step that is needed to add its wires up.
    fn gather(&mut self, node: &Wired, inlet: usize) -> Option<usize> {
        let shape = &node.built.inlet_shapes[inlet];
        if let Some(sources) = shape.sources() {
            return self.line_up(node, inlet, sources);
        }
        let sources: Box<[_]> = node.feeds[inlet].iter().map(|feed| (self.read(feed.from), feed.fade)).collect();
        let is_as_wide = |slot: usize| self.wires[slot].width() == shape.width();
        let into = match sources[..] {
            [] => return None,
            [(only, fade)] if !matches!(shape, Shape::Audio(_)) || (fade == Fade::None && is_as_wide(only)) => {
                return Some(only);
            }
            _ => self.claim(shape),
        };
        self.steps.push(match shape {
            Shape::Audio(format) => Step::Add { sources, into, mono_spread: format.mono_spread() },
            _ => Step::MergeBangs { sources: sources.iter().map(|&(slot, _)| slot).collect(), into },
        });
        self.spent.push(into);
        Some(into)
    }

    /// As [`gather`](Self::gather), for sources: each goes to the channel that it has in this inlet, if it has one.
    fn line_up(&mut self, node: &Wired, inlet: usize, sources: &Sources) -> Option<usize> {
        let feeds = &node.feeds[inlet];
        if let [only] = feeds[..]
            && is_copied(self.wiring, node, inlet)
        {
            return Some(self.read(only.from));
        }
        let into = self.claim(&node.built.inlet_shapes[inlet]);
        if is_copied(self.wiring, node, inlet) {
            feeds.iter().fold(0, |first, feed| first + self.place(feed.from, into, first));
            self.steps
                .extend(feeds.iter().any(|feed| self.in_place.contains(&feed.from.node)).then_some(Step::Mend(into)));
        } else {
            let handed_over = node.handed_over.map(|heirs| sources.channels_in(heirs));
            let is_wanted = |&channel: &usize| handed_over.as_ref().is_none_or(|all| all[channel].is_none());
            let mut routes = Vec::new();
            for &Feed { from, fade } in feeds {
                let (slot, given) = (self.read(from), sources_from(self.wiring, from));
                let channels = given.map_or(Vec::new(), |given| given.channels_in(sources)).into_iter().enumerate();
                routes.extend(
                    channels.filter_map(|(from, to)| Some(Route { slot, from, to: to.filter(is_wanted)?, fade })),
                );
            }
            self.steps.push(Step::LineUp { routes: routes.into(), into });
        }
        self.spent.push(into);
        Some(into)
    }

    /// Gives the number of channels that it takes.
    fn place(&mut self, from: End, into: usize, first: usize) -> usize {
        let node: &'a Wired = &self.wiring[from.node];
        let width = node.built.outlet_shapes[from.port].width();
        // What the inlet's node has read so far is not free until that has run.
        let held = std::mem::take(&mut self.spent);
        if self.in_place.contains(&from.node) {
            self.steps.push(Step::GoOn { node: from.node, into, channels: first..first + width });
            self.run(from.node, node);
        }
        let from = self.read(from);
        self.finish(Step::Place { from, into, first });
        self.spent = held;
        width
    }

    fn read(&mut self, outlet: End) -> usize {
        let (slot, readers) = (self.slots[&outlet], self.readers.entry(outlet).or_default());
        *readers -= 1;
        self.spent.extend((*readers == 0).then_some(slot));
        slot
    }

    fn claim(&mut self, shape: &Shape) -> usize {
        let reused = matches!(shape, Shape::Audio(_)).then(|| self.free.get_mut(&shape.width())?.pop()).flatten();
        reused.unwrap_or_else(|| {
            self.wires.push(shape.clone());
            self.wires.len() - 1
        })
    }

    fn finish(&mut self, step: Step) {
        self.steps.push(step);
        for slot in self.spent.drain(..) {
            if let Shape::Audio(format) = &self.wires[slot] {
                self.free.entry(format.channels()).or_default().push(slot);
            }
        }
    }
}
