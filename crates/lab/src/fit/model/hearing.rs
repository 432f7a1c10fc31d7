//! The listener that the search assumes: a sound is heard, most likely, where the listener's own spectrum is nearest.

use super::add_scaled;
use super::grid::{PLACES, RINGS, degrees_apart, polar};
use super::likeness::{Cue, Shape, Strategy};
use dsp::sinc::dot;
use std::sync::LazyLock;

/// A number for each place on a ring.
pub(super) type Ring = [f32; PLACES];

/// Beyond this many degrees to the side, the nearer ear takes over.
const NEAR_EAR: f64 = 15.0;
const POINTING_DEGREES: f64 = 17.0;
/// The share of answers that have nothing to do with the sound.
const SLIPS: f32 = 0.05;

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

/// They sum to one.
pub(super) fn ear_weights(ring: usize) -> [f32; 2] {
    [RINGS[ring], -RINGS[ring]].map(|toward| (1.0 + (-toward / NEAR_EAR).exp()).recip() as f32)
}

/// One listener, on one ring.
pub(super) struct Hearing {
    pub strategy: Strategy,
    pub own: [Shape; PLACES],
    cues: [Cue; PLACES],
    ears: [f32; 2],
    /// The log of how much each place is favoured, whatever is played.
    leaning: Ring,
}

impl Hearing {
    pub fn new(strategy: Strategy, ring: usize, own: [Shape; PLACES], leaning: Ring) -> Self {
        Self { strategy, cues: own.each_ref().map(|shape| strategy.cue(shape)), own, ears: ear_weights(ring), leaning }
    }

    /// The chance that a sound is heard at each place. `gradients` gets those of each place's likeness.
    pub fn hear(&self, sound: &Cue, gradients: &mut [Cue; PLACES]) -> Ring {
        let likeness =
            |place: usize| self.strategy.likeness(sound, &self.cues[place], self.ears, &mut gradients[place]);
        let mut scores: Ring = std::array::from_fn(likeness);
        add_scaled(&mut scores, &self.leaning, 1.0);
        let best = scores.into_iter().fold(f32::MIN, f32::max);
        let odds = scores.map(|score| (score - best).max(-30.0).exp());
        let total: f32 = odds.iter().sum();
        odds.map(|odds| odds / total)
    }
}

/// The chance of each answer, from that of each place being heard.
pub(super) fn answers(heard: &Ring, ring: usize) -> Ring {
    let mut answers = [SLIPS / PLACES as f32; PLACES];
    POINTING[ring].iter().zip(heard).for_each(|(pointing, &chance)| add_scaled(&mut answers, pointing, chance));
    answers
}

/// What it costs to hear a target at each place: half for the error up to 90°, and half for going beyond that.
pub(super) fn costs(ring: usize, target: usize) -> Ring {
    let errors: Ring = std::array::from_fn(|place| degrees_apart(polar(place), polar(target)) as f32 / 90.0);
    let costs = errors.map(|error| if error > 1.0 { 1.0 } else { 0.5 * error });
    POINTING[ring].each_ref().map(|pointing| dot(pointing, &costs))
}
