//! All-pass filters that give each channel a phase of its own.
//!
//! Every channel has a long chain of second-order all-passes, which lie side by side along the spectrum. The amount moves
//! each of them by a random share of their spacing. So the magnitude is flat at any amount, where a mix with the dry sound
//! would be a comb. The sections are normalised lattices, which keep a sound's energy however they move.

use crate::lanes::{Floats, LANES, Lanes};
use crate::{Buffer, Ramp, with_lanes};
use std::array::from_fn;
use std::f64::consts::{PI, TAU};

/// Sections are evenly spaced well below this, and evenly in pitch well above it.
const CORNER_HZ: f64 = 2000.0;
/// Their spacing is their frequency plus the corner, over this. The delay is one over the spacing.
const DENSITY: f64 = 36.0;
/// In spacings from 0 Hz. A section that came nearer to 0 Hz than half its width would ring for long.
const LOWEST: f64 = 1.4;
/// In spacings.
const WIDTH: f64 = 0.7;
/// Picked one by one from 4000 seeds, each for its low correlation with those before it: in white noise, in pink noise and
/// in octave bands. Later filters take their own number as their seed.
const FIRST_SEEDS: [u16; 16] =
    [12442, 10000, 11657, 10491, 13125, 11929, 12407, 12415, 12057, 10522, 10027, 13261, 12694, 11291, 11332, 13811];

const GLIDE_S: f64 = 0.05;
/// The frames between two tunings in a glide. Any block is a whole number of them.
const STEP: usize = 16;

/// What all channels share of a section.
struct Section {
    /// The cosine and the sine of its frequency, and its spacing, in radians a frame.
    centre: [f32; 2],
    spacing: f32,
    /// The cosine and the sine of the lattice's outer turn, which sets the width.
    outer: [f32; 2],
}

fn sections(rate: f64) -> impl Iterator<Item = Section> {
    let frequencies = (0..).map(|index| CORNER_HZ * ((LOWEST + f64::from(index)) / DENSITY).exp_m1());
    let spaced = frequencies.map(|hz| (hz, (hz + CORNER_HZ) / DENSITY));
    spaced.take_while(move |(hz, spacing)| hz + spacing < 0.495 * rate).map(move |(hz, spacing)| {
        let (angle, width) = (TAU * hz / rate, (PI * WIDTH * spacing / rate).tan());
        Section {
            centre: [angle.cos() as f32, angle.sin() as f32],
            spacing: (TAU * spacing / rate) as f32,
            outer: [1.0 - width, 2.0 * width.sqrt()].map(|value| (value / (1.0 + width)) as f32),
        }
    })
}

/// From -1 to 1, by SplitMix64. A library's generator could change, and with it the sound of every patch.
fn displacement(filter: usize, section: usize) -> f32 {
    let seed = FIRST_SEEDS.get(filter).map_or(filter as u64, |&seed| seed.into());
    let bits = ((seed << 16) + section as u64 + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    let bits = (bits ^ bits >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    let bits = (bits ^ bits >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
    (bits >> 40) as f32 / (1 << 23) as f32 - 1.0
}

/// One section of [`LANES`] channels.
#[derive(Default)]
struct Lattice {
    /// How far the full amount moves it, in radians a frame.
    reach: Floats,
    inner: [Floats; 2],
    state: [Floats; 2],
}

impl Lattice {
    fn tune(&mut self, [cos, sin]: [f32; 2], amount: f32) {
        for (lane, reach) in self.reach.iter().enumerate() {
            // The angle is below 0.14 at any rate, so three terms of each series are as exact as an f32.
            let (angle, square) = (amount * reach, (amount * reach) * (amount * reach));
            let (c, s) = (1.0 - square * (0.5 - square / 24.0), angle * (1.0 - square * (1.0 / 6.0 - square / 120.0)));
            (self.inner[0][lane], self.inner[1][lane]) = (cos * c - sin * s, sin * c + cos * s);
        }
    }
}

#[inline(always)]
fn run(lanes: impl Lanes, sections: &[Section], chain: &mut [Lattice], frames: &mut [Floats; STEP]) {
    for frame in frames {
        let mut x = *frame;
        for (section, lattice) in sections.iter().zip(&mut *chain) {
            let (direct, crossed) = ([section.outer[0]; LANES], [section.outer[1]; LANES]);
            let ([cos, sin], [first, second]) = (lattice.inner, lattice.state);
            let inward = lanes.mul_sub(direct, first, lanes.mul(crossed, x));
            x = lanes.mul_add(direct, x, lanes.mul(crossed, first));
            lattice.state = [
                lanes.mul_sub(cos, inward, lanes.mul(sin, second)),
                lanes.mul_add(sin, inward, lanes.mul(cos, second)),
            ];
        }
        *frame = x;
    }
}

pub struct Decorrelator {
    sections: Vec<Section>,
    /// Each is for [`LANES`] channels.
    chains: Vec<Vec<Lattice>>,
    tuned_to: Option<f32>,
    amount: Ramp,
    /// Even sections that have not moved disperse the sound, so at an amount of 0 they are faded out.
    wet: Ramp,
}

impl Decorrelator {
    /// The time that it takes to fall by 120 dB.
    pub const TAIL_S: f64 = 0.25;

    /// The channels get these filters, which are the same at any rate.
    pub fn new(filters: std::ops::Range<usize>, rate: f64) -> Self {
        let (sections, glide) = (Vec::from_iter(sections(rate)), Ramp::new((GLIDE_S * rate) as usize));
        let chain = |first: usize| {
            let lattice = |(index, section): (usize, &Section)| Lattice {
                reach: from_fn(|lane| section.spacing * displacement(first + lane, index)),
                ..Lattice::default()
            };
            sections.iter().enumerate().map(lattice).collect()
        };
        Self {
            chains: filters.step_by(LANES).map(chain).collect(),
            sections,
            tuned_to: None,
            amount: glide,
            wet: glide,
        }
    }

    pub fn bytes(channels: usize, rate: f64) -> f64 {
        (channels.div_ceil(LANES) * sections(rate).count() * size_of::<Lattice>()) as f64
    }

    /// `amount` is from 0 to 1. An output that is wider than the input goes through its channels again.
    pub fn process(&mut self, amount: f64, input: &Buffer, output: &mut Buffer) {
        self.amount.aim(amount as f32);
        self.wet.aim(f32::from(amount > 0.0));
        let (arch, inputs, outputs) = (crate::vectors::best(), input.channel_count(), output.channel_count());
        for start in (0..input.frames()).step_by(STEP) {
            let amount = self.amount.after(STEP);
            let has_moved = self.tuned_to.replace(amount) != Some(amount);
            let dry = |channel: usize| &input.channel(channel % inputs)[start..][..STEP];
            for (chain, first) in self.chains.iter_mut().zip((0..).step_by(LANES)) {
                if has_moved {
                    chain.iter_mut().zip(&self.sections).for_each(|(lattice, at)| lattice.tune(at.centre, amount));
                }
                let (channels, mut frames) = ((first..outputs).take(LANES).enumerate(), [[0.0; LANES]; STEP]);
                for (lane, channel) in channels.clone() {
                    frames.iter_mut().zip(dry(channel)).for_each(|(frame, &sample)| frame[lane] = sample);
                }
                with_lanes!(arch, |lanes| run(lanes, &self.sections, chain, &mut frames));
                for (lane, channel) in channels {
                    for (frame, (out, dry)) in
                        output.channel_mut(channel)[start..].iter_mut().zip(dry(channel)).enumerate()
                    {
                        let wet = self.wet.after(frame + 1);
                        *out = (1.0 - wet) * dry + wet * frames[frame][lane];
                    }
                }
            }
            self.amount.advance(STEP);
            self.wet.advance(STEP);
        }
    }

    pub fn clear(&mut self) {
        self.chains.iter_mut().flatten().for_each(|lattice| lattice.state = Default::default());
    }
}
