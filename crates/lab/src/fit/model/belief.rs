//! A belief about a listener's ears, as a crowd of candidates that every answer moves.
//!
//! Each starts as a measured head at some frequency scale. An answer changes its weight, and takes a Gauss-Newton step
//! in the principal components of whole heads. What those components leave out stays different from one candidate to
//! the next, so the crowd never becomes surer than the answers allow.

use super::bands::Levels;
use super::crowd::Crowd;
use super::grid::{PLACES, RINGS, polar};
use super::hearing::{Hearing, POINTING, answers};
use super::likeness::{Shape, Strategy, shape};
use super::{Components, add_scaled};
use dsp::sinc::dot;
use nalgebra::DMatrix;

/// How much the front, the top and the back vary on their own, beside the head as a whole.
const REGIONAL: f32 = 0.6;
/// The deviation of a listener's leaning to the front, to the top, and to the horizon.
const LEANING: f32 = 0.4;
const LEANINGS: usize = 3;
/// As `trust`. Many members speak for a strategy, so that can be judged more boldly than one of them.
const TRUST_IN_STRATEGY: f32 = 0.25;
/// Members take these in turn.
const STRATEGIES: [Strategy; 3] = [Strategy::Slopes, Strategy::Slopes, Strategy::Spectrum];

type Rings = [[Shape; PLACES]; RINGS.len()];

/// A head's shapes in every direction of the grid.
#[derive(Clone)]
pub struct Candidate(Box<Rings>);

impl Candidate {
    pub fn new(levels: &[Levels]) -> Self {
        let ring = |ring: usize| std::array::from_fn(|place| shape(&levels[ring * PLACES + place]));
        Self(Box::new(std::array::from_fn(ring)))
    }

    /// With its ears exchanged, it is as likely a head.
    pub fn mirrored(mut self) -> Self {
        self.0.reverse();
        self.0.as_flattened_mut().iter_mut().for_each(|shape| shape.rotate_left(super::bands::BANDS));
        self
    }

    fn values(&self) -> &[f32] {
        self.0.as_flattened().as_flattened()
    }
}

struct Member {
    start: Candidate,
    strategy: Strategy,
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
                    for (at, (shape, values)) in
                        head.0.as_flattened_mut().iter_mut().zip(axis.as_chunks().0).enumerate()
                    {
                        *shape = values.map(|value: f32| value * shade(polar(at % PLACES).to_radians() as f32));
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
        let member =
            |((start, log_chance), strategy)| Member { start, strategy, weights: vec![0.0; count], log_chance };
        // Candidates that are only weighed must all be judged alike.
        let strategies = if components > 0 { &STRATEGIES[..] } else { &[Strategy::Spectrum] };
        let members = candidates.into_iter().zip(strategies.iter().copied().cycle()).map(member).collect();
        let precision = DMatrix::identity(count, count);
        Self { members, axes, precision, trust: if components > 0 { 0.05 } else { 0.3 } }
    }

    /// What is believed of one ring.
    pub fn on(&self, ring: usize) -> Crowd {
        let top = self.members.iter().map(|member| member.log_chance).fold(f32::MIN, f32::max);
        let total: f32 = self.members.iter().map(|member| (member.log_chance - top).exp()).sum();
        let hearing = |Member { start, strategy, weights, log_chance }: &Member| {
            let mut own = start.0[ring];
            for (axis, &weight) in self.axes.iter().zip(weights) {
                add_scaled(own.as_flattened_mut(), axis.0[ring].as_flattened(), weight);
            }
            let leaning = std::array::from_fn(|place| dot(&leanings(place), &weights[self.axes.len()..]));
            (Hearing::new(*strategy, ring, own, leaning), (log_chance - top).exp() / total)
        };
        Crowd { ring, members: self.members.iter().map(hearing).collect() }
    }

    pub fn learn(&mut self, ring: usize, played: &Levels, answer: usize) {
        let (sound, crowd, count) = (shape(played), self.on(ring), self.precision.nrows());
        let mut gradients = DMatrix::zeros(count, self.members.len());
        let mut by_strategy = [(f32::MIN_POSITIVE, f32::MIN_POSITIVE); Strategy::ALL.len()];
        let pointing = DMatrix::from_fn(PLACES, PLACES, |heard, said| POINTING[ring][heard][said]);
        for (index, (hearing, share)) in crowd.members.iter().enumerate() {
            let mut of_cues = [[0.0; _]; PLACES];
            let heard = hearing.hear(&hearing.strategy.cue(&sound), &mut of_cues);
            let said = answers(&heard, ring);
            // How each weight changes the score of each place, and then the chance of hearing it.
            let mut slopes = DMatrix::zeros(count, PLACES);
            for (place, mut column) in slopes.column_iter_mut().enumerate() {
                let away = hearing.strategy.chain(&hearing.own[place], &of_cues[place]);
                let of_axes = self.axes.iter().map(|axis| -dot(&away, &axis.0[ring][place]));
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
            let (weight, chance) = &mut by_strategy[hearing.strategy as usize];
            (*weight, *chance) = (*weight + share, *chance + share * said[answer]);
        }
        for member in &mut self.members {
            let (weight, chance) = by_strategy[member.strategy as usize];
            member.log_chance += TRUST_IN_STRATEGY * (chance / weight).ln();
        }
        let steps = self.precision.clone().cholesky().expect("it is the identity plus squares").solve(&gradients);
        let both = self.members.iter_mut().zip(steps.as_slice().chunks(count));
        both.for_each(|(member, step)| add_scaled(&mut member.weights, step, 1.0));
    }

    /// Which of some heads would serve the listener best, as it is.
    pub fn best_of(&self, heads: &[Candidate]) -> usize {
        let crowds = Vec::from_iter((1..RINGS.len()).step_by(2).map(|ring| self.on(ring)));
        let cost = |head: &Candidate| crowds.iter().map(|crowd| crowd.cost(&head.0[crowd.ring])).sum::<f32>();
        let totals = Vec::from_iter(heads.iter().map(cost));
        (0..heads.len()).min_by(|&a, &b| f32::total_cmp(&totals[a], &totals[b])).unwrap_or(0)
    }
}
