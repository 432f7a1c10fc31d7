//! Simulated annealing: each of eight directions walks through the principal components on its own.

use super::database::{from_row, to_row};
use super::{Database, Heard, Search, Trial, balanced};
use crate::fit::model::{Components, Voicing, bands};
use crate::statistics::degrees_between;
use dsp::Vec3;
use dsp::geometry::direction;
use std::sync::Arc;

const NEIGHBOURS: usize = 8;
/// In standard deviations, after an answer that is wrong by 180°.
const LARGEST_STEP: f32 = 1.0;
/// No weight moves further than this from where it began.
const FURTHEST: f32 = 3.0;

struct Corner {
    /// Its measured direction, and then those around it.
    points: Vec<usize>,
    last_error: Option<f64>,
    /// Which way each weight is going.
    signs: Vec<f32>,
}

pub(super) struct Anneal {
    database: Database,
    base: usize,
    components: Arc<Components>,
    corners: Vec<Corner>,
    /// For each measured direction.
    changes: Vec<Vec<f32>>,
    contrast: f32,
    seed: u64,
}

impl Anneal {
    pub fn new(database: Database, base: usize, components: Arc<Components>, contrast: f32, seed: u64) -> Self {
        let (directions, count) = (database.subjects[base].ears.directions(), components.axes.len());
        let corner = |index: usize| {
            let toward = direction(45.0 + 90.0 * (index / 2) as f64, [45.0, -45.0][index % 2]);
            let mut points = Vec::from_iter(0..directions.len());
            let mut sort = |toward: Vec3| {
                points.sort_by(|&a, &b| directions[b].dot(toward).total_cmp(&directions[a].dot(toward)));
                directions[points[0]]
            };
            let measured = sort(toward);
            sort(measured);
            points.truncate(1 + NEIGHBOURS);
            Corner { points, last_error: None, signs: vec![1.0; count] }
        };
        let (corners, changes) = ((0..8).map(corner).collect(), vec![vec![0.0; count]; directions.len()]);
        Self { database, base, components, corners, changes, contrast, seed }
    }

    fn directions(&self) -> &[Vec3] {
        self.database.subjects[self.base].ears.directions()
    }

    fn nearest(&self, toward: Vec3, among: impl Iterator<Item = usize>) -> usize {
        let nearness = |point: &usize| self.directions()[*point].dot(toward);
        among.max_by(|a, b| nearness(a).total_cmp(&nearness(b))).expect("a set has a direction")
    }

    fn voicing(&self, toward: Vec3) -> Voicing {
        let plain = self.database.subjects[self.base].ears.voicing(toward);
        let mut weights = self.components.weights(&to_row(&plain.spectra));
        let changes = &self.changes[self.nearest(toward, 0..self.changes.len())];
        weights.iter_mut().zip(changes).for_each(|(weight, change)| *weight += change);
        Voicing { spectra: bands::contrasted(&from_row(&self.components.row(&weights)), self.contrast), ..plain }
    }
}

impl Search for Anneal {
    fn pick(&self, number: usize, _: &mut fastrand::Rng) -> Trial {
        let direction = self.directions()[self.corners[balanced(self.seed, self.corners.len(), number)].points[0]];
        Trial { direction, voicing: self.voicing(direction), is_fit: true }
    }

    fn learn(&mut self, heard: &Heard, rng: &mut fastrand::Rng) {
        let point = self.nearest(heard.direction, self.corners.iter().map(|corner| corner.points[0]));
        let corner = self.corners.iter_mut().find(|corner| corner.points[0] == point).expect("it is one of theirs");
        let error = degrees_between(heard.direction, heard.answer) / 180.0;
        match corner.last_error.replace(error) {
            None => corner.signs.iter_mut().for_each(|sign| *sign = if rng.bool() { 1.0 } else { -1.0 }),
            Some(last) if error > last => {
                let count = corner.signs.len();
                let flipped = rng.choose_multiple(0..count, (error * count as f64).ceil() as usize);
                flipped.into_iter().for_each(|index| corner.signs[index] *= -1.0);
            }
            Some(_) => {}
        }
        for (rank, &point) in corner.points.iter().enumerate() {
            let step = LARGEST_STEP * error as f32 * if rank == 0 { 1.0 } else { 0.5 };
            let both = self.changes[point].iter_mut().zip(&corner.signs);
            both.for_each(|(change, sign)| *change = (*change + step * sign).clamp(-FURTHEST, FURTHEST));
        }
    }

    fn fit(&self) -> Box<dyn Fn(Vec3) -> Voicing + '_> {
        Box::new(|toward| self.voicing(toward))
    }

    fn base(&self) -> usize {
        self.base
    }

    fn findings(&self) -> serde_json::Value {
        serde_json::json!({})
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_step_follows_the_error_is_halved_for_neighbours_and_turns_only_when_things_get_worse() {
        let (database, rng) = (Database::kemar().unwrap(), &mut fastrand::Rng::with_seed(1));
        let mut search = Anneal::new(database.clone(), 0, database.components(10).into(), 1.0, 1);
        let (direction, points) = (search.directions()[search.corners[0].points[0]], search.corners[0].points.clone());
        let mut step_after = |degrees: f64| {
            let answer =
                dsp::Quat::from_axis_angle(direction.any_orthonormal_vector(), degrees.to_radians()) * direction;
            let before = search.changes[points[0]].clone();
            search.learn(&Heard { direction, levels: [[0.0; _]; 2], itd_us: 0.0, answer }, rng);
            Vec::from_iter(search.changes[points[0]].iter().zip(before).map(|(now, before)| now - before))
        };
        let [first, better, worse] = [90.0, 45.0, 63.0].map(&mut step_after);
        assert!(first.iter().zip(&better).all(|(a, b)| (a.abs() - 0.5).abs() < 1e-5 && (b - 0.5 * a).abs() < 1e-5));
        assert_eq!(worse.iter().zip(&first).filter(|(a, b)| *a * *b < 0.0).count(), 4, "63° is 0.35 of the way");
        assert_eq!(search.changes.iter().filter(|changes| changes[0] != 0.0).count(), 9);
        assert!((2.0 * search.changes[points[8]][3] - search.changes[points[0]][3]).abs() < 1e-5);
    }
}
