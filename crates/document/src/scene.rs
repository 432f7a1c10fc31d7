//! Edits that build a scene: sources from files, a renderer to hear them through, a tracker, and walls.

use super::{Command, Document, Jack, write};
use dsp::Vec3;
use dsp::geometry::{aed, direction};
use node::WireType;
use patch::graph::{End, GraphNode};
use platform::FilePath;

const USUAL_DISTANCE: f64 = 2.0;
/// However many sources are added one after another, this keeps them apart.
const GOLDEN_ANGLE: f64 = 137.5;

/// Nodes that are being added, and the edits so far.
struct Growth<'a> {
    document: &'a Document,
    names: Vec<String>,
    commands: Vec<Command>,
}

impl Growth<'_> {
    fn add(&mut self, like: &str, node: impl Into<String>) -> String {
        let is_free = self.document.node(like).is_none() && !self.names.iter().any(|taken| taken == like);
        let name = if is_free { like.to_owned() } else { self.document.fresh_name(&like.to_lowercase(), &self.names) };
        self.commands.push(Command::Add { name: name.clone(), node: node.into() });
        self.names.push(name.clone());
        name
    }

    fn wire(&mut self, from: Jack, to: Jack) {
        self.commands.push(Command::Connect(from, to));
    }

    /// It hears with the head that the patch has, if it has one.
    fn add_room(&mut self) -> Jack {
        let graph = self.document.graph();
        let room = self.add("room", r#"Sub(file: "builtin:room")"#);
        let output = graph.nodes.iter().find_map(|node| {
            Some(Jack::new(&node.text.name, &node.ports.inlets.iter().find(|port| port.audible)?.name))
        });
        let output = output.unwrap_or_else(|| Jack::new(&self.add("out", "Output()"), "in"));
        self.wire(Jack::new(&room, "out"), output);
        if let Some(link) = graph.links.iter().find(|link| graph.inlet(link.to).name == "listener") {
            self.wire(Jack::outlet(graph, link.from), Jack::new(&room, "listener"));
        }
        Jack::new(&room, "in")
    }
}

impl Document {
    /// The edit that makes a wired `Source` of each file, and their names. The first stands `at` a place, if one is
    /// given, and the rest go round from there. An ADM file has its own places, and gets a `Player`.
    pub fn adding_sources(
        &self,
        files: &[FilePath],
        at: Option<Vec3>,
        is_adm: impl Fn(&FilePath) -> bool,
    ) -> (Vec<String>, Vec<Command>) {
        let mut growth = Growth { document: self, names: Vec::new(), commands: Vec::new() };
        let others = self.graph().nodes.iter().filter(|node| is_source(node)).count();
        let [azimuth, elevation, distance] = at.map_or([30.0 + GOLDEN_ANGLE * others as f64, 0.0, USUAL_DISTANCE], aed);
        let source = |(index, file): (usize, &FilePath)| {
            let at = distance * direction(azimuth - 360.0 * index as f64 / files.len().max(4) as f64, elevation);
            let node = match is_adm(file) {
                true => format!("Player(file: {})", self.path_to(file)),
                false => format!("Source(file: {}, at: {}, looped: true)", self.path_to(file), write::position(at, "")),
            };
            growth.add(&name_for(file), node)
        };
        let names = Vec::from_iter(files.iter().enumerate().map(source));
        let renderer = self.inlet_for_sources().unwrap_or_else(|| growth.add_room());
        names.iter().for_each(|name| growth.wire(Jack::new(name, "out"), renderer.clone()));
        (names, growth.commands)
    }

    pub fn has_sources(&self) -> bool {
        self.graph().nodes.iter().any(is_source)
    }

    /// Where most sources go already, or else a renderer that has neither sound nor positions.
    fn inlet_for_sources(&self) -> Option<Jack> {
        let graph = self.graph();
        let inlet = |node: usize, name| Some(End { node, port: graph.nodes[node].inlet_index(name)? });
        let is_free = |end: End| graph.feeding(end).next().is_none();
        let of_sources = graph.links.iter().filter(|link| is_source(&graph.nodes[link.from.node])).map(|link| link.to);
        let placing = |end: &End| inlet(end.node, "positions").is_some();
        let busiest = of_sources.rev().max_by_key(|&end| (graph.feeding(end).count(), placing(&end)));
        let unused = (0..graph.nodes.len()).filter_map(|node| {
            let has_positions =
                graph.nodes[node].text.field("positions").is_some() || !is_free(inlet(node, "positions")?);
            inlet(node, "in").filter(|&end| graph.inlet(end).main && is_free(end) && !has_positions)
        });
        busiest.into_iter().chain(unused).next().map(|end| Jack::inlet(graph, end))
    }

    /// The inlets for the head's pose, if no wire goes to any of them.
    pub fn unwired_listeners(&self) -> Vec<Jack> {
        let graph = self.graph();
        let listeners = (0..graph.nodes.len())
            .filter_map(|node| Some(End { node, port: graph.nodes[node].inlet_index("listener")? }));
        let listeners = Vec::from_iter(listeners.filter(|&end| graph.inlet(end).wire == WireType::Pose));
        let is_wired = graph.links.iter().any(|link| listeners.contains(&link.to));
        // After a node that turns positions, the head would count twice.
        let has_turned_positions = |end: &End| {
            graph.links.iter().any(|link| {
                link.to.node == end.node
                    && graph.inlet(link.to).wire == WireType::Positions
                    && listeners.iter().any(|other| other.node == link.from.node)
            })
        };
        // So it would in a sound field that was made for a head.
        let follows_another = |end: &End| {
            graph.links.iter().any(|link| {
                link.to.node == end.node
                    && graph.inlet(link.to).ambisonic
                    && listeners.iter().any(|other| other.node == link.from.node)
            })
        };
        let first = listeners.iter().filter(|end| !is_wired && !has_turned_positions(end) && !follows_another(end));
        first.map(|&end| Jack::inlet(graph, end)).collect()
    }

    /// The edit that gives the patch a webcam's tracker, and a head to drag while that sees no face.
    pub fn adding_tracker(&self) -> Vec<Command> {
        let mut growth = Growth { document: self, names: Vec::new(), commands: Vec::new() };
        let nodes = [
            ("camera", "FaceTracker()"),
            ("steady", "Steady(predict_ms: 50)"),
            ("puck", "Puck()"),
            ("head", "BestPose()"),
        ];
        let [camera, steady, puck, head] = nodes.map(|(name, node)| growth.add(name, node));
        let pose = |node: &str| Jack::new(node, "pose");
        growth.wire(pose(&camera), Jack::new(&steady, "in"));
        growth.wire(pose(&steady), Jack::new(&head, "in1"));
        growth.wire(pose(&puck), Jack::new(&head, "fallback"));
        self.unwired_listeners().into_iter().for_each(|listener| growth.wire(pose(&head), listener));
        growth.commands
    }

    /// The edit that puts a room's back right floor corner and the opposite one there, if the node has a say in that.
    pub fn moving_walls(&self, name: &str, [low, high]: [Vec3; 2]) -> Option<Vec<Command>> {
        let node = self.node(name)?;
        let set = |(param, metres): (&str, Vec3)| {
            let mut args = node.inside.iter().flat_map(|inside| &inside.args);
            let has_it = args.any(|arg| arg.is_called(param)) || node.kind.as_ref()?.param_index(param).is_some();
            let written = metres.to_array().map(|metres| write::number(metres, 2)).join(", ");
            has_it.then(|| Command::set(name, param, format!("({written})")))
        };
        [("size", high - low), ("origin", -low)].into_iter().map(set).collect()
    }
}

fn is_source(node: &GraphNode) -> bool {
    node.text.kind.text() == "Source"
}

fn name_for(file: &FilePath) -> String {
    let stem = file.file_stem().unwrap_or_default().to_string_lossy();
    let words = stem.split(|letter: char| !patch::is_name(&letter.to_string())).filter(|word| !word.is_empty());
    Some(Vec::from_iter(words).join("-").chars().take(32).collect::<String>())
        .filter(|name| !name.is_empty())
        .unwrap_or("source".into())
}
