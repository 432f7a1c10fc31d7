//! What a response says of a room, after ISO 3382-1.

use super::{excerpt, power, power_to_db};
use dsp::fourier::{Complex64, Fourier};
use dsp::sinc::dot;

/// The direct sound lasts this long.
const DIRECT_S: f64 = 0.0025;
const STRETCH_S: f64 = 0.01;

/// A response through a Butterworth octave filter of the third order.
pub fn octave(response: &[f32], centre_hz: f64, rate: u32) -> Vec<f32> {
    let fourier = Fourier::new(response.len() + rate as usize / 2);
    let gain = |hz: f64| {
        let s = Complex64::I * std::f64::consts::SQRT_2 * (hz / centre_hz - centre_hz / hz.max(1e-3));
        ((s + 1.0) * (s * s + s + 1.0)).inv()
    };
    excerpt(&fourier.filtered(response, &Vec::from_iter(fourier.frequencies(rate).map(gain))), 0, response.len())
}

/// The power of the noise that a response ends in, and where the response sinks into it.
pub fn noise_floor(response: &[f32], rate: u32) -> (f64, usize) {
    // Some files end in a fade or in padding, which is not their noise.
    let sounding = &response[..response.iter().rposition(|&sample| sample != 0.0).map_or(0, |last| last + 1)];
    let noise = power(&sounding[sounding.len() * 8 / 10..sounding.len() * 19 / 20]);
    let stretch = (STRETCH_S * f64::from(rate)) as usize;
    let powers: Vec<f64> = sounding.chunks(stretch).map(power).collect();
    let loudest = (0..powers.len()).max_by(|&a, &b| powers[a].total_cmp(&powers[b])).unwrap_or(0);
    let has_sunk = |&at: &usize| powers[at..].iter().take(5).sum::<f64>() < 5.0 * 2.0 * noise;
    (noise, (loudest + 1..powers.len()).find(has_sunk).map_or(sounding.len(), |at| at * stretch))
}

/// Schroeder's backward integral, without the noise.
pub struct Decay {
    /// The energy that is left at each sample, from the arrival.
    left: Vec<f64>,
    /// How far the start of the decay is above the noise.
    range_db: f64,
    rate: f64,
}

impl Decay {
    /// The response starts with its direct sound.
    pub fn new(response: &[f32], rate: u32) -> Self {
        let (noise, end) = noise_floor(response, rate);
        let sums = response[..end].iter().rev().scan(0.0, |sum, &sample| {
            *sum = (*sum + f64::from(sample).powi(2) - noise).max(0.0);
            Some(*sum)
        });
        let mut left: Vec<f64> = sums.collect();
        left.reverse();
        let loudest = response.chunks((STRETCH_S * f64::from(rate)) as usize).map(power).fold(0.0, f64::max);
        Self { left, range_db: power_to_db(loudest) - power_to_db(noise), rate: rate.into() }
    }

    pub fn curve_db(&self) -> impl Iterator<Item = f64> {
        self.left.iter().map(|left| power_to_db(left / self.left[0]))
    }

    /// The time to fall by 60 dB, from a line fitted between two depths. The noise must be 10 dB below the second.
    pub fn time_s(&self, [from_db, to_db]: [f64; 2]) -> Option<f64> {
        let within = self.curve_db().skip_while(|&db| db > -from_db).take_while(|&db| db >= -to_db);
        let levels: Vec<f64> = within.collect();
        let (count, middle) = (levels.len() as f64, (levels.len() as f64 - 1.0) / 2.0);
        let moment: f64 = levels.iter().enumerate().map(|(at, db)| (at as f64 - middle) * db).sum();
        let slope = 12.0 * moment / (count * (count * count - 1.0));
        (self.range_db >= to_db + 10.0 && slope < 0.0).then(|| -60.0 / slope / self.rate)
    }

    /// The energy before a time over the energy after it.
    pub fn clarity_db(&self, seconds: f64) -> Option<f64> {
        let late = *self.left.get((seconds * self.rate) as usize).filter(|&&late| late > 0.0 && late < self.left[0])?;
        Some(power_to_db((self.left[0] - late) / late))
    }

    pub fn direct_to_reverberant_db(&self) -> Option<f64> {
        self.clarity_db(DIRECT_S)
    }
}

/// The interaural cross-correlation coefficient: the largest within a millisecond either way.
pub fn iacc([left, right]: [&[f32]; 2], rate: u32) -> Option<f64> {
    let reach = rate as usize / 1000;
    let shifted = excerpt(right, -(reach as isize), left.len() + 2 * reach);
    let best = shifted.windows(left.len().max(1)).map(|right| dot(left, right).abs()).fold(0.0, f32::max);
    let scale = (power(left) * power(right)).sqrt() * left.len() as f64;
    (scale > 0.0).then(|| (f64::from(best) / scale).min(1.0))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{noise, response_at};

    fn room(seed: u64, noise_db: f64) -> Vec<f32> {
        // The numbers from neighbouring seeds are alike.
        let rng = &mut fastrand::Rng::with_seed(seed).fork();
        let (tail, hiss) = (noise(rng, 72_000), noise(rng, 72_000));
        let gain = |db: f64| dsp::level::db_to_gain(db) as f32;
        (0..72_000).map(|at| tail[at] * gain(-60.0 * at as f64 / 24_000.0) + hiss[at] * gain(noise_db)).collect()
    }

    #[test]
    fn an_exponential_decay_gives_its_time_unless_noise_hides_it() {
        let decay = Decay::new(&room(1, -50.0), 48_000);
        for depths in [[0.0, 10.0], [5.0, 25.0], [5.0, 35.0]] {
            assert!((decay.time_s(depths).unwrap() - 0.5).abs() < 0.02, "{depths:?}");
        }
        // 50 ms take 6 dB from the energy.
        assert!((decay.clarity_db(0.05).unwrap() - power_to_db(10f64.powf(0.6) - 1.0)).abs() < 0.3);
        assert_eq!(Decay::new(&room(1, -40.0), 48_000).time_s([5.0, 35.0]), None);
    }

    #[test]
    fn a_delayed_copy_correlates_and_another_noise_does_not() {
        let left = room(1, -90.0);
        assert!(iacc([&left, &excerpt(&left, -20, 72_000)], 48_000).unwrap() > 0.999);
        assert!(iacc([&left, &room(2, -90.0)], 48_000).unwrap() < 0.1);
    }

    #[test]
    fn an_octave_filter_has_half_the_power_at_its_edges() {
        let filter = octave(&excerpt(&[1.0], 0, 4800), 1000.0, 48_000);
        for (hz, power) in [(707.1, 0.5), (1000.0, 1.0), (1414.2, 0.5), (4000.0, 0.0)] {
            assert!((response_at(&filter, hz, 48_000).norm_sqr() - power).abs() < 1e-3);
        }
    }
}
