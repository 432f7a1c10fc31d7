use crate::placement::Placement;
use dsp::ambisonics::{MOST_ORDER, Rotator, channel_count};
use dsp::room::{BANDS, PerBand, RoomRenderer, Shoebox};
use node::*;

const USUAL_RT60_S: f64 = 0.6;

node! {
    /// Places sources in a simulated rectangular room, and gives the sound field at the listener.
    ///
    /// Early echoes are mirror images of each source, and a diffuse tail fills in the rest. It includes the delay and
    /// the level of distance: 0 dB at a metre. Whatever leaves the room is held at its wall.
    Room {
        settings {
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
            /// The ambisonic order of the sound field.
            order: usize = 3 => [range(0.0, MOST_ORDER as f64)],
            /// The most reflections that an image has been through. Fewer cost less, and the tail then starts sooner.
            reflections: usize = 6 => [range(0.0, 20.0)],
        }
        live {
            /// Where the sources are: one position for each channel, or one for them all.
            positions: Vec<Vec3> = [Aed(0, 0, 1)] => [main],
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

type Banded = Or<f64, PerBand>;

fn per_band(written: &Banded) -> PerBand {
    match *written {
        Or::First(all) => [all; BANDS],
        Or::Second(each) => each,
    }
}

impl Node for Room {
    fn build(&self, setup: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        let (placement, room) = (Placement::new(setup)?, self.shoebox()?);
        let (sources, rate, block) = (placement.count(), setup.rate(), setup.block());
        let is_turned = setup.shape("positions").is_head_relative();
        if is_turned && !setup.is_wired("listener") {
            let warning = Fault::new("positions", "these are relative to the head, so the walls will move with it");
            setup.warn(warning.fix("give the room the positions in the room, and wire the tracker to its `listener`"));
        }
        if let Some(index) =
            self.positions.iter().position(|&at| room.inside(at) != at).filter(|_| !setup.is_wired("positions"))
        {
            let cause = format!("source {} is outside the room, and is held at its wall", index + 1);
            setup.warn(Fault::new("positions", cause));
        }
        let turns = setup.is_wired("listener");
        setup.set_shape("out", Format::Ambisonic { order: self.order, head_relative: turns || is_turned });
        setup.add_to_scene(Prop::Lines(room.edges()));
        let fix =
            |fault: Fault| fault.fix("lower `order`, `reflections`, the reverberation time or the number of sources");
        setup.reserve("", RoomRenderer::bytes(&room, self.reflections, self.order, sources, rate)).map_err(fix)?;
        let renderer = RoomRenderer::new(room, self.reflections, self.order, sources, rate, block);
        setup.set_tail(renderer.tail_frames());
        let turning =
            turns.then(|| (Buffer::new(channel_count(self.order), block), Rotator::new(self.order, rate, block)));
        Ok(Walls { placement, renderer, turning })
    }
}

impl Room {
    fn shoebox(&self) -> Result<Shoebox, Fault> {
        let size = Vec3::from(self.size);
        let origin = self.origin.map_or(Shoebox::usual_origin(size), Vec3::from);
        let room = match (&self.rt60_s, self.absorption.as_deref()) {
            (Some(_), Some(_)) => return Err(Fault::new("absorption", "give `rt60_s` or `absorption`, not both")),
            (seconds, None) => {
                Shoebox::with_decay(size, origin, seconds.as_ref().map_or([USUAL_RT60_S; BANDS], per_band))
            }
            (None, Some(walls)) => Shoebox::with_walls(size, origin, &walls.iter().map(per_band).collect::<Vec<_>>())
                .about("absorption")?,
        };
        room.check_inside(Vec3::ZERO, "the origin").about("origin")?;
        Ok(room)
    }
}

struct Walls {
    placement: Placement,
    renderer: RoomRenderer,
    /// With a listener, the field is made in the room's frame and then turned. Turning is much cheaper than moving.
    turning: Option<(Buffer, Rotator)>,
}

impl Process<Room> for Walls {
    fn process(&mut self, inlets: Inlets, outlets: Outlets) {
        let (sound, _) = self.placement.sources(inlets.input, inlets.positions, inlets.listener);
        let field = self.turning.as_mut().map_or(&mut *outlets.out, |(field, _)| field);
        self.renderer.process(sound, inlets.positions, inlets.listener.position, field);
        if let Some((field, rotator)) = &mut self.turning {
            rotator.process(inlets.listener.orientation.conjugate(), field, outlets.out);
        }
    }

    fn reset(&mut self) {
        self.renderer.clear();
    }
}
