//! Second-order filters that can change while they play.
//!
//! They have the responses of [`biquad`](crate::biquad), but the state-variable form that Andrew Simper describes,
//! which stays stable and quiet however its coefficients move.

use crate::level::db_to_gain;
use std::f64::consts::PI;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Curve {
    LowPass,
    HighPass,
    BandPass,
    Notch,
    AllPass,
    Peak,
    LowShelf,
    HighShelf,
}

/// The warped frequency, the damping, and the shares of the input, the band and the lows in the output.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tuning([f64; 5]);

impl Tuning {
    /// Only peaks and shelves take notice of `db`. A frequency beyond half the rate counts as just below it.
    pub fn new(curve: Curve, hz: f64, q: f64, db: f64, rate: f64) -> Self {
        let (g, k, a) = ((PI * (hz / rate).min(0.499)).tan(), 1.0 / q, db_to_gain(db / 2.0));
        Self(match curve {
            Curve::LowPass => [g, k, 0.0, 0.0, 1.0],
            Curve::HighPass => [g, k, 1.0, -k, -1.0],
            Curve::BandPass => [g, k, 0.0, k, 0.0],
            Curve::Notch => [g, k, 1.0, -k, 0.0],
            Curve::AllPass => [g, k, 1.0, -2.0 * k, 0.0],
            Curve::Peak => [g, k / a, 1.0, k * (a - 1.0 / a), 0.0],
            Curve::LowShelf => [g / a.sqrt(), k, 1.0, k * (a - 1.0), a * a - 1.0],
            Curve::HighShelf => [g * a.sqrt(), k, a * a, k * a * (1.0 - a), 1.0 - a * a],
        })
    }

    /// How many frames its ringing takes to fall by 120 dB.
    pub fn tail(&self) -> usize {
        let [g, k, ..] = self.0;
        // The slower pole of s² + ks + 1, taken through the bilinear transform.
        let (real, imaginary) = (k / 2.0 - (k * k / 4.0 - 1.0).max(0.0).sqrt(), (1.0 - k * k / 4.0).max(0.0).sqrt());
        let radius = (1.0 - g * real).hypot(g * imaginary) / (1.0 + g * real).hypot(g * imaginary);
        (1e-6f64.ln() / radius.ln()).ceil() as usize + 2
    }
}

/// One channel. Its first tuning applies at once, and later ones are glided to.
#[derive(Clone, Debug)]
pub struct Filter {
    tunings: Option<[Tuning; 2]>,
    frames_left: usize,
    glide_frames: usize,
    /// The frequency glides by this factor a frame, so that each octave takes equally long.
    frequency_step: f64,
    state: [f64; 2],
}

impl Filter {
    pub fn new(glide_frames: usize) -> Self {
        Self { tunings: None, frames_left: 0, glide_frames, frequency_step: 1.0, state: [0.0; 2] }
    }

    pub fn process(&mut self, tuning: Tuning, input: &[f32], output: &mut [f32]) {
        let [Tuning(now), target] = self.tunings.get_or_insert([tuning; 2]);
        if std::mem::replace(target, tuning) != tuning {
            self.frames_left = self.glide_frames;
            self.frequency_step = (tuning.0[0] / now[0]).powf(1.0 / self.glide_frames as f64);
        }
        for (out, &sample) in output.iter_mut().zip(input) {
            if self.frames_left > 0 {
                now[0] *= self.frequency_step;
                let others = now.iter_mut().zip(tuning.0).skip(1);
                others.for_each(|(now, target)| *now += (target - *now) / self.frames_left as f64);
                self.frames_left -= 1;
            }
            let ([g, k, of_input, of_band, of_lows], [first, second], x) = (*now, self.state, f64::from(sample));
            let band = (first + g * (x - second)) * (1.0 + g * (g + k)).recip();
            let lows = second + g * band;
            self.state = [2.0 * band - first, 2.0 * lows - second];
            *out = (of_input * x + of_band * band + of_lows * lows) as f32;
        }
    }

    pub fn clear(&mut self) {
        self.state = [0.0; 2];
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::biquad::{self, Band, Cascade};
    use crate::testing::response_at;

    fn response(curve: Curve) -> Vec<f32> {
        let tuning = Tuning::new(curve, 1000.0, 2.0, -9.0, 48000.0);
        let (mut impulse, mut response) = (vec![0.0; tuning.tail()], vec![0.0; tuning.tail()]);
        impulse[0] = 1.0;
        Filter::new(480).process(tuning, &impulse, &mut response);
        response
    }

    #[test]
    fn it_has_the_responses_of_the_cookbook() {
        use biquad::Curve as Other;
        let pairs = [Curve::LowPass, Curve::HighPass, Curve::Peak, Curve::LowShelf, Curve::HighShelf].into_iter();
        for (own, curve) in pairs.zip([Other::LowPass, Other::HighPass, Other::Peak, Other::LowShelf, Other::HighShelf])
        {
            let wanted = Cascade::new(0.0, &[Band { curve, hz: 1000.0, db: -9.0, q: 2.0 }], 48000.0).response(4800);
            let response = response(own);
            assert!(response.len() + 20 > wanted.len(), "the tail of {own:?} is long enough");
            assert!(response.iter().zip(wanted).all(|(a, b)| (a - b).abs() < 1e-6), "{own:?}");
        }
    }

    #[test]
    fn the_band_pass_notch_and_all_pass_do_what_they_are_called() {
        for (curve, gains) in [(Curve::BandPass, [0, 1, 0]), (Curve::Notch, [1, 0, 1]), (Curve::AllPass, [1, 1, 1])] {
            for (hz, gain) in [0.0, 1000.0, 24000.0].into_iter().zip(gains) {
                assert!((response_at(&response(curve), hz, 48000).norm() - f64::from(gain)).abs() < 1e-4, "{curve:?}");
            }
        }
    }
}
