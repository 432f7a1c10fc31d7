//! A 3 by 3 filter for each channel.

use super::{Image, Kernel, groups};
use dsp::lanes::{Floats, LANES, Lanes};

pub(super) struct Depthwise {
    stride: usize,
    lead: usize,
    /// For each vector of channels, the nine weights and the bias.
    filters: Vec<[Floats; 10]>,
}

impl Depthwise {
    pub fn new(Kernel { side, stride, lead, weights, biases }: &Kernel) -> Self {
        assert_eq!((*side, weights.len()), (3, 9 * biases.len()));
        let taps: [Vec<Floats>; 10] = std::array::from_fn(|tap| {
            let value = |channel: usize| if tap < 9 { weights[9 * channel + tap] } else { biases[channel] };
            groups(biases.len(), value).flatten().collect()
        });
        let filters = (0..taps[0].len()).map(|vector| taps.each_ref().map(|tap| tap[vector])).collect();
        Self { stride: *stride, lead: *lead, filters }
    }

    #[inline(always)]
    pub fn filter_row(&self, lanes: impl Lanes, input: &Image, y: usize, row: &mut [Floats]) {
        let (window, vectors) = (input.window(y * self.stride, self.lead).as_chunks::<LANES>().0, self.filters.len());
        // With each tap a slice of one length, a single check covers all nine.
        let mut taps = [&window[..0]; 9];
        for (tap, samples) in taps.iter_mut().enumerate() {
            *samples = &window[tap / 3 * input.row_pitch() / LANES + tap % 3 * vectors..][..row.len() * self.stride];
        }
        for (vector, &filter) in self.filters.iter().enumerate() {
            let (mut from, mut to) = (vector, vector);
            while to < row.len() {
                let mut sum = filter[9];
                for tap in 0..9 {
                    sum = lanes.mul_add(filter[tap], taps[tap][from], sum);
                }
                row[to] = sum;
                (from, to) = (from + self.stride * vectors, to + vectors);
            }
        }
    }
}
