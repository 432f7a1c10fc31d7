//! Real spherical harmonics, with no Condon-Shortley sign.

use crate::Vec3;

/// How many channels a sound field of this order has.
pub const fn channel_count(order: usize) -> usize {
    (order + 1) * (order + 1)
}

/// The order that a channel belongs to.
pub const fn order_of(channel: usize) -> usize {
    channel.isqrt()
}

/// A channel's degree, from minus its order to plus its order. Negative ones change sign between left and right.
pub const fn degree_of(channel: usize) -> isize {
    channel as isize - (order_of(channel) * (order_of(channel) + 1)) as isize
}

/// What a channel is multiplied by when some of the axes x, y and z are reversed.
pub fn mirror_sign(channel: usize, [x, y, z]: [bool; 3]) -> f32 {
    let (is_sine, m) = (degree_of(channel) < 0, degree_of(channel).unsigned_abs());
    let flips = (x && is_sine == m.is_multiple_of(2)) ^ (y && is_sine) ^ (z && (order_of(channel) + m) % 2 == 1);
    if flips { -1.0 } else { 1.0 }
}

/// Evaluates every harmonic up to an order, with no trigonometry and no allocation.
///
/// The Legendre recurrence runs on normalised values, so that nothing overflows at high orders.
#[derive(Clone)]
pub struct Harmonics {
    order: usize,
    /// For each degree and each order from it up: the factors of the two values before.
    steps: Vec<[f64; 2]>,
    values: Vec<f64>,
}

impl Harmonics {
    pub fn new(order: usize) -> Self {
        let step = |n: f64, m: f64| match (n == m, m) {
            (true, 0.0 | 1.0) => [1.0, 0.0],
            (true, _) => [(1.0 - 0.5 / m).sqrt(), 0.0],
            _ => [2.0 * n - 1.0, ((n - 1.0).powi(2) - m * m).sqrt()].map(|factor| factor / (n * n - m * m).sqrt()),
        };
        let steps = (0..=order).flat_map(|m| (m..=order).map(move |n| step(n as f64, m as f64))).collect();
        Self { order, steps, values: vec![0.0; channel_count(order)] }
    }

    /// The gain of each channel for a source in the direction of a unit vector.
    pub fn at(&mut self, Vec3 { x, y, z }: Vec3) -> &[f64] {
        let (mut steps, mut cos, mut sin, mut diagonal) = (self.steps.iter(), 1.0, 0.0, 1.0);
        for m in 0..=self.order {
            let (mut value, mut before) = (0.0, 0.0);
            for (n, [a, b]) in (m..=self.order).zip(&mut steps) {
                if n == m {
                    diagonal *= a;
                    value = diagonal;
                } else {
                    (value, before) = (a * z * value - b * before, value);
                }
                self.values[n * n + n - m] = value * sin;
                self.values[n * n + n + m] = value * cos;
            }
            (cos, sin) = (cos * x - sin * y, cos * y + sin * x);
        }
        &self.values
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::any_direction;

    #[test]
    fn the_first_orders_are_the_textbook_polynomials() {
        let direction @ Vec3 { x, y, z } = any_direction(&mut fastrand::Rng::with_seed(1));
        let root = f64::sqrt;
        let expected = [
            [1.0, y, z, x],
            [root(3.0) * x * y, root(3.0) * y * z, 1.5 * z * z - 0.5, root(3.0) * x * z],
            [
                root(0.75) * (x * x - y * y),
                root(0.625) * y * (3.0 * x * x - y * y),
                root(15.0) * x * y * z,
                root(0.375) * y * (5.0 * z * z - 1.0),
            ],
        ];
        for (got, expected) in Harmonics::new(3).at(direction).iter().zip(expected.as_flattened()) {
            assert!((got - expected).abs() < 1e-14);
        }
    }

    #[test]
    fn mirroring_a_source_equals_encoding_its_image() {
        let (source, mut harmonics) = (any_direction(&mut fastrand::Rng::with_seed(1)), Harmonics::new(20));
        let field = harmonics.at(source).to_vec();
        for axes in (0..8).map(|bits| [1, 2, 4].map(|bit| bits & bit != 0)) {
            let image = harmonics.at(Vec3::select(axes.into(), -source, source));
            for (channel, (gain, wanted)) in field.iter().zip(image).enumerate() {
                assert!((gain * f64::from(mirror_sign(channel, axes)) - wanted).abs() < 1e-12);
            }
        }
    }

    #[test]
    fn every_order_obeys_the_addition_theorem() {
        let (rng, mut harmonics) = (&mut fastrand::Rng::with_seed(1), Harmonics::new(40));
        for _ in 0..20 {
            let pair = [any_direction(rng), any_direction(rng)];
            let [a, b] = pair.map(|direction| harmonics.at(direction).to_vec());
            let (mut legendre, mut before) = (1.0, 0.0);
            for order in 0..=40 {
                let sum: f64 = (order * order..channel_count(order)).map(|channel| a[channel] * b[channel]).sum();
                assert!((sum - legendre).abs() < 1e-12, "order {order}");
                let n = order as f64;
                (legendre, before) =
                    (((2.0 * n + 1.0) * pair[0].dot(pair[1]) * legendre - n * before) / (n + 1.0), legendre);
            }
        }
    }
}
