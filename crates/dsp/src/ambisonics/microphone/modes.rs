//! How strongly each order of a plane wave reaches capsules on a sphere.

use crate::fourier::Complex64;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sphere {
    /// Omnidirectional capsules, flush with a hard surface.
    Rigid,
    /// Capsules in free air that face outward: 0 is omnidirectional, 0.5 a cardioid and 1 a figure of eight.
    Open { directivity: f64 },
}

impl Sphere {
    /// The mode strengths b(n) at `x`, which is the wave number times the radius, and is above 0. A capsule hears the
    /// sum of (2n + 1) b(n) P(n), with the Legendre polynomials P of the cosine of its angle to the source.
    pub(super) fn strengths(self, x: f64, orders: usize) -> Vec<Complex64> {
        let turn = |n: usize| Complex64::I.powu(n as u32 % 4);
        match self {
            Self::Rigid => {
                // Spherical Hankel functions of the second kind, from order -1 up.
                let (mut before, mut value) = (Complex64::cis(-x) / x, Complex64::I * Complex64::cis(-x) / x);
                let strength = |n: usize| {
                    let slope = before - (n + 1) as f64 / x * value;
                    (before, value) = (value, (2 * n + 1) as f64 / x * value - before);
                    // Far above the order x they overflow, where nothing is left to hear.
                    if slope.norm_sqr() < 1e200 { turn(n + 3) / (x * x * slope) } else { Complex64::ZERO }
                };
                (0..orders).map(strength).collect()
            }
            Self::Open { directivity } => {
                let j = bessels(x, orders + 1);
                let slope = |n: usize| n as f64 / x * j[n] - j[n + 1];
                (0..orders)
                    .map(|n| turn(n) * Complex64::new((1.0 - directivity) * j[n], -directivity * slope(n)))
                    .collect()
            }
        }
    }
}

/// Spherical Bessel functions of the first kind. Their recurrence is stable only downward, so it starts far above.
fn bessels(x: f64, count: usize) -> Vec<f64> {
    let top = count.max(x as usize) + 20 + 2 * x.sqrt() as usize;
    let mut values = vec![0.0; top + 2];
    values[top] = 1.0;
    for n in (0..top).rev() {
        values[n] = (2 * n + 3) as f64 / x * values[n + 1] - values[n + 2];
        if values[n].abs() > 1e100 {
            values[n..].iter_mut().for_each(|value| *value *= 1e-100);
        }
    }
    // The first two are never both near zero.
    let known = [x.sin() / x, (x.sin() / x - x.cos()) / x];
    let scale = (known[0] * values[0] + known[1] * values[1]) / (values[0].powi(2) + values[1].powi(2));
    values[..count].iter().map(|value| scale * value).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ambisonics::grid::legendre;

    fn heard(sphere: Sphere, x: f64, cosine: f64) -> Complex64 {
        let terms = sphere.strengths(x, x as usize + 40).into_iter().zip(legendre(cosine)).enumerate();
        terms.map(|(n, (strength, legendre))| (2 * n + 1) as f64 * strength * legendre).sum()
    }

    #[test]
    fn in_free_air_the_series_is_a_delay_and_the_capsule_s_pattern() {
        for (x, cosine, directivity) in [(1e-4, 0.3, 0.5), (0.7, -0.8, 0.0), (3.0, 1.0, 1.0), (60.0, 0.1, 0.25)] {
            let expected = (1.0 - directivity + directivity * cosine) * Complex64::cis(x * cosine);
            assert!((heard(Sphere::Open { directivity }, x, cosine) - expected).norm() < 1e-8, "{x}");
        }
    }

    #[test]
    fn a_rigid_sphere_lengthens_delays_by_half_in_the_bass_and_doubles_the_treble() {
        assert!((heard(Sphere::Rigid, 0.01, 0.6) - Complex64::cis(1.5 * 0.01 * 0.6)).norm() < 1e-4);
        assert!((heard(Sphere::Rigid, 100.0, 1.0) - 2.0 * Complex64::cis(100.0)).norm() < 0.03);
    }
}
