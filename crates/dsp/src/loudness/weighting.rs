//! What ITU-R BS.1770 makes of each frequency and each loudspeaker.

use crate::biquad::Cascade;
use crate::fourier::Complex64;
use crate::geometry::aed;
use crate::speakers::Speaker;
use std::f64::consts::{PI, TAU};

/// The standard gives its two stages for this rate only, as b0, b1, b2, a1 and a2.
const GIVEN_RATE: f64 = 48_000.0;
const SHELF: [f64; 5] =
    [1.535_124_859_586_97, -2.691_696_189_406_38, 1.198_392_810_852_85, -1.690_659_293_182_41, 0.732_480_774_215_85];
const HIGH_PASS: [f64; 5] = [1.0, -2.0, 1.0, -1.990_047_454_833_98, 0.990_072_250_366_21];
/// The tone that the scale is calibrated by.
const REFERENCE_HZ: f64 = 997.0;

/// The K curve. Each stage keeps the given poles, and takes the zeros that match the given magnitude. A bilinear
/// transform would bend the shelf at low rates.
pub fn k_weighting(rate: f64) -> Cascade {
    // The power that a stage's numerator needs, over its poles at this rate.
    let wanted = |stage: [f64; 5], hz: f64| {
        let ([b0, b1, b2, a1, a2], [c1, c2], given_hz) = (stage, poles(stage, rate), hz.min(GIVEN_RATE / 2.0));
        power([b0, b1, b2], given_hz / GIVEN_RATE) / power([1.0, a1, a2], given_hz / GIVEN_RATE)
            * power([1.0, c1, c2], hz / rate)
    };

    // With s = sin²(ω/2), a numerator's power is (b0 + b1 + b2)² (1 - s) + (b0 - b1 + b2)² s - 16 b0 b2 s (1 - s).
    let [bottom, middle, top] = [0.0, REFERENCE_HZ, rate / 2.0].map(|hz| wanted(SHELF, hz));
    let s = (PI * REFERENCE_HZ / rate).sin().powi(2);
    let (sum, product) =
        ((bottom.sqrt() + top.sqrt()) / 2.0, (bottom * (1.0 - s) + top * s - middle) / (16.0 * s * (1.0 - s)));
    let (b0, [a1, a2]) = (sum / 2.0 + (sum * sum / 4.0 - product).sqrt(), poles(SHELF, rate));
    let shelf = [b0, bottom.sqrt() - sum, sum - b0, a1, a2];

    let gain = (wanted(HIGH_PASS, REFERENCE_HZ) / power([1.0, -2.0, 1.0], REFERENCE_HZ / rate)).sqrt();
    let [a1, a2] = poles(HIGH_PASS, rate);
    Cascade::of_coefficients(&[shelf, [gain, -2.0 * gain, gain, a1, a2]])
}

/// The a1 and a2 that ring as a given stage does. Both stages' poles are complex.
fn poles([.., a1, a2]: [f64; 5], rate: f64) -> [f64; 2] {
    let pole = Complex64::new(-a1 / 2.0, (a2 - a1 * a1 / 4.0).sqrt()).powf(GIVEN_RATE / rate);
    [-2.0 * pole.re, pole.norm_sqr()]
}

fn power([first, second, third]: [f64; 3], cycles_per_frame: f64) -> f64 {
    let delay = Complex64::cis(-TAU * cycles_per_frame);
    (first + delay * (second + delay * third)).norm_sqr()
}

/// The factor on a loudspeaker's power: more at the sides, and none for a subwoofer.
pub fn speaker_weight(speaker: &Speaker) -> f64 {
    // Rounded, because layouts have loudspeakers on the very borders.
    let [azimuth, elevation, _] = aed(speaker.position).map(|degrees| (100.0 * degrees.abs()).round() / 100.0);
    match speaker.is_main() {
        false => 0.0,
        true if elevation < 30.0 && (60.0..=120.0).contains(&azimuth) => 1.41,
        true => 1.0,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::level::gain_to_db;
    use crate::testing::response_at;

    fn gain_db(filter: &Cascade, hz: f64, rate: u32) -> f64 {
        let mut response = vec![0.0; rate as usize / 8];
        response[0] = 1.0;
        filter.clone().process(&mut response);
        gain_to_db(response_at(&response, hz, rate).norm())
    }

    #[test]
    fn the_curve_is_the_standards_at_every_rate() {
        let given = Cascade::of_coefficients(&[SHELF, HIGH_PASS]);
        assert!((gain_db(&given, REFERENCE_HZ, 48_000) - 0.691).abs() < 1e-3);
        for rate in [8000, 11_025, 16_000, 22_050, 32_000, 44_100, 48_000, 88_200, 96_000, 192_000] {
            let (own, tolerance) = (k_weighting(rate.into()), if rate < 16_000 { 0.05 } else { 0.005 });
            for hz in crate::fourier::centres(20.0, f64::from(rate.min(48_000)) / 2.0, 3.0) {
                let error = gain_db(&own, hz, rate) - gain_db(&given, hz, 48_000);
                assert!(error.abs() < tolerance, "{error} dB at {hz} Hz of {rate}");
            }
        }
    }

    #[test]
    fn the_sides_count_for_more_up_to_their_borders() {
        for (azimuth, elevation, weight) in
            [(59.0, 0.0, 1.0), (60.0, 0.0, 1.41), (-120.0, 29.0, 1.41), (121.0, 0.0, 1.0), (90.0, -30.0, 1.0)]
        {
            assert_eq!(speaker_weight(&Speaker::toward(azimuth, elevation)), weight, "{azimuth}, {elevation}");
        }
        assert_eq!([Speaker::SUBWOOFER, Speaker::ABSENT].each_ref().map(speaker_weight), [0.0; 2]);
    }
}
