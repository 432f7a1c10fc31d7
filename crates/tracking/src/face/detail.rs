//! The fine detail of a face at several scales, with the level and slope of the light taken out.

use super::lens::{CloseUp, Lens};
use dsp::Vec3;
use dsp::geometry::Mat3;
use platform::Picture;

pub const SCALES: usize = 3;
/// Gaussian widths in pixels. Each scale is the difference between two of these that are two apart.
const BLURS: [f32; SCALES + 2] = [12.0, 6.0, 3.0, 1.5, 0.75];
const SIZE: usize = 96;
/// The side of the square that is looked at, in metres.
const SIDE: f64 = 0.26;
/// Keeps the noise of the darkest pixels from growing under the logarithm.
const BLACK: f32 = 0.04;

pub struct Detail {
    aim: Mat3,
    lens: Lens,
    /// From coarse to fine: the value of each pixel, and its slope rightward and downward.
    scales: [Vec<[f32; 3]>; SCALES],
}

impl Detail {
    pub fn new(centre: Vec3, up: Vec3, picture: &Picture, lens: &Lens) -> Self {
        let close_up = CloseUp::toward(centre, up, SIDE / centre.length());
        let greys = close_up.take(picture, lens, SIZE).into_iter().map(|[red, green, blue]| (red + green + blue) / 3.0);
        // Light multiplies the skin's colour, so in the logarithm it only adds a smooth term.
        let logarithm: Vec<f32> = greys.map(|grey| (grey + BLACK).ln()).collect();
        let blurred = BLURS.map(|width| blur_and_transpose(&blur_and_transpose(&logarithm, width), width));
        let scales = std::array::from_fn(|scale| {
            let band = |x: usize, y: usize| blurred[scale + 2][y * SIZE + x] - blurred[scale][y * SIZE + x];
            let (before, after) = (|at: usize| at.saturating_sub(1), |at: usize| (at + 1).min(SIZE - 1));
            let pixels = (0..SIZE * SIZE).map(|at| (at % SIZE, at / SIZE)).map(|(x, y)| {
                let (right, down) = (band(after(x), y) - band(before(x), y), band(x, after(y)) - band(x, before(y)));
                [band(x, y), right / 2.0, down / 2.0]
            });
            pixels.collect()
        });
        Self { aim: Mat3::from_quat(close_up.aim), lens: close_up.lens(SIZE), scales }
    }

    /// The value where a point in the camera's axes is seen, and how it changes as the point moves.
    #[inline]
    pub fn at(&self, scale: usize, point: Vec3) -> (f64, Vec3) {
        let point = self.aim.transpose() * point;
        let pixel = self.lens.project(point).map(|at| at as f32);
        let [value, right, down] = interpolate(&self.scales[scale], pixel).map(f64::from);
        (value, self.aim * self.lens.slope_in_space(point, [right, down]))
    }
}

/// Bilinear interpolation.
#[inline]
fn interpolate(pixels: &[[f32; 3]], [x, y]: [f32; 2]) -> [f32; 3] {
    let along = |at: f32| {
        let last = SIZE as i32 - 1;
        let before = ((at - 0.5) as i32).max(0).min(last);
        (before as usize, (before + 1).min(last) as usize, (at - 0.5 - before as f32).max(0.0))
    };
    let ((left, right, u), (top, bottom, v)) = (along(x), along(y));
    let mix = |a: [f32; 3], b: [f32; 3], share: f32| [0, 1, 2].map(|plane| a[plane] + share * (b[plane] - a[plane]));
    let row = |row: usize| mix(pixels[row * SIZE + left], pixels[row * SIZE + right], u);
    mix(row(top), row(bottom), v)
}

/// Blurs down the columns, a whole row at a time.
fn blur_and_transpose(image: &[f32], width: f32) -> Vec<f32> {
    let reach = (2.5 * width).ceil() as isize;
    let kernel: Vec<_> =
        (-reach..=reach).map(|offset| (offset, (-0.5 * (offset as f32 / width).powi(2)).exp())).collect();
    let total: f32 = kernel.iter().map(|(_, weight)| weight).sum();
    let rows = image.as_chunks::<SIZE>().0;
    let mut transposed = vec![0.0; SIZE * SIZE];
    for y in 0..SIZE {
        let mut sums = [0.0; SIZE];
        for &(offset, weight) in &kernel {
            let row = &rows[y.saturating_add_signed(offset).min(SIZE - 1)];
            sums.iter_mut().zip(row).for_each(|(sum, value)| *sum += weight * value);
        }
        transposed[y..].iter_mut().step_by(SIZE).zip(sums).for_each(|(out, sum)| *out = sum / total);
    }
    transposed
}
