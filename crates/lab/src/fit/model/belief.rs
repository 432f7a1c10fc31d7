//! A belief about a listener's ears, as a crowd of candidates that every answer moves.
//!
//! Each starts as a measured head at some frequency scale. An answer changes its weight, and takes a Gauss-Newton step
//! in the principal components of whole heads. What those components leave out stays different from one candidate to
//! the next, so the crowd never becomes surer than the answers allow.

use super::bands::Levels;
use super::grid::{PLACES, RINGS, polar};
use super::hearing::{Cue, Hearing, POINTING, Ring, VAGUENESS, answers, costs, cue, difference, product, shape};
use super::{Components, add_scaled};
use dsp::sinc::dot;
use nalgebra::DMatrix;

/// How much the front, the top and the back vary on their own, beside the head as a whole.
const REGIONAL: f32 = 0.6;
/// The deviation of a listener's leaning to the front, to the top, and to the horizon.
const LEANING: f32 = 0.4;
const LEANINGS: usize = 3;
/// How strongly a fitted spectrum is held to what the listener's own is believed to be.
const LEASH: f32 = 0.03;
const DESCENT_STEPS: usize = 25;
const MOMENTUM: f32 = 0.6;

type Rings = [[Cue; PLACES]; RINGS.len()];

/// A head's cues in every direction of the grid.
#[derive(Clone)]
pub struct Candidate(Box<Rings>);

impl Candidate {
    pub fn new(levels: &[Levels]) -> Self {
        let ring = |ring: usize| std::array::from_fn(|place| cue(&levels[ring * PLACES + place], ring));
        Self(Box::new(std::array::from_fn(ring)))
    }

    /// With its ears exchanged, it is as likely a head.
    pub fn mirrored(mut self) -> Self {
        self.0.reverse();
        self.0.as_flattened_mut().iter_mut().for_each(|cue| cue.rotate_left(super::bands::BANDS));
        self
    }

    fn values(&self) -> &[f32] {
        self.0.as_flattened().as_flattened()
    }
}

struct Member {
    start: Candidate,
    /// Those of the axes, and then of the leanings.
    weights: Vec<f32>,
    log_chance: f32,
}

pub struct Belief {
    members: Vec<Member>,
    axes: Vec<Candidate>,
    /// The inverse of the weights' covariance, which all members share.
    precision: DMatrix<f32>,
    /// The power that an answer's likelihood is raised to, in weighing members.
    trust: f32,
}

fn leanings(place: usize) -> [f32; LEANINGS] {
    let angle = polar(place).to_radians() as f32;
    [angle.cos(), angle.sin(), (2.0 * angle).cos()].map(|value| LEANING * value)
}

impl Belief {
    /// Each candidate has the log of its chance. With no `components`, they are only weighed.
    pub fn new(candidates: Vec<(Candidate, f32)>, population: &[Candidate], components: usize) -> Self {
        let mut axes = Vec::new();
        if components > 0 {
            let rows = Vec::from_iter(population.iter().map(|head| head.values().to_vec()));
            for (rank, axis) in Components::of(&rows, components).axes.iter().enumerate() {
                let shaded = |shade: &dyn Fn(f32) -> f32| {
                    let mut head = population[0].clone();
                    for (at, (cue, values)) in head.0.as_flattened_mut().iter_mut().zip(axis.as_chunks().0).enumerate()
                    {
                        *cue = values.map(|value: f32| value * shade(polar(at % PLACES).to_radians() as f32));
                    }
                    head
                };
                axes.push(shaded(&|_| 1.0));
                if rank < components / 2 {
                    axes.extend([shaded(&|angle| REGIONAL * angle.cos()), shaded(&|angle| REGIONAL * angle.sin())]);
                }
            }
        }
        let count = axes.len() + LEANINGS;
        let member = |(start, log_chance)| Member { start, weights: vec![0.0; count], log_chance };
        let (members, precision) = (candidates.into_iter().map(member).collect(), DMatrix::identity(count, count));
        Self { members, axes, precision, trust: if components > 0 { 0.05 } else { 0.3 } }
    }

    /// What is believed of one ring.
    pub fn on(&self, ring: usize) -> Crowd {
        let top = self.members.iter().map(|member| member.log_chance).fold(f32::MIN, f32::max);
        let total: f32 = self.members.iter().map(|member| (member.log_chance - top).exp()).sum();
        let hearing = |Member { start, weights, log_chance }: &Member| {
            let mut own = start.0[ring];
            for (axis, &weight) in self.axes.iter().zip(weights) {
                add_scaled(own.as_flattened_mut(), axis.0[ring].as_flattened(), weight);
            }
            let leaning = std::array::from_fn(|place| dot(&leanings(place), &weights[self.axes.len()..]));
            (Hearing { own, leaning }, (log_chance - top).exp() / total)
        };
        Crowd { ring, members: self.members.iter().map(hearing).collect() }
    }

    pub fn learn(&mut self, ring: usize, played: &Levels, answer: usize) {
        let (sound, crowd, count) = (cue(played, ring), self.on(ring), self.precision.nrows());
        let mut gradients = DMatrix::zeros(count, self.members.len());
        let pointing = DMatrix::from_fn(PLACES, PLACES, |heard, said| POINTING[ring][heard][said]);
        for (index, (hearing, share)) in crowd.members.iter().enumerate() {
            let (heard, distances) = hearing.hear(&sound);
            let said = answers(&heard, ring);
            // How each weight changes the score of each place, and then the chance of hearing it.
            let mut slopes = DMatrix::zeros(count, PLACES);
            for (place, mut column) in slopes.column_iter_mut().enumerate() {
                let (toward, scale) = (difference(&sound, &hearing.own[place]), distances[place] * VAGUENESS);
                let of_axes = self.axes.iter().map(|axis| product(&toward, &axis.0[ring][place]) / scale);
                column.iter_mut().zip(of_axes.chain(leanings(place))).for_each(|(slope, value)| *slope = value);
            }
            let usual = &slopes * DMatrix::from_column_slice(PLACES, 1, &heard);
            let changes = DMatrix::from_fn(count, PLACES, |at, place| heard[place] * (slopes[(at, place)] - usual[at]));
            let mut changes = changes * &pointing;
            gradients.set_column(index, &(changes.column(answer) / said[answer]));
            // Fisher's information.
            changes.column_iter_mut().zip(said).for_each(|(mut column, chance)| column *= (share / chance).sqrt());
            self.precision += &changes * changes.transpose();
            self.members[index].log_chance += self.trust * said[answer].ln();
        }
        let steps = self.precision.clone().cholesky().expect("it is the identity plus squares").solve(&gradients);
        let both = self.members.iter_mut().zip(steps.as_slice().chunks(count));
        both.for_each(|(member, step)| add_scaled(&mut member.weights, step, 1.0));
    }

    /// Which of some heads would serve the listener best, as it is.
    pub fn best_of(&self, heads: &[Candidate]) -> usize {
        let mut totals = vec![0.0; heads.len()];
        for crowd in (1..RINGS.len()).step_by(2).map(|ring| self.on(ring)) {
            for (place, costs) in (0..PLACES).map(|place| (place, costs(crowd.ring, place))) {
                for (total, head) in totals.iter_mut().zip(heads) {
                    let cost = |(hearing, share): &(Hearing, f32)| {
                        share * dot(&hearing.hear(&head.0[crowd.ring][place]).0, &costs)
                    };
                    *total += crowd.members.iter().map(cost).sum::<f32>();
                }
            }
        }
        (0..heads.len()).min_by(|&a, &b| f32::total_cmp(&totals[a], &totals[b])).unwrap_or(0)
    }
}

/// Listeners on one ring, with chances that sum to one.
pub struct Crowd {
    ring: usize,
    members: Vec<(Hearing, f32)>,
}

impl Crowd {
    /// How much the answer to a sound would tell: the information that it shares with who the listener is.
    pub fn information(&self, levels: &Levels) -> f32 {
        let entropy = |chances: &Ring| -chances.iter().map(|chance| chance * chance.ln()).sum::<f32>();
        let (sound, mut all, mut within) = (cue(levels, self.ring), [0.0; PLACES], 0.0);
        for (hearing, share) in &self.members {
            let said = answers(&hearing.hear(&sound).0, self.ring);
            add_scaled(&mut all, &said, *share);
            within += share * entropy(&said);
        }
        entropy(&all) - within
    }

    /// The shape of spectrum that is heard nearest to a place. The mean alone is too faint to be told from its mirror.
    pub fn best_shape(&self, target: usize) -> Levels {
        let (costs, mut mean) = (costs(self.ring, target), [0.0; _]);
        self.members.iter().for_each(|(hearing, share)| add_scaled(&mut mean, &hearing.own[target], *share));
        let (mut sound, mut step): (Cue, Cue) = (mean, [0.0; _]);
        for _ in 0..DESCENT_STEPS {
            step = step.map(|value| MOMENTUM * value);
            add_scaled(&mut step, &difference(&mean, &sound), LEASH);
            for (hearing, share) in &self.members {
                let (heard, distances) = hearing.hear(&sound);
                let expected = dot(&heard, &costs);
                for (place, own) in hearing.own.iter().enumerate() {
                    let pull = share * heard[place] * (expected - costs[place]) / (distances[place] * VAGUENESS);
                    add_scaled(&mut step, &difference(own, &sound), pull);
                }
            }
            add_scaled(&mut sound, &step, 1.0);
        }
        shape(&sound, self.ring)
    }
}
