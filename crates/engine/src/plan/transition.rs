//! The wiring that plays while one plan gives way to the next.
//!
//! It is the union of the two. Kept nodes run once, and each of their audio inlets crossfades from its old wires to
//! its new ones. Nodes that are leaving run on with their old wires until the fade is over.

use super::build::Fresh;
use super::heirs::sources_into;
use super::schedule::{self, Feed, Wired};
use super::{Draft, Plan, Planned};
use crate::run::{Fade, Instance, Program};
use node::host::{Config, Inlet, Unwired};
use node::{Port, Shape, Signal, WireType};
use patch::graph::End;
use std::collections::HashMap;
use std::sync::Arc;

impl Plan {
    /// For each node of `before`, its index during the transition. Those that leave come after this plan's own.
    fn places_of(&self, before: &Self) -> Vec<usize> {
        let mut places = vec![None; before.nodes.len()];
        for (index, node) in self.nodes.iter().enumerate() {
            node.kept_from.into_iter().for_each(|old| places[old] = Some(index));
        }
        let mut spare = self.nodes.len()..;
        places.into_iter().filter_map(|place| place.or_else(|| spare.next())).collect()
    }

    fn steady_wiring(&self) -> Vec<Wired<'_>> {
        self.nodes.iter().map(|node| wired(node, Fade::None, |from| [Feed { from, fade: Fade::None }])).collect()
    }

    /// The memory of the wires, and of those of a transition as large.
    pub(super) fn wire_bytes(&self, config: &Config) -> f64 {
        2.0 * schedule::wire_bytes(&self.steady_wiring(), config)
    }

    /// Nothing, if the two plans sound the same.
    fn transition_wiring<'a>(&'a self, before: &'a Self) -> Option<Vec<Wired<'a>>> {
        let places = self.places_of(before);
        let heirs = self.nodes.iter().enumerate().filter_map(|(heir, node)| Some((node.heir_of?, heir)));
        let heirs: HashMap<usize, usize> = heirs.collect();
        // What came from a node that has an heir now comes from both.
        let moved = |from: End| {
            let feed = |node, fade| Feed { from: End { node, ..from }, fade };
            match heirs.get(&from.node) {
                Some(&heir) => vec![feed(heir, Fade::None), feed(places[from.node], Fade::Out)],
                None => vec![feed(places[from.node], Fade::None)],
            }
        };
        let arriving = |from: End| {
            // A new filter or delay line must not be hit with a sound that starts in mid-wave.
            [Feed { from, fade: if self.nodes[from.node].continues().is_some() { Fade::WarmUp } else { Fade::None } }]
        };
        let mut wiring = self.steady_wiring();
        for (entry, node) in wiring.iter_mut().zip(&self.nodes) {
            match node.continues() {
                Some(old) => crossfade_inlets(entry, wired(&before.nodes[old], Fade::None, moved)),
                None if node.successor_of(before).is_some() => entry.fade = Fade::In,
                None => *entry = wired(node, Fade::In, arriving),
            }
        }
        for (old, node) in before.nodes.iter().enumerate().filter(|(old, _)| places[*old] >= self.nodes.len()) {
            let handed_over = heirs.get(&old).and_then(|&heir| sources_into(&self.nodes[heir].built));
            wiring.push(Wired { handed_over, ..wired(node, Fade::Out, moved) });
        }
        let fades = |node: &Wired| node.fade != Fade::None || node.feeds.iter().flatten().any(|f| f.fade != Fade::None);
        wiring.iter().any(fades).then_some(wiring)
    }

    /// Nodes that could be kept, and yet have to be built again and crossfaded.
    pub(super) fn unkeepable(&self, before: &Self) -> Vec<usize> {
        let Some(wiring) = self.transition_wiring(before) else { return Vec::new() };
        // The old and new wires together form a loop if two nodes swap places.
        let tangled = schedule::order(&wiring).err().into_iter().flatten().flatten();
        // A level that is raised because a cut was added after it must not be heard through the old wires.
        let relevelled = (0..self.nodes.len()).filter(|&index| {
            let node = &self.nodes[index];
            node.changed_inlets(before).any(|(_, param)| node.built.kind.params[param].is_level)
        });
        // What a node that was at rest still holds is out of date.
        let [rested, rests] = [before, self].map(|plan| schedule::resting(&plan.steady_wiring()));
        let woken =
            (0..self.nodes.len()).filter(|&at| !rests[at] && self.nodes[at].continues().is_some_and(|old| rested[old]));
        let is_kept = |&node: &usize| self.nodes.get(node).is_some_and(|node| node.continues().is_some());
        tangled.chain(relevelled).chain(woken).chain(self.straddled(before)).filter(is_kept).collect()
    }

    /// Whether the program that is running can go on as it is.
    pub fn is_wired_as(&self, before: &Self) -> bool {
        let mut pairs = self.nodes.iter().zip(&before.nodes).enumerate();
        self.nodes.len() == before.nodes.len()
            && pairs.all(|(index, (new, old))| new.kept_from == Some(index) && new.feeds == old.feeds)
    }
}

impl Planned {
    /// The inlet and the parameter of each live value that the patch has changed in a kept node.
    pub fn changed_inlets<'a>(&'a self, before: &'a Plan) -> impl Iterator<Item = (usize, usize)> + 'a {
        let live = self.built.ports.inlets.iter().enumerate().filter_map(|(inlet, port)| Some((inlet, port.param?)));
        live.filter(|&(_, param)| {
            self.kept_from.is_some_and(|old| before.nodes[old].values[param] != self.values[param])
        })
    }

    /// `silences` are kept by their number of channels.
    fn inlets(&self, frames: usize, silences: &mut HashMap<usize, Arc<Signal>>) -> Box<[Inlet]> {
        let inlet = |(port, shape): (&Port, &Shape)| {
            let range = port.param.and_then(|param| self.built.kind.params[param].range).unwrap_or((-1e9, 1e9));
            let value = port
                .param
                .map(|param| self.built.kind.params[param].on_wire(&self.values[param]))
                .filter(|value| value.items().len() == shape.width());
            let neutral = || Signal::neutral(shape, frames);
            let unwired = match shape {
                Shape::Audio(_) => {
                    Unwired::Silence(silences.entry(shape.width()).or_insert_with(|| neutral().into()).clone())
                }
                _ => Unwired::Own(value.as_ref().map_or_else(neutral, Signal::of)),
            };
            Inlet { unwired, range }
        };
        self.built.ports.inlets.iter().zip(&self.built.inlet_shapes).map(inlet).collect()
    }
}

impl Draft {
    /// Takes the fresh nodes' processors. With no plan `before`, the sound starts at once.
    pub fn program(&mut self, before: Option<&Plan>, config: &Config) -> Program {
        let transition = before.and_then(|before| self.plan.transition_wiring(before));
        let mut silences = HashMap::new();
        let instance = |(node, fresh): (&Planned, &mut Option<Fresh>)| {
            Some(Box::new(Instance::new(fresh.take()?, node.inlets(config.block, &mut silences), &node.built)))
        };
        let mut instances: Vec<_> = self.plan.nodes.iter().zip(&mut self.fresh).map(instance).collect();
        instances.resize_with(transition.as_ref().map_or(instances.len(), Vec::len), || None);
        let inherited = before.map_or(Vec::new(), |before| self.plan.places_of(before));
        Program {
            instances,
            handovers: before.map_or(Vec::new(), |before| self.plan.handovers(before, &inherited)),
            inherited,
            keeps_time: self.plan.nodes.iter().any(|node| node.built.keeps_time),
            cued: Box::default(),
            automated: Box::default(),
            staying: self.plan.nodes.len(),
            steady: schedule::compile(&self.plan.steady_wiring(), config),
            transition: transition.map(|wiring| Box::new(schedule::compile(&wiring, config))),
        }
    }
}

fn wired<Feeds: IntoIterator<Item = Feed>>(node: &Planned, fade: Fade, feed: impl Fn(End) -> Feeds) -> Wired<'_> {
    let feeds = node.feeds.iter().map(|ends| ends.iter().copied().flat_map(&feed).collect()).collect();
    Wired { built: &node.built, feeds, closes_loop: node.closes_loop, fade, handed_over: None }
}

/// Other inlets switch at once, because nodes ramp whatever they are given.
fn crossfade_inlets(new: &mut Wired, old: Wired) {
    new.closes_loop |= old.closes_loop;
    for ((feeds, mut old_feeds), port) in new.feeds.iter_mut().zip(old.feeds).zip(&new.built.ports.inlets) {
        if port.wire == WireType::Audio {
            for feed in feeds.iter_mut() {
                match old_feeds.iter().position(|old| old.from == feed.from) {
                    Some(shared) => _ = old_feeds.remove(shared),
                    None => feed.fade = Fade::In,
                }
            }
            feeds.extend(old_feeds.into_iter().map(|feed| Feed { fade: Fade::Out, ..feed }));
        }
    }
}
