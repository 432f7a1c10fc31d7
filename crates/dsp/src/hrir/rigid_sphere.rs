//! How loud a point source is on a rigid sphere the size of a head (Duda and Martens, 1998).

use crate::room::SPEED_OF_SOUND;
use realfft::num_complex::Complex64;
use std::f64::consts::{PI, TAU};

pub(super) const HEAD_RADIUS: f64 = 0.0875;
/// A nearer source counts as this far from the centre.
pub(super) const NEAREST: f64 = 0.11;

const DISTANCES: usize = 24;
const ANGLES: usize = 36;
const TERMS: usize = 48;
const BASS_HZ: f64 = 100.0;
/// The treble is a mean over these, which evens out the fringes behind the sphere.
const TREBLE_HZ: [f64; 8] = [4000.0, 4700.0, 5400.0, 6100.0, 6800.0, 7500.0, 8200.0, 8900.0];

/// The log gains of bass and treble, against those at the centre with no sphere there. Rows are even in 1 / distance.
pub(super) struct RigidSphere(Vec<[[f64; 2]; ANGLES + 1]>);

impl RigidSphere {
    pub fn new() -> Self {
        let row = |step: usize| {
            let distance = NEAREST * DISTANCES as f64 / (step as f64).max(1e-3);
            let (bass, treble) = (series(distance, BASS_HZ), TREBLE_HZ.map(|hz| series(distance, hz)));
            std::array::from_fn(|angle| {
                let cosine = (PI * angle as f64 / ANGLES as f64).cos();
                let treble = treble.iter().map(|terms| power(terms, cosine)).sum::<f64>() / TREBLE_HZ.len() as f64;
                [power(&bass, cosine), treble].map(|power| power.ln() / 2.0)
            })
        };
        Self((0..=DISTANCES).map(row).collect())
    }

    /// `cosine` is that of the angle between the ear and the source, seen from the centre.
    pub fn log_gains(&self, distance: f64, cosine: f64) -> [f64; 2] {
        let cell = |share: f64, count: usize| {
            let index = ((share * count as f64) as usize).min(count - 1);
            (index, share * count as f64 - index as f64)
        };
        let (row, down) = cell((NEAREST / distance).min(1.0), DISTANCES);
        let (column, across) = cell(cosine.clamp(-1.0, 1.0).acos() / PI, ANGLES);
        let along = |row: usize, band: usize| {
            (1.0 - across) * self.0[row][column][band] + across * self.0[row][column + 1][band]
        };
        [0, 1].map(|band| (1.0 - down) * along(row, band) + down * along(row + 1, band))
    }
}

/// The weight of each Legendre polynomial in the pressure, but for a common phase.
fn series(distance: f64, hz: f64) -> [Complex64; TERMS] {
    let [source, surface] = [distance, HEAD_RADIUS].map(|radius| TAU * hz * radius / SPEED_OF_SOUND);
    // Spherical Hankel functions of the orders from -1 up, without their factor exp(ix).
    let hankels = |x: f64| {
        let mut values = [Complex64::new(1.0 / x, 0.0); TERMS + 1];
        values[1] = Complex64::new(0.0, -1.0 / x);
        (2..=TERMS).for_each(|at| values[at] = (2 * at - 3) as f64 / x * values[at - 1] - values[at - 2]);
        values
    };
    let (far, near) = (hankels(source), hankels(surface));
    std::array::from_fn(|order| {
        let slope = near[order] - (order + 1) as f64 / surface * near[order + 1];
        (2 * order + 1) as f64 * source / (surface * surface) * far[order + 1].fdiv(slope)
    })
}

fn power(terms: &[Complex64; TERMS], cosine: f64) -> f64 {
    let (mut sum, mut legendre, mut before) = (Complex64::ZERO, 1.0, 0.0);
    for (term, order) in terms.iter().zip((0..).map(f64::from)) {
        sum += term * legendre;
        (legendre, before) = (((2.0 * order + 1.0) * cosine * legendre - order * before) / (order + 1.0), legendre);
    }
    sum.norm_sqr()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_has_the_known_limits() {
        let sphere = RigidSphere::new();
        let [bass, treble] = sphere.log_gains(1e6, 1.0).map(f64::exp);
        assert!((bass - 1.0).abs() < 0.01 && (treble - 2.0).abs() < 0.1, "a plane wave: {bass}, {treble}");
        for distance in [0.15, 0.25, 0.5] {
            // With no waves, the series on the axis has a closed form.
            let ratio = HEAD_RADIUS / distance;
            let still = 2.0 / (1.0 - ratio) + (1.0 - ratio).ln() / ratio;
            assert!((sphere.log_gains(distance, 1.0)[0].exp() / still - 1.0).abs() < 0.02);
        }
    }
}
