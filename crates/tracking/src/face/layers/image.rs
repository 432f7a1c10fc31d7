//! What passes between layers.

use super::GROUP;
use aligned_vec::{AVec, ConstAlign};

/// Pixels of zeros on every side, so that no filter has an edge to care about.
const BORDER: usize = 2;

/// A square of pixels with any number of channels.
pub struct Image {
    side: usize,
    channels: usize,
    /// The floats from one pixel to the next. Those beyond the channels are zero.
    pitch: usize,
    samples: AVec<f32, ConstAlign<64>>,
}

impl Image {
    /// For a layer to write.
    pub fn new(side: usize, channels: usize) -> Self {
        Self::with_pitch(side, channels, channels.next_multiple_of(GROUP))
    }

    /// For the first layer to read.
    pub fn rgb(side: usize) -> Self {
        Self::with_pitch(side, 3, 3)
    }

    fn with_pitch(side: usize, channels: usize, pitch: usize) -> Self {
        let samples = AVec::from_slice(64, &vec![0.0; (side + 2 * BORDER).pow(2) * pitch]);
        Self { side, channels, pitch, samples }
    }

    /// Holds nothing, and takes no memory.
    pub fn empty() -> Self {
        Self::with_pitch(0, 0, 0)
    }

    pub fn side(&self) -> usize {
        self.side
    }

    pub fn channels(&self) -> usize {
        self.channels
    }

    /// Row by row, and pixel by pixel.
    pub fn values(&self) -> impl Iterator<Item = &[f32]> {
        (0..self.side).flat_map(|y| self.row(y).chunks(self.pitch)).map(|pixel| &pixel[..self.channels])
    }

    pub fn set_rgb(&mut self, pixels: &[[f32; 3]]) {
        for (y, row) in pixels.chunks(self.side).enumerate() {
            self.row_mut(y).copy_from_slice(row.as_flattened());
        }
    }

    /// Takes the largest of each two by two pixels of an image that is twice as wide.
    pub fn pool(&mut self, input: &Self) {
        let (pitch, larger) = (self.pitch, |a: f32, b: f32| if a > b { a } else { b });
        for y in 0..self.side {
            let [above, below] = [0, 1].map(|down| input.row(2 * y + down).chunks_exact(2 * pitch));
            for ((pixel, above), below) in self.row_mut(y).chunks_exact_mut(pitch).zip(above).zip(below) {
                let [a, b, c, d] = [&above[..pitch], &above[pitch..], &below[..pitch], &below[pitch..]];
                for (at, value) in pixel.iter_mut().enumerate() {
                    *value = larger(larger(a[at], b[at]), larger(c[at], d[at]));
                }
            }
        }
    }

    pub(super) fn pitch(&self) -> usize {
        self.pitch
    }

    pub(super) fn row_pitch(&self) -> usize {
        (self.side + 2 * BORDER) * self.pitch
    }

    /// All that follows the pixel which is `lead` above and to the left of the start of a row.
    #[inline]
    pub(super) fn window(&self, y: usize, lead: usize) -> &[f32] {
        &self.samples[self.start(y, lead)..]
    }

    #[inline]
    pub(super) fn row(&self, y: usize) -> &[f32] {
        &self.window(y, 0)[..self.side * self.pitch]
    }

    #[inline]
    pub(super) fn row_mut(&mut self, y: usize) -> &mut [f32] {
        let start = self.start(y, 0);
        &mut self.samples[start..][..self.side * self.pitch]
    }

    fn start(&self, y: usize, lead: usize) -> usize {
        (y + BORDER - lead) * self.row_pitch() + (BORDER - lead) * self.pitch
    }
}
