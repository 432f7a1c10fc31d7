//! The filter that makes measured headphones flat.

use crate::fourier::Fourier;
use crate::level::ease;

const LENGTH_S: f64 = 0.04;
const SMOOTHING_OCTAVES: f64 = 1.0 / 6.0;
/// Keeps the boost below 12 dB, so that notches, which move each time the headphones are put on, are left alone.
const REGULARISATION: f64 = 1.0 / 64.0;

/// A minimum-phase inverse of the mean power of some responses, which are one ear's in several fittings. It keeps
/// the level where their power is `reference`.
pub fn flattening_filter(responses: &[&[f32]], reference: f64, rate: u32) -> Vec<f32> {
    let taps = (LENGTH_S * f64::from(rate)) as usize;
    let fourier = Fourier::new((8 * taps).max(responses[0].len()));
    let last = fourier.size() / 2;
    let mut power_below = vec![0.0; last + 2];
    for response in responses {
        let mut total = 0.0;
        for (sum, power) in power_below[1..].iter_mut().zip(fourier.powers(response)) {
            total += power / reference / responses.len() as f64;
            *sum += total;
        }
    }
    let inverse_power = |bin: usize| {
        let [low, high] = [-0.5, 0.5].map(|side| (bin as f64 * (side * SMOOTHING_OCTAVES).exp2()).round() as usize);
        let high = high.min(last) + 1;
        let power = (power_below[high] - power_below[low]) / (high - low) as f64;
        (power.sqrt() * (1.0 + REGULARISATION) / (power + REGULARISATION)).max(1e-3).powi(2)
    };
    let filter = fourier.signal(fourier.minimum_phase(&Vec::from_iter((0..=last).map(inverse_power))));
    (0..taps).map(|at| filter[at] * ease(4.0 * (1.0 - at as f64 / taps as f64)) as f32).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::level::gain_to_db;
    use crate::testing::response_at;

    #[test]
    fn a_slope_is_undone_in_gain_and_phase_and_a_notch_is_not_filled() {
        let sloping = [1.0, 0.5];
        let filter = flattening_filter(&[&sloping, &sloping], 1.0, 48_000);
        for hz in [50.0, 1000.0, 8000.0, 16_000.0] {
            let both = response_at(&filter, hz, 48_000) * response_at(&sloping, hz, 48_000);
            assert!((both - 1.0).norm() < 0.04, "{hz} Hz: {both}");
        }
        let filter = flattening_filter(&[&[0.5, 0.0, 0.0, 0.0, 0.5]], 1.0, 48_000);
        assert!((50..70).all(|step| gain_to_db(response_at(&filter, 100.0 * f64::from(step), 48_000).norm()) < 12.3));
    }
}
