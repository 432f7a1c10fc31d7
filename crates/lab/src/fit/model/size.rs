//! A belief about the size of a head, from how far to the side each time difference is heard.

use dsp::room::SPEED_OF_SOUND;

/// The radii that are considered lie within this share of the expected one.
const RANGE: f64 = 0.2;
const DEVIATION: f64 = 0.06;
const POINTING_DEGREES: f64 = 12.0;
/// The likelihood of a slip, beside 1 for a perfect answer.
const SLIP: f64 = 0.02;

/// Woodworth's formula for a sphere.
pub(super) fn itd_us(radius: f64, lateral: f64) -> f64 {
    1e6 * radius / SPEED_OF_SOUND * (lateral.to_radians() + lateral.to_radians().sin())
}

/// A head's circumference over 2π, from the radius of the sphere that has its ITDs. The formula is for short waves, and
/// the long ones that we time go a longer way round. The factor is that of half of CIPIC's subjects.
pub fn tape_radius(radius: f64) -> f64 {
    0.886 * radius
}

/// Radii in metres, each with its log weight.
pub struct HeadSize(Vec<(f64, f64)>);

impl HeadSize {
    pub fn new(expected: f64) -> Self {
        let shares = (-40..=40).map(|step| RANGE * f64::from(step) / 40.0);
        Self(shares.map(|share| (expected * (1.0 + share), -0.5 * (share / DEVIATION).powi(2))).collect())
    }

    pub fn learn(&mut self, played_us: f64, answered_lateral: f64) {
        for (radius, weight) in &mut self.0 {
            let halve = |at: f64, step: i32| at + (90.0 * 0.5f64.powi(step)).copysign(played_us - itd_us(*radius, at));
            let off = ((1..16).fold(0.0, halve) - answered_lateral) / POINTING_DEGREES;
            *weight += (SLIP + (-0.5 * off * off).exp()).ln();
        }
    }

    pub fn radius(&self) -> f64 {
        let top = self.0.iter().map(|one| one.1).fold(f64::MIN, f64::max);
        let weights = || self.0.iter().map(|&(radius, weight)| (radius, (weight - top).exp()));
        weights().map(|(radius, weight)| radius * weight).sum::<f64>() / weights().map(|one| one.1).sum::<f64>()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_small_head_is_found_in_spite_of_slips() {
        let mut size = HeadSize::new(0.09);
        for trial in 0..400 {
            let lateral = [-50.0, -30.0, 30.0, 50.0][trial % 4];
            size.learn(itd_us(0.08, lateral), if trial % 11 == 0 { -lateral } else { lateral });
        }
        assert!((size.radius() - 0.08).abs() < 0.001, "{}", size.radius());
    }
}
