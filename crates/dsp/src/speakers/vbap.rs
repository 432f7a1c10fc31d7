//! Vector base amplitude panning (Pulkki, 1997), on any layout.

use super::Layout;
use crate::Vec3;
use crate::sphere::{Mesh, triangulate};

/// A triangle whose plane passes nearer to the centre than this cannot hold a source.
const LEAST_DEPTH: f64 = 0.05;

/// Imaginary loudspeakers close a layout's holes, and pass their sound to the real ones around. One also stands in the
/// middle of each flat face with more than three corners, so that a symmetric layout pans symmetrically.
pub struct Panner {
    mesh: Mesh,
    /// For each point of the mesh, the channels that it sounds on.
    feeds: Vec<Vec<(usize, f64)>>,
    gains: Vec<f64>,
    triangle: usize,
}

impl Panner {
    /// The layout has passed [`Layout::check`].
    pub fn new(layout: &Layout) -> Self {
        let (channels, mut points): (Vec<_>, Vec<_>) = layout.mains().unzip();
        let real = points.len();
        for pole in [Vec3::Z, -Vec3::Z] {
            if points.iter().all(|point| point.dot(pole) < 0.2) {
                points.push(pole);
            }
        }
        if points.len() < 3 {
            points.push(points[0].any_orthonormal_vector());
        }
        while let Some((_, outward)) =
            faces(&points).find(|(corners, outward)| outward.dot(points[corners[0]]) < LEAST_DEPTH)
        {
            points.push(outward);
        }
        let mut polygons: Vec<Vec<usize>> = Vec::new();
        for (corners, outward) in faces(&points) {
            let is_on_face = |&point: &usize| outward.dot(points[point] - points[corners[0]]).abs() < 1e-6;
            let polygon: Vec<_> = (0..real).filter(is_on_face).collect();
            if polygon.len() > 3 && !polygons.contains(&polygon) {
                polygons.push(polygon);
            }
        }
        let sums: Vec<Vec3> = polygons.iter().map(|polygon| polygon.iter().map(|&point| points[point]).sum()).collect();
        let holes = points.len() - real;
        points.extend(sums.iter().map(|sum| sum.normalize()));

        let mesh = Mesh::with_fillers(points, real);
        let middles =
            polygons.iter().zip(sums).map(|(all, sum)| all.iter().map(|&one| (one, sum.length_recip())).collect());
        let by_point = (0..real).map(|point| vec![(point, 1.0)]).chain(mesh.fillers().take(holes)).chain(middles);
        let feeds =
            by_point.map(|feed| feed.into_iter().map(|(point, gain)| (channels[point], gain)).collect()).collect();
        Self { mesh, feeds, gains: vec![0.0; layout.speakers.len()], triangle: 0 }
    }

    /// A gain for each channel, with a total power of one. It does not allocate.
    pub fn gains(&mut self, direction: Vec3) -> &[f64] {
        self.gains.fill(0.0);
        for (point, weight) in self.mesh.around(direction, &mut self.triangle) {
            self.feeds[point].iter().for_each(|&(channel, gain)| self.gains[channel] += weight * gain);
        }
        let size = self.gains.iter().map(|gain| gain * gain).sum::<f64>().sqrt();
        self.gains.iter_mut().for_each(|gain| *gain /= size);
        &self.gains
    }
}

/// The corners and the outward normal of each face of the points' hull.
fn faces(points: &[Vec3]) -> impl Iterator<Item = ([usize; 3], Vec3)> + use<> {
    let face = |corners: [u32; 3]| {
        let [a, b, c] = corners.map(|corner| points[corner as usize]);
        (corners.map(|corner| corner as usize), (b - a).cross(c - a).normalize())
    };
    triangulate(points).into_iter().map(face).collect::<Vec<_>>().into_iter()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::direction;
    use crate::speakers::Speaker;
    use crate::testing::any_direction;

    #[test]
    fn stereo_follows_the_tangent_law() {
        let gains = Panner::new(&Layout::named("stereo").unwrap()).gains(direction(10.0, 0.0)).to_vec();
        let ratio = 10f64.to_radians().tan() / 30f64.to_radians().tan();
        assert!(((gains[0] - gains[1]) / (gains[0] + gains[1]) - ratio).abs() < 1e-9);
    }

    #[test]
    fn the_gains_point_at_the_source_and_mirror_with_it() {
        let rng = &mut fastrand::Rng::with_seed(1);
        for name in &Layout::NAMES[1..] {
            let layout = Layout::named(name).unwrap();
            let (mut panner, is_solid) = (Panner::new(&layout), layout.mains().any(|main| main.1.z < -0.1));
            let mirror = |direction: Vec3| direction * Vec3::new(1.0, -1.0, 1.0);
            for _ in 0..200 {
                let source = if is_solid { any_direction(rng) } else { direction(360.0 * rng.f64(), 0.0) };
                let [gains, mirrored] = [source, mirror(source)].map(|source| panner.gains(source).to_vec());
                let sum: Vec3 = layout.mains().map(|(channel, direction)| gains[channel] * direction).sum();
                assert!(sum.normalize().distance(source) < 1e-3, "{name}");
                for (channel, direction) in layout.mains() {
                    let twin = layout.mains().find(|other| other.1.distance(mirror(direction)) < 1e-9).unwrap();
                    assert!((gains[channel] - mirrored[twin.0]).abs() < 1e-3, "{name}");
                }
            }
        }
    }

    #[test]
    fn any_layout_keeps_the_power_and_meets_its_loudspeakers() {
        let rng = &mut fastrand::Rng::with_seed(1);
        let mut layouts = vec![vec![Vec3::Z], vec![Vec3::X], vec![Vec3::Y, -Vec3::Y], vec![Vec3::Z, -Vec3::Z]];
        layouts.push(vec![Vec3::Y, Vec3::X, -Vec3::Y]);
        layouts.extend((0..200).map(|index| (0..=index % 12).map(|_| any_direction(rng)).collect()));
        for directions in layouts {
            let speakers = directions.iter().copied().map(Speaker::at).collect();
            let mut panner = Panner::new(&Layout { name: String::new(), speakers });
            for _ in 0..20 {
                assert!(
                    (panner.gains(any_direction(rng)).iter().map(|gain| gain * gain).sum::<f64>() - 1.0).abs() < 1e-9
                );
            }
            assert!(directions.iter().enumerate().all(|(channel, &at)| panner.gains(at)[channel] > 0.9999));
        }
    }
}
