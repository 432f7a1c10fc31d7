//! Changes a room while it plays.
//!
//! A worker works out the new acoustics, and the renderer fades to them with all that rings in it. If the new room is
//! too large or too long for that renderer, the sound moves to a larger one, and the old one rings out.

use super::design::Design;
use crate::maker::Maker;
use dsp::room::{Acoustics, Capacity, Resolution, RoomRenderer, Shoebox};
use dsp::source::Pattern;
use node::*;
use platform::locked;
use std::sync::{Arc, Mutex};

pub(super) struct Walls {
    renderer: Box<RoomRenderer>,
    /// With the frames for which it has yet to ring.
    outgrown: Option<(Box<RoomRenderer>, usize)>,
    /// What the renderer has, or the maker is making.
    asked: Option<Design>,
    maker: Maker<(Design, Capacity), Made>,
    /// A renderer that waits for the last but one to ring out.
    waiting: Option<Made>,
}

enum Made {
    Acoustics(Box<Acoustics>),
    Renderer(Box<RoomRenderer>),
}

impl Walls {
    /// There is a voice for each of the `patterns`.
    pub fn new(
        setup: &mut Setup,
        room: Shoebox,
        design: Design,
        resolution: Resolution,
        patterns: Vec<Option<Arc<Pattern>>>,
    ) -> Result<Self, Fault> {
        let bytes = {
            let (voices, measured) = (patterns.len(), patterns.iter().flatten().count());
            move |capacity: Capacity| capacity.bytes(resolution, voices, measured)
        };
        // A node can only take over from one of the same capacity.
        let needed = Capacity::needed(&room, resolution);
        let inherited = setup.inherit::<Mutex<(Resolution, Capacity)>>().map(|shared| *locked(&shared));
        let capacity = inherited
            .filter(|old| old.0 == resolution && bytes(old.1) < MOST_BYTES / 8.0)
            .map_or(needed, |old| old.1.grown(needed, 1));
        let fix = "lower `order`, `reflections`, the reverberation time or the number of sources";
        setup.reserve("", bytes(capacity)).map_err(|fault| fault.fix(fix))?;
        let (corners, acoustics, pace) =
            (room.corners(), Acoustics::new(room, resolution, capacity), crate::rooms::pace(setup));
        let (shown, grown) =
            (Arc::new(LiveRoom::new(corners, acoustics.tail_frames())), Arc::new(Mutex::new((resolution, capacity))));
        setup.publish(shown.clone());
        setup.publish(grown.clone());
        let renderer = Box::new(RoomRenderer::new(acoustics, resolution, &patterns, pace));

        let make = move |design: Design, had: Capacity| {
            let room = design.nearest_shoebox().map_err(|fault| fault.cause)?;
            let sizes = [2, 1].map(|margin| had.grown(Capacity::needed(&room, resolution), margin));
            let capacity = sizes.into_iter().find(|&capacity| capacity == had || bytes(capacity) < MOST_BYTES / 4.0);
            let capacity =
                capacity.ok_or(format!("that room needs too much memory to be made while playing; {fix}"))?;
            let (corners, acoustics) = (room.corners(), Acoustics::new(room, resolution, capacity));
            shown.change(corners, acoustics.tail_frames());
            locked(&grown).1 = capacity;
            Ok::<_, String>(match capacity == had {
                true => Made::Acoustics(acoustics.into()),
                false => Made::Renderer(RoomRenderer::new(acoustics, resolution, &patterns, pace).into()),
            })
        };
        let status = setup.status();
        let maker = Maker::start(setup, move |(design, had)| {
            let made = make(design, had).inspect_err(|cause| status.warn(format!("the room stays as it was: {cause}")));
            made.ok().inspect(|_| status.current().iter().for_each(|_| status.show("the room follows again")))
        });
        Ok(Self { renderer, outgrown: None, asked: Some(design), maker, waiting: None })
    }

    pub fn tail_frames(&self) -> usize {
        self.renderer.acoustics().tail_frames()
    }

    pub fn follow(&mut self, wanted: Design) {
        self.renderer.retire().into_iter().for_each(|old| self.maker.dispose_of(Made::Acoustics(old)));
        if let Some((old, _)) = self.outgrown.take_if(|(_, frames)| *frames == 0) {
            self.maker.dispose_of(Made::Renderer(old));
        }
        if Some(wanted) != self.asked && !self.maker.is_busy() && self.waiting.is_none() && self.renderer.is_free() {
            self.asked = Some(wanted);
            self.maker.order((wanted, self.renderer.capacity()));
        }
        match self.waiting.take().or_else(|| self.maker.take()) {
            Some(Made::Acoustics(acoustics)) => self.renderer.change(acoustics),
            Some(Made::Renderer(mut larger)) if self.outgrown.is_none() => {
                let ringing = self.renderer.hand_sources_to(&mut larger);
                self.outgrown = Some((std::mem::replace(&mut self.renderer, larger), ringing));
            }
            other => self.waiting = other,
        }
    }

    pub fn process(&mut self, sound: &Buffer, voices: &[Placing], listener: Vec3, field: &mut Buffer) {
        field.silence();
        self.renderer.add(sound, voices, listener, field);
        if let Some((old, frames)) = &mut self.outgrown {
            old.add(sound, voices, listener, field);
            *frames = frames.saturating_sub(sound.frames());
        }
    }

    pub fn clear(&mut self) {
        self.renderer.clear();
        self.outgrown.iter_mut().for_each(|(old, _)| old.clear());
    }

    pub fn take_over(&mut self, old: &mut Self, voices: impl Iterator<Item = [usize; 2]>) {
        if self.renderer.capacity() == old.renderer.capacity() {
            self.renderer.exchange(&mut old.renderer, voices);
            self.asked =
                self.asked.filter(|_| self.asked == old.asked && !old.maker.is_busy() && old.waiting.is_none());
        }
    }
}
