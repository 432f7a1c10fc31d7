//! Measures of a sound or a pair of responses: the spectrum, and the differences between the ears.

use crate::fourier::{Complex64, Fourier, band_levels_db, centres};

/// Below this the ears compare the timing of the wave itself.
const TIMING_BELOW_HZ: f64 = 1500.0;
/// More than any head's.
pub const LONGEST_ITD_S: f64 = 0.0012;
/// Where the folds of the outer ear put their peaks and notches.
pub(crate) const PINNA_BAND_HZ: [f64; 2] = [4000.0, 16_000.0];

/// A response's gain in dB at each of some rising frequencies: the highest between it and the next, so that no tone
/// falls between two of them.
pub fn gains_db(response: &[f32], rate: f64, frequencies: &[f64]) -> Vec<f64> {
    let size = (2 * response.len()).max(4096).next_power_of_two();
    let bins = Fourier::exactly(size).spectrum(response);
    let bin = |hz: f64| (hz / rate * size as f64).round() as usize;
    let gain = |(index, &hz): (usize, &f64)| {
        let width = frequencies.get(index + 1).map_or(1, |&next| (bin(next) - bin(hz)).max(1));
        let power = bins.iter().skip(bin(hz)).take(width).map(Complex64::norm_sqr).fold(1e-30, f64::max);
        10.0 * power.log10()
    };
    frequencies.iter().enumerate().map(gain).collect()
}

/// As [`gains_db`], for a stretch of sound: a full-scale sine reads 0 dB.
pub fn levels_db(sound: &[f32], rate: f64, frequencies: &[f64]) -> Vec<f64> {
    let length = sound.len() as f32;
    let hann = |frame: usize| 1.0 - (std::f32::consts::TAU * frame as f32 / length).cos();
    let windowed: Vec<f32> = sound.iter().enumerate().map(|(frame, x)| x * hann(frame) * 2.0 / length).collect();
    gains_db(&windowed, rate, frequencies)
}

/// The interaural level difference over all frequencies, positive when the left ear is louder.
pub fn ild_db([left, right]: [&[f32]; 2]) -> f64 {
    let energy = |ear: &[f32]| ear.iter().map(|&x| f64::from(x).powi(2)).sum::<f64>() + 1e-30;
    10.0 * (energy(left) / energy(right)).log10()
}

/// The interaural time difference below 1.5 kHz, in microseconds, positive when the left ear leads.
pub fn itd_us(ears: [&[f32]; 2], rate: f64) -> f64 {
    itd_us_within(ears, rate, LONGEST_ITD_S)
}

/// As [`itd_us`], where the difference may be longer than a head's.
pub fn itd_us_within([left, right]: [&[f32]; 2], rate: f64, longest_s: f64) -> f64 {
    let size = (left.len() + (8.0 * longest_s * rate) as usize).next_power_of_two();
    let fourier = Fourier::exactly(size);
    let bins = fourier.spectrum(left).into_iter().zip(fourier.spectrum(right));
    best_lag_us(bins.map(|(left, right)| right * left.conj()), rate / size as f64, longest_s)
}

/// The size of a response's peaks and notches from 4 to 16 kHz: the RMS distance of its twelfths of an octave from the
/// straight line that fits them best. A rate that holds too little of that band gives none.
pub fn pinna_detail_db(response: &[f32], rate: u32) -> Option<f64> {
    let bands = centres(PINNA_BAND_HZ[0], (PINNA_BAND_HZ[1] + 1.0).min(0.4 * f64::from(rate)), 12.0);
    let levels = band_levels_db(&Fourier::new(response.len().max(4096)).powers(response), rate, &bands, 12.0);
    let count = levels.len() as f64;
    let mean = levels.iter().sum::<f64>() / count;
    let points = || levels.iter().enumerate().map(|(band, db)| (band as f64 - (count - 1.0) / 2.0, db - mean));
    let slope = points().map(|(x, y)| x * y).sum::<f64>() / points().map(|(x, _)| x * x).sum::<f64>();
    (levels.len() > 3).then(|| (points().map(|(x, y)| (y - slope * x).powi(2)).sum::<f64>() / count).sqrt())
}

/// How much a frequency counts toward the time difference.
pub(crate) fn timing_weight(hz: f64) -> f64 {
    1.0 / (1.0 + (hz / TIMING_BELOW_HZ).powi(8))
}

/// As [`itd_us`], from the right ear's spectrum times the conjugate of the left's.
pub(crate) fn itd_us_of_cross_spectrum(cross: impl Iterator<Item = Complex64>, bin_hz: f64) -> f64 {
    best_lag_us(cross, bin_hz, LONGEST_ITD_S)
}

fn best_lag_us(cross: impl Iterator<Item = Complex64>, bin_hz: f64, longest_s: f64) -> f64 {
    let cross = cross.enumerate().map(|(bin, cross)| (bin as f64 * bin_hz, cross));
    let low = cross.take_while(|&(hz, _)| hz < 4.0 * TIMING_BELOW_HZ);
    let low: Vec<_> = low.map(|(hz, cross)| cross * timing_weight(hz)).collect();
    let correlation = |lag_us: i32| {
        let step = Complex64::cis(std::f64::consts::TAU * f64::from(lag_us) * 1e-6 * bin_hz);
        low.iter().rfold(Complex64::ZERO, |sum, cross| sum * step + cross).re
    };
    let reach = (longest_s * 1e6) as i32;
    let coarse = Vec::from_iter((-reach..=reach).step_by(40).map(|lag| (correlation(lag), lag)));
    let top = coarse.iter().map(|one| one.0).fold(f64::MIN, f64::max);
    // A tone has several peaks of nearly one height, which the coarse steps cannot rank.
    let near_top = coarse.iter().filter(|one| one.0 >= top - 0.02 * top.abs());
    let fine = near_top.flat_map(|&(_, lag)| lag - 20..=lag + 20).map(|lag| (correlation(lag), lag));
    fine.max_by(|a, b| a.0.total_cmp(&b.0).then(b.1.abs().cmp(&a.1.abs()))).map_or(0.0, |(_, lag)| lag.into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_cues_of_two_impulses_are_their_distance_and_their_ratio() {
        let (mut near, mut far) = ([0.0; 128], [0.0; 128]);
        (near[10], far[34]) = (1.0, 0.1);
        assert_eq!([itd_us([&near, &far], 48_000.0), itd_us([&far, &near], 48_000.0)], [500.0, -500.0]);
        assert!((ild_db([&near, &far]) - 20.0).abs() < 1e-6);
        assert!(gains_db(&far, 48_000.0, &[50.0, 1000.0, 20_000.0]).iter().all(|db| (db + 20.0).abs() < 1e-6));
    }

    #[test]
    fn a_ripple_on_a_slope_has_the_detail_of_the_ripple_alone() {
        let fourier = Fourier::new(4096);
        for ripple_db in [0.0, 3.0] {
            let db = |octaves: f64| ripple_db * (std::f64::consts::TAU * octaves).cos() - 5.0 * octaves;
            let gain = |hz: f64| crate::level::db_to_gain(db((hz.max(1000.0) / 8000.0).log2())).into();
            let response = fourier.signal(fourier.frequencies(48_000).map(gain).collect());
            assert!((pinna_detail_db(&response, 48_000).unwrap() - ripple_db / 2f64.sqrt()).abs() < 0.05);
        }
        assert_eq!(pinna_detail_db(&[1.0], 8000), None);
    }

    #[test]
    fn a_tone_burst_has_its_delay_and_not_that_of_the_next_cycle() {
        let burst = |late_s: f64| {
            let sample = |time: f64| (std::f64::consts::TAU * 700.0 * time).sin() * (-(time / 0.01).powi(2)).exp();
            Vec::from_iter((-2400..2400).map(|frame| sample(f64::from(frame) / 48_000.0 - late_s) as f32))
        };
        assert_eq!(itd_us([&burst(0.0), &burst(700e-6)], 48_000.0), 700.0);
    }

    #[test]
    fn a_tone_reads_its_own_level_in_its_own_band() {
        let tone: Vec<f32> = (0..4096).map(|frame| 0.1 * (frame as f32 * std::f32::consts::TAU / 48.0).sin()).collect();
        let levels = levels_db(&tone, 48_000.0, &[100.0, 700.0, 1400.0, 9000.0]);
        assert!((levels[1] + 20.0).abs() < 0.4 && levels[0].max(levels[2]) < -80.0, "{levels:?}");
    }
}
