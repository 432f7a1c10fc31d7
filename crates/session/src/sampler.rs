//! Takes snapshots. Values are rounded to what can be seen, so that a patch in which nothing visibly changes makes no
//! new ones, and a window rests.

use crate::waveforms::Waveforms;
use crate::{MidiControl, NodeReading, Outline, Picture, Reading, Snapshot, SoundReading};
use dsp::{Pose, Vec3};
use engine::Engine;
use node::host::{Built, Probe};
use node::{LiveRoom, Placing, Playhead, Prop, Same, Screen, Shape, Sight, Viewfinder};
use std::collections::{HashMap, VecDeque};
use std::sync::Arc;
use std::time::Duration;

/// From an empty meter to a full one, at 0 dBFS.
pub const METER_RANGE_DB: f32 = 60.0;
const METER_STEPS: f32 = 100.0;
/// Of a meter's length.
const METER_FALL_PER_S: f32 = 1.2;
const SCOPE_FRAMES: usize = 4096;

#[derive(Default)]
pub(crate) struct Sampler {
    last: Snapshot,
    /// The nodes that it is of.
    nodes: HashMap<String, Same<Built>>,
    sampled_s: f64,
    /// When loads were last worked out, with each node's total then.
    weighed: (f64, HashMap<String, Duration>),
    tapped: Option<(String, String)>,
    tap: Option<(Same<Built>, rtrb::Consumer<[f32; 2]>)>,
    scope: VecDeque<[f32; 2]>,
    pub hides_pictures: bool,
    pub wants_timeline: bool,
    pub learnt: Option<MidiControl>,
    waveforms: Waveforms,
}

impl Sampler {
    pub fn tap(&mut self, outlet: Option<(String, String)>) {
        (self.tapped, self.tap) = (outlet, None);
    }

    pub fn sample(&mut self, engine: &mut Engine, card: SoundReading, export: Option<f32>) -> Option<Snapshot> {
        let now = engine.config().platform.clock.seconds();
        let (load, sound) = (card.load, SoundReading { load: self.last.sound.load, ..card });
        let (nodes, picture) = (self.read_nodes(engine, now), self.look(engine));
        let (clock, export) = (engine.clock(), export.map(|share| (200.0 * share).floor() / 200.0));
        let (preset, learnt) = (engine.preset().map(String::from), self.learnt.clone());
        let mut snapshot =
            Snapshot { nodes, sound, scope: self.listen(engine), picture, clock, export, preset, learnt };
        if self.wants_timeline {
            self.waveforms.follow(&self.nodes, &engine.config().platform);
        } else {
            snapshot.clock.seconds = 0.0;
        }
        settle(&mut snapshot.sound.load, load.into(), 0.005);
        if now - self.weighed.0 > 1.0 {
            self.weigh(&mut snapshot, now);
        }
        (snapshot != self.last).then(|| {
            self.last = snapshot.clone();
            snapshot
        })
    }

    fn read_nodes(&mut self, engine: &Engine, now: f64) -> HashMap<String, NodeReading> {
        let fall = METER_FALL_PER_S * (now - std::mem::replace(&mut self.sampled_s, now)) as f32;
        let node = |built: &Arc<Built>| {
            let last = self.last.nodes.get(&built.name);
            let ports = |probes: &[Probe], shapes: &[Shape], last: Option<&Vec<Reading>>| {
                let port = |(at, (probe, shape))| read(probe, shape, last.and_then(|last| last.get(at)), fall);
                probes.iter().zip(shapes).enumerate().map(port).collect()
            };
            let kept = last.filter(|_| self.nodes.get(&built.name) == Some(&Same(built.clone())));
            let playhead = built.published::<Playhead>().map(|playhead| [playhead.position_s(), playhead.length_s()]);
            let outline = kept.map_or_else(|| Same(outline(built).into()), |last| last.outline.clone());
            let issued = outline.issued.iter().flat_map(|(_, sources)| sources.iter()).map(|source| source.placing());
            NodeReading {
                placings: issued
                    .map(|placing| Placing { position: to_millimetres(placing.position), ..placing })
                    .collect(),
                walls: built.published::<LiveRoom>().map(|room| room.corners()),
                trace: built.published::<Screen>().and_then(|screen| screen.look()),
                waveform: self.waveforms.of(&built.name),
                outline,
                inlets: ports(built.inlet_probes(), &built.inlet_shapes, last.map(|last| &last.inlets)),
                outlets: ports(built.outlet_probes(), &built.outlet_shapes, last.map(|last| &last.outlets)),
                numbers_set: engine.numbers_set(&built.name),
                cpu: last.map_or(0.0, |last| last.cpu),
                status: built.status.current(),
                playhead: playhead.map(|times| times.map(|seconds| (seconds * 10.0).round() as f32 / 10.0)),
            }
        };
        let readings = engine.nodes().map(|built| (built.name.clone(), node(built))).collect();
        self.nodes = engine.nodes().map(|built| (built.name.clone(), Same(built.clone()))).collect();
        readings
    }

    fn weigh(&mut self, snapshot: &mut Snapshot, now: f64) {
        let busy = HashMap::from_iter(self.nodes.iter().map(|(name, node)| (name.clone(), node.busy())));
        let (then, busy_then) = std::mem::replace(&mut self.weighed, (now, busy));
        for (name, node) in &mut snapshot.nodes {
            let busy = self.weighed.1[name].saturating_sub(busy_then.get(name).copied().unwrap_or_default());
            settle(&mut node.cpu, busy.as_secs_f64() / (now - then), 0.001);
        }
    }

    fn listen(&mut self, engine: &mut Engine) -> Option<Vec<[f32; 2]>> {
        let (node, outlet) = self.tapped.as_ref()?;
        let built = Same(engine.node(node)?.clone());
        if self.tap.as_ref().is_none_or(|(tapped, _)| *tapped != built) {
            let outlet = built.ports.outlets.iter().position(|port| port.name == *outlet)?;
            self.tap = Some((built, engine.tap(node, outlet)?));
            self.scope = vec![[0.0; 2]; SCOPE_FRAMES].into();
        }
        let (_, frames) = self.tap.as_mut()?;
        self.scope.extend(std::iter::from_fn(|| frames.pop().ok()));
        self.scope.drain(..self.scope.len() - SCOPE_FRAMES);
        Some(self.scope.iter().copied().collect())
    }

    fn look(&self, engine: &Engine) -> Option<Picture> {
        let has_pictures = |name: &str| engine.node(name).is_some_and(|node| node.published::<Viewfinder>().is_some());
        let last = self.last.picture.as_ref().filter(|last| has_pictures(&last.node));
        // A video comes before a webcam, and stays once it has shown a picture.
        let nodes = engine.nodes().filter(|_| !self.hides_pictures);
        let mut shown: Vec<_> = nodes.filter_map(|node| Some((node, node.published::<Viewfinder>()?))).collect();
        shown.sort_by_key(|(node, _)| is_camera(node));
        for (node, viewfinder) in shown {
            if let Some(sight) = viewfinder.look() {
                return Some(picture(node, &sight));
            } else if last.is_some_and(|last| last.node == node.name) {
                break;
            }
        }
        last.cloned()
    }
}

/// Loads always wobble, and following the wobble would keep a window awake.
fn settle(shown: &mut f32, now: f64, wobble: f32) {
    if (now as f32 - *shown).abs() > wobble.max(0.25 * *shown) {
        *shown = now as f32;
    }
}

fn to_millimetres(position: Vec3) -> Vec3 {
    (position * 1000.0).round() / 1000.0
}

fn outline(built: &Built) -> Outline {
    let issued = |(outlet, shape): (usize, &Shape)| {
        let sources = shape.sources().filter(|sources| sources[0].issuer() == built.name && !shape.is_head_relative());
        Some((outlet, sources?.clone()))
    };
    Outline {
        issued: built.outlet_shapes.iter().enumerate().find_map(issued),
        name: built.name.clone(),
        ports: built.ports.clone(),
        inlet_shapes: built.inlet_shapes.clone(),
        outlet_shapes: built.outlet_shapes.clone(),
        props: built.props.clone(),
        wants_to_send: built.wants_to_send(),
    }
}

fn is_camera(node: &Built) -> bool {
    node.props.iter().any(|prop| matches!(prop, Prop::Camera { .. }))
}

/// A camera's is mirrored, as people expect their own face to be.
fn picture(node: &Built, sight: &Sight) -> Picture {
    let (node::Picture { width, height, rgb }, mirrored) = (&sight.picture, is_camera(node));
    let step = width.div_ceil(800).max(1);
    let (columns, rows) = (width / step, height / step);
    let mut rgba = Vec::with_capacity(4 * columns * rows);
    for (row, column) in (0..rows).flat_map(|row| (0..columns).map(move |column| (row, column))) {
        let at = 3 * step * (row * width + if mirrored { columns - 1 - column } else { column });
        rgba.extend([rgb[at], rgb[at + 1], rgb[at + 2], 255]);
    }
    let size = [*width as f32, *height as f32];
    let point =
        |index: u16| sight.landmarks.get(usize::from(index)).map(|&[x, y]| [if mirrored { size[0] - x } else { x }, y]);
    let lines = sight.edges.iter().filter_map(|&[from, to]| Some([point(from)?, point(to)?])).collect();
    Picture { node: node.name.clone(), rgba: Same(rgba.into()), pixels: [columns as u32, rows as u32], size, lines }
}

fn read(probe: &Probe, shape: &Shape, last: Option<&Reading>, fall: f32) -> Reading {
    match shape {
        Shape::Audio(_) => {
            let last = if let Some(Reading::Levels(last)) = last { &last[..] } else { &[] };
            let level = |(channel, peak): (usize, f32)| {
                let now = (1.0 + 20.0 * peak.log10() / METER_RANGE_DB).clamp(0.0, 1.0);
                (now.max(last.get(channel).map_or(0.0, |last| last - fall)) * METER_STEPS).round() / METER_STEPS
            };
            Reading::Levels(probe.take_peaks().enumerate().map(level).collect())
        }
        Shape::Number | Shape::Numbers(_) => Reading::Number(probe.number()),
        Shape::Positions { .. } => Reading::Positions(probe.positions().map(to_millimetres).collect()),
        Shape::Pose => {
            let pose = probe.pose();
            let orientation = dsp::Quat::from_array(pose.orientation.to_array().map(|part| (part * 4000.0).round()));
            let confidence = (pose.confidence * 100.0).round() / 100.0;
            Reading::Pose(Pose { confidence, ..Pose::new(to_millimetres(pose.position), orientation.normalize()) })
        }
        Shape::Bang => Reading::Flash(probe.take_peaks().any(|bang| bang > 0.0)),
        _ => Reading::Nothing,
    }
}
