//! Finds how late a chirp reaches a microphone, and a flash reaches a camera.

use crate::fourier::correlate;
use std::f64::consts::{PI, TAU};

const CHIRP_S: f64 = 0.1;
/// What every earphone gives and every microphone takes.
const CHIRP_HZ: [f64; 2] = [500.0, 6000.0];
/// How far a chirp's correlation must stand above its RMS. Noise alone reaches about 4.5.
const LEAST_CREST: f32 = 8.0;
/// How far a step of the light must stand above the usual change from frame to frame, and its least size.
const LEAST_STEP_RATIO: f64 = 4.0;
const LEAST_STEP: f64 = 0.0005;

/// A linear sweep under a Hann window, with a peak of 1.
pub fn chirp(rate: f64) -> Vec<f32> {
    let [low, high] = CHIRP_HZ.map(|hz| hz.min(0.45 * rate));
    let sample = |t: f64| (PI * t / CHIRP_S).sin().powi(2) * (TAU * t * (low + (high - low) * t / CHIRP_S / 2.0)).sin();
    (0..(CHIRP_S * rate) as usize).map(|frame| sample(frame as f64 / rate) as f32).collect()
}

/// The seconds until a chirp starts in a recording, if it is there. An echo may be louder, so the first is taken.
pub fn chirp_delay(recording: &[f32], chirp: &[f32], rate: f64) -> Option<f64> {
    let fits = Vec::from_iter(correlate(recording, chirp).into_iter().map(f32::abs));
    let best = fits.iter().copied().fold(0.0, f32::max);
    let rms = (fits.iter().map(|fit| fit * fit).sum::<f32>() / fits.len() as f32).sqrt();
    let first = fits.iter().position(|&fit| fit > 0.5 * best).filter(|_| best > LEAST_CREST * rms)?;
    let lobe = fits.iter().enumerate().skip(first).take((0.001 * rate) as usize);
    lobe.max_by(|a, b| a.1.total_cmp(b.1)).map(|(frame, _)| frame as f64 / rate)
}

/// The mean light of a picture's bytes, from 0 to 1. Squaring roughly undoes their gamma.
pub fn brightness(rgb: &[u8]) -> f64 {
    // A stride that is prime goes through all colours and columns.
    let some = rgb.iter().step_by(31);
    some.clone().map(|&byte| (f64::from(byte) / 255.0).powi(2)).sum::<f64>() / some.len().max(1) as f64
}

/// When the light rose or fell, among frames that are each a time and a brightness.
///
/// It is the centroid of the largest change and its neighbours, which places a frame that was exposed across the step,
/// and passes over the slow answer of an automatic exposure.
pub fn step_time(frames: &[[f64; 2]], rises: bool) -> Option<f64> {
    let sign = if rises { 1.0 } else { -1.0 };
    let change = |pair: &[[f64; 2]]| (pair[0][0].midpoint(pair[1][0]), sign * (pair[1][1] - pair[0][1]));
    let changes = Vec::from_iter(frames.windows(2).map(change));
    let (place, &(_, largest)) = changes.iter().enumerate().max_by(|a, b| a.1.1.total_cmp(&b.1.1))?;
    let usual = median(changes.iter().map(|(_, change)| change.abs()).collect())?;
    let near = changes[place.saturating_sub(1)..].iter().take(place.min(1) + 2).filter(|(_, change)| *change > usual);
    let (moment, sum) = near.fold((0.0, 0.0), |(moment, sum), (time, change)| (moment + time * change, sum + change));
    (largest > LEAST_STEP.max(LEAST_STEP_RATIO * usual)).then(|| moment / sum)
}

#[derive(Clone, Copy, Debug)]
pub struct Estimate {
    pub mean: f64,
    pub standard_error: f64,
    /// How many tries it rests on.
    pub count: usize,
}

/// From the tries that lie within `tolerance` of their median, if those are more than half of all.
pub fn estimate(tries: &[Option<f64>], tolerance: f64) -> Option<Estimate> {
    let middle = median(tries.iter().flatten().copied().collect())?;
    let agreeing = Vec::from_iter(tries.iter().flatten().filter(|&one| (one - middle).abs() <= tolerance));
    let (count, n) = (agreeing.len(), agreeing.len() as f64);
    let mean = agreeing.iter().copied().sum::<f64>() / n;
    let variance = agreeing.iter().map(|&one| (one - mean).powi(2)).sum::<f64>() / (n - 1.0).max(1.0);
    (2 * count > tries.len()).then(|| Estimate { mean, standard_error: (variance / n).sqrt(), count })
}

fn median(mut values: Vec<f64>) -> Option<f64> {
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::synth::White;

    #[test]
    fn a_chirp_is_found_upside_down_below_noise_and_before_a_louder_echo() {
        for rate in [8000.0, 44_100.0, 192_000.0] {
            let (chirp, mut noise, delay) = (chirp(rate), White::new(1), (0.123 * rate) as usize);
            let mut recording = Vec::from_iter((0..rate as usize).map(|_| 0.01 * noise.sample()));
            assert_eq!(chirp_delay(&recording, &chirp, rate), None);
            for (start, gain) in [(delay, -0.02), (delay + (0.01 * rate) as usize, 0.025)] {
                recording[start..].iter_mut().zip(&chirp).for_each(|(sum, sample)| *sum += gain * sample);
            }
            assert!((chirp_delay(&recording, &chirp, rate).unwrap() - delay as f64 / rate).abs() < 3e-4, "{rate}");
        }
        assert_eq!(chirp_delay(&[0.0; 48_000], &chirp(48_000.0), 48_000.0), None);
    }

    #[test]
    fn a_step_is_placed_between_frames_by_how_much_of_it_each_has_seen() {
        // Each frame is exposed for all of its 40 ms, about its time.
        let frame = |time: f64| [time, 0.5 - 0.2 * ((time + 0.02 - 0.213) / 0.04).clamp(0.0, 1.0)];
        let frames = Vec::from_iter((0..15).map(|count| frame(0.04 * f64::from(count))));
        assert!((step_time(&frames, false).unwrap() - 0.213).abs() < 1e-9);
        assert_eq!([step_time(&frames, true), step_time(&frames[..1], false)], [None; 2]);
    }

    #[test]
    fn strays_are_left_out_and_too_many_give_nothing() {
        let found = estimate(&[Some(9.0), Some(10.0), Some(11.0), Some(50.0), None], 3.0).unwrap();
        assert!(found.count == 3 && found.mean == 10.0 && (found.standard_error - 3f64.powf(-0.5)).abs() < 1e-12);
        assert!(estimate(&[Some(9.0), Some(10.0), Some(50.0), None], 3.0).is_none());
    }
}
