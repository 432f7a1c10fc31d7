//! Finds the measured directions around any direction, whatever the grid.

use crate::Vec3;
use spade::{DelaunayTriangulation, HasPosition, Point2, Triangulation};

/// An axis with no direction this near gets a filler. Six points that near the axes always surround the centre.
const HOLE_DEGREES: f64 = 30.0;
/// Smaller weights are dropped, so that a measured direction is met exactly in spite of rounding.
const LEAST_WEIGHT: f64 = 1e-4;

/// A Delaunay triangulation of the sphere. Points are numbered as given, and after them come the fillers that close
/// the holes of a ring or a dome. Searches start from the last answer, so following a source takes a step or two.
pub struct Mesh {
    points: Vec<Vec3>,
    given: usize,
    triangles: Vec<Triangle>,
    neighbours: Vec<Vec<u32>>,
}

struct Triangle {
    /// Anticlockwise, seen from outside.
    corners: [u32; 3],
    /// The triangle opposite each corner.
    across: [u32; 3],
}

impl Mesh {
    /// `directions` are unit vectors, at least one, and no two alike.
    pub fn new(directions: &[Vec3]) -> Self {
        let in_hole = |axis: &Vec3| directions.iter().all(|point| point.dot(*axis) < HOLE_DEGREES.to_radians().cos());
        let fillers = Vec3::AXES.into_iter().flat_map(|axis| [axis, -axis]).filter(in_hole);
        Self::with_fillers(directions.iter().copied().chain(fillers).collect(), directions.len())
    }

    /// The points after the first `given` are fillers. Together they surround the centre.
    pub(crate) fn with_fillers(points: Vec<Vec3>, given: usize) -> Self {
        let faces = triangulate(&points);

        // For each point, the edges that leave it: where each leads, and the face on its left.
        let mut edges = vec![Vec::new(); points.len()];
        for (face, &[a, b, c]) in faces.iter().enumerate() {
            [(a, b), (b, c), (c, a)].into_iter().for_each(|(from, to)| edges[from as usize].push((to, face as u32)));
        }
        edges.iter_mut().for_each(|edges| edges.sort_unstable());
        let left_of = |from: u32, to| {
            let edges = &edges[from as usize];
            edges[edges.partition_point(|edge| edge.0 < to)].1
        };
        let triangle = |[a, b, c]: [u32; 3]| Triangle {
            corners: [a, b, c],
            across: [left_of(c, b), left_of(a, c), left_of(b, a)],
        };
        Self {
            given,
            triangles: faces.into_iter().map(triangle).collect(),
            neighbours: edges.iter().map(|edges| edges.iter().map(|edge| edge.0).collect()).collect(),
            points,
        }
    }

    /// For each filler, the given points that stand in for it, with weights that sum to one.
    pub fn fillers(&self) -> impl Iterator<Item = Vec<(usize, f64)>> {
        (self.given..self.points.len()).map(|filler| {
            let mut rim: Vec<_> = self.given_neighbours(filler).collect();
            if rim.is_empty() {
                rim.push(self.nearest(self.points[filler], 0));
            }
            let closeness = |point: usize| self.points[point].distance_squared(self.points[filler]).recip();
            let total: f64 = rim.iter().map(|&point| closeness(point)).sum();
            rim.into_iter().map(|point| (point, closeness(point) / total)).collect()
        })
    }

    /// The given point nearest to a direction. `start` may be any number; the last answer is quickest.
    pub fn nearest(&self, direction: Vec3, start: usize) -> usize {
        let nearer = |best: usize, other: usize| {
            if self.points[other].dot(direction) > self.points[best].dot(direction) { other } else { best }
        };
        let mut best = start.min(self.given - 1);
        loop {
            let next = self.neighbours[best].iter().map(|&point| point as usize).fold(best, nearer);
            if next == best {
                break;
            }
            best = next;
        }
        if best < self.given {
            return best;
        }
        (self.given..self.points.len()).flat_map(|filler| self.given_neighbours(filler)).fold(0, nearer)
    }

    /// The three points around a direction, with weights that sum to one. `triangle` is where the search starts (any
    /// number will do), and is left where it ended.
    pub fn around(&self, direction: Vec3, triangle: &mut usize) -> [(usize, f64); 3] {
        *triangle = (*triangle).min(self.triangles.len() - 1);
        let mut weights = self.weights(*triangle, direction);
        // A walk toward the direction cannot go round in circles on a Delaunay mesh; the limit is for rounding's sake.
        for _ in 0..self.triangles.len() {
            if weights.min_element() >= -1e-14 {
                break;
            }
            *triangle = self.triangles[*triangle].across[weights.min_position()] as usize;
            weights = self.weights(*triangle, direction);
        }
        let least = Vec3::splat(LEAST_WEIGHT * weights.max_element());
        let kept = Vec3::select(weights.cmpge(least), weights, Vec3::ZERO);
        let shares = if kept.element_sum() > 0.0 { kept / kept.element_sum() } else { Vec3::X };
        std::array::from_fn(|corner| (self.triangles[*triangle].corners[corner] as usize, shares[corner]))
    }

    fn weights(&self, triangle: usize, direction: Vec3) -> Vec3 {
        let [a, b, c] = self.triangles[triangle].corners.map(|corner| self.points[corner as usize]);
        Vec3::new(b.cross(c).dot(direction), c.cross(a).dot(direction), a.cross(b).dot(direction))
    }

    fn given_neighbours(&self, point: usize) -> impl Iterator<Item = usize> {
        self.neighbours[point].iter().map(|&point| point as usize).filter(|&point| point < self.given)
    }
}

struct Projected(Point2<f64>, u32);

impl HasPosition for Projected {
    type Scalar = f64;

    fn position(&self) -> Point2<f64> {
        self.0
    }
}

/// Stereographic projection from the first point keeps circles, so a Delaunay triangulation of the plane is one of the
/// sphere, once its outline is joined to that point.
pub(crate) fn triangulate(points: &[Vec3]) -> Vec<[u32; 3]> {
    let pole = points[0];
    let (up, right) = pole.any_orthonormal_pair();
    let project = |(index, point): (usize, &Vec3)| {
        let flat = (*point - pole) / point.distance_squared(pole);
        Projected(spade::mitigate_underflow(Point2::new(flat.dot(right), flat.dot(up))), index as u32)
    };
    let plane = DelaunayTriangulation::<Projected>::bulk_load(points.iter().enumerate().skip(1).map(project).collect())
        .expect("distinct unit vectors project to finite points");
    let inner = plane.inner_faces().map(|face| face.vertices().map(|vertex| vertex.data().1));
    inner.chain(plane.convex_hull().map(|edge| [edge.from().data().1, edge.to().data().1, 0])).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::direction;
    use crate::testing::any_direction;

    fn grids(rng: &mut fastrand::Rng) -> Vec<Vec<Vec3>> {
        let ring = |count: u32, elevation: f64| {
            (0..count).map(move |step| direction(f64::from(step) * 360.0 / f64::from(count), elevation))
        };
        let mut grids: Vec<Vec<_>> = vec![
            vec![Vec3::Y],
            vec![Vec3::Y, -Vec3::Y],
            ring(4, 0.0).collect(),
            ring(360, 0.0).collect(),
            ring(72, 0.0).take(37).collect(),
            ring(12, 40.0).collect(),
            (-4..9).flat_map(|row| ring(72, f64::from(10 * row))).chain([Vec3::Z]).collect(),
            (-89..90).flat_map(|row| ring(230, f64::from(row))).collect(),
        ];
        grids.extend([3, 5, 8, 20, 500].map(|count| (0..count).map(|_| any_direction(rng)).collect()));
        grids
    }

    #[test]
    fn on_any_grid_the_searches_agree_with_brute_force_and_geometry() {
        let rng = &mut fastrand::Rng::with_seed(1);
        for grid in grids(rng) {
            let (mesh, mut triangle) = (Mesh::new(&grid), usize::MAX);
            assert_eq!(mesh.triangles.len(), 2 * mesh.points.len() - 4, "Euler's formula for a closed surface");
            for wanted in (0..300).map(|_| any_direction(rng)).chain([Vec3::Z, -Vec3::Z]).collect::<Vec<_>>() {
                let best = grid.iter().map(|point| point.dot(wanted)).fold(-1.0, f64::max);
                assert!(best - grid[mesh.nearest(wanted, rng.usize(..grid.len()))].dot(wanted) < 1e-12);

                let corners = mesh.around(wanted, &mut triangle);
                let blend: Vec3 = corners.iter().map(|&(point, weight)| weight * mesh.points[point]).sum();
                assert!(corners.iter().all(|corner| corner.1 >= 0.0) && blend.normalize().distance(wanted) < 1e-3);

                let point = rng.usize(..grid.len());
                assert!(mesh.around(grid[point], &mut triangle).contains(&(point, 1.0)));
            }
            assert!(mesh.fillers().all(|rim| (rim.iter().map(|point| point.1).sum::<f64>() - 1.0).abs() < 1e-9));
        }
    }
}
