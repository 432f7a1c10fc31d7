//! A source's echoes, each with its own delay, colour and direction.

use super::fraction::{Kernels, TAPS};
use super::shoebox::{DECAY_NEPERS, spreading};
use super::{Acoustics, BANDS, Resolution, SPEED_OF_SOUND};
use crate::DelayLine;
use crate::ambisonics::Harmonics;
use crate::geometry::direction_of;
use crate::source::{Pattern, Placing};
use crate::{Buffer, Vec3};
use pulp::{Simd, WithSimd};

/// So many echoes join the field in one pass, which spares most of the traffic to it.
const AT_ONCE: usize = 8;

/// What all sources share.
pub(super) struct Stage {
    pub rate: f64,
    kernels: Kernels,
    harmonics: Harmonics,
    coloured: Vec<f32>,
    delayed: Buffer,
}

impl Stage {
    pub fn new(Resolution { order, rate, block, .. }: Resolution) -> Self {
        let (kernels, harmonics) = (Kernels::new(), Harmonics::new(order));
        Self { rate, kernels, harmonics, coloured: vec![0.0; block + TAPS], delayed: Buffer::new(AT_ONCE, block) }
    }

    /// The last batch may be short, and what is left over from the others must then be finite.
    pub fn clear(&mut self) {
        self.delayed.silence();
    }
}

/// One place of a source and of the listener, in one room.
pub(super) struct Scene {
    /// It never outgrows its first capacity.
    echoes: Vec<Echo>,
    /// For each echo, its gain in each channel of the field.
    gains: Vec<f32>,
    /// The delay and the gain on the way to the tail, and a measured pattern's colour there.
    send: (usize, f32, Colour),
}

/// A gain for each band, unless the sound is taken as it is.
type Colour = Option<[f32; BANDS]>;

struct Echo {
    /// Where it is read from the lines, and through what kernel.
    back: usize,
    kernel: [f32; TAPS],
    colour: Colour,
}

impl Scene {
    pub fn new(images: usize, channels: usize) -> Self {
        Self { echoes: Vec::with_capacity(images), gains: vec![0.0; images * channels], send: (0, 0.0, None) }
    }

    /// Adds a block to the channels of a field, and to the send in the channel after them.
    pub fn add(&self, stage: &mut Stage, lines: &[DelayLine], sums: &mut Buffer) {
        let ((wait, gain, colour), send) = (self.send, sums.channel_mut(sums.channel_count() - 1));
        match colour {
            Some(bands) => lines[1..]
                .iter()
                .zip(bands)
                .for_each(|(line, band)| super::add_scaled(line.since(wait), gain * band, send)),
            None => super::add_scaled(lines[0].since(wait), gain, send),
        }
        crate::vectors::best().dispatch(Echoes { stage, scene: self, lines, sums });
    }

    pub fn arrange(
        &mut self,
        stage: &mut Stage,
        acoustics: &Acoustics,
        (source, listener): (Placing, Vec3),
        pattern: Option<&Pattern>,
    ) {
        let Acoustics { room, images, tail_onset, capacity, .. } = acoustics;
        let (is_grey, to_source) = (room.is_grey(), source.orientation().conjugate());
        let (width, frames_per_metre) = (self.gains.len() / capacity.images, stage.rate / SPEED_OF_SOUND);
        self.echoes.clear();
        for (image, gains) in images.iter().zip(self.gains.chunks_mut(width)) {
            let offset = image.of(source.position) - listener;
            let (arriving, (back, kernel)) =
                (direction_of(offset), stage.kernels.at(offset.length() * frames_per_metre));
            let leaving = || to_source * image.unmirrored(-arriving);
            let (colour, gain) = match pattern.map(|pattern| pattern.gains_toward(leaving())) {
                Some(sent) => (Some(std::array::from_fn(|band| (sent[band] * image.gains[band]) as f32)), 1.0),
                None => {
                    let sent = if source.directivity > 0.0 { source.gain_toward(leaving()) } else { 1.0 };
                    let is_coloured = !is_grey && image.reflections > 0;
                    (
                        is_coloured.then(|| image.gains.map(|gain| gain as f32)),
                        if is_coloured { sent } else { sent * image.gains[0] },
                    )
                }
            };
            self.echoes.push(Echo { back, kernel, colour });
            let gain = gain * spreading(offset.length());
            gains.iter_mut().zip(stage.harmonics.at(arriving)).for_each(|(to, value)| *to = (gain * value) as f32);
        }
        self.gains[images.len() * width..].fill(0.0);
        // In a long room the tail could come before a far source's direct sound. It waits, and has decayed meanwhile.
        let wait = (source.position.distance(listener) * frames_per_metre - tail_onset).max(0.0).ceil();
        let decay = (-DECAY_NEPERS / 2.0 * wait / stage.rate / room.longest_rt60_s().max(1e-6)).exp();
        let colour = pattern.map(|pattern| pattern.diffuse_gains().map(|gain| gain as f32));
        self.send =
            (wait as usize, (decay * if colour.is_some() { 1.0 } else { source.diffuse_gain() }) as f32, colour);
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
        let (Stage { coloured, delayed, .. }, channels) = (self.stage, self.sums.channel_count() - 1);
        let batches = self.scene.echoes.chunks(AT_ONCE).zip(self.scene.gains.chunks(AT_ONCE * channels));
        for (echoes, gains) in batches {
            for (Echo { back, kernel, colour }, late) in echoes.iter().zip(delayed.channels_mut()) {
                let mut samples = &self.lines[0].since(*back)[..late.len() + TAPS];
                if let Some(colour) = colour {
                    let bands: [_; BANDS] = std::array::from_fn(|band| self.lines[1 + band].since(*back));
                    coloured.fill(0.0);
                    add_weighted(simd, bands, *colour, coloured);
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
