//! What a renderer plays: points. A source is one of them, or several if it is wide.
//!
//! The first voices are the sources themselves. The rest have no channel, and cost no time, until some source is wide.

use crate::placement::Placement;
use dsp::source::{Pattern, Radiator, Spreader, VOICES, voice_position};
use node::*;
use std::sync::Arc;

pub(crate) struct Voices {
    pub placement: Placement,
    /// These two are empty unless the wire is one of sources.
    radiators: Vec<Radiator>,
    radiated: Buffer,
    spread: Spread,
    seen: Box<[Vec3]>,
    /// Whether the last block had no directivity and no width, nor any fade from one.
    was_plain: bool,
}

struct Spread {
    spreaders: Vec<Spreader>,
    /// Once on it stays on, since the voices may be ringing in the renderer.
    is_on: bool,
    sound: Buffer,
    placings: Box<[Placing]>,
}

impl Voices {
    pub fn new(setup: &mut Setup) -> Result<Self, Fault> {
        let (placement, rate, block) = (Placement::new(setup)?, setup.rate(), setup.block());
        let wire = placement.places.wire().map_or(&[][..], |wire| wire);
        setup.count("in", 4.0 * (wire.len() * ((VOICES + 1) * block + Spreader::tail(rate))) as f64)?;
        let spread = Spread {
            spreaders: wire.iter().map(|_| Spreader::new(rate, block)).collect(),
            is_on: false,
            sound: Buffer::new(VOICES * wire.len(), block),
            placings: vec![Placing::at(Vec3::X); VOICES * wire.len()].into(),
        };
        Ok(Self {
            radiators: wire.iter().map(|source| Radiator::new(source.pattern.clone(), rate)).collect(),
            radiated: Buffer::new(wire.len(), block),
            seen: vec![Vec3::X; placement.count().max(spread.placings.len())].into(),
            spread,
            placement,
            was_plain: false,
        })
    }

    /// The most that there can be.
    pub fn count(&self) -> usize {
        self.seen.len()
    }

    /// The frames by which width makes the sound longer.
    pub fn tail(&self, rate: f64) -> usize {
        let wire = self.placement.places.wire();
        if wire.is_some_and(|wire| wire.iter().any(|source| source.placing().width > 0.0)) {
            Spreader::tail(rate)
        } else {
            0
        }
    }

    /// Each voice's measured directivity.
    pub fn patterns(&self) -> Vec<Option<Arc<Pattern>>> {
        let wire = self.placement.places.wire();
        (0..self.count()).map(|voice| wire.and_then(|wire| wire[voice % wire.len()].pattern.clone())).collect()
    }

    /// What reaches a listener straight from each voice, and where that is from the head.
    #[inline]
    pub fn direct<'a>(
        &'a mut self,
        sound: &'a Buffer,
        positions: &[Vec3],
        listener: &Pose,
    ) -> (&'a Buffer, &'a [Vec3]) {
        let (mut sound, mut placings) = self.placement.sources(sound, positions);
        if !self.was_plain || placings.iter().any(|source| source.directivity + source.width > 0.0) {
            let aimed = self
                .radiators
                .iter_mut()
                .zip(placings)
                .map(|(radiator, source)| radiator.aim(source, listener.position));
            let is_directed = aimed.fold(false, |any, is_directed| any | is_directed);
            if is_directed {
                let channels = sound.channels().zip(self.radiated.channels_mut());
                self.radiators
                    .iter_mut()
                    .zip(channels)
                    .for_each(|(radiator, (sound, heard))| radiator.process(sound, heard));
                sound = &self.radiated;
            }
            let sources = placings.len();
            (sound, placings) = self.spread.process(sound, placings, listener.position);
            self.was_plain = !is_directed && placings.len() == sources;
        }
        self.seen.iter_mut().zip(placings).for_each(|(seen, voice)| *seen = listener.to_head(voice.position));
        (sound, &self.seen[..placings.len()])
    }

    /// Each voice's sound before its directivity, and its place in the room.
    pub fn in_room<'a>(
        &'a mut self,
        sound: &'a Buffer,
        positions: &[Vec3],
        listener: Vec3,
    ) -> (&'a Buffer, &'a [Placing]) {
        let (sound, placings) = self.placement.sources(sound, positions);
        self.spread.process(sound, placings, listener)
    }

    /// As [`Process::take_over`]. Gives the pairs of voices, whose state in the renderer is to be exchanged too.
    pub fn take_over<'a>(
        &mut self,
        old: &mut Self,
        channels: &'a [[usize; 2]],
    ) -> impl Iterator<Item = [usize; 2]> + use<'a> {
        let counts = [self.spread.spreaders.len(), old.spread.spreaders.len()];
        self.spread.is_on = old.spread.is_on;
        for &[new, was] in channels {
            std::mem::swap(&mut self.spread.spreaders[new], &mut old.spread.spreaders[was]);
        }
        old.spread.sound.silence();
        (0..VOICES).flat_map(move |voice| {
            channels.iter().map(move |pair| [0, 1].map(|side| pair[side] + voice * counts[side]))
        })
    }
}

impl Spread {
    #[inline]
    fn process<'a>(
        &'a mut self,
        sound: &'a Buffer,
        sources: &'a [Placing],
        centre: Vec3,
    ) -> (&'a Buffer, &'a [Placing]) {
        for (spreader, source) in self.spreaders.iter_mut().zip(sources) {
            spreader.aim(source.width);
            self.is_on |= source.width > 0.0;
        }
        if !self.is_on {
            return (sound, sources);
        }
        for (index, (spreader, source)) in self.spreaders.iter_mut().zip(sources).enumerate() {
            spreader.process(sound.channel(index), index, &mut self.sound);
            for (voice, placing) in self.placings.iter_mut().skip(index).step_by(sources.len()).enumerate() {
                *placing =
                    Placing { position: voice_position(source.position, source.width, voice, centre), ..*source };
            }
        }
        (&self.sound, &self.placings)
    }
}
