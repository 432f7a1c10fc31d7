//! A pair of spectra, finely and in bands about as wide as the ear's.

use super::RATE;
use std::sync::LazyLock;

pub const BINS: usize = 257;
pub const BANDS: usize = 32;
const LOWEST_HZ: f32 = 750.0;
const PER_OCTAVE: f32 = 7.0;
/// The deviation of a band's bell, in bands.
const WIDTH: f32 = 0.42;

/// Decibels at even steps from 0 Hz to half of the rate, for the left ear and the right.
pub type Spectra = [[f32; BINS]; 2];
/// Decibels from 750 Hz to 16 kHz.
pub type Levels = [[f32; BANDS]; 2];

/// Where each bin lies among the bands.
static PLACES: LazyLock<[f32; BINS]> = LazyLock::new(|| {
    let hz = |bin: usize| (bin as f32).max(0.5) * 0.5 * RATE as f32 / (BINS - 1) as f32;
    std::array::from_fn(|bin| PER_OCTAVE * (hz(bin) / LOWEST_HZ).log2())
});

/// Reads between values, and holds the ends.
pub(super) fn between(values: &[f32], at: f32) -> f32 {
    let low = (at as usize).min(values.len() - 2);
    values[low] + (values[low + 1] - values[low]) * (at - low as f32).clamp(0.0, 1.0)
}

/// Moves every feature to `scale` times its frequency, as a smaller ear would.
pub fn scaled(spectra: &Spectra, scale: f32) -> Spectra {
    spectra.map(|ear| std::array::from_fn(|bin| between(&ear, bin as f32 / scale)))
}

pub fn levels(spectra: &Spectra) -> Levels {
    static BELLS: LazyLock<[[f32; BINS]; BANDS]> = LazyLock::new(|| {
        std::array::from_fn(|band| {
            let bell = PLACES.map(|place| (-0.5 * ((place - band as f32) / WIDTH).powi(2)).max(-30.0).exp());
            let total: f32 = bell.iter().sum();
            bell.map(|weight| weight / total)
        })
    });
    let powers = spectra.map(|ear| ear.map(|db| (db * 0.1 * std::f32::consts::LN_10).exp()));
    powers.map(|ear| BELLS.each_ref().map(|bell| 10.0 * dsp::sinc::dot(&ear, bell).log10()))
}

fn mean(levels: &[f32; BANDS]) -> f32 {
    levels.iter().sum::<f32>() / BANDS as f32
}

/// Gives spectra a `share` of another shape. Each ear keeps its bass and its mean level, and so the pair its ILD.
pub fn reshaped(spectra: &Spectra, shape: &Levels, share: f32) -> Spectra {
    let old = levels(spectra);
    let wanted: Levels = [0, 1].map(|ear| shape[ear].map(|db| db - mean(&shape[ear]) + mean(&old[ear])));
    let draw = |knots: &Levels, share: f32| -> Spectra {
        [0, 1].map(|ear| {
            std::array::from_fn(|bin| {
                let (old, place) = (spectra[ear][bin], PLACES[bin]);
                old + share * (1.0 + place / 3.0).clamp(0.0, 1.0) * (between(&knots[ear], place) - old)
            })
        })
    };
    // A line through the levels would be measured as shallower than they are.
    let knots = (0..2).fold(wanted, |knots, _| {
        let got = levels(&draw(&knots, 1.0));
        [0, 1].map(|ear| std::array::from_fn(|band| knots[ear][band] + wanted[ear][band] - got[ear][band]))
    });
    draw(&knots, share)
}

/// Deepens the peaks and the notches around each ear's mean level.
pub fn contrasted(spectra: &Spectra, contrast: f32) -> Spectra {
    let middles = levels(spectra).map(|ear| mean(&ear));
    // The shadow of the head, lower down, is no cue to height.
    let more = |bin: usize| (contrast - 1.0) * ((PLACES[bin] - 7.0) / 7.0).clamp(0.0, 1.0);
    [0, 1].map(|ear| std::array::from_fn(|bin| spectra[ear][bin] + more(bin) * (spectra[ear][bin] - middles[ear])))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_notch_moves_with_the_scale_and_can_be_given_to_another_spectrum() {
        // At 6 kHz, which is 21 bands up.
        let notch: Spectra = [std::array::from_fn(|bin| -15.0 * (-((bin as f32 - 64.0) / 8.0).powi(2)).exp()); 2];
        let lowest = |levels: Levels| (0..BANDS).min_by(|&a, &b| levels[0][a].total_cmp(&levels[0][b]));
        assert_eq!([1.0, 1.22].map(|scale| lowest(levels(&scaled(&notch, scale)))), [Some(21), Some(23)]);

        let (shape, flat) = (levels(&notch), [[3.0; BINS], [-4.0; BINS]]);
        for (got, level) in levels(&reshaped(&flat, &shape, 1.0)).iter().zip([3.0, -4.0]) {
            assert!(got.iter().zip(shape[0]).all(|(got, db)| (got - level - db + mean(&shape[0])).abs() < 0.5));
        }
        assert_eq!(reshaped(&flat, &shape, 0.0), flat);
    }
}
