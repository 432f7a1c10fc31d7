//! A filter from every channel to every channel, with the shortcut and the rectifier that follow it.

use super::{GROUP, Group, Kernel, groups};
use aligned_vec::{AVec, ConstAlign};
use dsp::lanes::{LANES, Lanes};

pub(super) struct Dense {
    pub stride: usize,
    pub lead: usize,
    side: usize,
    /// The floats from one output pixel's inputs to the next one's, and how many in a row it reads.
    hop: usize,
    depth: usize,
    /// By group of outputs, by row of the kernel, and then in the order in which the input lies.
    weights: AVec<Group, ConstAlign<64>>,
    biases: Vec<Group>,
    /// The slopes less one, so that rectifying is one multiply-add.
    bends: Vec<Group>,
}

impl Dense {
    pub fn new(&Kernel { side, stride, lead, ref weights, ref biases }: &Kernel, pitch: usize, slopes: &[f32]) -> Self {
        let (outputs, inputs) = (biases.len(), weights.len() / biases.len() / (side * side));
        let depth = (side - 1) * pitch + inputs;
        let mut packed = vec![Group::default(); outputs.div_ceil(GROUP) * side * depth];
        for (output, weights) in weights.chunks(inputs * side * side).enumerate() {
            let packed = &mut packed[output / GROUP * side * depth..];
            for (input, square) in weights.chunks(side * side).enumerate() {
                for (y, row) in square.chunks(side).enumerate() {
                    for (x, &weight) in row.iter().enumerate() {
                        packed[y * depth + x * pitch + input].as_flattened_mut()[output % GROUP] = weight;
                    }
                }
            }
        }
        Self {
            stride,
            lead,
            side,
            hop: stride * pitch,
            depth,
            weights: AVec::from_slice(64, &packed),
            biases: groups(outputs, |output| biases[output]).collect(),
            bends: groups(outputs, |output| slopes[output] - 1.0).collect(),
        }
    }

    /// `source` starts with the first pixel that is read, and its rows are `row_pitch` apart.
    #[inline(always)]
    pub fn filter_row(&self, lanes: impl Lanes, source: &[f32], row_pitch: usize, shortcut: &[f32], row: &mut [f32]) {
        let (shortcut, row) = (bytemuck::cast_slice(shortcut), bytemuck::cast_slice_mut(row));
        match row.len() / self.biases.len() {
            width if width.is_multiple_of(6) => self.in_tiles::<6>(lanes, source, row_pitch, shortcut, row),
            width if width.is_multiple_of(4) => self.in_tiles::<4>(lanes, source, row_pitch, shortcut, row),
            width if width.is_multiple_of(3) => self.in_tiles::<3>(lanes, source, row_pitch, shortcut, row),
            _ => self.in_tiles::<1>(lanes, source, row_pitch, shortcut, row),
        }
    }

    /// A group's sums for six pixels fill twelve of AVX's sixteen registers, and each weight is loaded once for them all.
    #[inline(always)]
    fn in_tiles<const PIXELS: usize>(
        &self,
        lanes: impl Lanes,
        source: &[f32],
        row_pitch: usize,
        shortcut: &[Group],
        row: &mut [Group],
    ) {
        let (groups, width) = (self.biases.len(), row.len() / self.biases.len());
        let shortcut_groups = shortcut.len() / width;
        for (group, (&bias, &bend)) in self.biases.iter().zip(&self.bends).enumerate() {
            for first in (0..width / PIXELS).map(|tile| tile * PIXELS) {
                let mut sums = [bias; PIXELS];
                for y in 0..self.side {
                    let weights = &self.weights[(group * self.side + y) * self.depth..][..self.depth];
                    let mut inputs = [&source[..0]; PIXELS];
                    for (pixel, input) in inputs.iter_mut().enumerate() {
                        *input = &source[y * row_pitch + (first + pixel) * self.hop..][..self.depth];
                    }
                    for at in 0..self.depth {
                        for pixel in 0..PIXELS {
                            let (value, [a, b]) = ([inputs[pixel][at]; LANES], sums[pixel]);
                            sums[pixel] =
                                [lanes.mul_add(value, weights[at][0], a), lanes.mul_add(value, weights[at][1], b)];
                        }
                    }
                }
                for (pixel, [mut a, mut b]) in (first..).zip(sums) {
                    if group < shortcut_groups {
                        let [c, d] = shortcut[pixel * shortcut_groups + group];
                        (a, b) = (lanes.add(a, c), lanes.add(b, d));
                    }
                    let (below_a, below_b) = (lanes.min(a, [0.0; LANES]), lanes.min(b, [0.0; LANES]));
                    row[pixel * groups + group] =
                        [lanes.mul_add(bend[0], below_a, a), lanes.mul_add(bend[1], below_b, b)];
                }
            }
        }
    }
}
