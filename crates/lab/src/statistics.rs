//! Confidence intervals, at 95 %, and the chance of guessing.

use crate::table::mean;
use dsp::Vec3;
use std::f64::consts::FRAC_PI_2;

const LEVEL: f64 = 0.95;
/// Directions this near to the plane between front and back are in neither.
const SIDE_DEGREES: f64 = 15.0;

/// Where a rising function of 0 to 1 reaches a value.
fn solve(value: f64, rising: impl Fn(f64) -> f64) -> f64 {
    (2..50).fold(0.5, |at: f64, step| at + 0.5f64.powi(step).copysign(value - rising(at)))
}

/// The chance of at least so many successes.
pub fn chance_of_at_least(successes: usize, trials: usize, each: f64) -> f64 {
    let (mut log_ways, mut sum) = (0.0, 0.0);
    for count in (successes..=trials).rev() {
        let failures = (trials - count) as f64;
        sum += (log_ways + count as f64 * each.ln() + failures * (1.0 - each).ln()).exp();
        log_ways += (count as f64 / (failures + 1.0)).ln();
    }
    f64::min(sum, 1.0)
}

/// Clopper and Pearson's exact interval.
pub fn share_interval(successes: usize, trials: usize) -> [f64; 2] {
    let lowest = |successes| solve(0.5 * (1.0 - LEVEL), |each| chance_of_at_least(successes, trials, each));
    [lowest(successes), 1.0 - lowest(trials - successes)]
}

/// Student's interval for the mean. One value has none.
pub fn mean_interval(values: &[f64]) -> Option<[f64; 2]> {
    const STEPS: usize = 2000;
    let (middle, freedom) = (mean(values.iter().copied()), values.len().checked_sub(1).filter(|&n| n > 0)? as f64);
    // With t = sqrt(freedom) * tan(angle), the density is a power of the angle's cosine.
    let area = |share: f64| {
        let angles = (0..STEPS).map(|step| (step as f64 + 0.5) / STEPS as f64 * share * FRAC_PI_2);
        share * mean(angles.map(|angle| angle.cos().powf(freedom - 1.0)))
    };
    let tangent = (FRAC_PI_2 * solve(LEVEL * area(1.0), area)).tan();
    let half = tangent * mean(values.iter().map(|value| (value - middle).powi(2))).sqrt();
    Some([middle - half, middle + half])
}

/// The log odds of each against the first, in Bradley and Terry's model, from how often each has beaten each other.
/// Every pair gets half a win both ways, or one that never lost would have no place on the scale.
pub fn bradley_terry(wins: &[Vec<f64>]) -> Vec<f64> {
    let (all, mut strengths) = (0..wins.len(), vec![1.0; wins.len()]);
    // Newman's form of Zermelo's iteration, which needs a few dozen rounds.
    for own in all.clone().cycle().take(200 * wins.len()).filter(|_| wins.len() > 1) {
        let sum = |term: &dyn Fn(usize) -> f64| -> f64 {
            let others = all.clone().filter(|&other| other != own);
            others.map(|other| term(other) / (strengths[own] + strengths[other])).sum()
        };
        strengths[own] =
            sum(&|other| (wins[own][other] + 0.5) * strengths[other]) / sum(&|other| wins[other][own] + 0.5);
    }
    strengths.iter().map(|strength| f64::ln(strength / strengths[0])).collect()
}

pub fn degrees_between(target: Vec3, answer: Vec3) -> f64 {
    target.angle_between(answer).to_degrees()
}

/// Whether front was heard as back, or back as front, for a target that is clearly one of them.
pub fn is_confused(target: Vec3, answer: Vec3) -> Option<bool> {
    (target.x.abs() > SIDE_DEGREES.to_radians().sin()).then_some(target.x * answer.x < 0.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wins_in_the_ratios_of_strengths_give_those_strengths_back() {
        let strengths = [1.0, 4.0, 0.25, 30.0];
        let wins = strengths.map(|own| Vec::from_iter(strengths.map(|other| 500.0 * own / (own + other) - 0.5)));
        assert!(bradley_terry(&wins).iter().zip(strengths).all(|(log, truth)| (log - f64::ln(truth)).abs() < 1e-6));
    }

    #[test]
    fn intervals_and_chances_match_the_tables() {
        assert!((chance_of_at_least(7, 8, 0.5) - 9.0 / 256.0).abs() < 1e-12);
        // With every trial right, the lower end is the tenth root of 0.025.
        let ([low, high], [all_low, all_high]) = (share_interval(8, 10), share_interval(10, 10));
        assert!((low - 0.4439).abs() < 1e-4 && (high - 0.9748).abs() < 1e-4);
        assert!((all_low - 0.025f64.powf(0.1)).abs() < 1e-9 && all_high > 0.999_999);
        // Student's t is 12.706 for one degree of freedom, and 2.776 for four.
        assert!((mean_interval(&[-1.0, 1.0]).unwrap()[1] - 12.706).abs() < 1e-3);
        assert!((mean_interval(&[1.0, 2.0, 3.0, 4.0, 5.0]).unwrap()[0] - (3.0 - 2.776 * 0.5f64.sqrt())).abs() < 1e-3);
        assert_eq!(mean_interval(&[1.0]), None);
    }
}
