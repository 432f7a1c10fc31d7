//! Levels: decibels, peaks, fades and the distance law.

pub fn db_to_gain(db: f64) -> f64 {
    10f64.powf(db / 20.0)
}

pub fn gain_to_db(gain: f64) -> f64 {
    20.0 * gain.log10()
}

/// The largest magnitude. It is not finite if any sample is not.
#[inline]
pub fn peak(samples: &[f32]) -> f32 {
    // Without their signs, floats are ordered as their bits are, with NaN on top.
    let bits = crate::vectors::best().dispatch(
        #[inline(always)]
        || samples.iter().fold(0, |peak, sample| peak.max(sample.abs().to_bits())),
    );
    f32::from_bits(bits)
}

#[inline]
pub fn scale(input: &[f32], gain: f32, output: &mut [f32]) {
    crate::vectors::best().dispatch(
        #[inline(always)]
        move || output.iter_mut().zip(input).for_each(|(out, sample)| *out = sample * gain),
    );
}

pub fn zero_non_finite(samples: &mut [f32]) {
    samples.iter_mut().for_each(|sample| *sample = if sample.is_finite() { *sample } else { 0.0 });
}

/// Rises from 0 to 1 as `share` does, with no corner at either end.
pub fn ease(share: f64) -> f64 {
    let share = share.clamp(0.0, 1.0);
    share * share * (3.0 - 2.0 * share)
}

/// The inverse distance law: 0 dB at `reference`, and level outside `min..=max`. Where the two cross, `min` wins.
pub fn distance_gain(distance: f64, reference: f64, min: f64, max: f64) -> f64 {
    reference / distance.min(max).max(min)
}

/// The mean square.
pub fn power(samples: &[f32]) -> f64 {
    samples.iter().map(|&sample| f64::from(sample).powi(2)).sum::<f64>() / samples.len().max(1) as f64
}

/// Silence reads -300 dB.
pub fn power_to_db(power: f64) -> f64 {
    10.0 * power.max(1e-30).log10()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn doubling_the_distance_loses_six_decibels() {
        assert!((gain_to_db(distance_gain(2.0, 1.0, 0.1, f64::INFINITY)) + 6.0206).abs() < 1e-4);
        assert!((db_to_gain(-20.0) - 0.1).abs() < 1e-15);
    }

    #[test]
    fn the_peak_shows_a_nan_wherever_it_is() {
        for at in 0..100 {
            let mut samples = [0.25; 100];
            samples[at] = -0.5;
            assert_eq!(peak(&samples), 0.5);
            samples[at] = f32::NAN;
            assert!(peak(&samples).is_nan());
        }
    }

    #[test]
    fn distance_is_clamped_at_both_ends() {
        assert_eq!(distance_gain(0.0, 1.0, 0.25, 2.0), 4.0);
        assert_eq!(distance_gain(50.0, 1.0, 0.25, 2.0), 0.5);
    }
}
