//! Turns a sound field, by the recurrence of Ivanic and Ruedenberg (1996, corrected 1998).

use super::{channel_count, order_of};
use crate::geometry::Mat3;
use crate::{Buffer, Mixer, Quat};

/// Glides from each rotation to the next. Nothing is allocated after `new`.
pub struct Rotator {
    matrices: Rotation,
    mixer: Mixer,
    rotation: Option<Quat>,
}

/// A rotation's matrix for each order.
pub(super) struct Rotation {
    bands: Vec<Band>,
}

/// The square matrix of one order, indexed by degree.
struct Band {
    order: isize,
    entries: Vec<f64>,
}

impl Rotator {
    pub fn new(order: usize, rate: f64, block: usize) -> Self {
        let runs = (0..channel_count(order)).map(order_of).map(|order| order * order..channel_count(order));
        Self { matrices: Rotation::new(order), mixer: Mixer::sparse(runs, rate, block), rotation: None }
    }

    /// A source in direction `d` comes out in direction `rotation * d`.
    pub fn process(&mut self, rotation: Quat, field: &Buffer, turned: &mut Buffer) {
        if self.rotation.replace(rotation) != Some(rotation) {
            self.matrices.set(rotation);
            let columns = self.matrices.bands.iter().flat_map(|band| band.entries.chunks(2 * band.order as usize + 1));
            columns.enumerate().for_each(|(channel, column)| self.mixer.aim(channel, column.iter().copied()));
        }
        self.mixer.process(field, turned);
    }
}

impl Rotation {
    pub fn new(order: usize) -> Self {
        let band = |order: usize| Band { order: order as isize, entries: vec![1.0; (2 * order + 1).pow(2)] };
        Self { bands: (0..=order).map(band).collect() }
    }

    /// What one harmonic gives to each of its order.
    #[inline]
    pub fn column(&self, order: usize, degree: isize) -> &[f64] {
        &self.bands[order].entries[(degree + order as isize) as usize * (2 * order + 1)..][..2 * order + 1]
    }

    pub fn set(&mut self, rotation: Quat) {
        let matrix = Mat3::from_quat(rotation.normalize());
        // The first order's channels are y, z and x.
        let first = [1, 2, 0].map(|column| [1, 2, 0].map(|row| matrix.col(column)[row]));
        for order in 1..self.bands.len() {
            let [below, band] = self.bands.get_disjoint_mut([order - 1, order]).expect("both are bands");
            if order == 1 {
                band.entries.copy_from_slice(first.as_flattened());
                continue;
            }
            let degrees = || -band.order..=band.order;
            for (entry, (m, n)) in band.entries.iter_mut().zip(degrees().flat_map(|n| degrees().map(move |m| (m, n)))) {
                *entry = below.entry_above(&first, m, n);
            }
        }
    }
}

impl Band {
    #[inline]
    fn at(&self, row: isize, column: isize) -> f64 {
        self.entries[((column + self.order) * (2 * self.order + 1) + row + self.order) as usize]
    }

    /// Row `m` and column `n` of the next order's matrix. The letters are the paper's.
    #[inline]
    fn entry_above(&self, first: &[[f64; 3]; 3], m: isize, n: isize) -> f64 {
        let (l, edge) = (self.order + 1, self.order);
        let p = |i: isize, row: isize| {
            let [minus, zero, plus] = first.map(|column| column[(i + 1) as usize]);
            match n {
                _ if row.abs() > edge => 0.0,
                _ if n == l => plus * self.at(row, edge) - minus * self.at(row, -edge),
                _ if n == -l => plus * self.at(row, -edge) + minus * self.at(row, edge),
                _ => zero * self.at(row, n),
            }
        };
        let root_two = std::f64::consts::SQRT_2;
        let (v, w) = match m {
            0 => (-root_two * (p(1, 1) + p(-1, -1)), 0.0),
            1 => (root_two * p(1, 0), p(1, 2) + p(-1, -2)),
            -1 => (root_two * p(-1, 0), p(1, -2) - p(-1, 2)),
            2.. => (p(1, m - 1) - p(-1, 1 - m), p(1, m + 1) + p(-1, -m - 1)),
            _ => (p(1, m + 1) + p(-1, -m - 1), p(1, m - 1) - p(-1, 1 - m)),
        };
        let (root, k) = (|product: isize| (product as f64).sqrt(), m.abs());
        let sum = root((l + k) * (l - k)) * p(0, m)
            + 0.5 * (root((l + k - 1) * (l + k)) * v - root((l - k - 1) * (l - k)) * w);
        sum / root(if n.abs() == l { 2 * l * (2 * l - 1) } else { (l + n) * (l - n) })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ambisonics::{Harmonics, MOST_ORDER};
    use crate::testing::{any_direction, assert_close};

    #[test]
    fn turning_a_source_equals_encoding_it_turned() {
        let (rng, mut harmonics) = (&mut fastrand::Rng::with_seed(1), Harmonics::new(MOST_ORDER));
        let [mut field, mut turned] = [(); 2].map(|()| Buffer::new(channel_count(MOST_ORDER), 16));
        for _ in 0..30 {
            let (source, rotation) = (any_direction(rng), Quat::from_axis_angle(any_direction(rng), 6.3 * rng.f64()));
            let mut encode =
                |direction| harmonics.at(direction).iter().flat_map(|&gain| [gain as f32; 16]).collect::<Vec<_>>();
            field.samples_mut().copy_from_slice(&encode(source));
            Rotator::new(MOST_ORDER, 48000.0, 16).process(rotation, &field, &mut turned);
            assert_close(turned.samples(), &encode(rotation * source), -125.0);
        }
    }
}
