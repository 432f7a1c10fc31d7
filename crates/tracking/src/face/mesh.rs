//! MediaPipe's canonical face, and its rigid fit to a set of landmarks.

use std::sync::LazyLock;

use dsp::geometry::Mat3;
use dsp::{Pose, Quat, Vec3};

/// The point between the ears, in the file's centimetres and axes: to the left, up, ahead.
const BETWEEN_THE_EARS: [f64; 3] = [0.0, 0.5, -4.0];

pub struct Mesh {
    /// In the head's own axes.
    pub points: Vec<Vec3>,
    /// Large where expressions move a point little. They add up to 1.
    weights: Vec<f64>,
    /// Anticlockwise from outside.
    pub triangles: Vec<[u16; 3]>,
    pub edges: Vec<[u16; 2]>,
}

pub static CANONICAL: LazyLock<Mesh> = LazyLock::new(|| {
    let floats = include_bytes!("../../models/face_points.bin").as_chunks().0.iter();
    let floats: Vec<f64> = floats.map(|&bytes| f32::from_le_bytes(bytes).into()).collect();
    let rows = floats.as_chunks::<4>().0;
    let [left, up, ahead] = BETWEEN_THE_EARS;
    let points = rows.iter().map(|row| Vec3::new(row[2] - ahead, row[0] - left, row[1] - up) / 100.0).collect();
    let total: f64 = rows.iter().map(|row| row[3]).sum();

    let corners = include_bytes!("../../models/face_triangles.bin").as_chunks().0.iter();
    let corners: Vec<u16> = corners.map(|&bytes| u16::from_le_bytes(bytes)).collect();
    let triangles = corners.as_chunks().0.to_vec();
    let sides = triangles.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]);
    let mut edges: Vec<_> = sides.map(|[a, b]| [a.min(b), a.max(b)]).collect();
    edges.sort_unstable();
    edges.dedup();
    Mesh { points, weights: rows.iter().map(|row| row[3] / total).collect(), triangles, edges }
});

/// A head in the camera's axes.
#[derive(Clone, Debug)]
pub struct Head {
    pub pose: Pose,
    /// Its landmarks, in its own axes.
    pub shape: Vec<Vec3>,
}

impl Head {
    /// Weighted Procrustes. One camera cannot tell size from distance, so the landmarks may have any scale about the
    /// camera; the head is put where a face of the canonical size would be.
    pub fn fit(landmarks: &[Vec3]) -> Option<Self> {
        let Mesh { points, weights, .. } = &*CANONICAL;
        let mean = |points: &[Vec3]| points.iter().zip(weights).map(|(&point, &weight)| point * weight).sum::<Vec3>();
        let (from_centre, to_centre) = (mean(points), mean(landmarks));
        let (mut covariance, mut spread) = (Mat3::ZERO, 0.0);
        for ((&from, &to), &weight) in points.iter().zip(landmarks).zip(weights) {
            covariance += outer((to - to_centre) * weight, from - from_centre);
            spread += weight * from.distance_squared(from_centre);
        }
        let rotation = nearest_rotation(covariance)?;
        let scale = (rotation.transpose() * covariance).diagonal().element_sum() / spread;
        let pose = Pose::new(to_centre / scale - rotation * from_centre, Quat::from_mat3(&rotation).normalize());
        let shape = landmarks.iter().map(|&point| pose.to_head(point / scale)).collect();
        pose.is_finite().then_some(Self { pose, shape })
    }

    pub fn landmarks(&self) -> Vec<Vec3> {
        self.shape.iter().map(|&point| self.pose.to_room(point)).collect()
    }
}

/// The angle between the nose and the line to the camera.
pub fn turned_away(pose: &Pose) -> f64 {
    (pose.orientation * Vec3::X).angle_between(-pose.position).to_degrees()
}

#[inline]
pub fn outer(column: Vec3, row: Vec3) -> Mat3 {
    Mat3::from_cols(column * row.x, column * row.y, column * row.z)
}

/// Polar decomposition by Newton's iteration. A flat or mirrored set of points has no such rotation.
fn nearest_rotation(matrix: Mat3) -> Option<Mat3> {
    let volume = matrix.determinant();
    (volume > 0.0).then(|| (0..16).fold(matrix / volume.cbrt(), |m, _| (m + m.inverse().transpose()) * 0.5))
}

#[cfg(test)]
mod tests {
    use dsp::geometry::orientation;

    use super::*;

    #[test]
    fn the_fit_recovers_a_pose_at_any_scale() {
        let pose = Pose::new(Vec3::new(-0.7, 0.2, -0.1), orientation(50.0, -20.0, 10.0));
        let landmarks: Vec<_> = CANONICAL.points.iter().map(|&point| 1.7 * pose.to_room(point)).collect();
        let found = Head::fit(&landmarks).unwrap().pose;
        assert!(found.position.abs_diff_eq(pose.position, 1e-9));
        assert!(found.orientation.angle_between(pose.orientation) < 1e-6);
    }

    #[test]
    fn landmarks_with_no_volume_have_no_fit() {
        assert!(Head::fit(&[Vec3::NEG_X; 468]).is_none());
    }

    #[test]
    fn the_triangles_face_ahead() {
        let areas = CANONICAL.triangles.iter().map(|corners| {
            let [a, b, c] = corners.map(|corner| CANONICAL.points[usize::from(corner)]);
            (b - a).cross(c - a)
        });
        assert!(areas.sum::<Vec3>().normalize().x > 0.9);
    }
}
