//! Matrices from a sound field to loudspeakers.

use super::grid::{dense_grid, legendre, legendre_root};
use super::{Convention, Harmonics, channel_count, degree_of, order_of};
use crate::Vec3;
use crate::speakers::{Layout, Panner};
use nalgebra::DMatrix;
use std::f64::consts::PI;

/// A layout with no loudspeaker higher or lower than this is decoded as a ring.
const RING_DEGREES: f64 = 10.0;
/// Mode matching leaves out the patterns that a layout makes this much more weakly than its best.
const WEAKEST_MODE: f64 = 0.1;

#[derive(Clone, Copy, Debug, PartialEq, Hash)]
pub enum Decoding {
    Sampling,
    ModeMatching,
    /// Zotter and Frank (2012): a dense virtual array, panned onto the real one.
    AllRad,
}

/// Weights that trade a source's sharpness for weaker side lobes.
#[derive(Clone, Copy, Debug, PartialEq, Hash)]
pub enum Taper {
    None,
    MaxRe,
    InPhase,
}

impl Taper {
    /// A weight for each order up to this one.
    pub fn weights(self, order: usize) -> Vec<f64> {
        let in_phase = |n: usize| (0..n).map(|k| (order - k) as f64 / (order + k + 2) as f64).product();
        match self {
            Self::None => vec![1.0; order + 1],
            Self::MaxRe => legendre(legendre_root(order + 1, 0).0).take(order + 1).collect(),
            Self::InPhase => (0..=order).map(in_phase).collect(),
        }
    }
}

impl Decoding {
    /// Mode matching if the layout is a regular ring or solid, and otherwise AllRAD.
    pub fn suited_to(layout: &Layout) -> Self {
        // In a regular layout, every loudspeaker sees the others at the same angles.
        let view = |from: Vec3| {
            let mut cosines: Vec<_> = layout.mains().map(|main| main.1.dot(from)).collect();
            cosines.sort_by(f64::total_cmp);
            cosines
        };
        let views: Vec<_> = layout.mains().map(|main| view(main.1)).collect();
        let are_alike = views.iter().all(|view| view.iter().zip(&views[0]).all(|(a, b)| (a - b).abs() < 0.01));
        let is_balanced = layout.mains().map(|main| main.1).sum::<Vec3>().length() < 0.01;
        if views.len() > 2 && are_alike && is_balanced { Self::ModeMatching } else { Self::AllRad }
    }

    /// A row for each channel of a layout that has passed [`Layout::check`], and a column for each harmonic.
    ///
    /// AllRAD has a mean power of one. The other two keep the sound pressure, and use only the orders that the layout
    /// has enough loudspeakers for.
    pub fn matrix(self, layout: &Layout, order: usize, max_re: bool) -> Vec<Vec<f64>> {
        let taper = if max_re { Taper::MaxRe } else { Taper::None };
        if self == Self::AllRad {
            return all_round(layout, order, &taper.weights(order));
        }
        let (channels, directions): (Vec<_>, Vec<_>) = layout.mains().unzip();
        let is_ring = directions.iter().all(|direction| direction.z.abs() < RING_DEGREES.to_radians().sin());
        let count = directions.len();
        let used = order.min(if is_ring { (count - 1) / 2 } else { count.isqrt() - 1 }.max(1));
        let mut harmonics = Harmonics::new(used);
        let ahead = harmonics.at(Vec3::X).to_vec();
        // The gains that make the harmonics orthonormal, on the circle or on the sphere.
        let scale = |channel: usize| match order_of(channel) {
            n if !is_ring || n == 0 => Convention::N3d.gain(channel),
            n if degree_of(channel).unsigned_abs() == n => 2f64.sqrt() / ahead[channel_count(n) - 1],
            _ => 0.0,
        };
        let mut weights = taper.weights(used);
        if is_ring && max_re {
            weights = (0..=used).map(|n| (n as f64 * PI / (2 * used + 2) as f64).cos()).collect();
        }
        let sampled: Vec<_> = directions.iter().map(|&direction| harmonics.at(direction).to_vec()).collect();
        let modes = DMatrix::from_fn(ahead.len(), count, |channel, speaker| scale(channel) * sampled[speaker][channel]);
        let gains = if self == Self::Sampling {
            modes.transpose() / count as f64
        } else {
            let parts = modes.svd(true, true);
            let least = WEAKEST_MODE * parts.singular_values.max();
            parts.pseudo_inverse(least).expect("both factors were asked for")
        };
        let mut rows = vec![vec![0.0; channel_count(order)]; layout.speakers.len()];
        for (row, channel) in gains.row_iter().zip(channels) {
            for (harmonic, gain) in row.iter().enumerate() {
                rows[channel][harmonic] = gain * scale(harmonic) * weights[order_of(harmonic)];
            }
        }
        rows
    }
}

fn all_round(layout: &Layout, order: usize, weights: &[f64]) -> Vec<Vec<f64>> {
    let (mut panner, mut harmonics) = (Panner::new(layout), Harmonics::new(order));
    let mut rows = vec![vec![0.0; channel_count(order)]; layout.speakers.len()];
    let terms = |channel| (2 * order_of(channel) + 1) as f64;
    for (direction, area) in dense_grid(2 * order + 24) {
        let values = harmonics.at(direction);
        for (row, gain) in rows.iter_mut().zip(panner.gains(direction)).filter(|(_, gain)| **gain != 0.0) {
            for (channel, (sum, value)) in row.iter_mut().zip(values).enumerate() {
                *sum += area * gain * value * terms(channel) * weights[order_of(channel)];
            }
        }
    }
    let power: f64 = rows.iter().flat_map(|row| row.iter().enumerate()).map(|(at, gain)| gain * gain / terms(at)).sum();
    rows.iter_mut().flatten().for_each(|gain| *gain /= power.sqrt());
    rows
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::direction;
    use crate::testing::any_direction;

    /// The sum of the gains, each raised to a power, and the mean of the loudspeakers' directions weighted by those.
    fn heard(layout: &Layout, rows: &[Vec<f64>], source: Vec3, power: i32) -> (f64, Vec3) {
        let field = Harmonics::new(order_of(rows[0].len() - 1)).at(source).to_vec();
        let gain = |channel: usize| rows[channel].iter().zip(&field).map(|(a, b)| a * b).sum::<f64>().powi(power);
        let total: f64 = layout.mains().map(|main| gain(main.0)).sum();
        (total, layout.mains().map(|(channel, direction)| gain(channel) * direction).sum::<Vec3>() / total)
    }

    #[test]
    fn regular_layouts_rebuild_the_pressure_and_the_velocity_and_reach_the_greatest_energy_vector() {
        let rng = &mut fastrand::Rng::with_seed(1);
        for (name, greatest) in [("quad", 0.5), ("cube", 1.0 / 3.0), ("icosahedron", 0.6)] {
            let layout = Layout::named(name).unwrap();
            let source = if name == "quad" { direction(70.0, 0.0) } else { any_direction(rng) };
            for decoding in [Decoding::Sampling, Decoding::ModeMatching] {
                let (pressure, velocity) = heard(&layout, &decoding.matrix(&layout, 5, false), source, 1);
                assert!((pressure - 1.0).abs() < 1e-9 && velocity.distance(source) < 1e-9, "{name}");
                let (_, energy) = heard(&layout, &decoding.matrix(&layout, 5, true), source, 2);
                assert!(energy.distance(f64::sqrt(greatest) * source) < 1e-9, "{name}");
            }
        }
    }

    #[test]
    fn mode_matching_rebuilds_them_on_an_irregular_ring_too() {
        let (layout, source) = (Layout::named("surround71").unwrap(), direction(160.0, 0.0));
        let (pressure, velocity) = heard(&layout, &Decoding::ModeMatching.matrix(&layout, 1, false), source, 1);
        assert!((pressure - 1.0).abs() < 1e-9 && velocity.distance(source) < 1e-9);
    }

    #[test]
    fn all_round_decoding_is_even_and_points_the_right_way() {
        let (rng, layout) = (&mut fastrand::Rng::with_seed(1), Layout::named("rig484").unwrap());
        let rows = Decoding::AllRad.matrix(&layout, 3, true);
        for source in (0..100).map(|_| any_direction(rng)) {
            let (energy, toward) = heard(&layout, &rows, source, 2);
            assert!((10.0 * energy.log10()).abs() < 2.0 && toward.angle_between(source).to_degrees() < 15.0);
        }
    }
}
