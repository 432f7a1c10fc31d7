//! A source's echoes, each with its own delay, colour and direction.

use super::fraction::{Kernels, TAPS};
use super::shoebox::{DECAY_NEPERS, Image, spreading};
use super::{BANDS, SPEED_OF_SOUND, Shoebox};
use crate::DelayLine;
use crate::ambisonics::Harmonics;
use crate::geometry::direction_of;
use crate::{Buffer, Vec3};
use pulp::{Simd, WithSimd};

/// So many echoes join the field in one pass, which spares most of the traffic to it.
const AT_ONCE: usize = 8;

/// What all sources share.
pub(super) struct Stage {
    pub room: Shoebox,
    pub rate: f64,
    images: Vec<Image>,
    tail_onset: f64,
    kernels: Kernels,
    harmonics: Harmonics,
    coloured: Vec<f32>,
    delayed: Buffer,
}

impl Stage {
    pub fn new(room: Shoebox, images: Vec<Image>, tail_onset: usize, order: usize, rate: f64, block: usize) -> Self {
        let (kernels, harmonics) = (Kernels::new(), Harmonics::new(order));
        let (coloured, delayed) = (vec![0.0; block + TAPS], Buffer::new(AT_ONCE, block));
        Self { room, rate, images, tail_onset: tail_onset as f64, kernels, harmonics, coloured, delayed }
    }

    /// The last batch may be short, and what is left over from the others must then be finite.
    pub fn clear(&mut self) {
        self.delayed.silence();
    }
}

/// One place of a source and of the listener.
#[derive(Clone)]
pub(super) struct Scene {
    pub places: Option<[Vec3; 2]>,
    /// For each image, where it is read from the lines and through what kernel.
    echoes: Vec<(usize, [f32; TAPS])>,
    /// For each echo, its gain in each channel of the field.
    gains: Vec<f32>,
    /// The delay and the gain on the way to the tail.
    send: (usize, f32),
}

impl Scene {
    pub fn new(images: usize, channels: usize) -> Self {
        Self {
            places: None,
            echoes: vec![(0, [0.0; TAPS]); images],
            gains: vec![0.0; images * channels],
            send: (0, 0.0),
        }
    }

    /// Adds a block to the channels of a field, and to the send in the channel after them.
    pub fn add(&self, stage: &mut Stage, lines: &[DelayLine], sums: &mut Buffer) {
        super::add_scaled(lines[0].since(self.send.0), self.send.1, sums.channel_mut(sums.channel_count() - 1));
        crate::vectors::best().dispatch(Echoes { stage, scene: self, lines, sums });
    }

    pub fn arrange(&mut self, stage: &mut Stage, places @ [source, listener]: [Vec3; 2]) {
        self.places = Some(places);
        let is_grey = stage.room.is_grey();
        let (width, frames_per_metre) = (self.gains.len() / self.echoes.len(), stage.rate / SPEED_OF_SOUND);
        for ((image, echo), gains) in stage.images.iter().zip(&mut self.echoes).zip(self.gains.chunks_mut(width)) {
            let offset = image.of(source) - listener;
            *echo = stage.kernels.at(offset.length() * frames_per_metre);
            let gain = spreading(offset.length()) * if is_grey { image.gains[0] } else { 1.0 };
            let harmonics = stage.harmonics.at(direction_of(offset));
            gains.iter_mut().zip(harmonics).for_each(|(to, value)| *to = (gain * value) as f32);
        }
        // In a long room the tail could come before a far source's direct sound. It waits, and has decayed meanwhile.
        let wait = (source.distance(listener) * frames_per_metre - stage.tail_onset).max(0.0).ceil();
        let decay = (-DECAY_NEPERS / 2.0 * wait / stage.rate / stage.room.longest_rt60_s().max(1e-6)).exp();
        self.send = (wait as usize, decay as f32);
    }
}

struct Echoes<'a> {
    stage: &'a mut Stage,
    scene: &'a Scene,
    lines: &'a [DelayLine],
    sums: &'a mut Buffer,
}

impl WithSimd for Echoes<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let (Stage { images, coloured, delayed, .. }, channels) = (self.stage, self.sums.channel_count() - 1);
        let batches = self.scene.echoes.chunks(AT_ONCE).zip(self.scene.gains.chunks(AT_ONCE * channels));
        for ((echoes, gains), images) in batches.zip(images.chunks(AT_ONCE)) {
            for (((back, kernel), image), late) in echoes.iter().zip(images).zip(delayed.channels_mut()) {
                let mut samples = &self.lines[0].since(*back)[..late.len() + TAPS];
                if image.reflections > 0 && self.lines.len() > 1 {
                    let bands: [_; BANDS] = std::array::from_fn(|band| self.lines[1 + band].since(*back));
                    coloured.fill(0.0);
                    add_weighted(simd, bands, image.gains.map(|gain| gain as f32), coloured);
                    samples = coloured;
                }
                late.fill(0.0);
                add_weighted(simd, std::array::from_fn::<_, TAPS, _>(|tap| &samples[tap..]), *kernel, late);
            }
            for (channel, sums) in self.sums.channels_mut().take(channels).enumerate() {
                let weights = std::array::from_fn(|echo| gains.get(echo * channels + channel).copied().unwrap_or(0.0));
                add_weighted::<S, AT_ONCE>(simd, std::array::from_fn(|echo| delayed.channel(echo)), weights, sums);
            }
        }
    }
}

/// `sums` is a whole number of vectors long.
#[inline(always)]
fn add_weighted<S: Simd, const COUNT: usize>(
    simd: S,
    signals: [&[f32]; COUNT],
    weights: [f32; COUNT],
    sums: &mut [f32],
) {
    let sums = S::as_mut_simd_f32s(sums).0;
    let (mut vectors, mut splats) = ([&[][..]; COUNT], [simd.splat_f32s(0.0); COUNT]);
    for index in 0..COUNT {
        (vectors[index], splats[index]) =
            (&S::as_simd_f32s(signals[index]).0[..sums.len()], simd.splat_f32s(weights[index]));
    }
    for at in 0..sums.len() {
        let mut halves = [sums[at], simd.splat_f32s(0.0)];
        for index in 0..COUNT {
            halves[index % 2] = simd.mul_add_e_f32s(splats[index], vectors[index][at], halves[index % 2]);
        }
        sums[at] = simd.add_f32s(halves[0], halves[1]);
    }
}
