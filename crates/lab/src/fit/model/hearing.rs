//! The listener that the search assumes: a sound is heard, most likely, where the listener's own spectrum is nearest.
//!
//! It is vague on purpose. It weighs both the spectrum and its slopes, since it is not known which a listener uses.

use super::bands::{BANDS, Levels};
use super::grid::{PLACES, RINGS, degrees_apart, polar};
use dsp::sinc::dot;
use std::sync::LazyLock;

/// What a listener takes from a sound: its cepstrum in each ear, weighted.
pub(super) type Cue = [f32; 2 * BANDS];
/// A number for each place on a ring.
pub(super) type Ring = [f32; PLACES];

/// The weight of the slopes, beside the spectrum itself.
const SLOPES: f32 = 0.65;
/// A cue that is further off by this many decibels is e times less likely to be chosen.
pub(super) const VAGUENESS: f32 = 0.5;
/// Beyond this many degrees to the side, the nearer ear takes over.
const NEAR_EAR: f64 = 15.0;
const POINTING_DEGREES: f64 = 17.0;
/// The share of answers that have nothing to do with the sound.
const SLIPS: f32 = 0.05;

/// For each term of the cepstrum: its cosine, of length 1, and its weight. The first, the level, has none.
static TERMS: LazyLock<[([f32; BANDS], f32); BANDS]> = LazyLock::new(|| {
    let count = BANDS as f32;
    std::array::from_fn(|term| {
        let step = std::f32::consts::PI * term as f32 / count;
        let cosine = std::array::from_fn(|band| (2.0 / count).sqrt() * (step * (band as f32 + 0.5)).cos());
        let weight = (1.0 - SLOPES).hypot(4.0 * SLOPES * (0.5 * step).sin()) / count.sqrt();
        (cosine, if term == 0 { 0.0 } else { weight })
    })
});

/// By ring and by the place that is heard: the chance of an answer at each place, slips aside.
pub(super) static POINTING: LazyLock<[[Ring; PLACES]; RINGS.len()]> = LazyLock::new(|| {
    RINGS.map(|lateral| {
        std::array::from_fn(|heard| {
            let off = |place| degrees_apart(polar(place), polar(heard)) * lateral.to_radians().cos() / POINTING_DEGREES;
            let bell: Ring = std::array::from_fn(|place| (-0.5 * off(place).powi(2)).max(-30.0).exp() as f32);
            let total: f32 = bell.iter().sum();
            bell.map(|weight| (1.0 - SLIPS) * weight / total)
        })
    })
});

fn ear_weight(ring: usize, ear: usize) -> f32 {
    let toward = if ear == 0 { RINGS[ring] } else { -RINGS[ring] };
    (1.0 + (-toward / NEAR_EAR).exp()).recip().sqrt() as f32
}

pub(super) fn cue(levels: &Levels, ring: usize) -> Cue {
    let ears = [0, 1].map(|ear| ear_weight(ring, ear));
    std::array::from_fn(|at| {
        let (ear, (cosine, weight)) = (at / BANDS, &TERMS[at % BANDS]);
        ears[ear] * weight * dot(cosine, &levels[ear])
    })
}

/// The levels that give a cue, around 0 dB.
pub(super) fn shape(cue: &Cue, ring: usize) -> Levels {
    [0, 1].map(|ear| {
        let mut levels = [0.0; BANDS];
        for ((cosine, weight), value) in TERMS.iter().zip(&cue[ear * BANDS..]).skip(1) {
            super::add_scaled(&mut levels, cosine, value / (weight * ear_weight(ring, ear)));
        }
        levels
    })
}

/// As [`dot`], which for so short a list spends most of its time adding up its lanes.
#[inline(always)]
pub(super) fn product(a: &Cue, b: &Cue) -> f32 {
    let mut sums = [0.0; 8];
    for (a, b) in a.as_chunks::<8>().0.iter().zip(b.as_chunks::<8>().0) {
        sums = std::array::from_fn(|lane| sums[lane] + a[lane] * b[lane]);
    }
    ((sums[0] + sums[4]) + (sums[2] + sums[6])) + ((sums[1] + sums[5]) + (sums[3] + sums[7]))
}

#[inline(always)]
pub(super) fn difference(cue: &Cue, from: &Cue) -> Cue {
    std::array::from_fn(|at| cue[at] - from[at])
}

/// One listener, on one ring.
pub(super) struct Hearing {
    pub own: [Cue; PLACES],
    /// The log of how much each place is favoured, whatever is played.
    pub leaning: Ring,
}

impl Hearing {
    /// The chance that a sound is heard at each place, and how far its cue is from that place's.
    pub fn hear(&self, sound: &Cue) -> (Ring, Ring) {
        let apart = |own: &Cue| {
            let between = difference(sound, own);
            product(&between, &between).max(1e-4).sqrt()
        };
        let distances = self.own.each_ref().map(apart);
        let scores: Ring = std::array::from_fn(|place| self.leaning[place] - distances[place] / VAGUENESS);
        let best = scores.into_iter().fold(f32::MIN, f32::max);
        let odds = scores.map(|score| (score - best).max(-30.0).exp());
        let total: f32 = odds.iter().sum();
        (odds.map(|odds| odds / total), distances)
    }
}

/// The chance of each answer, from that of each place being heard.
pub(super) fn answers(heard: &Ring, ring: usize) -> Ring {
    let mut answers = [SLIPS / PLACES as f32; PLACES];
    POINTING[ring].iter().zip(heard).for_each(|(pointing, &chance)| super::add_scaled(&mut answers, pointing, chance));
    answers
}

/// What it costs to hear a target at each place: half for the error up to 90°, and half for going beyond that.
pub(super) fn costs(ring: usize, target: usize) -> Ring {
    let errors: Ring = std::array::from_fn(|place| degrees_apart(polar(place), polar(target)) as f32 / 90.0);
    let costs = errors.map(|error| if error > 1.0 { 1.0 } else { 0.5 * error });
    POINTING[ring].each_ref().map(|pointing| dot(pointing, &costs))
}
