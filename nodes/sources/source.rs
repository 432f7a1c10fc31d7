use super::deck::Deck;
use super::playback::{Playback, Stretch};
use dsp::LevelRamp;
use dsp::geometry::orientation;
use dsp::source::Pattern;
use formats::sound::Stated;
use node::*;
use std::sync::Arc;

node! {
    /// A sound with a name and a place. Wire any number of them into one renderer.
    ///
    /// It plays its file by the patch's clock. It adds no gain or delay for its distance: that is the renderer's job.
    Source {
        settings {
            /// A mono file, or a stereo one, which is a pair about `at`. Without it, what is wired to `in` is played.
            file: Option<FilePath> = None,
            /// Starts the file again at its end, with no gap.
            looped: bool = false,
            /// When the file starts, on the clock.
            start_s: f64 = 0 => [unit("s"), range(0.0, 1e6), slider(0.0, 120.0)],
        }
        live {
            /// Where it is in the room.
            at: Vec3 = Aed(0, 0, 1) => [main],
            /// The change in level.
            db: f64 = 0 => [level, range(-200.0, 60.0), slider(-60.0, 12.0)],
            /// Silences it.
            mute: bool = false,
            /// While any source of the patch is soloed, the others are silent.
            solo: bool = false,
            /// The arc that it fills round the listener. The level stays the same.
            width: f64 = 0 => [unit("°"), range(0.0, 360.0)],
            /// Turns it to its own left. With 0, and a pitch of 0, it faces the origin.
            yaw: f64 = 0 => [unit("°"), range(-3600.0, 3600.0), slider(-180.0, 180.0)],
            /// Turns it upward.
            pitch: f64 = 0 => [unit("°"), range(-3600.0, 3600.0), slider(-90.0, 90.0)],
            /// 0 is omnidirectional, 0.5 a cardioid and 1 a figure of eight. Or a SOFA file of a measured pattern,
            /// which is followed in octaves and leaves the sound as it is straight ahead.
            directivity: Or<f64, FilePath> = 0 => [range(0.0, 1.0)],
            /// The angle between the two of a pair, as seen from the origin.
            pair_angle: f64 = 60 => [unit("°"), range(0.0, 360.0)],
        }
        inlets {
            /// A mono or stereo sound, in place of a file.
            input as "in": Audio => [main],
        }
        outlets {
            /// One source, or the two of a pair.
            out: Audio => [main],
        }
    }
}

impl Node for Source {
    fn build(&self, setup: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        let deck = self.deck(setup)?;
        let (about, count) =
            deck.as_ref().map_or(("in", setup.shape("in").width()), |(deck, _)| ("file", deck.channels));
        let names = match (count, setup.name()) {
            (1, name) => vec![name.to_owned()],
            (2, name) => vec![format!("{name} L"), format!("{name} R")],
            _ => {
                let fault = Fault::new(about, format!("a source is mono or stereo, and this has {count} channels"));
                return Err(fault.fix("play it with a `Player`, and take channels from that with `Pick`"));
            }
        };
        let (pattern, measured) = (self.pattern(setup)?, self.measured());
        setup.rebuild_unless(move |new: Self| new.measured() == measured);
        let directivity = if let Or::First(number) = self.directivity { number } else { 0.0 };
        let stance =
            Stance { at: self.at, angles: [self.yaw, self.pitch, self.pair_angle], width: self.width, directivity };
        let channel = |(index, name)| {
            SourceChannel::new(name, (setup.name(), index), stance.placing(index, count)).with_pattern(pattern.clone())
        };
        let sources = Sources::new(names.into_iter().enumerate().map(channel));
        setup.set_shape("out", Format::Sources(sources.clone()));
        setup.add_to_scene(Prop::SourceHandle);
        setup.keep_time();
        setup.solo_by("solo");
        let playback = deck.map(|(deck, file)| Playback::new(setup, deck, file, self.looped, 0)).transpose()?;
        let (level, gate) = (LevelRamp::new(setup.rate(), setup.block()), setup.ramp());
        if playback.is_some() {
            setup.play_in_place();
        }
        Ok(Sounding {
            playback,
            sources,
            stance,
            level,
            gate,
            db: self.db,
            mute: self.mute,
            solo: self.solo,
            steady: None,
        })
    }
}

impl Source {
    fn deck(&self, setup: &mut Setup) -> Result<Option<(Deck, &FilePath)>, Fault> {
        match (&self.file, setup.is_wired("in")) {
            (Some(_), true) => Err(Fault::new("in", "a source plays its `file` or a wire, not both")),
            (Some(file), false) => {
                let mut deck = Deck::open(setup, std::slice::from_ref(file), &[], self.looped)?;
                let meaning = deck.only_file.as_ref().and_then(|spec| spec.meaning(Stated::Nothing).ok());
                if meaning.is_some_and(|meaning| meaning.adm.is_some_and(|adm| !adm.is_fixed)) {
                    let warning = Fault::new(
                        "file",
                        format!("{} is an ADM file, whose own places a source leaves out", file.display()),
                    );
                    setup.warn(warning.fix("a `Player` gives its objects as sources"));
                }
                deck.lead = (self.start_s * setup.rate()).round() as u64;
                Ok(Some((deck, file)))
            }
            (None, is_wired) => {
                if !is_wired {
                    setup.warn(
                        Fault::new("", "this source has no sound").fix("give it a `file`, or wire a sound to it"),
                    );
                }
                Ok(None)
            }
        }
    }

    fn measured(&self) -> Option<FilePath> {
        if let Or::Second(file) = &self.directivity { Some(file.clone()) } else { None }
    }

    fn pattern(&self, setup: &mut Setup) -> Result<Option<Arc<Pattern>>, Fault> {
        let load = |file| setup.load(&file, (), || formats::directivity::read(&file).map(|all| Pattern::new(&all)));
        self.measured().map(load).transpose().about("directivity")
    }
}

/// The live parameters that say where and how it stands.
#[derive(Clone, Copy, PartialEq)]
struct Stance {
    at: Vec3,
    /// Its yaw and pitch, and the angle of a pair.
    angles: [f64; 3],
    width: f64,
    directivity: f64,
}

impl Stance {
    fn placing(&self, channel: usize, channels: usize) -> Placing {
        let Self { at, angles: [yaw, pitch, pair_angle], width, directivity } = *self;
        let position =
            if channels == 1 { at } else { dsp::source::along_arc(at, [0.5, -0.5][channel] * pair_angle, Vec3::ZERO) };
        Placing { position, turn: orientation(yaw, pitch, 0.0), width, directivity }
    }
}

struct Sounding {
    playback: Option<Playback>,
    sources: Sources,
    stance: Stance,
    level: LevelRamp,
    /// Closed by a mute, or by another's solo.
    gate: Ramp,
    db: f64,
    mute: bool,
    solo: bool,
    /// With its gain, and whether the patch had a solo.
    steady: Option<(Stretch, f32, bool)>,
}

impl Process<Source> for Sounding {
    fn process(&mut self, inlets: Inlets, Outlets { out, .. }: Outlets) {
        // Further than any room, and near enough to be turned with no overflow.
        let at = inlets.at.clamp(Vec3::splat(-1e9), Vec3::splat(1e9));
        let angles = [inlets.yaw, inlets.pitch, inlets.pair_angle];
        let stance = Stance { at, angles, width: inlets.width, directivity: inlets.directivity.at(0) };
        if std::mem::replace(&mut self.stance, stance) != stance {
            self.sources
                .iter()
                .enumerate()
                .for_each(|(index, source)| source.place(stance.placing(index, self.sources.len())));
        }
        (self.db, self.mute, self.solo) = (inlets.db, inlets.mute, inlets.solo);
        if self.playback.is_none() {
            out.samples_mut().copy_from_slice(inlets.input.samples());
        }
        self.sound(&inlets.block, out.samples_mut());
    }

    #[inline]
    fn go_on(&mut self, block: &Block, out: &mut [f32]) {
        if let Some((stretch, gain, had_solo)) = &mut self.steady
            && *had_solo == block.has_solo
            && stretch.play(block, *gain, out)
        {
            return;
        }
        self.sound(block, out);
        let gain = self.level.steady_gain(self.db).filter(|_| !self.gate.is_moving());
        let stretch = self.playback.as_ref().and_then(|playback| playback.stretch(block));
        self.steady = stretch.zip(gain).map(|(stretch, gain)| (stretch, gain * self.gate.value(), block.has_solo));
    }

    fn is_ready(&mut self) -> bool {
        self.playback.as_mut().is_none_or(Playback::is_ready)
    }
}

impl Sounding {
    /// With no file, `out` has the inlet's sound already.
    fn sound(&mut self, block: &Block, out: &mut [f32]) {
        if let Some(playback) = &mut self.playback {
            self.steady.take().into_iter().for_each(|(stretch, ..)| playback.resume_after(stretch));
            playback.play(block, 0, true, out);
        }
        match self.level.steady_gain(self.db) {
            Some(1.0) => {}
            Some(gain) => out.iter_mut().for_each(|sample| *sample *= gain),
            None => {
                out.iter_mut().zip(self.level.toward(self.db).iter().cycle()).for_each(|(sample, gain)| *sample *= gain)
            }
        }
        self.gate.aim(f32::from(!self.mute && (self.solo || !block.has_solo)));
        self.gate.apply(out, block.frames);
    }
}
