//! The part of a sound field that arrives from a round region of directions.

use super::grid::legendre_root;
use super::rotation::Rotation;
use super::{BeamPattern, Harmonics, channel_count, degree_of, order_of};
use crate::geometry::direction_of;
use crate::{Buffer, Mixer, Quat, Vec3};
use nalgebra::DMatrix;

/// Glides to each next direction and width. Nothing is allocated after `new`.
///
/// A region around the top mixes only harmonics of one degree, so it is found there and then turned into place.
pub struct Region {
    harmonics: Harmonics,
    /// Gauss-Legendre nodes from 0 to 1, with weights that sum to one.
    nodes: Vec<(f64, f64)>,
    max_re_shares: Vec<f64>,
    /// For each degree from 0 up, the gain to each order from each.
    around_top: Vec<DMatrix<f64>>,
    rotation: Rotation,
    column: Vec<f64>,
    mixer: Mixer,
    aimed: Option<(Vec3, f64)>,
}

impl Region {
    pub fn new(order: usize, rate: f64, block: usize) -> Self {
        let node = |(x, slope): (f64, f64)| (0.5 * (x + 1.0), 1.0 / ((1.0 - x * x) * slope * slope));
        Self {
            harmonics: Harmonics::new(order),
            nodes: (0..=order).map(|index| node(legendre_root(order + 1, index))).collect(),
            max_re_shares: BeamPattern::MaxRe.shares(order),
            around_top: vec![DMatrix::zeros(order + 1, order + 1); order + 1],
            rotation: Rotation::new(order),
            column: vec![0.0; channel_count(order)],
            mixer: Mixer::new(channel_count(order), channel_count(order), rate, block),
            aimed: None,
        }
    }

    pub fn bytes(order: usize) -> f64 {
        Mixer::bytes(channel_count(order), channel_count(order))
    }

    /// `width` is in degrees from edge to edge, up to 360. A source at the `centre` is wholly `inside`.
    pub fn process(&mut self, centre: Vec3, width: f64, field: &Buffer, inside: &mut Buffer) {
        let before = self.aimed.replace((centre, width));
        if before != self.aimed {
            if before.is_none_or(|before| before.1 != width) {
                self.open(width);
            }
            self.turn(direction_of(centre));
        }
        self.mixer.process(field, inside);
    }

    fn open(&mut self, width: f64) {
        let height = 1.0 - (0.5 * width).to_radians().cos();
        self.around_top.iter_mut().for_each(|gains| gains.fill(0.0));
        for &(node, weight) in &self.nodes {
            let z = 1.0 - height * node;
            let values = self.harmonics.at(Vec3::new((1.0 - z * z).max(0.0).sqrt(), 0.0, z));
            for (m, gains) in self.around_top.iter_mut().enumerate() {
                // The ring's share of the sphere, and the mean of a cosine squared around it.
                let area = 0.5 * height * weight * if m == 0 { 1.0 } else { 0.5 };
                let orders = m..gains.nrows();
                for (to, from) in orders.clone().flat_map(|to| orders.clone().map(move |from| (to, from))) {
                    gains[(to, from)] +=
                        area * (2 * from + 1) as f64 * values[to * to + to + m] * values[from * from + from + m];
                }
            }
        }
        // A source is as wide as the order makes it, so some of one at the centre lies outside. A beam fetches that.
        for mut row in self.around_top[0].row_iter_mut() {
            let missed = 1.0 - row.sum();
            row.iter_mut().zip(&self.max_re_shares).for_each(|(gain, share)| *gain += missed * share);
        }
    }

    fn turn(&mut self, centre: Vec3) {
        // Any turn that takes the top to the centre will do. This one is exact straight below too.
        let (azimuth, from_top) = (centre.y.atan2(centre.x), centre.x.hypot(centre.y).atan2(centre.z));
        self.rotation.set(Quat::from_rotation_z(azimuth) * Quat::from_rotation_y(from_top));
        for channel in 0..self.column.len() {
            let from = order_of(channel);
            self.column.fill(0.0);
            for to in 0..self.around_top.len() {
                let shared = to.min(from) as isize;
                for m in -shared..=shared {
                    let at_top = self.rotation.column(from, m)[(degree_of(channel) + from as isize) as usize];
                    let gain = at_top * self.around_top[m.unsigned_abs()][(to, from)];
                    let sums = self.column[to * to..].iter_mut();
                    sums.zip(self.rotation.column(to, m)).for_each(|(sum, entry)| *sum += gain * entry);
                }
            }
            self.mixer.aim(channel, self.column.iter().copied());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ambisonics::MOST_ORDER;
    use crate::geometry::direction;
    use crate::testing::{any_direction, assert_close};

    fn encoded(order: usize, source: Vec3) -> Vec<f32> {
        Harmonics::new(order).at(source).iter().map(|&gain| gain as f32).collect()
    }

    fn inside(order: usize, centre: Vec3, width: f64, source: Vec3) -> Vec<f32> {
        let [mut field, mut inside] = [(); 2].map(|()| Buffer::new(channel_count(order), 16));
        field.channels_mut().zip(encoded(order, source)).for_each(|(channel, gain)| channel.fill(gain));
        Region::new(order, 48000.0, 16).process(centre, width, &field, &mut inside);
        inside.channels().map(|channel| channel[0]).collect()
    }

    #[test]
    fn the_centre_is_inside_any_region_and_everything_is_inside_the_widest() {
        let rng = &mut fastrand::Rng::with_seed(1);
        for order in [0, 1, 3, 7, MOST_ORDER] {
            for centre in [any_direction(rng), Vec3::Z, -Vec3::Z] {
                let source = any_direction(rng);
                assert_close(&inside(order, centre, 360.0 * rng.f64(), centre), &encoded(order, centre), -110.0);
                assert_close(&inside(order, centre, 360.0, source), &encoded(order, source), -110.0);
            }
        }
    }

    #[test]
    fn it_equals_a_sum_over_many_directions_in_the_region() {
        // The first-order max-rE beam has its null here, so it fetches nothing.
        let (turn, null) = (crate::geometry::orientation(40.0, 25.0, 70.0), (-1.0 / 3f64.sqrt()).acos().to_degrees());
        let (source, mut sum) = (turn * direction(20.0, 90.0 - null), [0.0; 4]);
        for (ring, step) in (0..200).flat_map(|ring| (0..36).map(move |step| (ring, step))) {
            // Three quarters of the sphere are within 120° of the centre.
            let z = 1.0 - 1.5 * (f64::from(ring) + 0.5) / 200.0;
            let at = turn * direction(10.0 * f64::from(step), z.asin().to_degrees());
            let density = (1.0 + 3.0 * at.dot(source)) * 0.75 / 7200.0;
            sum.iter_mut().zip([1.0, at.y, at.z, at.x]).for_each(|(sum, gain)| *sum += density * gain);
        }
        assert_close(&inside(1, turn * Vec3::Z, 240.0, source), &sum.map(|gain| gain as f32), -80.0);
    }
}
