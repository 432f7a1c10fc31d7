//! How alike two spectra sound. It is not known what a given listener attends to, so there are two strategies.

use super::bands::{BANDS, Levels};

/// Each ear's levels, around 0 dB: the left and then the right.
pub(super) type Shape = [f32; 2 * BANDS];
/// What a strategy takes from a shape.
pub(super) type Cue = [f32; 2 * BANDS];

/// Rising slopes that differ by 1 dB a band are e to this power less likely to be taken for each other.
const SHARPNESS: f32 = 5.5;
/// The same, for spectra that differ by 1 dB.
const SPECTRAL_SHARPNESS: f32 = 2.0;
/// The corners of a rise and of a difference are rounded by so many decibels, since a search needs a gradient.
const ROUNDING: f32 = 0.5;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Strategy {
    /// The mean difference of the rising slopes, in each ear alone, after Baumgartner, Majdak and Laback (2014).
    Slopes,
    /// The RMS difference of the levels, in both ears together.
    Spectrum,
}

pub(super) fn shape(levels: &Levels) -> Shape {
    let means = levels.map(|ear| ear.iter().sum::<f32>() / BANDS as f32);
    std::array::from_fn(|at| levels[at / BANDS][at % BANDS] - means[at / BANDS])
}

pub(super) fn levels(shape: &Shape) -> Levels {
    std::array::from_fn(|ear| shape.as_chunks().0[ear])
}

/// The slope up to each band. The lowest has none.
fn slope(shape: &Shape, at: usize) -> f32 {
    if at.is_multiple_of(BANDS) { 0.0 } else { shape[at] - shape[at - 1] }
}

fn rounded_size(db: f32) -> f32 {
    (db * db + ROUNDING * ROUNDING).sqrt()
}

impl Strategy {
    pub const ALL: [Self; 2] = [Self::Slopes, Self::Spectrum];

    pub fn cue(self, shape: &Shape) -> Cue {
        match self {
            Self::Slopes => std::array::from_fn(|at| 0.5 * (slope(shape, at) + rounded_size(slope(shape, at)))),
            Self::Spectrum => *shape,
        }
    }

    /// Turns a gradient with respect to a shape's cue into one with respect to the shape.
    pub fn chain(self, shape: &Shape, gradient: &Cue) -> Shape {
        let rising = |at: usize| 0.5 + 0.5 * slope(shape, at) / rounded_size(slope(shape, at));
        let of_slope = |at: usize| if at.is_multiple_of(BANDS) { 0.0 } else { gradient[at] * rising(at) };
        match self {
            Self::Slopes => std::array::from_fn(|at| of_slope(at) - of_slope(at + 1)),
            Self::Spectrum => *gradient,
        }
    }

    /// The log of how likely a sound is to be taken for one of the listener's own. `gradient` gets that with respect to
    /// the sound's cue, which is the negative of that with respect to their own.
    pub fn likeness(self, sound: &Cue, own: &Cue, ears: [f32; 2], gradient: &mut Cue) -> f32 {
        let (likeness, scales) = match self {
            Self::Slopes => {
                let sums = sum_over_bands(sound, own, gradient, |db| {
                    let sign = (db * (1.0 / ROUNDING)).clamp(-1.0, 1.0);
                    (sign * (db - 0.5 * ROUNDING * sign), sign)
                });
                let per_band = -SHARPNESS / (BANDS - 1) as f32;
                let odds = [0, 1].map(|ear| ears[ear] * (per_band * sums[ear]).max(-60.0).exp());
                ((odds[0] + odds[1]).ln(), odds.map(|own| per_band * own / (odds[0] + odds[1])))
            }
            Self::Spectrum => {
                let sums = sum_over_bands(sound, own, gradient, |db| (db * db, db));
                let rms = ((ears[0] * sums[0] + ears[1] * sums[1]) / BANDS as f32).max(1e-3).sqrt();
                (-SPECTRAL_SHARPNESS * rms, ears.map(|weight| -SPECTRAL_SHARPNESS * weight / (BANDS as f32 * rms)))
            }
        };
        for (ear, scale) in gradient.as_chunks_mut::<BANDS>().0.iter_mut().zip(scales) {
            ear.iter_mut().for_each(|value| *value *= scale);
        }
        likeness
    }
}

/// For each ear, the sum of a cost of each band's difference. `cost` also gives what is to go into `gradient`.
#[inline(always)]
fn sum_over_bands(sound: &Cue, own: &Cue, gradient: &mut Cue, cost: impl Fn(f32) -> (f32, f32)) -> [f32; 2] {
    /// Sums are kept apart for as long as they can be, so that they are made with SIMD.
    const LANES: usize = 8;
    let mut sums = [[0.0; LANES]; 2];
    for start in (0..2 * BANDS).step_by(LANES) {
        for (sum, at) in sums[start / BANDS].iter_mut().zip(start..) {
            let (more, derivative) = cost(sound[at] - own[at]);
            (*sum, gradient[at]) = (*sum + more, derivative);
        }
    }
    sums.map(|sums| ((sums[0] + sums[4]) + (sums[2] + sums[6])) + ((sums[1] + sums[5]) + (sums[3] + sums[7])))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_gradient_is_what_a_small_step_shows() {
        let rng = &mut fastrand::Rng::with_seed(1);
        let [sound, own]: [Shape; 2] = [(); 2].map(|()| std::array::from_fn(|_| 2.0 * rng.f32() - 1.0));
        for strategy in Strategy::ALL {
            let mut gradient = [0.0; _];
            let mut likeness = |sound: &Shape| {
                (strategy.likeness(&strategy.cue(sound), &strategy.cue(&own), [0.7, 0.3], &mut gradient), gradient)
            };
            for (at, found) in strategy.chain(&sound, &likeness(&sound).1).into_iter().enumerate() {
                let [below, above] = [-0.01, 0.01].map(|step| {
                    likeness(&std::array::from_fn(|band| sound[band] + if band == at { step } else { 0.0 })).0
                });
                assert!(((above - below) / 0.02 - found).abs() < 1e-3, "band {at}");
            }
        }
    }
}
