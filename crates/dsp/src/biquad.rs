//! Second-order filters, by the formulas of Robert Bristow-Johnson's Audio EQ Cookbook.

use crate::level::db_to_gain;
use std::f64::consts::{FRAC_1_SQRT_2, LN_2, PI, TAU};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Curve {
    Peak,
    LowShelf,
    HighShelf,
    LowPass,
    HighPass,
}

/// One band of an equaliser. The passes take no notice of `db`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Band {
    pub curve: Curve,
    pub hz: f64,
    pub db: f64,
    pub q: f64,
}

impl Band {
    /// A peak this wide where it has half its gain in dB.
    pub fn with_octaves(self, octaves: f64, rate: f64) -> Self {
        let w = (TAU * self.hz / rate).min(0.9 * PI);
        Self { q: (0.5 / (0.5 * LN_2 * octaves * w / w.sin()).sinh()).max(1e-3), ..self }
    }

    /// A shelf of this slope, where 1 is the steepest that does not overshoot. `None` if no shelf is so steep.
    pub fn with_slope(self, slope: f64) -> Option<Self> {
        let inverse_square = self.spread() * (slope.recip() - 1.0) + 2.0;
        (inverse_square > 1e-6).then(|| Self { q: inverse_square.sqrt().recip(), ..self })
    }

    /// A shelf whose `hz` named the corner on its raised or lowered side, with `hz` at its middle as usual.
    pub fn with_corner_at_its_frequency(self) -> Self {
        let inverse_slope = 1.0 + (self.q.powi(-2) - 2.0) / self.spread();
        let ratio = 10f64.powf((self.db.abs() / 80.0 * inverse_slope).min(4.0));
        Self { hz: if self.curve == Curve::LowShelf { self.hz * ratio } else { self.hz / ratio }, ..self }
    }

    /// The cookbook's A + 1/A.
    fn spread(self) -> f64 {
        db_to_gain(self.db / 2.0) + db_to_gain(-self.db / 2.0)
    }

    /// b0, b1, b2, a1 and a2, over a0. A band beyond half the rate is the plain gain that it has far below itself.
    fn coefficients(self, rate: f64) -> [f64; 5] {
        let (w, a) = (TAU * self.hz / rate, db_to_gain(self.db / 2.0));
        if w >= 0.999 * PI {
            let gain = if self.curve == Curve::LowShelf { a * a } else { f64::from(self.curve != Curve::HighPass) };
            return [gain, 0.0, 0.0, 0.0, 0.0];
        }
        let (cos, alpha) = (w.cos(), w.sin() / (2.0 * self.q));
        // The high forms are the low ones with frequency turned end for end.
        let sign = if matches!(self.curve, Curve::HighShelf | Curve::HighPass) { -1.0 } else { 1.0 };
        let (c, s, sum, difference) = (sign * cos, 2.0 * a.sqrt() * alpha, a + 1.0, a - 1.0);
        let ([b0, b1, b2], [a0, a1, a2]) = match self.curve {
            Curve::Peak => ([1.0 + alpha * a, -2.0 * c, 1.0 - alpha * a], [1.0 + alpha / a, -2.0 * c, 1.0 - alpha / a]),
            Curve::LowShelf | Curve::HighShelf => (
                [sum - difference * c + s, 2.0 * (difference - sum * c), sum - difference * c - s].map(|b| a * b),
                [sum + difference * c + s, -2.0 * (difference + sum * c), sum + difference * c - s],
            ),
            Curve::LowPass | Curve::HighPass => {
                ([0.5, 1.0, 0.5].map(|b| b * (1.0 - c)), [1.0 + alpha, -2.0 * c, 1.0 - alpha])
            }
        };
        [b0, sign * b1, b2, sign * a1, a2].map(|value| value / a0)
    }
}

/// A gain and some bands in series, for one channel.
#[derive(Clone, Debug)]
pub struct Cascade {
    gain: f64,
    sections: Vec<([f64; 5], [f64; 2])>,
}

impl Cascade {
    pub fn new(db: f64, bands: &[Band], rate: f64) -> Self {
        Self { gain: db_to_gain(db), sections: bands.iter().map(|band| (band.coefficients(rate), [0.0; 2])).collect() }
    }

    /// Each section is b0, b1, b2, a1 and a2, over a0.
    pub fn of_coefficients(sections: &[[f64; 5]]) -> Self {
        Self { gain: 1.0, sections: sections.iter().map(|&section| (section, [0.0; 2])).collect() }
    }

    /// The low and the high half of a fourth-order Linkwitz-Riley crossover. They are in phase, and sum flat.
    pub fn crossover(hz: f64, rate: f64) -> [Self; 2] {
        [Curve::LowPass, Curve::HighPass]
            .map(|curve| Self::new(0.0, &[Band { curve, hz, db: 0.0, q: FRAC_1_SQRT_2 }; 2], rate))
    }

    /// How many frames a crossover takes to fall by 120 dB.
    pub fn crossover_tail(hz: f64, rate: f64) -> usize {
        (4.0 * rate / hz.max(10.0)) as usize
    }

    pub fn process(&mut self, samples: &mut [f32]) {
        for sample in samples {
            let mut x = self.gain * f64::from(*sample);
            for ([b0, b1, b2, a1, a2], state) in &mut self.sections {
                let y = *b0 * x + state[0];
                *state = [*b1 * x - *a1 * y + state[1], *b2 * x - *a2 * y];
                x = y;
            }
            *sample = x as f32;
        }
    }

    pub fn clear(&mut self) {
        self.sections.iter_mut().for_each(|section| section.1 = [0.0; 2]);
    }

    /// The impulse response, for as long as it is above -120 dB, up to `most` taps.
    pub fn response(mut self, most: usize) -> Vec<f32> {
        let mut response = vec![0.0; most];
        response[0] = 1.0;
        self.process(&mut response);
        response.truncate(response.iter().rposition(|tap| tap.abs() > 1e-6).map_or(1, |last| last + 1));
        response
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::level::gain_to_db;
    use crate::testing::response_at;

    #[test]
    fn each_curve_has_its_gains_below_at_and_above_its_frequency() {
        for (curve, gains) in
            [(Curve::Peak, [0.0, 6.0, 0.0]), (Curve::LowShelf, [6.0, 3.0, 0.0]), (Curve::HighShelf, [0.0, 3.0, 6.0])]
        {
            let response = Cascade::new(-2.0, &[Band { curve, hz: 1000.0, db: 6.0, q: 0.7 }], 48000.0).response(4800);
            for (hz, db) in [0.0, 1000.0, 24000.0].into_iter().zip(gains) {
                assert!((gain_to_db(response_at(&response, hz, 48000).norm()) + 2.0 - db).abs() < 0.01, "{curve:?}");
            }
        }
    }

    #[test]
    fn a_crossover_sums_flat_and_meets_at_half() {
        let halves = Cascade::crossover(400.0, 48000.0).map(|half| half.response(9600));
        let at = |hz| halves.each_ref().map(|half| response_at(half, hz, 48000));
        assert!(
            [50.0, 300.0, 400.0, 5000.0].map(at).iter().all(|[low, high]| ((low + high).norm() - 1.0).abs() < 1e-3)
        );
        assert!((at(400.0)[0].norm() - 0.5).abs() < 1e-3 && at(40.0)[1].norm() < 1e-3);
    }
}
