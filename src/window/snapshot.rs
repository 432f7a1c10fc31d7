//! What the window knows of the running patch. Values are rounded to what can be seen, so that a patch in which
//! nothing visibly changes makes no new snapshots, and the window rests.

use crate::edit::Jack;
use crate::live::Stage;
use dsp::{Pose, Vec3};
use engine::node::{Prop, Shape, Tone};
use engine::{Built, Engine, Probe};
use iced::widget::image::Handle;
use nodes::sources::Playhead;
use soundcard::Stats;
use std::collections::{HashMap, VecDeque};
use std::sync::Arc;
use std::time::{Duration, Instant};
use tracking::{Sight, Viewfinder};

const METER_RANGE_DB: f32 = 60.0;
const METER_STEPS: f32 = 100.0;
/// Of a meter's length.
const METER_FALL_PER_S: f32 = 1.2;
const SCOPE_FRAMES: usize = 4096;

#[derive(Clone, Default, PartialEq)]
pub struct Snapshot {
    pub nodes: HashMap<String, NodeReading>,
    pub sound: SoundReading,
    /// The newest frames of the wire that is tapped.
    pub scope: Option<Vec<[f32; 2]>>,
    pub picture: Option<Picture>,
}

#[derive(Clone, Default, PartialEq)]
pub struct SoundReading {
    pub device: String,
    pub rate: u32,
    pub buffer: usize,
    pub load: f32,
    pub dropouts: u64,
}

#[derive(Clone, PartialEq)]
pub struct NodeReading {
    pub built: Same<Built>,
    pub inlets: Vec<Reading>,
    pub outlets: Vec<Reading>,
    /// By inlet, the numbers that have taken the place of the patch's.
    pub numbers_set: Vec<(usize, f64)>,
    /// A share of one core.
    pub cpu: f32,
    pub status: Option<(Tone, String)>,
    /// A player's position and length, in seconds.
    pub playhead: Option<[f32; 2]>,
}

/// Equal to another only if it is the very same.
pub struct Same<T>(pub Arc<T>);

impl<T> Clone for Same<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T> PartialEq for Same<T> {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl<T> std::ops::Deref for Same<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Reading {
    /// How full each channel's meter is, from 0 to 1.
    Levels(Vec<f32>),
    /// The first, of a list.
    Number(f64),
    /// Whether there has just been a bang.
    Flash(bool),
    Positions(Vec<Vec3>),
    Pose(Pose),
    Nothing,
}

impl NodeReading {
    pub fn inlet(&self, name: &str) -> &Reading {
        let index = self.built.ports.inlets.iter().position(|port| port.name == name);
        index.map_or(&Reading::Nothing, |index| &self.inlets[index])
    }

    /// An inlet's, or else an outlet's.
    pub fn levels(&self, port: &str) -> &[f32] {
        let ports = &self.built.ports;
        let mut all = ports.inlets.iter().zip(&self.inlets).chain(ports.outlets.iter().zip(&self.outlets));
        if let Some((_, Reading::Levels(levels))) = all.find(|(one, _)| one.name == port) { levels } else { &[] }
    }

    /// What OSC has put in the place of an inlet's written number.
    pub fn number_set(&self, inlet: &str) -> Option<f64> {
        self.numbers_set.iter().find(|set| self.built.ports.inlets[set.0].name == inlet).map(|set| set.1)
    }

    pub fn number(&self, inlet: &str) -> Option<f64> {
        if let Reading::Number(number) = self.inlet(inlet) { Some(*number) } else { None }
    }
}

#[derive(Clone, PartialEq)]
pub struct Picture {
    pub node: String,
    pub image: Handle,
    pub size: [f32; 2],
    /// The face's wireframe, in the picture's pixels.
    pub lines: Vec<[[f32; 2]; 2]>,
}

pub struct Sampler {
    last: Snapshot,
    sampled: Instant,
    /// When loads were last worked out, with the card's totals and each node's then.
    weighed: (Instant, Stats, HashMap<String, Duration>),
    tapped: Option<Jack>,
    tap: Option<(Same<Built>, rtrb::Consumer<[f32; 2]>)>,
    scope: VecDeque<[f32; 2]>,
    pub wants_pictures: bool,
}

impl Sampler {
    pub fn new() -> Self {
        let (now, (last, tapped, tap, scope)) = (Instant::now(), Default::default());
        Self {
            last,
            sampled: now,
            weighed: (now, Stats::default(), HashMap::new()),
            tapped,
            tap,
            scope,
            wants_pictures: true,
        }
    }

    pub fn tap(&mut self, outlet: Option<Jack>) {
        (self.tapped, self.tap) = (outlet, None);
    }

    /// Nothing, if all looks as it did.
    pub fn sample(&mut self, stage: &mut Stage) -> Option<Snapshot> {
        let (playback, stats) = (stage.playback(), stage.playback().stats());
        let (device, rate) = (playback.card().description.clone(), stage.engine.config().rate);
        let sound = SoundReading { device, rate, dropouts: stats.dropouts, ..self.last.sound };
        let (nodes, picture) = (self.read_nodes(&stage.engine), self.look(&stage.engine));
        let mut snapshot = Snapshot { nodes, sound, scope: self.listen(&mut stage.engine), picture };
        if self.weighed.0.elapsed() > Duration::from_secs(1) {
            self.weigh(&mut snapshot, stats);
        }
        (snapshot != self.last).then(|| {
            self.last = snapshot.clone();
            snapshot
        })
    }

    pub fn read_nodes(&mut self, engine: &Engine) -> HashMap<String, NodeReading> {
        let fall = METER_FALL_PER_S * std::mem::replace(&mut self.sampled, Instant::now()).elapsed().as_secs_f32();
        let node = |built: &Arc<Built>| {
            let last = self.last.nodes.get(&built.name);
            let ports = |probes: &[Probe], shapes: &[Shape], last: Option<&Vec<Reading>>| {
                let port = |(at, (probe, shape))| read(probe, shape, last.and_then(|last| last.get(at)), fall);
                probes.iter().zip(shapes).enumerate().map(port).collect()
            };
            let playhead = built.exhibit::<Playhead>().map(|playhead| [playhead.position_s(), playhead.length_s()]);
            NodeReading {
                built: Same(built.clone()),
                inlets: ports(built.inlet_probes(), &built.inlet_shapes, last.map(|last| &last.inlets)),
                outlets: ports(built.outlet_probes(), &built.outlet_shapes, last.map(|last| &last.outlets)),
                numbers_set: engine.numbers_set(&built.name),
                cpu: last.map_or(0.0, |last| last.cpu),
                status: built.status.current(),
                playhead: playhead.map(|times| times.map(|seconds| (seconds * 10.0).round() as f32 / 10.0)),
            }
        };
        engine.nodes().map(|built| (built.name.clone(), node(built))).collect()
    }

    fn weigh(&mut self, snapshot: &mut Snapshot, stats: Stats) {
        let (since, stats_then, busy_then) = &self.weighed;
        // Loads always wobble, and following the wobble would keep the window awake.
        let settle = |shown: &mut f32, now: f64, wobble: f32| {
            if (now as f32 - *shown).abs() > wobble.max(0.25 * *shown) {
                *shown = now as f32;
            }
        };
        for (name, node) in &mut snapshot.nodes {
            let busy = node.built.busy().saturating_sub(busy_then.get(name).copied().unwrap_or_default());
            settle(&mut node.cpu, busy.div_duration_f64(since.elapsed()), 0.001);
        }
        settle(&mut snapshot.sound.load, stats.load_since(stats_then), 0.005);
        snapshot.sound.buffer = stats.buffer;
        let busy = snapshot.nodes.iter().map(|(name, node)| (name.clone(), node.built.busy())).collect();
        self.weighed = (Instant::now(), stats, busy);
    }

    fn listen(&mut self, engine: &mut Engine) -> Option<Vec<[f32; 2]>> {
        let jack = self.tapped.as_ref()?;
        let built = Same(engine.node(&jack.node)?.clone());
        if self.tap.as_ref().is_none_or(|(tapped, _)| *tapped != built) {
            let outlet = built.ports.outlets.iter().position(|port| port.name == jack.port)?;
            self.tap = Some((built, engine.tap(&jack.node, outlet)?));
            self.scope = vec![[0.0; 2]; SCOPE_FRAMES].into();
        }
        let (_, frames) = self.tap.as_mut()?;
        self.scope.extend(std::iter::from_fn(|| frames.pop().ok()));
        self.scope.drain(..self.scope.len() - SCOPE_FRAMES);
        Some(self.scope.iter().copied().collect())
    }

    fn look(&self, engine: &Engine) -> Option<Picture> {
        let last = self
            .last
            .picture
            .as_ref()
            .filter(|last| engine.node(&last.node).is_some_and(|node| node.exhibit::<Viewfinder>().is_some()));
        // A video comes before a webcam, and stays once it has shown a picture.
        let mut shown: Vec<_> = engine
            .nodes()
            .filter(|_| self.wants_pictures)
            .filter_map(|node| Some((node, node.exhibit::<Viewfinder>()?)))
            .collect();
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

fn is_camera(node: &Built) -> bool {
    node.props.iter().any(|prop| matches!(prop, Prop::Camera { .. }))
}

/// A camera's is mirrored, as people expect their own face to be.
fn picture(node: &Built, sight: &Sight) -> Picture {
    let (tracking::Picture { width, height, rgb }, mirrored) = (&sight.picture, is_camera(node));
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
    Picture { node: node.name.clone(), image: Handle::from_rgba(columns as u32, rows as u32, rgba), size, lines }
}

fn read(probe: &Probe, shape: &Shape, last: Option<&Reading>, fall: f32) -> Reading {
    let round = |position: Vec3| (position * 1000.0).round() / 1000.0;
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
        Shape::Positions { .. } => Reading::Positions(probe.positions().map(round).collect()),
        Shape::Pose => {
            let pose = probe.pose();
            let orientation = dsp::Quat::from_array(pose.orientation.to_array().map(|part| (part * 4000.0).round()));
            let confidence = (pose.confidence * 100.0).round() / 100.0;
            Reading::Pose(Pose { confidence, ..Pose::new(round(pose.position), orientation.normalize()) })
        }
        Shape::Bang => Reading::Flash(probe.take_peaks().any(|bang| bang > 0.0)),
        _ => Reading::Nothing,
    }
}
