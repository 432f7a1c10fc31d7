//! What a host is shown of the running patch. It is plain data, and holds nothing that plays.

use crate::{ClockReading, MidiControl, Waveform};
use dsp::scopes::Trace;
use dsp::{Pose, Vec3};
use node::{Placing, Ports, Prop, Same, Shape, Sources, Tone};
use std::collections::HashMap;

#[derive(Clone, Default, PartialEq)]
pub struct Snapshot {
    pub nodes: HashMap<String, NodeReading>,
    pub sound: SoundReading,
    /// The newest frames of the wire that is tapped.
    pub scope: Option<Vec<[f32; 2]>>,
    pub picture: Option<Picture>,
    /// Its time is 0 unless the timeline is wanted, so that a window can rest.
    pub clock: ClockReading,
    /// The share that is done of an export.
    pub export: Option<f32>,
    /// The one that was last recalled, until one of its values is changed.
    pub preset: Option<String>,
    /// The first knob that has moved since [`Learn`](crate::Command::Learn), until the next of those.
    pub learnt: Option<MidiControl>,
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
    pub outline: Same<Outline>,
    pub inlets: Vec<Reading>,
    pub outlets: Vec<Reading>,
    /// By inlet, the numbers that have taken the place of the patch's.
    pub numbers_set: Vec<(usize, f64)>,
    /// A share of one core.
    pub cpu: f32,
    pub status: Option<(Tone, String)>,
    /// A player's position and length, in seconds.
    pub playhead: Option<[f32; 2]>,
    pub waveform: Option<Waveform>,
    /// Those of the sources that it [issues](Outline::issued).
    pub placings: Vec<Placing>,
    /// Two opposite corners, if it is a room.
    pub walls: Option<[Vec3; 2]>,
    /// Its picture, if it is a scope.
    pub trace: Option<Same<Trace>>,
}

/// What stays the same until a node is built again.
pub struct Outline {
    pub name: String,
    pub ports: Ports,
    pub inlet_shapes: Vec<Shape>,
    pub outlet_shapes: Vec<Shape>,
    pub props: Vec<Prop>,
    /// The sources in the room that it makes or moves, with the outlet that they leave by.
    pub issued: Option<(usize, Sources)>,
    /// Whether it would send to another machine if it were allowed to.
    pub wants_to_send: bool,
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
        let index = self.outline.ports.inlets.iter().position(|port| port.name == name);
        index.map_or(&Reading::Nothing, |index| &self.inlets[index])
    }

    /// An inlet's, or else an outlet's.
    pub fn levels(&self, port: &str) -> &[f32] {
        let ports = &self.outline.ports;
        let mut all = ports.inlets.iter().zip(&self.inlets).chain(ports.outlets.iter().zip(&self.outlets));
        if let Some((_, Reading::Levels(levels))) = all.find(|(one, _)| one.name == port) { levels } else { &[] }
    }

    /// What OSC, MIDI or a preset has put in the place of an inlet's written number.
    pub fn number_set(&self, inlet: &str) -> Option<f64> {
        self.numbers_set.iter().find(|set| self.outline.ports.inlets[set.0].name == inlet).map(|set| set.1)
    }

    pub fn number(&self, inlet: &str) -> Option<f64> {
        if let Reading::Number(number) = self.inlet(inlet) { Some(*number) } else { None }
    }
}

#[derive(Clone, PartialEq)]
pub struct Picture {
    pub node: String,
    /// Rows from the top, four bytes a pixel.
    pub rgba: Same<Vec<u8>>,
    pub pixels: [u32; 2],
    /// Before it was scaled down to those.
    pub size: [f32; 2],
    /// The face's wireframe, in the picture's pixels.
    pub lines: Vec<[[f32; 2]; 2]>,
}
