//! Looks into a picture of the whole sphere.

use crate::geometry::Mat3;
use crate::{Quat, Vec3};
use glam::Vec3 as Ray;
use std::f32::consts::{FRAC_PI_2, FRAC_PI_4, PI, TAU};

/// How the sphere is laid flat.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Projection {
    /// Its centre is straight ahead.
    Equirectangular,
    /// Right, left and up, over down, front and back. The up face has the front at its bottom, as ffmpeg makes it.
    Cubemap,
    /// As Spherical Video V2 has it: the up and down faces are the other way up.
    SphericalV2Cubemap,
    /// YouTube's: left, front and right, over down, back and up on their sides. Pixels are even in angle.
    EquiAngular,
}

/// Where the left eye's picture is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Eye {
    Whole,
    Top,
    Bottom,
    Left,
    Right,
}

/// How a film's frames hold the sphere.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Framing {
    pub projection: Projection,
    pub eye: Eye,
    /// As in a [`Layout`], in the film's own pixels.
    pub padding: f32,
}

/// Pictures are rows from the top, three bytes a pixel, and sizes are width and height.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Layout {
    pub projection: Projection,
    /// Of a cube, it is at least three by two.
    pub size: [usize; 2],
    /// The pixels, across and down, at each edge where a cube is cut open. They only repeat what is beyond the edge.
    pub padding: [f32; 2],
}

/// For each face, row by row: where its centre is, and which ways are right and down on it.
type Faces = [[Ray; 3]; 6];

const RIGHT: [Ray; 3] = [Ray::NEG_Y, Ray::NEG_X, Ray::NEG_Z];
const LEFT: [Ray; 3] = [Ray::Y, Ray::X, Ray::NEG_Z];
const FRONT: [Ray; 3] = [Ray::X, Ray::NEG_Y, Ray::NEG_Z];
const BACK: [Ray; 3] = [Ray::NEG_X, Ray::Y, Ray::NEG_Z];
const CUBEMAP: Faces = [RIGHT, LEFT, [Ray::Z, Ray::NEG_Y, Ray::X], [Ray::NEG_Z, Ray::NEG_Y, Ray::NEG_X], FRONT, BACK];
const SPHERICAL_V2: Faces = [RIGHT, LEFT, [Ray::Z, Ray::Y, Ray::NEG_X], [Ray::NEG_Z, Ray::Y, Ray::X], FRONT, BACK];
const EQUI_ANGULAR: Faces =
    [LEFT, FRONT, RIGHT, [Ray::NEG_Z, Ray::NEG_X, Ray::Y], [Ray::NEG_X, Ray::Z, Ray::Y], [Ray::Z, Ray::X, Ray::Y]];

/// What a head sees of a panorama. `fov` is horizontal.
pub fn view(panorama: &[u8], layout: Layout, head: Quat, fov: f64, [width, height]: [usize; 2]) -> Vec<u8> {
    let [columns, rows] = layout.size;
    let (turn, pitch) = (Mat3::from_quat(head), 2.0 * (fov / 2.0).to_radians().tan() / width as f64);
    let step = (turn.y_axis * -pitch).as_vec3();
    let (pixels, mut seen) = (panorama.as_chunks::<3>().0, vec![0; 3 * width * height]);
    let mut places = vec![[0.0; 2]; width];
    for (row, line) in seen.chunks_exact_mut(3 * width).enumerate() {
        let corner = Vec3::new(1.0, pitch * (width - 1) as f64 / 2.0, pitch * ((height - 1) as f64 / 2.0 - row as f64));
        let first = (turn * corner).as_vec3();
        let rays = places.iter_mut().zip(0..).map(|(place, column)| (place, first + step * column as f32));
        match layout.projection {
            Projection::Equirectangular => rays.for_each(|(place, ray)| *place = layout.on_cylinder(ray)),
            Projection::Cubemap => rays.for_each(|(place, ray)| *place = layout.on_cube(&CUBEMAP, ray)),
            Projection::SphericalV2Cubemap => rays.for_each(|(place, ray)| *place = layout.on_cube(&SPHERICAL_V2, ray)),
            Projection::EquiAngular => rays.for_each(|(place, ray)| *place = layout.on_strips(ray)),
        }
        for (pixel, [x, y]) in line.as_chunks_mut::<3>().0.iter_mut().zip(&places) {
            let [x, y] = [x, y].map(|place| (256.0 * place) as u32);
            let (across, down) = (x % 256, y % 256);
            let [left, right] = [0, 1].map(|next| ((x / 256 + next) % columns as u32) as usize);
            let [top, bottom] = [0, 1].map(|next| (rows - 1).min((y / 256 + next) as usize) * columns);
            for (colour, value) in pixel.iter_mut().enumerate() {
                let along = |row: usize| {
                    u32::from(pixels[row + left][colour]) * (256 - across)
                        + u32::from(pixels[row + right][colour]) * across
                };
                *value = ((along(top) * (256 - down) + along(bottom) * down) >> 16) as u8;
            }
        }
    }
    seen
}

/// Each gives the column and the row that a ray meets.
impl Layout {
    #[inline(always)]
    fn on_cylinder(&self, ray: Ray) -> [f32; 2] {
        let [columns, rows] = self.size.map(|pixels| pixels as f32);
        let (azimuth, elevation) = (angle(ray.y, ray.x), angle(ray.z, (ray.x * ray.x + ray.y * ray.y).sqrt()));
        // A whole turn is added, so that the half pixel left of the seam is not negative.
        [(1.5 - azimuth / TAU) * columns - 0.5, ((0.5 - elevation / PI) * rows - 0.5).max(0.0)]
    }

    fn on_cube(&self, faces: &Faces, ray: Ray) -> [f32; 2] {
        let (face, [ahead, right, down]) = facing(faces, ray);
        [self.in_tile(0, [face % 3, 3], right / ahead), self.in_tile(1, [face / 3, 2], down / ahead)]
    }

    /// The three faces of a row join up, so a row is one tile.
    fn on_strips(&self, ray: Ray) -> [f32; 2] {
        let (face, [ahead, right, down]) = facing(&EQUI_ANGULAR, ray);
        let [right, down] = [right, down].map(|side| angle(side, ahead) / FRAC_PI_4);
        [self.in_tile(0, [0, 1], (right + 2.0 * (face % 3) as f32 - 2.0) / 3.0), self.in_tile(1, [face / 3, 2], down)]
    }

    /// `offset` is from -1 to 1. The place stays in the tile, since the next one shows another part of the sphere.
    fn in_tile(&self, axis: usize, [tile, tiles]: [usize; 2], offset: f32) -> f32 {
        let [start, end] = [tile, tile + 1].map(|edge| (self.size[axis] * edge).div_ceil(tiles) as f32);
        let pixels = end - start;
        let place = pixels / 2.0 + offset * (pixels / 2.0 - self.padding[axis]) - 0.5;
        start + place.min(pixels - 1.0).max(0.0)
    }
}

/// The face that a ray meets, and the ray in that face's axes.
fn facing(faces: &Faces, ray: Ray) -> (usize, [f32; 3]) {
    let nearer = |best: usize, face: usize| if faces[face][0].dot(ray) > faces[best][0].dot(ray) { face } else { best };
    let face = (1..faces.len()).fold(0, nearer);
    (face, faces[face].map(|axis| axis.dot(ray)))
}

/// `atan2` to 0.00001 (Abramowitz and Stegun, 4.4.47), in a form that vectorises.
#[inline(always)]
fn angle(y: f32, x: f32) -> f32 {
    let ratio = x.abs().min(y.abs()) / x.abs().max(y.abs()).max(f32::MIN_POSITIVE);
    let series = [0.020_835_1, -0.085_133, 0.180_141, -0.330_299_5, 0.999_866];
    let octant = ratio * series.iter().fold(0.0, |sum, factor| sum * ratio * ratio + factor);
    let quadrant = if y.abs() > x.abs() { FRAC_PI_2 - octant } else { octant };
    (if x < 0.0 { PI - quadrant } else { quadrant }).copysign(y)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::{direction, orientation};

    #[test]
    fn each_pixel_shows_the_direction_that_it_looks_in() {
        // Each place in the panorama has its own direction as its colour.
        let colour = |toward: Vec3| toward.to_array().map(|part| (127.5 + 127.0 * part) as u8);
        let toward = |pixel: u32| direction(179.5 - f64::from(pixel % 360), 89.5 - f64::from(pixel / 360));
        let panorama: Vec<u8> = (0..360 * 180).flat_map(|pixel| colour(toward(pixel))).collect();
        let layout = Layout { projection: Projection::Equirectangular, size: [360, 180], padding: [0.0; 2] };
        for head in [Quat::IDENTITY, orientation(170.0, 20.0, 10.0), orientation(-60.0, -90.0, 45.0)] {
            for (pixel, seen) in view(&panorama, layout, head, 90.0, [5, 3]).chunks(3).enumerate() {
                let ray = Vec3::new(1.0, 0.4 * (2.0 - (pixel % 5) as f64), 0.4 * (1.0 - (pixel / 5) as f64));
                assert!(seen.iter().zip(colour(head * ray.normalize())).all(|(a, b)| a.abs_diff(b) <= 2), "{pixel}");
            }
        }
    }
}
