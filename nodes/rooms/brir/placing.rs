//! Puts sources in a scanned room, which has only its loudspeakers to play them.

use super::scans::Scans;
use crate::voices::Voices;
use dsp::Mixer;
use dsp::geometry::{aed, direction_of};
use dsp::speakers::{Layout, Panner, Speaker};
use node::*;

pub(super) struct Placer {
    pub voices: Voices,
    way: Way,
    /// For each copy of the room, how far it is turned.
    turns: Box<[f64]>,
}

/// Each has an item for each set.
enum Way {
    /// Between the loudspeakers of one copy of the room.
    Pan { panners: Vec<Panner>, mixer: Box<Mixer>, feeds: Buffer },
    /// Each voice has a copy of the room, which is turned until its one loudspeaker is in the voice's direction.
    Turn { azimuths: Vec<f64> },
}

impl Placer {
    pub fn new(setup: &mut Setup, scans: &Scans, speakers: usize) -> Result<Self, Fault> {
        let voices = Voices::new(setup)?;
        if speakers == 1 {
            let azimuths = scans.sets.iter().map(|set| set.speakers.first().map_or(0.0, |&at| aed(at)[0])).collect();
            return Ok(Self { turns: vec![0.0; voices.count()].into(), voices, way: Way::Turn { azimuths } });
        }
        let mut panners = Vec::new();
        for set in &scans.sets {
            let layout =
                Layout { name: set.name.clone(), speakers: set.speakers.iter().copied().map(Speaker::at).collect() };
            let is_known = set.speakers.len() == speakers && !set.speakers.contains(&Vec3::ZERO);
            let checked = if is_known { layout.check() } else { Err("it does not say where they are".into()) };
            checked.map_err(|cause| {
                let cause = format!("sources cannot be panned between the loudspeakers of {}: {cause}", set.name);
                Fault::new("in", cause).fix("put a `Vbap` with their layout before this node")
            })?;
            panners.push(Panner::new(&layout));
        }
        setup.count("in", Mixer::bytes(voices.count(), speakers))?;
        let mixer = Box::new(Mixer::new(voices.count(), speakers, setup.rate(), setup.block()));
        Ok(Self {
            voices,
            way: Way::Pan { panners, mixer, feeds: Buffer::new(speakers, setup.block()) },
            turns: [0.0].into(),
        })
    }

    pub fn copies(&self) -> usize {
        self.turns.len()
    }

    pub fn has_copy_for_each_voice(&self) -> bool {
        matches!(self.way, Way::Turn { .. })
    }

    /// The loudspeakers' sound, and the turn of each copy that is in use. Directions are from the first seat.
    pub fn place<'a>(&'a mut self, sound: &'a Buffer, positions: &[Vec3], set: usize) -> (&'a Buffer, &'a [f64]) {
        let (sounds, places) = self.voices.direct(sound, positions, &Pose::AT_REST);
        match &mut self.way {
            Way::Pan { panners, mixer, feeds } => {
                for (voice, &place) in places.iter().enumerate() {
                    mixer.aim(voice, panners[set].gains(direction_of(place)).iter().copied());
                }
                mixer.process(sounds, feeds);
                (feeds, &self.turns)
            }
            Way::Turn { azimuths } => {
                self.turns.iter_mut().zip(places).for_each(|(turn, &place)| *turn = aed(place)[0] - azimuths[set]);
                (sounds, &self.turns[..places.len()])
            }
        }
    }
}
