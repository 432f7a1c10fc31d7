//! What a belief says of one ring: which sound would tell most, and which would be placed best.

use super::add_scaled;
use super::bands::{BANDS, Levels};
use super::grid::PLACES;
use super::hearing::{Hearing, Ring, answers, costs, ear_weights};
use super::likeness::{Cue, Shape, Strategy, levels, shape};
use dsp::sinc::dot;

/// The descent stops early on purpose: the fit is then about as far from the listener's own spectra as a stranger's are.
const DESCENT_STEPS: usize = 45;
const STRIDE: f32 = 40.0;
const MOMENTUM: f32 = 0.6;
/// The far ear counts for little, and its steps are lengthened only as if it counted this much.
const LEAST_EAR_WEIGHT: f32 = 0.2;
const AMBIGUOUS_CONTRAST: f32 = 1.5;

/// Listeners on one ring, with chances that sum to one.
pub struct Crowd {
    pub(super) ring: usize,
    pub(super) members: Vec<(Hearing, f32)>,
}

impl Crowd {
    /// Gives `take` each member with their chance, where they hear a sound, and the gradients of each place's likeness.
    fn hear(&self, sound: &Shape, mut take: impl FnMut(&Hearing, f32, &Ring, &[Cue; PLACES])) {
        let (cues, mut gradients) = (Strategy::ALL.map(|strategy| strategy.cue(sound)), [[0.0; _]; PLACES]);
        for (hearing, share) in &self.members {
            let heard = hearing.hear(&cues[hearing.strategy as usize], &mut gradients);
            take(hearing, *share, &heard, &gradients);
        }
    }

    /// What is expected of a head that has these sounds for the ring's places.
    pub(super) fn cost(&self, sounds: &[Shape; PLACES]) -> f32 {
        let mut sum = 0.0;
        for (sound, costs) in sounds.iter().zip((0..PLACES).map(|place| costs(self.ring, place))) {
            self.hear(sound, |_, share, heard, _| sum += share * dot(heard, &costs));
        }
        sum
    }

    /// How much the answer to a sound would tell: the information that it shares with who the listener is.
    pub fn information(&self, levels: &Levels) -> f32 {
        let entropy = |chances: &Ring| -chances.iter().map(|chance| chance * chance.ln()).sum::<f32>();
        let (mut all, mut within) = ([0.0; PLACES], 0.0);
        self.hear(&shape(levels), |_, share, heard, _| {
            let said = answers(heard, self.ring);
            add_scaled(&mut all, &said, share);
            within += share * entropy(&said);
        });
        entropy(&all) - within
    }

    /// A sound on which members will disagree: halfway from one's own at a place to the usual one across the head from
    /// it, and deepened so that each is sure of their answer.
    pub fn ambiguous_shape(&self, place: usize, rng: &mut fastrand::Rng) -> Levels {
        let (own, opposite) =
            (&self.members[rng.usize(..self.members.len())].0.own[place], self.mean(PLACES - 1 - place));
        levels(&std::array::from_fn(|at| AMBIGUOUS_CONTRAST * 0.5 * (own[at] + opposite[at])))
    }

    fn mean(&self, place: usize) -> Shape {
        let mut mean = [0.0; _];
        self.members.iter().for_each(|(hearing, share)| add_scaled(&mut mean, &hearing.own[place], *share));
        mean
    }

    /// The shape of spectrum that is heard nearest to a place. The mean alone is too faint to be told from its mirror.
    pub fn best_shape(&self, target: usize) -> Levels {
        let (costs, mean) = (costs(self.ring, target), self.mean(target));
        let strides = ear_weights(self.ring).map(|weight| STRIDE / weight.max(LEAST_EAR_WEIGHT));
        let (mut sound, mut step): (Shape, Shape) = (mean, [0.0; _]);
        for _ in 0..DESCENT_STEPS {
            let downhill = self.downhill(&shape(&levels(&sound)), &costs);
            let next = |at: usize| MOMENTUM * step[at] + strides[at / BANDS] * downhill[at];
            step = std::array::from_fn(next);
            add_scaled(&mut sound, &step, 1.0);
        }
        levels(&sound)
    }

    /// The way to change a sound so that its expected cost falls.
    fn downhill(&self, sound: &Shape, costs: &Ring) -> Shape {
        let (mut of_cues, mut sum) = (Strategy::ALL.map(|_| [0.0; _]), [0.0; _]);
        self.hear(sound, |hearing, share, heard, gradients| {
            let (expected, of_cue): (_, &mut Cue) = (dot(heard, costs), &mut of_cues[hearing.strategy as usize]);
            for place in 0..PLACES {
                add_scaled(of_cue, &gradients[place], share * heard[place] * (expected - costs[place]));
            }
        });
        Strategy::ALL
            .iter()
            .zip(&of_cues)
            .for_each(|(one, of_cue)| add_scaled(&mut sum, &one.chain(sound, of_cue), 1.0));
        sum
    }
}
