//! What the 3D view shows, gathered from the props that nodes declare. No kind of node is known here.

use document::Jack;
use dsp::{Pose, Vec3};
use node::{Prop, WireType};
use patch::graph::{End, Graph};
use session::{NodeReading, Reading};
use std::collections::{HashMap, HashSet};

#[derive(Clone, Default, PartialEq)]
pub struct Scene {
    pub head: Pose,
    pub handle: Option<HeadHandle>,
    pub sources: Vec<Source>,
    pub speakers: Vec<Source>,
    /// With their fields of view.
    pub cameras: Vec<(Pose, f64)>,
    pub lines: Vec<[Vec3; 2]>,
    /// The node that is a room, and two opposite corners.
    pub room: Option<(String, [Vec3; 2])>,
    /// The nodes whose sound reaches an output.
    pub heard: HashSet<String>,
}

/// The node and parameters that dragging the head sets.
#[derive(Clone, Debug, PartialEq)]
pub struct HeadHandle {
    pub node: String,
    pub yaw: &'static str,
    pub pitch: &'static str,
    pub position: &'static str,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Source {
    pub label: String,
    pub at: Vec3,
    pub level: f32,
    /// The inlet that its position first reaches, and which of the positions there it is.
    pub origin: Jack,
    pub index: usize,
    /// The node that moves it, unless its position is written at its origin.
    pub moved_by: Option<String>,
    /// What a source on a sources wire has besides.
    pub body: Option<Body>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Body {
    /// The node that makes it.
    pub node: String,
    /// Which colour it has.
    pub number: usize,
    /// Where its node is, if that can be moved. The two of a pair share it.
    pub centre: Option<Vec3>,
    pub facing: Vec3,
    pub is_directed: bool,
    pub width: f64,
    pub is_silenced: bool,
}

impl Source {
    /// The position that its node is given.
    pub fn anchor(&self) -> Vec3 {
        self.body.as_ref().and_then(|body| body.centre).unwrap_or(self.at)
    }

    /// What that must be for it to be at `to`. One of a pair takes its node along, round the origin.
    pub fn anchor_for(&self, to: Vec3) -> Vec3 {
        let [centre, own] = [self.anchor(), self.at].map(|at| dsp::geometry::aed(at)[0]);
        dsp::Quat::from_rotation_z((centre - own).to_radians()) * to + Vec3::Z * (self.anchor().z - self.at.z)
    }
}

struct Survey<'a> {
    graph: &'a Graph,
    readings: &'a HashMap<String, NodeReading>,
    feeds: HashMap<End, Vec<End>>,
}

impl Scene {
    pub fn new(graph: &Graph, readings: &HashMap<String, NodeReading>) -> Self {
        let mut survey = Survey { graph, readings, feeds: HashMap::new() };
        graph.links.iter().for_each(|link| survey.feeds.entry(link.to).or_default().push(link.from));
        let (mut scene, mut has_head, mut groups) = (Self::default(), false, HashMap::new());
        for (node, reading) in (0..graph.nodes.len()).filter_map(|node| Some((node, survey.reading(node)?))) {
            if let Some(corners) = reading.walls {
                scene.lines.extend(edges(corners));
                scene.room.get_or_insert((reading.outline.name.clone(), corners));
            }
            for prop in &reading.outline.props {
                match prop {
                    Prop::Listener { pose: inlet } => {
                        if let (Some(from), Reading::Pose(pose), false) =
                            (survey.feed(node, inlet), reading.inlet(inlet), has_head)
                        {
                            (scene.head, scene.handle, has_head) = (*pose, survey.handle_behind(from.node), true);
                        }
                    }
                    Prop::Sources { positions, sound } => {
                        survey.add_sources(node, positions, *sound, &mut scene.sources, &mut groups)
                    }
                    Prop::Speaker { at, label, sound, channel } => {
                        let level = reading.levels(sound).get(*channel).copied().unwrap_or(0.0);
                        let origin = Jack { node: reading.outline.name.clone(), port: (*sound).into() };
                        let speaker = Source {
                            label: label.clone(),
                            at: *at,
                            level,
                            origin,
                            index: *channel,
                            ..Source::default()
                        };
                        match scene.speakers.iter_mut().find(|same| same.at.distance(*at) < 0.01) {
                            Some(same) => same.level = same.level.max(level),
                            None => scene.speakers.push(speaker),
                        }
                    }
                    Prop::Camera { pose, fov } => scene.cameras.push((*pose, *fov)),
                    Prop::Lines(lines) => scene.lines.extend(lines),
                    _ => {}
                }
            }
        }
        scene.sources.extend(survey.bodies());
        Self { heard: survey.heard(), ..scene }
    }

    /// A hand's breadth from them, so that rounding does not take it outside.
    pub fn within_walls(&self, at: Vec3) -> Vec3 {
        self.room.as_ref().map_or(at, |(_, [low, high])| at.clamp(low + 0.05, high - 0.05))
    }

    /// How far from the origin anything is.
    pub fn reach(&self) -> f64 {
        let things = self.sources.iter().chain(&self.speakers).map(|source| source.at);
        things.chain(self.lines.iter().flatten().map(|corner| 0.7 * corner)).map(Vec3::length).fold(0.0, f64::max)
    }
}

impl<'a> Survey<'a> {
    fn name(&self, node: usize) -> &'a String {
        &self.graph.nodes[node].text.name
    }

    fn reading(&self, node: usize) -> Option<&'a NodeReading> {
        self.readings.get(self.name(node))
    }

    fn feed(&self, node: usize, inlet: &str) -> Option<End> {
        self.feeds.get(&End { node, port: self.graph.nodes[node].inlet_index(inlet)? })?.first().copied()
    }

    fn feeders(&self, node: usize, wire: WireType) -> Vec<End> {
        let inlets = (0..self.graph.nodes[node].ports.inlets.len()).map(|port| End { node, port });
        inlets
            .filter(|&end| self.graph.inlet(end).wire == wire)
            .filter_map(|end| self.feeds.get(&end))
            .flatten()
            .copied()
            .collect()
    }

    fn heard(&self) -> HashSet<String> {
        let is_output = |&node: &usize| self.graph.nodes[node].ports.inlets.iter().any(|port| port.audible);
        let (mut waiting, mut heard) = (Vec::from_iter((0..self.graph.nodes.len()).filter(is_output)), HashSet::new());
        while let Some(node) = waiting.pop() {
            if !heard.insert(self.name(node).clone()) {
                continue;
            }
            let chosen = self.reading(node).and_then(|reading| {
                let choice =
                    |prop: &Prop| if let Prop::Choice { select } = prop { reading.number(select) } else { None };
                reading.outline.props.iter().find_map(choice)
            });
            let inlets = (0..self.graph.nodes[node].ports.inlets.len()).map(|port| End { node, port });
            for (inlet, number) in inlets.filter(|&inlet| self.graph.inlet(inlet).wire == WireType::Audio).zip(1..) {
                if chosen.is_none_or(|chosen| chosen.round() == f64::from(number)) {
                    waiting.extend(self.feeds.get(&inlet).into_iter().flatten().map(|from| from.node));
                }
            }
        }
        heard
    }

    /// The sources of sources wires, each where the last node to move it has put it.
    fn bodies(&self) -> Vec<Source> {
        let nodes = || (0..self.graph.nodes.len()).filter_map(|node| Some((node, self.reading(node)?)));
        let is_on =
            |node: &NodeReading, inlet| has_handle(node) && node.number(inlet).is_some_and(|number| number >= 0.5);
        let has_solo = nodes().any(|(_, node)| is_on(node, "solo"));
        let (mut sources, mut places, mut number) = (Vec::<Source>::new(), HashMap::new(), 0);
        let mut issuers =
            Vec::from_iter(nodes().filter_map(|(index, node)| Some((index, node, node.outline.issued.as_ref()?))));
        issuers.sort_by_key(|(.., (_, issued))| issued[0].movers.len());
        for (index, node, (outlet, issued)) in issuers {
            let (name, levels) = (
                &node.outline.name,
                if let Reading::Levels(levels) = &node.outlets[*outlet] { &levels[..] } else { &[] },
            );
            for ((channel, placing), &level) in issued.iter().zip(&node.placings).zip(levels) {
                if let Some(&place) = places.get(&channel.maker) {
                    let source: &mut Source = &mut sources[place];
                    if source.at != placing.position {
                        (source.at, source.moved_by) = (placing.position, Some(name.clone()));
                    }
                    continue;
                }
                let centre = if let Reading::Positions(at) = node.inlet("at") { Some(at[0]) } else { None };
                let moved_by =
                    if has_handle(node) { self.feed(index, "at").map(|from| self.name(from.node)) } else { Some(name) };
                number += usize::from(!sources.is_empty() && (channel.maker.1 == 0 || !has_handle(node)));
                let body = Body {
                    node: name.clone(),
                    number,
                    centre: centre.filter(|_| has_handle(node)),
                    facing: placing.orientation() * Vec3::X,
                    is_directed: placing.directivity > 0.0 || channel.pattern.is_some(),
                    width: placing.width,
                    is_silenced: is_on(node, "mute") || has_solo && !is_on(node, "solo"),
                };
                let (label, origin, moved_by) = (channel.name.clone(), Jack::new(name, "at"), moved_by.cloned());
                places.insert(&channel.maker, sources.len());
                sources.push(Source {
                    label,
                    at: placing.position,
                    level,
                    origin,
                    index: 0,
                    moved_by,
                    body: Some(body),
                });
            }
        }
        sources
    }

    /// The nearest node up the pose wires that can be turned by hand.
    fn handle_behind(&self, node: usize) -> Option<HeadHandle> {
        let (mut found, mut next) = (vec![node], 0);
        while let Some(&node) = found.get(next) {
            for prop in self.reading(node).iter().flat_map(|reading| &reading.outline.props) {
                if let Prop::HeadHandle { yaw, pitch, position } = *prop {
                    return Some(HeadHandle { node: self.name(node).clone(), yaw, pitch, position });
                }
            }
            let mut more: Vec<usize> = self.feeders(node, WireType::Pose).iter().map(|from| from.node).collect();
            more.retain(|node| !found.contains(node));
            found.extend(more);
            next += 1;
        }
        None
    }

    /// Several nodes may place the same sources, and each knows something of them. `groups` finds them by where their
    /// positions come from.
    fn add_sources(
        &self,
        node: usize,
        inlet: &str,
        sound: Option<&str>,
        sources: &mut Vec<Source>,
        groups: &mut HashMap<(usize, bool), usize>,
    ) {
        let (first, first_inlet) = self.first_placer(node, inlet);
        let Some(placer) = self.reading(first) else { return };
        let Reading::Positions(positions) = placer.inlet(first_inlet) else { return };
        let mut shapes = placer.outline.ports.inlets.iter().zip(&placer.outline.inlet_shapes);
        if shapes.any(|(port, shape)| port.name == first_inlet && shape.is_head_relative()) {
            return;
        }
        let mover = self.feed(first, first_inlet).map(|from| from.node);
        // Positions that are taken from a sources wire are shown as its sources.
        if mover
            .and_then(|mover| self.reading(mover))
            .is_some_and(|mover| mover.outline.inlet_shapes.iter().any(|shape| shape.sources().is_some()))
        {
            return;
        }
        let start = *groups.entry((mover.unwrap_or(first), mover.is_some())).or_insert_with(|| {
            let origin = Jack { node: self.name(first).clone(), port: first_inlet.into() };
            let moved_by = mover.map(|mover| self.name(mover).clone());
            let source = |(index, &at)| {
                let label = numbered(self.name(mover.unwrap_or(first)), index, positions.len());
                Source { label, at, level: 0.0, origin: origin.clone(), index, moved_by: moved_by.clone(), body: None }
            };
            sources.extend(positions.iter().enumerate().map(source));
            sources.len() - positions.len()
        });
        let (Some(sound), Some(reading)) = (sound, self.reading(node)) else { return };
        let levels = reading.levels(sound);
        for (index, source) in sources[start..].iter_mut().take(positions.len()).enumerate() {
            let heard = if positions.len() == 1 { levels } else { levels.get(index..=index).unwrap_or(&[]) };
            source.level = heard.iter().copied().fold(source.level, f32::max);
            if let Some(from) = self.feed(node, sound) {
                source.label = self.name_of_channel(from, (positions.len() > 1).then_some(index));
            }
        }
    }

    /// Follows positions back through the nodes that only pass them on.
    fn first_placer<'b>(&self, mut node: usize, mut inlet: &'b str) -> (usize, &'b str) {
        for _ in &self.graph.nodes {
            let Some(from) = self.feed(node, inlet) else { break };
            let mut props = self.reading(from.node).into_iter().flat_map(|reading| &reading.outline.props);
            let Some(Prop::Sources { positions, .. }) = props.find(|prop| matches!(prop, Prop::Sources { .. })) else {
                break;
            };
            (node, inlet) = (from.node, positions);
        }
        (node, inlet)
    }

    /// Follows a channel, or a whole wire, back to the node that makes its sound.
    fn name_of_channel(&self, mut from: End, mut channel: Option<usize>) -> String {
        let width = |end: End| {
            self.reading(end.node).and_then(|r| r.outline.outlet_shapes.get(end.port)).map_or(1, |shape| shape.width())
        };
        for _ in &self.graph.nodes {
            let feeders = self.feeders(from.node, WireType::Audio);
            // The wires into a node lie side by side in its outlet if their channels add up to its own.
            if feeders.iter().map(|&end| width(end)).sum::<usize>() != width(from)
                || (channel.is_none() && feeders.len() > 1)
            {
                break;
            }
            for feeder in feeders {
                from = feeder;
                match channel.and_then(|channel| channel.checked_sub(width(feeder))) {
                    Some(further) => channel = Some(further),
                    None => break,
                }
            }
        }
        numbered(self.name(from.node), channel.unwrap_or(0), channel.map_or(1, |_| width(from)))
    }
}

pub fn has_handle(node: &NodeReading) -> bool {
    node.outline.props.contains(&Prop::SourceHandle)
}

fn edges([low, high]: [Vec3; 2]) -> impl Iterator<Item = [Vec3; 2]> {
    let corner = move |bits: usize| Vec3::from_array([0, 1, 2].map(|axis| [low, high][bits >> axis & 1][axis]));
    let from =
        |bits: usize| [1, 2, 4].into_iter().filter(move |bit| bits & bit == 0).map(move |bit| [bits, bits | bit]);
    (0..8).flat_map(from).map(move |ends| ends.map(corner))
}

fn numbered(name: &str, index: usize, count: usize) -> String {
    if count == 1 { name.to_owned() } else { format!("{name} {}", index + 1) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use node::Mode;
    use patch::Patch;
    use platform::memory::Memory;
    use session::{Config, Session};

    fn scene_of(text: &str) -> Scene {
        let platform = std::sync::Arc::new(Memory::default()).platform();
        let patch = Patch::parse(patch::Source::new("", text, platform.path("")));
        let (mut session, mut sound) = Session::new(nodes::registry(), Config::new(Mode::Render, platform));
        assert!(session.load(&patch).is_loaded());
        session.watch();
        sound.process();
        Scene::new(&Graph::new(&patch, &nodes::registry()), &session.snapshot(Default::default()).unwrap().nodes)
    }

    #[test]
    fn a_source_that_three_nodes_place_is_shown_once_where_it_is_in_the_room() {
        let scene = scene_of(&include_str!("../../../patches/head-in-space.ron").replace("Puck()", "Puck(yaw: 90)"));
        let [voice] = &scene.sources[..] else { panic!("{:?}", scene.sources) };
        assert_eq!((&*voice.label, &*voice.origin.node, &voice.moved_by), ("voice", "place", &None));
        assert!(voice.at.abs_diff_eq(Vec3::new(1.299, 0.75, 0.0), 1e-3) && voice.level > 0.0);
        assert!(scene.head.to_room(Vec3::X).abs_diff_eq(Vec3::Y, 1e-3));
        assert_eq!((scene.handle.unwrap().node.as_str(), scene.cameras.len()), ("puck", 1));
    }

    #[test]
    fn each_source_is_named_after_its_own_sound() {
        let scene = scene_of(
            r#"Patch(nodes: {"a": Signal(), "b": Signal(count: 2), "p": Pack(), "o": Orbit(count: 3), "e": Hrir()},
            wires: ["b -> p.in2", "a -> p.in1", "p -> e", "o -> e"])"#,
        );
        assert_eq!(Vec::from_iter(scene.sources.iter().map(|source| &*source.label)), ["a", "b 1", "b 2"]);
        assert!(scene.sources.iter().all(|source| source.moved_by.as_deref() == Some("o")) && scene.handle.is_none());
    }
}
