//! Moving sources in a shoebox, as a sound field at a moving listener.

use super::bands::Splitter;
use super::images::{Scene, Stage};
use super::long::{LongConvolver, Pace};
use super::{Acoustics, BANDS, Capacity, Resolution};
use crate::ambisonics::channel_count;
use crate::source::{Pattern, Placing};
use crate::{Buffer, DelayLine, Ramp, Vec3};
use std::mem::swap;
use std::sync::Arc;

/// A step is a crossfade, so short that it passes for movement. A leap takes longer, so as not to click.
const STEP_S: f64 = 0.005;
const LEAP_S: f64 = 0.02;
const LONGEST_STEP: f64 = 0.05;
/// From one room to another.
const CHANGE_S: f64 = 0.04;

/// The field is in the room's frame. Nothing is allocated or freed after `new`.
pub struct RoomRenderer {
    shared: Shared,
    sources: Vec<Source>,
    /// Of every source, so that a larger renderer can take this one's place.
    feed: Ramp,
    fed: Buffer,
    /// What the sources send to the tail.
    send: Buffer,
    /// A source's field and send, at one end of a fade.
    part: Buffer,
    bands: Buffer,
}

struct Shared {
    stage: Stage,
    /// The one in use, and one whose tail is fading out.
    acoustics: [Option<Box<Acoustics>>; 2],
    /// How often the room has changed. Its last bit is the place of the one in use.
    changes: usize,
    convolver: LongConvolver,
}

struct Source {
    /// The sound as it is, and then its bands if the walls or its pattern tell them apart.
    lines: Vec<DelayLine>,
    splitter: Splitter,
    pattern: Option<Arc<Pattern>>,
    /// Where it was, and where it is.
    scenes: [Scene; 2],
    /// The source, the listener and the number of the room that the second scene is for.
    arranged: Option<(Placing, Vec3, usize)>,
    /// Frames done, and in all.
    fade: [usize; 2],
    silent_frames: usize,
}

impl RoomRenderer {
    /// There is a source for each pattern, measured or not.
    pub fn new(acoustics: Acoustics, resolution: Resolution, patterns: &[Option<Arc<Pattern>>], pace: Pace) -> Self {
        let (Resolution { rate, block, .. }, capacity) = (resolution, acoustics.capacity);
        let channels = channel_count(resolution.order);
        let mut convolver = LongConvolver::new(&capacity.plan(resolution), [1, channels], 1, pace);
        convolver.fade_to([(0, 1.0)].into_iter(), 0);
        let source = |pattern: &Option<Arc<Pattern>>| Source {
            lines: (0..if capacity.is_banded || pattern.is_some() { 1 + BANDS } else { 1 })
                .map(|_| DelayLine::new(capacity.delay, block))
                .collect(),
            splitter: Splitter::new(rate),
            pattern: pattern.clone(),
            scenes: [(); 2].map(|()| Scene::new(capacity.images, channels)),
            arranged: None,
            fade: [0; 2],
            silent_frames: 0,
        };
        let mut feed = Ramp::new((CHANGE_S * rate) as usize);
        feed.jump(1.0);
        Self {
            shared: Shared {
                stage: Stage::new(resolution),
                acoustics: [Some(acoustics.into()), None],
                changes: 0,
                convolver,
            },
            sources: patterns.iter().map(source).collect(),
            feed,
            fed: Buffer::new(1, block),
            send: Buffer::new(1, block),
            part: Buffer::new(channels + 1, block),
            bands: Buffer::new(BANDS, block),
        }
    }

    pub fn acoustics(&self) -> &Acoustics {
        current(&self.shared.acoustics, self.shared.changes)
    }

    pub fn capacity(&self) -> Capacity {
        self.acoustics().capacity
    }

    /// Whether the last room has taken over, and the one before it has been [retired](Self::retire).
    pub fn is_free(&self) -> bool {
        self.shared.acoustics.iter().any(Option::is_none)
    }

    /// When free, starts to fade to a room of the same capacity. What is ringing goes on in the new one.
    pub fn change(&mut self, acoustics: Box<Acoustics>) {
        assert!(self.is_free() && acoustics.capacity == self.capacity());
        let Shared { stage, acoustics: both, changes, convolver } = &mut self.shared;
        *changes += 1;
        both[*changes % 2] = Some(acoustics);
        convolver.fade_to([(*changes % 2, 1.0)].into_iter(), (CHANGE_S * stage.rate) as usize);
    }

    /// Hands back a room that is no longer heard.
    pub fn retire(&mut self) -> Option<Box<Acoustics>> {
        let Shared { acoustics, changes, convolver, .. } = &mut self.shared;
        acoustics[1 - *changes % 2].take_if(|_| convolver.is_settled())
    }

    /// Fades the sources out of this renderer and into another. Gives the frames until this one is silent.
    pub fn hand_sources_to(&mut self, other: &mut Self) -> usize {
        self.feed.aim(0.0);
        other.feed.jump(0.0);
        other.feed.aim(1.0);
        (CHANGE_S * self.shared.stage.rate) as usize + self.acoustics().tail_frames()
    }

    /// Exchanges the room and its tail, and these pairs of sources, with a renderer of the same capacity.
    pub fn exchange(&mut self, other: &mut Self, pairs: impl Iterator<Item = [usize; 2]>) {
        swap(&mut self.shared, &mut other.shared);
        for [own, others] in pairs {
            let (own, others) = (&mut self.sources[own], &mut other.sources[others]);
            if own.pattern.as_ref().map(Arc::as_ptr) == others.pattern.as_ref().map(Arc::as_ptr) {
                swap(own, others);
            }
        }
    }

    /// Adds to `field`. `input` has a channel for each of the first sources. Whatever is outside the room counts as at
    /// its wall.
    pub fn add(&mut self, input: &Buffer, placings: &[Placing], listener: Vec3, field: &mut Buffer) {
        let Shared { stage, acoustics: both, changes, convolver } = &mut self.shared;
        let (acoustics, frames) = (current(both, *changes), input.frames());
        let listener = acoustics.room.inside(listener);
        self.send.silence();
        for ((source, mut sound), placing) in self.sources.iter_mut().zip(input.channels()).zip(placings) {
            if self.feed.is_moving() || self.feed.value() < 1.0 {
                self.feed.scale(sound, self.fed.samples_mut());
                sound = self.fed.samples();
            }
            let is_silent = sound.iter().all(|&sample| sample == 0.0);
            source.silent_frames = if is_silent { source.silent_frames.saturating_add(frames) } else { 0 };
            if source.silent_frames > acoustics.tail_frames().max(acoustics.capacity.delay) + 2 * frames {
                (source.arranged, source.fade) = (None, [0; 2]);
                continue;
            }
            source.record(sound, &mut self.bands);
            let placing = Placing { position: acoustics.room.inside(placing.position), ..*placing };
            source.follow(stage, acoustics, (placing, listener, *changes), frames);
            let [done, all] = source.fade;
            source.fade[0] = all.min(done + frames);
            for (index, scene) in source.scenes.iter().enumerate().skip(usize::from(done == all)) {
                let (first, step) = if done == all { (1.0, 0.0) } else { (done as f32 / all as f32, 1.0 / all as f32) };
                let (first, step) = if index == 0 { (1.0 - first, -step) } else { (first, step) };
                self.part.silence();
                scene.add(stage, &source.lines, &mut self.part);
                for (sums, part) in field.channels_mut().chain(self.send.channels_mut()).zip(self.part.channels()) {
                    for (frame, (sum, sample)) in sums.iter_mut().zip(part).enumerate() {
                        *sum += sample * (first + step * (frame as i32 + 1) as f32);
                    }
                }
            }
        }
        self.feed.advance(frames);
        convolver.process(&self.send, |place| &current(both, place).tail, &mut self.part);
        super::add_scaled(self.part.samples(), 1.0, field.samples_mut());
    }

    pub fn clear(&mut self) {
        self.shared.convolver.clear();
        self.shared.stage.clear();
        for source in self.sources.iter_mut().filter(|source| source.arranged.is_some()) {
            source.splitter.clear();
            source.lines.iter_mut().for_each(DelayLine::clear);
            (source.arranged, source.fade) = (None, [0; 2]);
        }
    }
}

fn current(both: &[Option<Box<Acoustics>>; 2], changes: usize) -> &Acoustics {
    both[changes % 2].as_deref().expect("a room stays while it is heard")
}

impl Source {
    fn record(&mut self, sound: &[f32], bands: &mut Buffer) {
        self.lines[0].push(sound);
        if self.lines.len() > 1 {
            for (frame, &sample) in sound.iter().enumerate() {
                let parts = self.splitter.split([sample.into(); BANDS]);
                bands.channels_mut().zip(parts).for_each(|(band, part)| band[frame] = part as f32);
            }
            self.lines[1..].iter_mut().zip(bands.channels()).for_each(|(line, band)| line.push(band));
        }
    }

    /// Starts a fade to new places or a new room, if none is under way.
    fn follow(&mut self, stage: &mut Stage, acoustics: &Acoustics, now: (Placing, Vec3, usize), block: usize) {
        if self.fade[0] < self.fade[1] || self.arranged == Some(now) {
            return;
        }
        let (source, listener, room) = now;
        self.scenes.swap(0, 1);
        self.scenes[1].arrange(stage, acoustics, (source, listener), self.pattern.as_deref());
        let seconds = self.arranged.replace(now).map_or(0.0, |(was, heard_at, old_room)| {
            let moved = was.position.distance(source.position) + heard_at.distance(listener);
            let turned = (was.turn - source.turn).length() + (was.directivity - source.directivity).abs();
            match moved + turned {
                _ if room != old_room => CHANGE_S,
                ..=LONGEST_STEP => STEP_S,
                _ => LEAP_S,
            }
        });
        self.fade = [0, ((seconds * stage.rate) as usize).next_multiple_of(block)];
    }
}
