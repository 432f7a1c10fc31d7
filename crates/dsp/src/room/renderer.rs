//! Moving sources in a shoebox, as a sound field at a moving listener.

use super::bands::Splitter;
use super::fraction::TAPS;
use super::images::{Scene, Stage};
use super::long::{LongConvolver, Pace, Path, Plan, Response};
use super::tail::Tail;
use super::{BANDS, SPEED_OF_SOUND, Shoebox};
use crate::DelayLine;
use crate::ambisonics::{channel_count, order_of};
use crate::{Buffer, Vec3};

/// A step is a crossfade, so short that it passes for movement. A leap takes longer, so as not to click.
const STEP_S: f64 = 0.005;
const LEAP_S: f64 = 0.02;
const LONGEST_STEP: f64 = 0.05;

/// The field is in the room's frame. Nothing is allocated after `new`.
pub struct RoomRenderer {
    stage: Stage,
    sources: Vec<Source>,
    /// What the sources send to the tail.
    send: Buffer,
    tail: Response,
    tail_taps: usize,
    convolver: LongConvolver,
    /// A source's field and send, at one end of a fade.
    part: Buffer,
    bands: Buffer,
}

struct Source {
    /// The sound as it is, and then its bands if the walls tell them apart.
    lines: Vec<DelayLine>,
    splitter: Splitter,
    /// Where it was, and where it is.
    scenes: [Scene; 2],
    /// Frames done, and in all.
    fade: [usize; 2],
    silent_frames: usize,
}

impl RoomRenderer {
    pub fn new(room: Shoebox, reflections: usize, order: usize, sources: usize, rate: f64, block: usize) -> Self {
        let (channels, images, mut tail) =
            (channel_count(order), room.images(reflections), Tail::new(&room, reflections, rate));
        // In a diffuse field, the channels of each order share the power of the first.
        let noise = |channel| tail.response(channel, ((2 * order_of(channel) + 1) as f64).sqrt().recip());
        let noises: Vec<_> = (0..channels).map(noise).collect();
        let plan = Plan::new(tail.taps(), channels, block);
        let mut convolver = LongConvolver::new(&plan, [1, channels], 1, Pace::AtOnce);
        convolver.fade_to([(0, 1.0)].into_iter(), 0);

        let longest = (room.farthest_image(reflections) / SPEED_OF_SOUND * rate) as usize;
        let scene = Scene::new(images.len(), channels);
        let source = |_| Source {
            lines: vec![DelayLine::new(longest, block); if room.is_grey() { 1 } else { 1 + BANDS }],
            splitter: Splitter::new(rate),
            scenes: [scene.clone(), scene.clone()],
            fade: [0; 2],
            silent_frames: 0,
        };
        Self {
            sources: (0..sources).map(source).collect(),
            send: Buffer::new(1, block),
            tail: Response::new(
                &plan,
                noises.iter().enumerate().map(|(output, taps)| Path { input: 0, output, taps }),
                1.0,
            ),
            tail_taps: tail.taps() + longest + TAPS,
            convolver,
            part: Buffer::new(channels + 1, block),
            bands: Buffer::new(BANDS, block),
            stage: Stage::new(room, images, tail.onset(), order, rate, block),
        }
    }

    /// About how many bytes `new` would take.
    pub fn bytes(room: &Shoebox, reflections: usize, order: usize, sources: usize, rate: f64) -> f64 {
        let (channels, lines) = (channel_count(order), if room.is_grey() { 1 } else { 1 + BANDS });
        let line = 4.0 * room.farthest_image(reflections) / SPEED_OF_SOUND * rate;
        let scenes = 8 * room.images(reflections).len() * (channels + TAPS);
        16.0 * channels as f64 * room.longest_rt60_s() * rate + sources as f64 * (lines as f64 * line + scenes as f64)
    }

    /// How long the sound goes on after the input has ended.
    pub fn tail_frames(&self) -> usize {
        self.tail_taps
    }

    /// `input` has a channel for each position. Whatever is outside the room counts as at its wall.
    pub fn process(&mut self, input: &Buffer, positions: &[Vec3], listener: Vec3, field: &mut Buffer) {
        field.silence();
        self.send.silence();
        for ((source, sound), &position) in self.sources.iter_mut().zip(input.channels()).zip(positions) {
            source.record(sound, &mut self.bands);
            source.follow(&mut self.stage, [position, listener], sound.len());
            let [done, all] = source.fade;
            source.fade[0] = all.min(done + sound.len());
            if source.silent_frames > self.tail_taps + sound.len() {
                continue;
            }
            for (index, scene) in source.scenes.iter().enumerate().skip(usize::from(done == all)) {
                let (first, step) = if done == all { (1.0, 0.0) } else { (done as f32 / all as f32, 1.0 / all as f32) };
                let (first, step) = if index == 0 { (1.0 - first, -step) } else { (first, step) };
                self.part.silence();
                scene.add(&mut self.stage, &source.lines, &mut self.part);
                for (sums, part) in field.channels_mut().chain(self.send.channels_mut()).zip(self.part.channels()) {
                    for (frame, (sum, sample)) in sums.iter_mut().zip(part).enumerate() {
                        *sum += sample * (first + step * (frame as i32 + 1) as f32);
                    }
                }
            }
        }
        self.convolver.process(&self.send, |_| &self.tail, &mut self.part);
        super::add_scaled(self.part.samples(), 1.0, field.samples_mut());
    }

    pub fn clear(&mut self) {
        self.convolver.clear();
        self.stage.clear();
        for source in &mut self.sources {
            source.splitter.clear();
            source.lines.iter_mut().for_each(DelayLine::clear);
        }
    }
}

impl Source {
    fn record(&mut self, sound: &[f32], bands: &mut Buffer) {
        let is_silent = sound.iter().all(|&sample| sample == 0.0);
        self.silent_frames = if is_silent { self.silent_frames.saturating_add(sound.len()) } else { 0 };
        self.lines[0].push(sound);
        if self.lines.len() > 1 {
            for (frame, &sample) in sound.iter().enumerate() {
                let parts = self.splitter.split([sample.into(); BANDS]);
                bands.channels_mut().zip(parts).for_each(|(band, part)| band[frame] = part as f32);
            }
            self.lines[1..].iter_mut().zip(bands.channels()).for_each(|(line, band)| line.push(band));
        }
    }

    /// Starts a fade to new places, if none is under way.
    fn follow(&mut self, stage: &mut Stage, places: [Vec3; 2], block: usize) {
        let (places, before) = (places.map(|place| stage.room.inside(place)), self.scenes[1].places);
        if self.fade[0] == self.fade[1] && before != Some(places) {
            self.scenes.swap(0, 1);
            self.scenes[1].arrange(stage, places);
            let moved = before.map(|before| before[0].distance(places[0]) + before[1].distance(places[1]));
            let seconds = moved.map_or(0.0, |moved| if moved > LONGEST_STEP { LEAP_S } else { STEP_S });
            self.fade = [0, ((seconds * stage.rate) as usize).next_multiple_of(block)];
        }
    }
}
