//! The sound of a trial.

use crate::fit::model::RATE;
use crate::signals::fade;
use dsp::fourier::{Complex64, Fourier};

const RMS_DB: f64 = -30.0;
const BAND_HZ: std::ops::Range<f64> = 50.0..20_000.0;
const FADE: usize = RATE as usize / 100;
const HIGHEST_PEAK: f32 = 0.5;

/// A second of pink noise through a pair of responses. Only its phases are random, so its colour is always the same.
pub(super) fn burst(responses: &[Vec<f32>; 2], rng: &mut fastrand::Rng) -> [Vec<f32>; 2] {
    let fourier = Fourier::exactly(RATE as usize);
    let scale = dsp::level::db_to_gain(RMS_DB) * f64::from(RATE) / (2.0 * (BAND_HZ.end / BAND_HZ.start).ln()).sqrt();
    let size = |hz: f64| if BAND_HZ.contains(&hz) { scale / hz.sqrt() } else { 0.0 };
    let bin = |hz: f64| Complex64::from_polar(size(hz), std::f64::consts::TAU * rng.f64());
    let noise = Vec::from_iter(fourier.frequencies(RATE).map(bin));
    let mut ears = responses.each_ref().map(|response| fourier.filtered(response, &noise));
    let gain = HIGHEST_PEAK / ears.iter().map(|ear| dsp::level::peak(ear)).fold(HIGHEST_PEAK, f32::max);
    ears.iter_mut().flatten().for_each(|sample| *sample *= gain);
    ears.iter_mut().for_each(|ear| fade(ear, FADE, FADE));
    ears
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::signals::{power, power_to_db};
    use dsp::fourier::band_levels_db;

    #[test]
    fn it_is_pink_at_its_level_and_no_filter_makes_it_blast() {
        let rng = &mut fastrand::Rng::with_seed(1);
        let [left, _] = burst(&[vec![1.0], vec![1.0]], rng);
        let levels = band_levels_db(&Fourier::new(left.len()).powers(&left), RATE, &[1000.0, 10_000.0], 3.0);
        assert!((power_to_db(power(&left)) + 30.0).abs() < 0.2 && (levels[0] - levels[1] - 10.0).abs() < 0.3);
        assert!(dsp::level::peak(&burst(&[vec![1.0], vec![900.0]], rng)[1]) < 0.501);
    }
}
