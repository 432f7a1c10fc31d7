//! The part of a snapshot that comes of playing. The editor has the rest from building the same patch.

use super::traces::SentTrace;
use node::{Placing, Pose, Quat, Same, Shape, Tone, Vec3};
use serde::{Deserialize, Serialize};
use session::{ClockReading, MidiControl, NodeReading, Outline, Picture, Reading, Snapshot, SoundReading};
use std::collections::HashMap;

#[derive(Serialize, Deserialize)]
pub struct Readings {
    nodes: HashMap<String, SentNode>,
    sound: (String, u32, usize, f32),
    scope: Option<Vec<[f32; 2]>>,
    picture: Option<SentPicture>,
    clock: (f64, bool),
    preset: Option<String>,
    learnt: Option<(String, u8, u8)>,
}

#[derive(Serialize, Deserialize)]
struct SentNode {
    /// For a moment after an edit, the two processes have different nodes of one name.
    widths: [Vec<usize>; 2],
    inlets: Vec<SentReading>,
    outlets: Vec<SentReading>,
    numbers_set: Vec<(usize, f64)>,
    cpu: f32,
    status: Option<(usize, String)>,
    playhead: Option<[f32; 2]>,
    placings: Vec<([f64; 3], [f64; 4], f64, f64)>,
    walls: Option<[[f64; 3]; 2]>,
    trace: Option<SentTrace>,
}

#[derive(Serialize, Deserialize)]
enum SentReading {
    Levels(Vec<f32>),
    Number(f64),
    Flash(bool),
    Positions(Vec<[f64; 3]>),
    Pose([f64; 3], [f64; 4], f64),
    Nothing,
}

#[derive(Serialize, Deserialize)]
struct SentPicture {
    node: String,
    rgba: Vec<u8>,
    pixels: [u32; 2],
    size: [f32; 2],
    lines: Vec<[[f32; 2]; 2]>,
}

const TONES: [Tone; 3] = [Tone::Fine, Tone::Warning, Tone::Failure];

impl Readings {
    pub fn of(Snapshot { nodes, sound, scope, picture, clock, preset, learnt, .. }: Snapshot) -> Self {
        let picture = picture.map(|Picture { node, rgba, pixels, size, lines }| SentPicture {
            node,
            rgba: rgba.to_vec(),
            pixels,
            size,
            lines,
        });
        Self {
            nodes: nodes.into_iter().map(|(name, node)| (name, SentNode::of(node))).collect(),
            sound: (sound.device, sound.rate, sound.buffer, sound.load),
            scope,
            picture,
            clock: (clock.seconds, clock.is_paused),
            preset,
            learnt: learnt.map(|MidiControl { device, channel, controller }| (device, channel, controller)),
        }
    }

    /// `built` is of the patch at rest. What is as it was in the `last` stays the very same, and so is not drawn again.
    pub fn laid_over(&self, mut built: Snapshot, last: &Snapshot) -> Snapshot {
        for (name, node) in &mut built.nodes {
            let fits =
                |sent: &&SentNode| sent.widths == widths(&node.outline) && sent.placings.len() == node.placings.len();
            if let Some(sent) = self.nodes.get(name).filter(fits) {
                sent.lay_over(node, last.nodes.get(name));
            }
        }
        let picture = self.picture.as_ref().map(|SentPicture { node, rgba, pixels, size, lines }| {
            let rgba = kept_if_equal(rgba.clone(), last.picture.as_ref().map(|picture| &picture.rgba));
            Picture { node: node.clone(), rgba, pixels: *pixels, size: *size, lines: lines.clone() }
        });
        let (device, rate, buffer, load) = self.sound.clone();
        Snapshot {
            sound: SoundReading { device, rate, buffer, load, dropouts: 0 },
            scope: self.scope.clone(),
            picture,
            clock: ClockReading { seconds: self.clock.0, is_paused: self.clock.1, looped: None },
            preset: self.preset.clone(),
            learnt: self.learnt.clone().map(|(device, channel, controller)| MidiControl {
                device,
                channel,
                controller,
            }),
            ..built
        }
    }
}

fn widths(outline: &Outline) -> [Vec<usize>; 2] {
    [&outline.inlet_shapes, &outline.outlet_shapes].map(|shapes| shapes.iter().map(Shape::width).collect())
}

fn kept_if_equal<T: PartialEq>(new: T, last: Option<&Same<T>>) -> Same<T> {
    last.filter(|last| ***last == new).cloned().unwrap_or_else(|| Same(new.into()))
}

impl SentNode {
    fn of(node: NodeReading) -> Self {
        let placing = |one: &Placing| (one.position.to_array(), one.turn.to_array(), one.width, one.directivity);
        Self {
            widths: widths(&node.outline),
            inlets: node.inlets.into_iter().map(SentReading::of).collect(),
            outlets: node.outlets.into_iter().map(SentReading::of).collect(),
            numbers_set: node.numbers_set,
            cpu: node.cpu,
            status: node.status.and_then(|(tone, text)| Some((TONES.iter().position(|&one| one == tone)?, text))),
            playhead: node.playhead,
            placings: node.placings.iter().map(placing).collect(),
            walls: node.walls.map(|corners| corners.map(|corner| corner.to_array())),
            trace: node.trace.map(|trace| SentTrace::of(&trace)),
        }
    }

    fn lay_over(&self, node: &mut NodeReading, last: Option<&NodeReading>) {
        let placing = |&(position, turn, width, directivity): &([f64; 3], _, _, _)| Placing {
            position: position.into(),
            turn: Quat::from_array(turn),
            width,
            directivity,
        };
        [node.inlets, node.outlets] =
            [&self.inlets, &self.outlets].map(|ports| ports.iter().map(SentReading::reading).collect());
        (node.numbers_set, node.cpu, node.playhead) = (self.numbers_set.clone(), self.cpu, self.playhead);
        node.status = self.status.as_ref().and_then(|(tone, text)| Some((*TONES.get(*tone)?, text.clone())));
        node.placings = self.placings.iter().map(placing).collect();
        node.walls = self.walls.map(|corners| corners.map(Vec3::from_array));
        let last = last.and_then(|last| last.trace.as_ref());
        node.trace = self.trace.as_ref().map(|trace| kept_if_equal(trace.trace(), last));
    }
}

impl SentReading {
    fn of(reading: Reading) -> Self {
        match reading {
            Reading::Levels(levels) => Self::Levels(levels),
            Reading::Number(number) => Self::Number(number),
            Reading::Flash(is_lit) => Self::Flash(is_lit),
            Reading::Positions(positions) => Self::Positions(positions.iter().map(Vec3::to_array).collect()),
            Reading::Pose(pose) => Self::Pose(pose.position.to_array(), pose.orientation.to_array(), pose.confidence),
            Reading::Nothing => Self::Nothing,
        }
    }

    fn reading(&self) -> Reading {
        match *self {
            Self::Levels(ref levels) => Reading::Levels(levels.clone()),
            Self::Number(number) => Reading::Number(number),
            Self::Flash(is_lit) => Reading::Flash(is_lit),
            Self::Positions(ref positions) => Reading::Positions(positions.iter().copied().map(Vec3::from).collect()),
            Self::Pose(position, orientation, confidence) => {
                Reading::Pose(Pose { confidence, ..Pose::new(position.into(), Quat::from_array(orientation)) })
            }
            Self::Nothing => Reading::Nothing,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::attachment::{receive, send};
    use node::Mode;
    use session::{Config, PatchFile, Session};

    #[test]
    fn the_editor_sees_what_a_window_on_the_playing_session_would() {
        let scopes =
            ["scope", "spectrum", "spectrogram", "interaural", "energy-map"].map(|name| format!("help/{name}"));
        for name in scopes.iter().map(String::as_str).chain(["starters/scene-with-panel"]) {
            let patch = PatchFile::builtin(name, &devices::local("")).unwrap().read().unwrap();
            let [playing, built] = [(Mode::Render, 200), (Mode::Check, 0)].map(|(mode, blocks)| {
                let (mut session, mut sound) = Session::new(nodes::registry(), Config::new(mode, devices::desktop()));
                assert!(session.load(&patch).is_loaded());
                session.watch();
                for _ in 0..blocks {
                    sound.process();
                }
                session.snapshot(SoundReading::default()).unwrap()
            });
            let mut pipe = Vec::new();
            send(&mut pipe, &Readings::of(playing.clone())).unwrap();
            let mut seen = receive::<Readings>(&mut &pipe[..]).unwrap().laid_over(built.clone(), &playing);
            assert!(seen.nodes != built.nodes, "{name}");
            seen.nodes.iter_mut().for_each(|(name, node)| node.outline = playing.nodes[name].outline.clone());
            assert!(seen == playing, "{name}");
        }
    }
}
