//! Fitting a head to a listener who points at sounds.

mod anneal;
mod bayes;
mod body;
pub mod compact;
mod database;
pub mod model;
mod noise;
mod report;
mod run;
mod sitting;

pub use body::{Bodies, MEASUREMENTS};
pub use database::Database;
pub use report::{report, save_report};
pub use run::{Method, Run, Settings};
pub use sitting::{Comparison, Sitting};

use crate::fit::model::Voicing;
use crate::fit::model::bands::Levels;
use dsp::Vec3;

pub const USUAL_TRIALS: usize = 100;
pub const MOST_TRIALS: usize = 5000;

/// A sound to point at.
pub struct Trial {
    pub direction: Vec3,
    pub voicing: Voicing,
    /// It is the fit so far, and not a sound that was chosen to learn from.
    pub is_fit: bool,
}

/// A way to choose trials and to learn from them. Its chance comes only from `rng`, so that a run can be resumed.
trait Search: Send {
    /// Trials are counted from 0.
    fn pick(&self, number: usize, rng: &mut fastrand::Rng) -> Trial;
    fn learn(&mut self, heard: &Heard, rng: &mut fastrand::Rng);
    /// The fit so far, as a function of direction.
    fn fit(&self) -> Box<dyn Fn(Vec3) -> Voicing + '_>;
    /// Which subject it is made from.
    fn base(&self) -> usize;
    fn findings(&self) -> serde_json::Value;
}

/// What was played, and the answer.
struct Heard {
    direction: Vec3,
    levels: Levels,
    itd_us: f64,
    answer: Vec3,
}

/// One of `count` things for each trial: all of them in each round, and none twice running.
fn balanced(seed: u64, count: usize, number: usize) -> usize {
    let (mut rng, mut round) = (fastrand::Rng::with_seed(seed), Vec::from_iter(0..count));
    for _ in 0..=number / count {
        let last = round[count - 1];
        rng.shuffle(&mut round);
        if round[0] == last {
            round.swap(0, rng.usize(1..count));
        }
    }
    round[number % count]
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_round_has_each_direction_and_none_comes_twice_running() {
        let order = Vec::from_iter((0..400).map(|number| super::balanced(5, 8, number)));
        assert!(order.chunks(8).all(|round| (0..8).all(|one| round.contains(&one))));
        assert!(order.windows(2).all(|pair| pair[0] != pair[1]) && order[..8] != order[8..16]);
    }
}
