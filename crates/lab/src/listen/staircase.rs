//! An adaptive staircase, and the threshold that its answers show.

use super::fields::{Fields, Outcome, number, text};
use crate::table::significant;
use patch::Syntax;
use serde::Serialize;

/// Two right answers lead down and a wrong one up, so it settles where two right ones are as likely as not.
const AT_THRESHOLD: f64 = std::f64::consts::FRAC_1_SQRT_2;
/// One of three sounds differs.
const GUESSING: f64 = 1.0 / 3.0;
const LAPSING: f64 = 0.02;
/// Two steps halve the difference, so it ends at a thousandth of its start.
const MOST_STEPS: u32 = 20;
/// Until then it takes two steps at a time.
const COARSE_REVERSALS: u32 = 2;

/// What a staircase varies.
#[derive(Clone, Debug, Serialize)]
pub struct Variation {
    /// As `node.parameter`.
    pub parameter: String,
    pub standard: f64,
    /// The value that is easiest to tell from the standard. No trial goes beyond it.
    pub start: f64,
    /// Differences are multiples of this.
    pub resolution: Option<f64>,
}

impl Variation {
    pub(super) fn parse(syntax: &Syntax) -> Outcome<Self> {
        let fields = Fields::of(syntax, &["parameter", "standard", "start", "resolution"])?;
        let [parameter, standard, start] = ["parameter", "standard", "start"].map(|name| fields.required(name));
        let (parameter, start, value) = (parameter?, start?, |syntax| number(syntax, -1e6, 1e6));
        let mut variation =
            Self { parameter: text(parameter)?, standard: value(standard?)?, start: value(start)?, resolution: None };
        if !variation.parameter.contains('.') || variation.parameter.contains('=') {
            return Err(parameter.expected("a live parameter, as \"node.parameter\""));
        } else if variation.largest() < 1e-6 {
            return Err(start.place.error("this must differ from `standard`"));
        }
        variation.resolution = fields.read("resolution", |syntax| number(syntax, 1e-6, variation.largest()))?;
        Ok(variation)
    }

    pub(super) fn largest(&self) -> f64 {
        significant((self.start - self.standard).abs(), 12)
    }

    pub(super) fn smallest(&self) -> f64 {
        self.difference(MOST_STEPS)
    }

    fn difference(&self, steps: u32) -> f64 {
        let exact = self.largest() * 0.5f64.powf(0.5 * f64::from(steps));
        let in_units = |unit: f64| significant(unit * (exact / unit).round().max(1.0), 12);
        self.resolution.map_or(significant(exact, 4), in_units).min(self.largest())
    }

    pub(super) fn value(&self, difference: f64) -> f64 {
        significant(self.standard + difference.copysign(self.start - self.standard), 12)
    }

    /// As in `--set`.
    pub(super) fn setting(&self, difference: f64) -> String {
        format!("{}={}", self.parameter, self.value(difference))
    }
}

/// Levitt's two-down, one-up rule.
#[derive(Clone, Default)]
pub(super) struct Staircase {
    steps: u32,
    has_one_right: bool,
    was_going_up: bool,
    reversals: u32,
}

impl Staircase {
    pub fn difference(&self, variation: &Variation) -> f64 {
        variation.difference(self.steps)
    }

    pub fn learn(&mut self, variation: &Variation, is_right: bool) {
        self.has_one_right = is_right && !self.has_one_right;
        if self.has_one_right {
            return;
        }
        self.reversals += u32::from(std::mem::replace(&mut self.was_going_up, !is_right) == is_right);
        let stride = if self.reversals < COARSE_REVERSALS { 2 } else { 1 };
        if !is_right {
            self.steps = self.steps.saturating_sub(stride);
        } else if self.difference(variation) > variation.smallest() {
            self.steps = (self.steps + stride).min(MOST_STEPS);
        }
    }
}

/// The difference that is heard rightly in 71 % of trials, and the ends of its 95 % interval, from each trial's
/// difference and whether it was right.
///
/// A mean of reversals has no honest interval, since they depend on each other. This is the posterior of a Weibull
/// curve's threshold, with its slope unknown.
pub(super) fn threshold(trials: &[(f64, bool)]) -> [f64; 3] {
    const SLOPES: [f64; 5] = [1.0, 1.5, 2.2, 3.3, 5.0];
    const POINTS: usize = 400;
    /// How far beyond what was played the threshold may lie.
    const BEYOND: f64 = 8.0;
    let span = 1.0 - GUESSING - LAPSING;
    let scale = -(1.0 - (AT_THRESHOLD - GUESSING) / span).ln();
    let log_likelihood = |threshold: f64, slope: f64| {
        let right = |difference: f64| GUESSING - span * (-scale * (difference / threshold).powf(slope)).exp_m1();
        let chances = trials.iter().map(|&(at, is_right)| if is_right { right(at) } else { 1.0 - right(at) });
        chances.map(f64::ln).sum::<f64>()
    };
    let played = || trials.iter().map(|trial| trial.0);
    let (least, most) = (played().fold(f64::MAX, f64::min) / BEYOND, played().fold(0.0, f64::max) * BEYOND);
    let candidate = |point: usize| least * (most / least).powf(point as f64 / (POINTS - 1) as f64);
    let logs = Vec::from_iter((0..POINTS).map(|point| SLOPES.map(|slope| log_likelihood(candidate(point), slope))));
    let (best, mut sum) = (logs.as_flattened().iter().copied().fold(f64::MIN, f64::max), 0.0);
    let below = Vec::from_iter(logs.iter().map(|logs| {
        sum += logs.iter().map(|log| (log - best).exp()).sum::<f64>();
        sum
    }));
    [0.5, 0.025, 0.975].map(|share| candidate(below.partition_point(|&so_far| so_far < share * sum)))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn variation(resolution: Option<f64>) -> Variation {
        Variation { parameter: "a.b".into(), standard: 100.0, start: 36.0, resolution }
    }

    fn climb(variation: &Variation, count: usize, mut hears: impl FnMut(f64) -> bool) -> Vec<(f64, bool)> {
        let mut staircase = Staircase::default();
        let trial = |_| {
            let difference = staircase.difference(variation);
            let is_right = hears(difference);
            staircase.learn(variation, is_right);
            (difference, is_right)
        };
        (0..count).map(trial).collect()
    }

    #[test]
    fn it_halves_the_difference_and_after_two_reversals_takes_half_steps() {
        let played = climb(&variation(None), 12, |difference| difference > 20.0).into_iter().map(|trial| trial.0);
        assert_eq!(
            Vec::from_iter(played),
            [64.0, 64.0, 32.0, 32.0, 16.0, 32.0, 32.0, 22.63, 22.63, 16.0, 22.63, 22.63]
        );
        assert_eq!(variation(None).setting(22.63), "a.b=77.37");
    }

    #[test]
    fn it_stays_between_its_start_and_its_resolution() {
        assert!(climb(&variation(None), 9, |_| false).iter().all(|trial| trial.0 == 64.0));
        let played = climb(&variation(Some(4.0)), 40, |_| true);
        assert!(played.iter().all(|trial| trial.0 % 4.0 == 0.0) && played[39].0 == 4.0);
    }

    /// Their curve is a logistic one, which is not what the estimate assumes.
    #[test]
    fn simulated_listeners_get_their_thresholds_back() {
        const LISTENERS: usize = 200;
        let (rng, mut held, mut errors) = (&mut fastrand::Rng::with_seed(3), 0, Vec::new());
        for _ in 0..LISTENERS {
            let (truth, slope) = (2f64.powf(1.0 + 3.0 * rng.f64()), 2.0 + 3.0 * rng.f64());
            let heard_at_truth = (AT_THRESHOLD - GUESSING) / (1.0 - GUESSING);
            let odds = |difference: f64| heard_at_truth / (1.0 - heard_at_truth) * (difference / truth).powf(slope);
            let hears = |difference| rng.f64() < odds(difference) / (1.0 + odds(difference)) || rng.f64() < GUESSING;
            let [found, low, high] = threshold(&climb(&variation(None), 40, hears));
            held += usize::from((low..=high).contains(&truth));
            errors.push((found / truth).log2());
        }
        let (bias, spread) =
            (crate::table::mean(errors.clone()), crate::table::mean(errors.iter().map(|x| x * x)).sqrt());
        println!("{held} of {LISTENERS} intervals hold the truth; bias {bias:.3} and spread {spread:.3} octaves");
        // Fewer than 183 would come to one in a hundred such runs, if each interval holds with a chance of 95 %.
        assert!(held >= 183 && bias.abs() < 0.15 && spread < 0.5);
    }
}
