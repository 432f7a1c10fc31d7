//! What the timeline shows, gathered from the props that nodes declare.

use crate::scene::{Scene, has_handle};
use node::{Clip, Prop};
use patch::graph::Graph;
use session::{NodeReading, Waveform};
use std::collections::HashMap;

const SHORTEST_SPAN_S: f64 = 5.0;

#[derive(Clone, Default, PartialEq)]
pub struct Timeline {
    pub lanes: Vec<Lane>,
    /// When the last file, path or cue that happens only once is over.
    pub end_s: f64,
    /// Whether there is a source or a cue.
    pub is_of_a_scene: bool,
}

#[derive(Clone, Default, PartialEq)]
pub struct Lane {
    pub node: String,
    /// The number of its source's colour.
    pub colour: Option<usize>,
    /// Whether it is muted and soloed, if it can be.
    pub switches: Option<[bool; 2]>,
    pub clip: Option<Clip>,
    pub waveform: Option<Waveform>,
    /// The node whose keyframes or cues the points are.
    pub points_of: String,
    pub points: Vec<Point>,
}

#[derive(Clone, PartialEq)]
pub struct Point {
    pub time_s: f64,
    /// The earliest and the latest that it can be moved to.
    pub range_s: [f64; 2],
    /// A cue's words, and its fade.
    pub cue: Option<(String, f64)>,
}

impl Timeline {
    pub fn new(graph: &Graph, readings: &HashMap<String, NodeReading>, scene: &Scene) -> Self {
        let bodies = scene.sources.iter().filter_map(|source| Some((source, source.body.as_ref()?)));
        let by_node: HashMap<&str, _> =
            bodies.rev().map(|(source, body)| (&*body.node, (body.number, &source.moved_by))).collect();
        let (mut timeline, mut paths_in_lanes) = (Self::default(), Vec::new());
        for (text, node) in graph.nodes.iter().filter_map(|node| Some((node, readings.get(&node.text.name)?))) {
            let (name, props) = (&node.outline.name, &node.outline.props);
            let (colour, mover) =
                by_node.get(&**name).map_or((None, None), |(number, mover)| (Some(*number), mover.as_ref()));
            let mover = mover.and_then(|mover| readings.get(mover)).filter(|_| has_handle(node));
            paths_in_lanes.extend(mover.map(|mover| &mover.outline.name));
            let is_on = |inlet| node.number(inlet).is_some_and(|number| number >= 0.5);
            let lane = Lane {
                node: name.clone(),
                colour,
                switches: has_handle(node).then(|| ["mute", "solo"].map(is_on)),
                clip: props.iter().find_map(|prop| if let Prop::Clip(clip) = prop { Some(clip.clone()) } else { None }),
                waveform: node.waveform.clone(),
                points_of: mover.unwrap_or(node).outline.name.clone(),
                points: points_of(mover.unwrap_or(node)),
            };
            if text.value("looped").is_none_or(|looped| looped.number() == 0.0) {
                let ends = points_of(node).into_iter().map(|point| point.time_s + point.cue.map_or(0.0, |cue| cue.1));
                timeline.end_s = ends
                    .chain(lane.clip.iter().map(|clip| clip.start_s + clip.length_s))
                    .fold(timeline.end_s, f64::max);
            }
            let has_cues = props.iter().any(|prop| matches!(prop, Prop::Cues(_)));
            timeline.is_of_a_scene |= colour.is_some() || has_cues;
            if colour.is_some() || has_cues || lane.clip.is_some() || !lane.points.is_empty() {
                timeline.lanes.push(lane);
            }
        }
        timeline.lanes.retain(|lane| !paths_in_lanes.contains(&&lane.node));
        timeline
    }

    /// Enough to show everything once.
    pub fn span_s(&self) -> f64 {
        let clips = self.lanes.iter().flat_map(|lane| &lane.clip).map(|clip| clip.start_s + clip.length_s);
        let points = self.lanes.iter().flat_map(|lane| &lane.points).map(|point| point.time_s);
        (1.04 * clips.chain(points).fold(self.end_s, f64::max)).max(SHORTEST_SPAN_S).ceil()
    }
}

fn points_of(node: &NodeReading) -> Vec<Point> {
    let of_prop = |prop: &Prop| match prop {
        Prop::Keyframes(paths) => {
            let path = paths.iter().max_by_key(|path| path.keyframes().len())?;
            let times = Vec::from_iter(path.keyframes().map(|(time, _)| time));
            let point = |at: usize| {
                let range_s = [
                    at.checked_sub(1).map_or(0.0, |before| times[before]),
                    times.get(at + 1).copied().unwrap_or(f64::MAX),
                ];
                Point { time_s: times[at], range_s, cue: None }
            };
            Some((0..times.len()).map(point).collect())
        }
        Prop::Cues(cues) => {
            let point = |cue: &node::Cue| Point {
                time_s: cue.time_s,
                range_s: [0.0, f64::MAX],
                cue: Some((format!("{} {}", cue.set, cue.value), cue.fade_s)),
            };
            Some(cues.iter().map(point).collect())
        }
        _ => None,
    };
    node.outline.props.iter().find_map(of_prop).unwrap_or_default()
}
