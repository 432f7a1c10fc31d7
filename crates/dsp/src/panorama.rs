//! Looks into an equirectangular picture.

use crate::geometry::Mat3;
use crate::{Quat, Vec3};
use std::f32::consts::{FRAC_PI_2, PI, TAU};

/// What a head sees of a panorama whose centre is straight ahead. Pictures are rows from the top, three bytes a pixel,
/// and sizes are width and height. `fov` is horizontal.
pub fn view(
    panorama: &[u8],
    [columns, rows]: [usize; 2],
    head: Quat,
    fov: f64,
    [width, height]: [usize; 2],
) -> Vec<u8> {
    let (turn, pitch) = (Mat3::from_quat(head), 2.0 * (fov / 2.0).to_radians().tan() / width as f64);
    let step = (turn.y_axis * -pitch).as_vec3();
    let (pixels, mut seen) = (panorama.as_chunks::<3>().0, vec![0; 3 * width * height]);
    let mut places = vec![[0.0; 2]; width];
    for (row, line) in seen.chunks_exact_mut(3 * width).enumerate() {
        let corner = Vec3::new(1.0, pitch * (width - 1) as f64 / 2.0, pitch * ((height - 1) as f64 / 2.0 - row as f64));
        let first = (turn * corner).as_vec3();
        for (place, column) in places.iter_mut().zip(0..) {
            let ray = first + step * column as f32;
            let (azimuth, elevation) = (angle(ray.y, ray.x), angle(ray.z, (ray.x * ray.x + ray.y * ray.y).sqrt()));
            // A whole turn is added, so that the half pixel left of the seam is not negative.
            *place =
                [(1.5 - azimuth / TAU) * columns as f32 - 0.5, ((0.5 - elevation / PI) * rows as f32 - 0.5).max(0.0)];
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
        for head in [Quat::IDENTITY, orientation(170.0, 20.0, 10.0), orientation(-60.0, -90.0, 45.0)] {
            for (pixel, seen) in view(&panorama, [360, 180], head, 90.0, [5, 3]).chunks(3).enumerate() {
                let ray = Vec3::new(1.0, 0.4 * (2.0 - (pixel % 5) as f64), 0.4 * (1.0 - (pixel / 5) as f64));
                assert!(seen.iter().zip(colour(head * ray.normalize())).all(|(a, b)| a.abs_diff(b) <= 2), "{pixel}");
            }
        }
    }
}
