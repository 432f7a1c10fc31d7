//! A measured directivity.

use crate::Vec3;
use crate::room::{BANDS, PerBand};
use crate::sphere::Mesh;
use std::collections::HashSet;

/// No direction is louder than this, even if the front is a null.
const MOST_GAIN: f64 = 4.0;

/// Each band is 1 straight ahead, since a source's recording has the colour of its front already.
pub struct Pattern {
    mesh: Mesh,
    /// For each point of the mesh.
    gains: Vec<PerBand>,
    diffuse: PerBand,
}

impl Pattern {
    /// Takes one or more unit vectors in the source's own coordinates, each with an amplitude for each octave.
    pub fn new(measured: &[(Vec3, PerBand)]) -> Self {
        let mut seen = HashSet::new();
        let distinct = measured.iter().filter(|(direction, _)| seen.insert((*direction * 1e3).round().as_ivec3()));
        let (directions, mut gains): (Vec<Vec3>, Vec<PerBand>) = distinct.copied().unzip();
        let mesh = Mesh::new(&directions);
        let fillers = Vec::from_iter(mesh.fillers().map(|rim| blend(&gains, &rim)));
        gains.extend(fillers);
        let mut pattern = Self { mesh, gains, diffuse: [0.0; BANDS] };
        for (band, ahead) in pattern.gains_toward(Vec3::X).into_iter().enumerate() {
            let loudest = pattern.gains.iter().map(|gains| gains[band]).fold(0.0, f64::max);
            let reference = ahead.max(loudest / MOST_GAIN);
            // A band that was not measured is left as it is.
            pattern
                .gains
                .iter_mut()
                .for_each(|gains| gains[band] = if loudest > 0.0 { gains[band] / reference } else { 1.0 });
        }
        let all_round = Vec::from_iter(crate::room::spiral(1024).map(|direction| pattern.gains_toward(direction)));
        let power =
            |band: usize| all_round.iter().map(|gains| gains[band].powi(2)).sum::<f64>() / all_round.len() as f64;
        Self { diffuse: std::array::from_fn(|band| power(band).sqrt()), ..pattern }
    }

    pub fn gains_toward(&self, direction: Vec3) -> PerBand {
        blend(&self.gains, &self.mesh.around(direction, &mut 0))
    }

    /// The root of each band's mean power over all directions.
    pub fn diffuse_gains(&self) -> PerBand {
        self.diffuse
    }
}

fn blend(gains: &[PerBand], shares: &[(usize, f64)]) -> PerBand {
    std::array::from_fn(|band| shares.iter().map(|&(point, share)| share * gains[point][band]).sum())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::direction;

    #[test]
    fn a_measured_cardioid_has_a_cardioids_gains_and_a_third_of_the_power() {
        let bands = |toward: Vec3| std::array::from_fn(|band| if band < 3 { 0.2 } else { 3.5 * (1.0 + toward.x) });
        let pattern = Pattern::new(&Vec::from_iter(crate::room::spiral(500).map(|toward| (toward, bands(toward)))));
        for (azimuth, wanted) in [(0.0, 1.0), (60.0, 0.75), (-90.0, 0.5), (180.0, 0.0)] {
            let gains = pattern.gains_toward(direction(azimuth, 0.0));
            assert!((gains[0] - 1.0).abs() < 1e-9 && (gains[5] - wanted).abs() < 0.01, "{gains:?}");
        }
        assert!((pattern.diffuse_gains()[5].powi(2) - 1.0 / 3.0).abs() < 0.01);
    }
}
