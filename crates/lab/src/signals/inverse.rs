//! Inverse filters, after Kirkeby, Nelson, Rubak and Farina (1999).

use super::{fade, sweep};
use dsp::fourier::{Complex64, Fourier, band_levels_db, centres};
use dsp::level::ease;

/// Outside the band, the regularisation is this share of the usual power. That allows no boost at all.
const OUTSIDE: f64 = 4.0 / 9.0;
/// How far beyond the band the regularisation takes to get there, in octaves.
const TRANSITION: f64 = 0.5;

#[derive(Clone, Copy, Debug)]
pub struct Kirkeby {
    pub band_hz: [f64; 2],
    /// The most that a dip within the band is raised, over the filter's usual gain.
    pub boost_db: f64,
    pub taps: usize,
    /// Corrects only the magnitude, and so adds no delay.
    pub minimum_phase: bool,
}

impl Kirkeby {
    /// Each response followed by its inverse is a unit pulse, and all of these pulses come at one time.
    pub fn invert(&self, responses: &[Vec<f32>], rate: u32) -> Vec<Vec<f32>> {
        let longest = responses.iter().map(Vec::len).max().unwrap_or(0);
        let fourier = Fourier::new(4 * (longest + self.taps));
        let latest = responses.iter().map(|response| sweep::arrival(response, longest)).fold(0.0, f64::max);
        let invert = |response: &Vec<f32>| {
            let bins = fourier.spectrum(response);
            let usual = usual_power(&Vec::from_iter(bins.iter().map(Complex64::norm_sqr)), rate, self.band_hz);
            let bins = bins.iter().zip(fourier.frequencies(rate));
            let invert = |(bin, hz): (&Complex64, f64)| {
                // It gives way where the response is strong, which is then inverted with no bias.
                let (power, most) = (bin.norm_sqr(), usual * self.regularisation(hz));
                bin.conj() / (power + most * most / (most + power))
            };
            let mut inverse: Vec<_> = bins.map(invert).collect();
            if self.minimum_phase {
                inverse = fourier.minimum_phase(&Vec::from_iter(inverse.iter().map(Complex64::norm_sqr)));
            } else {
                fourier.delay(&mut inverse, latest.round() + (self.taps / 2) as f64);
            }
            let mut filter = fourier.signal(inverse);
            filter.truncate(self.taps);
            fade(&mut filter, if self.minimum_phase { 0 } else { self.taps / 8 }, self.taps / 8);
            filter
        };
        responses.iter().map(invert).collect()
    }

    fn regularisation(&self, hz: f64) -> f64 {
        let beyond = (self.band_hz[0] / hz).max(hz / self.band_hz[1]).log2() / TRANSITION;
        OUTSIDE * 10f64.powf(-self.boost_db / 10.0 * (1.0 - ease(beyond)))
    }
}

/// The geometric mean of a power spectrum's third octaves in a band.
pub fn usual_power(powers: &[f64], rate: u32, [low, high]: [f64; 2]) -> f64 {
    let levels = band_levels_db(powers, rate, &centres(low, high.min(0.45 * f64::from(rate)).max(low), 3.0), 3.0);
    10f64.powf(levels.iter().sum::<f64>() / levels.len() as f64 / 10.0)
}

/// Applies one gain to some filters, so that they leave the level from 200 Hz to 8 kHz about as it is.
pub fn normalize(filters: &mut [Vec<f32>], rate: u32) {
    let fourier = Fourier::new(filters[0].len().max(4096));
    let total: f64 = filters.iter().map(|filter| usual_power(&fourier.powers(filter), rate, [200.0, 8000.0])).sum();
    let gain = (filters.len() as f64 / total).sqrt() as f32;
    filters.iter_mut().flatten().for_each(|tap| *tap *= gain);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::signals::peak_at;
    use crate::testing::response_at;
    use dsp::fourier::convolve;

    const DESIGN: Kirkeby = Kirkeby { band_hz: [100.0, 12_000.0], boost_db: 24.0, taps: 2048, minimum_phase: false };

    #[test]
    fn responses_of_any_level_and_delay_become_one_pulse() {
        let responses = [vec![0.1, 0.04], [vec![0.0; 70], vec![1.0, -2.0]].concat()];
        let inverses = DESIGN.invert(&responses, 48_000);
        let pulses = [0, 1].map(|index| convolve(&responses[index], &inverses[index]));
        assert_eq!(peak_at(&pulses[0]), peak_at(&pulses[1]));
        for hz in [200.0, 1000.0, 10_000.0] {
            let [first, second] = [0, 1].map(|index| response_at(&pulses[index], hz, 48_000));
            assert!((first.norm() - 1.0).abs() < 0.01 && (first - second).norm() < 0.01, "{hz} Hz");
        }
    }

    #[test]
    fn a_null_is_raised_no_further_than_allowed() {
        // Nulls at 6 kHz, which is in the band, and at 18 kHz.
        let response = vec![0.5, 0.0, 0.0, 0.0, 0.5];
        let usual_gain = usual_power(&Fourier::new(8192).powers(&response), 48_000, DESIGN.band_hz).sqrt().recip();
        let inverse = &Kirkeby { boost_db: 12.0, ..DESIGN }.invert(&[response], 48_000)[0];
        let most_db = |from: i32| {
            let gains = (from..from + 400).map(|hz| response_at(inverse, (10 * hz).into(), 48_000).norm());
            dsp::level::gain_to_db(gains.fold(0.0, f64::max) / usual_gain)
        };
        assert!((most_db(400) - 12.0).abs() < 0.1 && most_db(1700) < 0.1, "{} {}", most_db(400), most_db(1700));
    }
}
