mod design;
mod walls;

use crate::voices::Voices;
use design::{Banded, Design, WallBands};
use dsp::ambisonics::{MOST_ORDER, Rotator, channel_count};
use dsp::room::{Capacity, Resolution, Shoebox};
use node::*;
use walls::Walls;

node! {
    /// Places sources in a simulated rectangular room, and gives the sound field at the listener.
    ///
    /// Early echoes are mirror images of each source, and a diffuse tail fills in the rest. It includes the delay and
    /// the level of distance: 0 dB at a metre. Whatever leaves the room is held at its wall. A change of the room
    /// takes a moment to work out, and is then faded to.
    Room {
        settings {
            /// The ambisonic order of the sound field.
            order: usize = 3 => [range(0.0, MOST_ORDER as f64)],
            /// The most reflections that an image has been through. Fewer cost less, and the tail then starts sooner.
            reflections: usize = 6 => [range(0.0, 20.0)],
        }
        live {
            /// Where the sources are: one position for each channel, or one for them all.
            positions: Vec<Vec3> = [Aed(0, 0, 1)] => [main],
            /// The length, the width and the height.
            size: [f64; 3] = (9, 7, 3) => [unit("m"), range(1.0, 200.0)],
            /// Where the origin of all positions is, from the back right floor corner. Without it, off centre at ear
            /// height.
            origin: Option<[f64; 3]> = None => [unit("m"), range(0.0, 200.0)],
            /// The reverberation time: one number, or six for the octaves from 125 Hz to 4 kHz. Without this or
            /// `absorption`, it is 0.6 s.
            rt60_s: Option<Banded> = None => [unit("s"), range(0.01, Shoebox::LONGEST_RT60_S)],
            /// In place of `rt60_s`, the share of energy that walls absorb: one for all, or a list for front, back,
            /// left, right, ceiling and floor. Each is one number, or six in round brackets for the octaves.
            absorption: Option<Vec<Banded>> = None => [range(0.0, 1.0)],
        }
        inlets {
            /// One channel for each source.
            input as "in": Audio => [main],
            /// The head. With no wire, it is at the origin and faces ahead.
            listener: Pose => [main],
        }
        outlets {
            /// The sound field.
            out: Audio => [main],
        }
    }
}

impl Node for Room {
    fn build(&self, setup: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        let (mut voices, room, bands) = (Voices::new(setup)?, self.shoebox()?, WallBands::of(self, setup)?);
        setup.rebuild_unless(move |new: Self| new.shoebox().is_ok() && bands.holds(&new));
        let (rate, block, places) = (setup.rate(), setup.block(), &mut voices.placement.places);
        let (is_turned, turns) = (places.is_head_relative(), setup.is_wired("listener"));
        if is_turned && !turns {
            let warning = Fault::new("positions", "these are relative to the head, so the walls will move with it");
            setup.warn(warning.fix("give the room the positions in the room, and wire the tracker to its `listener`"));
        }
        let outside =
            places.follow(&self.positions).iter().position(|source| room.inside(source.position) != source.position);
        if let Some(index) = outside.filter(|_| !setup.is_wired("positions")) {
            let name = places.wire().map_or(format!("source {}", index + 1), |wire| format!("`{}`", wire[index].name));
            setup.warn(Fault::new("positions", format!("{name} is outside the room, and is held at its wall")));
        }
        if places.wire().is_some() {
            setup.carry_sources_over();
        }
        setup.set_shape("out", Format::Ambisonic { order: self.order, head_relative: turns || is_turned });
        let resolution = Resolution { reflections: self.reflections, order: self.order, rate, block };
        // Another cue may make room for the origin.
        setup.judge_cues(move |cued: Self| {
            Ok(Capacity::needed(&Self { origin: None, ..cued }.shoebox()?, resolution).tail_frames())
        });
        let walls = Walls::new(setup, room, self.design(), resolution, voices.patterns())?;
        setup.set_tail(walls.tail_frames() + voices.tail(rate));
        let turning =
            turns.then(|| (Buffer::new(channel_count(self.order), block), Rotator::new(self.order, rate, block)));
        Ok(Listening { voices, walls, bands, turning })
    }
}

impl Room {
    fn shoebox(&self) -> Result<Shoebox, Fault> {
        if self.rt60_s.is_some() && self.absorption.is_some() {
            return Err(Fault::new("absorption", "give `rt60_s` or `absorption`, not both"));
        }
        if let Some(count @ (0 | 2..=5 | 7..)) = self.absorption.as_ref().map(Vec::len) {
            let cause =
                format!("there are {count} walls; give one for all, or front, back, left, right, ceiling and floor");
            return Err(Fault::new("absorption", cause));
        }
        self.design().shoebox()
    }
}

struct Listening {
    voices: Voices,
    walls: Walls,
    bands: WallBands,
    /// With a listener, the field is made in the room's frame and then turned. Turning is much cheaper than moving.
    turning: Option<(Buffer, Rotator)>,
}

impl Process<Room> for Listening {
    fn process(&mut self, inlets: Inlets, outlets: Outlets) {
        self.walls.follow(Design::at_inlets(&inlets, self.bands));
        let (sound, voices) = self.voices.in_room(inlets.input, inlets.positions, inlets.listener.position);
        let field = self.turning.as_mut().map_or(&mut *outlets.out, |(field, _)| field);
        self.walls.process(sound, voices, inlets.listener.position, field);
        if let Some((field, rotator)) = &mut self.turning {
            rotator.process(inlets.listener.orientation.conjugate(), field, outlets.out);
        }
    }

    fn reset(&mut self) {
        self.walls.clear();
    }

    fn take_over(&mut self, old: &mut Self, channels: &[[usize; 2]]) {
        self.walls.take_over(&mut old.walls, self.voices.take_over(&mut old.voices, channels));
        if let Some((new, old)) = self.turning.as_mut().zip(old.turning.as_mut()) {
            std::mem::swap(new, old);
        }
    }
}
