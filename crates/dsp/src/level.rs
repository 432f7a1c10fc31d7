//! Decibels and distance laws.

pub fn db_to_gain(db: f64) -> f64 {
    10f64.powf(db / 20.0)
}

pub fn gain_to_db(gain: f64) -> f64 {
    20.0 * gain.log10()
}

/// The inverse distance law: 0 dB at `reference`, and level outside `min..=max`. Where the two cross, `min` wins.
pub fn distance_gain(distance: f64, reference: f64, min: f64, max: f64) -> f64 {
    reference / distance.min(max).max(min)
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
    fn distance_is_clamped_at_both_ends() {
        assert_eq!(distance_gain(0.0, 1.0, 0.25, 2.0), 4.0);
        assert_eq!(distance_gain(50.0, 1.0, 0.25, 2.0), 0.5);
    }
}
