//! Virtual microphones in a sound field.

use super::{Harmonics, Taper, channel_count, order_of};
use crate::geometry::direction_of;
use crate::{Buffer, Mixer, Vec3};
use nalgebra::DMatrix;

/// The shape of a beam about its axis.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum BeamPattern {
    /// No side lobes.
    Cardioid,
    /// The most from the front half against the back half.
    Supercardioid,
    /// The least from a diffuse field.
    Hypercardioid,
    /// The longest energy vector.
    MaxRe,
}

impl BeamPattern {
    const ALL: [Self; 4] = [Self::Cardioid, Self::Supercardioid, Self::Hypercardioid, Self::MaxRe];

    /// The share of each order's Legendre polynomial. They sum to one, which is the gain on the axis.
    pub fn shares(self, order: usize) -> Vec<f64> {
        let weights = match self {
            Self::Cardioid => Taper::InPhase.weights(order),
            Self::Supercardioid => supercardioid_weights(order),
            Self::Hypercardioid => Taper::None.weights(order),
            Self::MaxRe => Taper::MaxRe.weights(order),
        };
        let shares = weights.iter().enumerate().map(|(n, weight)| (2 * n + 1) as f64 * weight);
        let total: f64 = shares.clone().sum();
        shares.map(|share| share / total).collect()
    }
}

/// The pattern with the most energy in one half is an eigenvector of a matrix whose eigenvalues crowd at 1. Grünbaum's
/// tridiagonal one has the same eigenvectors, with eigenvalues well apart.
fn supercardioid_weights(order: usize) -> Vec<f64> {
    let beside =
        |n: usize| ((order * (order + 2) - n * (n + 2)) * (n + 1)) as f64 / (((2 * n + 1) * (2 * n + 3)) as f64).sqrt();
    let entry = |row: usize, column: usize| if row.abs_diff(column) == 1 { beside(row.min(column)) } else { 0.0 };
    let parts = DMatrix::from_fn(order + 1, order + 1, entry).symmetric_eigen();
    let best = parts.eigenvectors.column(parts.eigenvalues.imax());
    best.iter().enumerate().map(|(n, weight)| weight / ((2 * n + 1) as f64).sqrt()).collect()
}

/// Each beam glides to its next direction and pattern. Nothing is allocated after `new`.
pub struct Beams {
    harmonics: Harmonics,
    /// For each pattern.
    shares: [Vec<f64>; 4],
    aimed: Vec<Option<(Vec3, BeamPattern)>>,
    /// For each beam, a gain for each channel.
    gains: Vec<Vec<f64>>,
    mixer: Mixer,
}

impl Beams {
    pub fn new(order: usize, count: usize, rate: f64, block: usize) -> Self {
        Self {
            harmonics: Harmonics::new(order),
            shares: BeamPattern::ALL.map(|pattern| pattern.shares(order)),
            aimed: vec![None; count],
            gains: vec![vec![0.0; channel_count(order)]; count],
            mixer: Mixer::new(channel_count(order), count, rate, block),
        }
    }

    pub fn bytes(order: usize, count: usize) -> f64 {
        2.0 * Mixer::bytes(channel_count(order), count)
    }

    /// Higher orders in `field` are left out.
    pub fn process(&mut self, pattern: BeamPattern, directions: &[Vec3], field: &Buffer, beams: &mut Buffer) {
        let (shares, mut has_changed) = (&self.shares[pattern as usize], false);
        for ((aimed, gains), &direction) in self.aimed.iter_mut().zip(&mut self.gains).zip(directions) {
            if aimed.replace((direction, pattern)) != Some((direction, pattern)) {
                let values = self.harmonics.at(direction_of(direction)).iter().enumerate();
                gains
                    .iter_mut()
                    .zip(values)
                    .for_each(|(gain, (channel, value))| *gain = value * shares[order_of(channel)]);
                has_changed = true;
            }
        }
        if has_changed {
            for channel in 0..channel_count(shares.len() - 1) {
                self.mixer.aim(channel, self.gains.iter().map(|gains| gains[channel]));
            }
        }
        self.mixer.process(field, beams);
    }
}

#[cfg(test)]
mod tests {
    use super::super::grid::legendre;
    use super::*;

    /// The integral of the gain squared times a power of the cosine, over some cosines.
    fn moment(shares: &[f64], [from, to]: [f64; 2], power: i32) -> f64 {
        let cosines = (0..20_000).map(|step| from + (to - from) * (f64::from(step) + 0.5) / 20_000.0);
        let gain = |cosine| legendre(cosine).zip(shares).map(|(value, share)| value * share).sum::<f64>();
        cosines.map(|cosine| gain(cosine).powi(2) * cosine.powi(power)).sum::<f64>() * (to - from) / 20_000.0
    }

    #[test]
    fn each_pattern_reaches_the_figure_that_defines_it() {
        // The greatest ratios of front to back, and the largest roots of the Legendre polynomials.
        for (order, front_db, root) in [(1, 11.4, 0.577_350), (2, 24.0, 0.774_597), (3, 37.7, 0.861_136)] {
            let [_, super_, hyper, max_re] = BeamPattern::ALL.map(|pattern| pattern.shares(order));
            let ratio = moment(&super_, [0.0, 1.0], 0) / moment(&super_, [-1.0, 0.0], 0);
            assert!((10.0 * ratio.log10() - front_db).abs() < 0.06, "order {order}: {ratio}");
            assert!((2.0 / moment(&hyper, [-1.0, 1.0], 0) - channel_count(order) as f64).abs() < 1e-4);
            assert!((moment(&max_re, [-1.0, 1.0], 1) / moment(&max_re, [-1.0, 1.0], 0) - root).abs() < 1e-5);
        }
    }

    #[test]
    fn no_pattern_is_louder_than_on_its_axis_at_any_order() {
        for order in 0..=crate::ambisonics::MOST_ORDER {
            for shares in BeamPattern::ALL.map(|pattern| pattern.shares(order)) {
                assert!((shares.iter().map(|share| share.abs()).sum::<f64>() - 1.0).abs() < 1e-9, "order {order}");
            }
        }
    }
}
