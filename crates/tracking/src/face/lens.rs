//! The pinhole camera, and square close-ups taken as if it had turned toward a face.

use dsp::geometry::Mat3;
use dsp::{Quat, Vec3};
use platform::Picture;

/// A close-up's pixel is the mean of up to this many samples each way, each placed to so many parts of a pixel.
const MOST_SAMPLES: f64 = 2.0;
const SUBPIXELS: u64 = 32;
/// The bits that one colour's sum needs: 8 for its value, 10 for the weights and 2 for the samples.
const LANE: u32 = 20;

/// A camera at the origin that looks along -x, so that a head facing it has no rotation.
#[derive(Clone, Copy, Debug)]
pub struct Lens {
    focal_length: f64,
    centre: [f64; 2],
}

impl Lens {
    pub fn new(width: usize, height: usize, fov: f64) -> Self {
        let centre = [width as f64 / 2.0, height as f64 / 2.0];
        Self { focal_length: centre[0] / (fov / 2.0).to_radians().tan(), centre }
    }

    /// Pixels from the top left corner.
    #[inline]
    pub fn project(&self, point: Vec3) -> [f64; 2] {
        let scale = self.focal_length / -point.x;
        [self.centre[0] + scale * point.y, self.centre[1] - scale * point.z]
    }

    /// The pixel times the depth, and the depth.
    fn homogeneous(&self, point: Vec3) -> Vec3 {
        Vec3::new(point.y, -point.z, 0.0) * self.focal_length - Vec3::new(self.centre[0], self.centre[1], 1.0) * point.x
    }

    /// The point at unit depth that is seen at a pixel.
    pub fn ray(&self, [right, down]: [f64; 2]) -> Vec3 {
        Vec3::new(-1.0, (right - self.centre[0]) / self.focal_length, (self.centre[1] - down) / self.focal_length)
    }

    pub fn sees(&self, point: Vec3) -> bool {
        point.x < 0.0 && self.project(point).iter().zip(self.centre).all(|(at, centre)| (at - centre).abs() <= centre)
    }

    /// How a picture's brightness at `point` changes as the point moves, given how it changes rightward and downward.
    #[inline]
    pub fn slope_in_space(&self, point: Vec3, [right, down]: [f64; 2]) -> Vec3 {
        let depth = -point.x;
        Vec3::new((right * point.y - down * point.z) / depth, right, -down) * (self.focal_length / depth)
    }
}

/// A square view from the camera's place. Aiming it at a face, rather than cutting a rectangle out of the picture,
/// removes the skew at the edge of a wide lens, and keeps a step sideways from reading as a turn.
#[derive(Clone, Copy, Debug)]
pub struct CloseUp {
    /// From the close-up's axes to the camera's.
    pub aim: Quat,
    /// The side of the square at unit depth.
    pub span: f64,
}

impl CloseUp {
    pub fn toward(centre: Vec3, up: Vec3, span: f64) -> Self {
        let back = -centre.normalize();
        let right = up.cross(back).normalize_or(Vec3::Y);
        Self { aim: Quat::from_mat3(&Mat3::from_cols(back, right, back.cross(right))).normalize(), span }
    }

    /// The framing that the landmark network was trained on: half as large again as the face.
    pub fn around(points: &[Vec3], up: Vec3) -> Self {
        let rough = Self::toward(points.iter().sum(), up, 0.0).aim;
        let flat = points.iter().map(|&point| rough.conjugate() * point).map(|point| point / -point.x);
        let (low, high) = flat.fold((Vec3::MAX, Vec3::MIN), |(low, high), point| (low.min(point), high.max(point)));
        Self::toward(rough * low.midpoint(high), up, 1.5 * (high - low).max_element())
    }

    /// The lens that sees this close-up in `size` pixels, in the close-up's own axes.
    pub fn lens(&self, size: usize) -> Lens {
        Lens { focal_length: size as f64 / self.span, centre: [size as f64 / 2.0; 2] }
    }

    /// Whether the middle of the other close-up lies on the face that this one frames.
    pub fn overlaps(&self, other: &Self) -> bool {
        (self.aim * Vec3::X).distance(other.aim * Vec3::X) < 0.4 * self.span.max(other.span)
    }

    /// `size` by `size` pixels of red, green and blue, from 0 to 1. The picture's edge extends outward.
    pub fn take(&self, picture: &Picture, lens: &Lens, size: usize) -> Vec<[f32; 3]> {
        // Where one pixel covers several of the picture's, averaging them keeps their noise and aliases out.
        let fine = (self.span * lens.focal_length / size as f64).round().clamp(1.0, MOST_SAMPLES) as usize;
        let step = self.span / (size * fine) as f64;
        // In homogeneous pixels, a step across the close-up is a constant step across the picture.
        let in_picture = |ray: Vec3| lens.homogeneous(self.aim * ray).as_vec3();
        let (right, down) = (in_picture(Vec3::Y * step), in_picture(Vec3::NEG_Z * step));
        let corner = in_picture(self.lens(size * fine).ray([0.5, 0.5]));
        let mut sums = vec![0; size * size];
        let (mut xs, mut ys) = (vec![0.0; size * fine], vec![0.0; size * fine]);
        let [last_x, last_y] = [picture.width, picture.height].map(|count| (count - 1) as f32);
        for row in 0..size * fine {
            let start = corner + down * row as f32;
            for ((x, y), column) in xs.iter_mut().zip(&mut ys).zip(0i32..) {
                let at = start + right * column as f32;
                (*x, *y) = ((at.x / at.z - 0.5).clamp(0.0, last_x), (at.y / at.z - 0.5).clamp(0.0, last_y));
            }
            for offset in 0..fine {
                for (column, sum) in sums[row / fine * size..][..size].iter_mut().enumerate() {
                    *sum += packed_colour(picture, xs[column * fine + offset], ys[column * fine + offset]);
                }
            }
        }
        let share = 1.0 / (255 * SUBPIXELS * SUBPIXELS * (fine * fine) as u64) as f32;
        let colours =
            |sum: u64| [0, LANE, 2 * LANE].map(|shift| ((sum >> shift) as i32 & ((1 << LANE) - 1)) as f32 * share);
        sums.into_iter().map(colours).collect()
    }
}

/// The colour between pixels, with red, green and blue side by side in one word so that they are mixed at once.
#[inline]
fn packed_colour(picture: &Picture, x: f32, y: f32) -> u64 {
    let [(left, u), (top, v)] = [x, y].map(|at| {
        let steps = u64::from((at * SUBPIXELS as f32 + 0.5) as u32);
        ((steps / SUBPIXELS) as usize, steps % SUBPIXELS)
    });
    let pixel = |at: usize| {
        let [red, green, blue] = picture.rgb.as_chunks().0[at].map(u64::from);
        red | green << LANE | blue << (2 * LANE)
    };
    // A neighbour with no weight is not read, since it may lie beyond the edge.
    let row = |at: usize| pixel(at) * (SUBPIXELS - u) + pixel(at + usize::from(u > 0)) * u;
    let at = top * picture.width + left;
    row(at) * (SUBPIXELS - v) + row(at + picture.width * usize::from(v > 0)) * v
}

/// Lifts a dim close-up until its middle is mid-grey, since the networks know well-lit faces best.
pub fn brighten(pixels: &mut [[f32; 3]], size: usize) {
    let middle = size / 4..size - size / 4;
    let rows = pixels.chunks(size).take(middle.end).skip(middle.start);
    let sum: f32 = rows.flat_map(|row| &row[middle.clone()]).map(|[red, green, blue]| red + green + blue).sum();
    let gain = (0.45 * (3 * middle.len().pow(2)) as f32 / sum).clamp(1.0, 10.0);
    pixels.as_flattened_mut().iter_mut().for_each(|value| *value = (*value * gain).min(1.0));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_edge_of_the_picture_is_half_the_field_of_view_away() {
        let lens = Lens::new(640, 480, 90.0);
        assert!(lens.ray([640.0, 240.0]).abs_diff_eq(Vec3::new(-1.0, 1.0, 0.0), 1e-12));
        assert!(lens.sees(Vec3::new(-2.0, 1.9, 1.4)) && !lens.sees(Vec3::new(-2.0, 0.0, 1.6)));
    }

    #[test]
    fn a_close_up_has_its_target_in_the_middle() {
        let mut picture = Picture { width: 64, height: 48, rgb: vec![0; 3 * 64 * 48] };
        picture.rgb[3 * (10 * 64 + 50) + 1] = 255;
        let lens = Lens::new(64, 48, 80.0);
        let pixels = CloseUp::toward(lens.ray([50.5, 10.5]), Vec3::new(0.0, 0.5, 1.0), 0.1).take(&picture, &lens, 9);
        assert!(pixels[40][1] > 0.999 && pixels.iter().all(|&[red, ..]| red == 0.0));
    }
}
