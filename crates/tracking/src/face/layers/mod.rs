//! The layers of a small convolutional network, such as those that follow a face.
//!
//! A pixel's channels lie side by side, so that every kernel works on whole vectors. A [`Layer`] takes one row at a time
//! through all of its steps, so that nothing in between leaves the cache.

mod dense;
mod depthwise;
mod image;

pub use image::Image;

use dense::Dense;
use depthwise::Depthwise;
use dsp::lanes::{Floats, LANES, Lanes, with_lanes};

/// Channels are worked on sixteen at a time.
type Group = [Floats; 2];
const GROUP: usize = 2 * LANES;

/// A square filter, as a network's file gives it.
pub struct Kernel {
    pub side: usize,
    pub stride: usize,
    /// How many zeros go before each row and column: at most two.
    pub lead: usize,
    /// By output, input, row and column. A depthwise filter has one input for each output.
    pub weights: Vec<f32>,
    pub biases: Vec<f32>,
}

/// Perhaps a 3 by 3 filter for each channel; a filter across channels; perhaps a shortcut; and a rectifier.
pub struct Layer {
    depthwise: Option<Depthwise>,
    dense: Dense,
    /// The depthwise filter's latest row.
    row: Vec<Floats>,
}

impl Layer {
    /// `slopes` multiply what is below zero: 1 for no rectifier, 0 for a plain one. After `depthwise`, `dense` is 1 by 1.
    pub fn new(input: &Image, depthwise: Option<&Kernel>, dense: &Kernel, slopes: &[f32]) -> Self {
        assert!(depthwise.is_none() || (dense.side, dense.stride) == (1, 1));
        Self {
            depthwise: depthwise.map(Depthwise::new),
            dense: Dense::new(dense, input.pitch(), slopes),
            row: vec![[0.0; LANES]; depthwise.map_or(0, |_| input.side() * input.pitch() / LANES)],
        }
    }

    /// The shortcut is added before the rectifier, and may have fewer channels than the output.
    pub fn apply(&mut self, input: &Image, shortcut: Option<&Image>, output: &mut Image) {
        with_lanes!(dsp::vectors::best(), |lanes| self.apply_with(lanes, input, shortcut, output));
    }

    #[inline(always)]
    fn apply_with(&mut self, lanes: impl Lanes, input: &Image, shortcut: Option<&Image>, output: &mut Image) {
        let width = output.side();
        for y in 0..width {
            let source = match &self.depthwise {
                Some(depthwise) => {
                    depthwise.filter_row(lanes, input, y, &mut self.row[..width * input.pitch() / LANES]);
                    self.row.as_flattened()
                }
                None => input.window(y * self.dense.stride, self.dense.lead),
            };
            let shortcut = shortcut.map_or(&[][..], |shortcut| shortcut.row(y));
            self.dense.filter_row(lanes, source, input.row_pitch(), shortcut, output.row_mut(y));
        }
    }
}

/// A number for each channel, padded with zeros.
fn groups(count: usize, value: impl Fn(usize) -> f32) -> impl Iterator<Item = Group> {
    let padded = move |at: usize| if at < count { value(at) } else { 0.0 };
    (0..count)
        .step_by(GROUP)
        .map(move |first| bytemuck::cast(std::array::from_fn::<_, GROUP, _>(|at| padded(first + at))))
}
