//! Sums over the sphere that are exact for harmonics.

use crate::Vec3;
use crate::geometry::direction;
use std::f64::consts::PI;

/// The Legendre polynomials at `x`, from order 0 up.
pub(super) fn legendre(x: f64) -> impl Iterator<Item = f64> {
    (0..).map(f64::from).scan((1.0, 0.0), move |(value, before), n| {
        (*value, *before) = (((2.0 * n + 1.0) * x * *value - n * *before) / (n + 1.0), *value);
        Some(*before)
    })
}

/// A root of the Legendre polynomial of this order, counted from the largest, and the slope there.
pub(super) fn legendre_root(order: usize, index: usize) -> (f64, f64) {
    let (mut x, mut slope) = ((PI * (index as f64 + 0.75) / (order as f64 + 0.5)).cos(), 0.0);
    for _ in 0..8 {
        let values: Vec<_> = legendre(x).take(order + 1).collect();
        slope = order as f64 * (x * values[order] - values[order - 1]) / (x * x - 1.0);
        x -= values[order] / slope;
    }
    (x, slope)
}

/// Directions with weights that sum to one (Gauss-Legendre rings), much denser than this order needs.
pub(super) fn dense_grid(order: usize) -> Vec<(Vec3, f64)> {
    let rings = (order + 12).max(24).next_multiple_of(2);
    let ring = |index| {
        let (z, slope) = legendre_root(rings, index);
        let weight = 1.0 / ((1.0 - z * z) * slope * slope * 2.0 * rings as f64);
        (0..2 * rings).map(move |step| (direction(180.0 * step as f64 / rings as f64, z.asin().to_degrees()), weight))
    };
    (0..rings).flat_map(ring).collect()
}
