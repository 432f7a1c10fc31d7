//! The octave bands in which a room's walls are described.

use std::f64::consts::{PI, SQRT_2};

/// 125, 250, 500, 1000, 2000 and 4000 Hz. The outer two go on to the ends of the spectrum.
pub const BANDS: usize = 6;
const LOWEST_CENTRE_HZ: f64 = 125.0;

pub type PerBand = [f64; BANDS];

/// Fourth-order Linkwitz-Riley crossovers. Each band passes through all of them, as a low-pass, a high-pass or an
/// all-pass, so the bands are in phase and a weighted sum of them has the weights as its gains.
#[derive(Clone)]
pub(crate) struct Splitter {
    /// b0, b1, b2, a1 and a2 of each section.
    sections: [[PerBand; 5]; 2 * (BANDS - 1)],
    states: [[PerBand; 2]; 2 * (BANDS - 1)],
}

impl Splitter {
    pub fn new(rate: f64) -> Self {
        let section = |index: usize, band: usize| {
            let hz = LOWEST_CENTRE_HZ * SQRT_2 * f64::from(1 << (index / 2));
            let k = (PI * hz / rate).tan();
            let scale = 1.0 / (1.0 + SQRT_2 * k + k * k);
            let [a1, a2] = [2.0 * (k * k - 1.0) * scale, (1.0 - SQRT_2 * k + k * k) * scale];
            match band.cmp(&(index / 2)) {
                std::cmp::Ordering::Equal => [k * k * scale, 2.0 * k * k * scale, k * k * scale, a1, a2],
                std::cmp::Ordering::Greater => [scale, -2.0 * scale, scale, a1, a2],
                std::cmp::Ordering::Less if index.is_multiple_of(2) => [a2, a1, 1.0, a1, a2],
                std::cmp::Ordering::Less => [1.0, 0.0, 0.0, 0.0, 0.0],
            }
        };
        use std::array::from_fn;
        Self {
            sections: from_fn(|index| from_fn(|at| from_fn(|band| section(index, band)[at]))),
            states: Default::default(),
        }
    }

    /// Takes a sample for each band, and gives the part of it that lies in that band.
    #[inline(always)]
    pub fn split(&mut self, mut samples: PerBand) -> PerBand {
        for ([b0, b1, b2, a1, a2], [first, second]) in self.sections.iter().zip(&mut self.states) {
            for band in 0..BANDS {
                let (x, y) = (samples[band], b0[band] * samples[band] + first[band]);
                first[band] = b1[band] * x - a1[band] * y + second[band];
                second[band] = b2[band] * x - a2[band] * y;
                samples[band] = y;
            }
        }
        samples
    }

    /// Fills a signal with the sum of bands that `sample` gives one frame at a time.
    pub fn join(&mut self, signal: &mut [f32], mut sample: impl FnMut(usize) -> PerBand) {
        self.clear();
        crate::flush_denormals(|| {
            crate::vectors::best().dispatch(
                #[inline(always)]
                || {
                    for (frame, sum) in signal.iter_mut().enumerate() {
                        *sum = self.split(sample(frame)).iter().sum::<f64>() as f32;
                    }
                },
            )
        });
    }

    pub fn clear(&mut self) {
        self.states = Default::default();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::response_at;

    #[test]
    fn the_bands_add_up_flat_and_each_is_loudest_at_its_centre() {
        let heard = |gains: PerBand, hz| {
            let mut response = vec![0.0; 4000];
            Splitter::new(16000.0).join(&mut response, |frame| if frame == 0 { gains } else { [0.0; BANDS] });
            response_at(&response, hz, 16000).norm()
        };
        for band in 0..BANDS {
            let hz = 125.0 * f64::from(1 << band);
            assert!((heard([1.0; BANDS], hz) - 1.0).abs() < 1e-5);
            assert!(heard(std::array::from_fn(|other| f64::from(other == band)), hz) > 0.6);
        }
    }
}
