//! Impulse responses from frequency responses.

use realfft::RealFftPlanner;
use realfft::num_complex::Complex32;

/// For an uneven grid, whose finest step may be tiny.
const MOST_BINS: usize = 2048;
/// More than sound takes from the near ear to the middle of a head, and a little for ringing.
const LEAD_S: f64 = 0.001;

/// For spectra that are known at the same rising frequencies, of which the highest is taken as half the rate.
pub struct SpectrumToResponse {
    /// For each bin of an even grid from 0 Hz, the first frequency that is not below it, and how far it is from there
    /// toward the one before, from 0 to 1.
    bins: Vec<(usize, f32)>,
    rate: f64,
}

impl SpectrumToResponse {
    pub fn new(frequencies: &[f64]) -> Self {
        let highest = frequencies[frequencies.len() - 1];
        let finest = frequencies.windows(2).map(|pair| pair[1] - pair[0]).fold(highest, f64::min);
        let steps = ((highest / finest).round() as usize).clamp(1, MOST_BINS.max(2 * frequencies.len()));
        let place = |step: usize| {
            let hz = highest * step as f64 / steps as f64;
            let above = frequencies.partition_point(|&known| known < hz - 1e-3 * finest).min(frequencies.len() - 1);
            let below = above.checked_sub(1).map_or(0.0, |below| frequencies[below]);
            (above, ((frequencies[above] - hz) / (frequencies[above] - below)).max(0.0) as f32)
        };
        Self { bins: (0..=steps).map(place).collect(), rate: 2.0 * highest }
    }

    pub fn taps(&self) -> usize {
        2 * (self.bins.len() - 1)
    }

    /// Spectra one after another give responses one after another.
    ///
    /// Between frequencies, gain and phase are interpolated; below the lowest, the gain is held. Spectra that are
    /// relative to the middle of the head begin before time zero, so then all are delayed by a millisecond.
    pub fn convert(&self, real: &[f32], imaginary: &[f32]) -> Vec<f32> {
        let (taps, known) = (self.taps(), self.bins[self.bins.len() - 1].0 + 1);
        let fft = RealFftPlanner::<f32>::new().plan_fft_inverse(taps);
        let (mut responses, mut spectrum) = (vec![0.0; real.len() / known * taps], fft.make_input_vec());
        for ((real, imaginary), response) in
            real.chunks(known).zip(imaginary.chunks(known)).zip(responses.chunks_mut(taps))
        {
            let at = |index: usize| Complex32::new(real[index], imaginary[index]);
            for (bin, &(index, share)) in spectrum.iter_mut().zip(&self.bins) {
                let (above, below) = (at(index), index.checked_sub(1).map_or(at(0).norm().into(), at));
                let gain = above.norm() + share * (below.norm() - above.norm());
                *bin = Complex32::from_polar(gain / taps as f32, above.arg() + share * (below * above.conj()).arg());
            }
            (spectrum[0].im, spectrum[taps / 2].im) = (0.0, 0.0);
            fft.process(&mut spectrum, response).expect("the plan made the buffers");
        }
        let (lead, energy) =
            (((LEAD_S * self.rate) as usize).min(taps / 4), |part: &[f32]| crate::sinc::dot(part, part));
        if responses.chunks(taps).any(|response| energy(&response[taps - lead..]) > 0.05 * energy(response)) {
            responses.chunks_mut(taps).for_each(|response| response.rotate_right(lead));
        }
        responses
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Where a pure delay's pulse comes out, and its height, at 16 kHz.
    fn pulse(frequencies: &[f64], delay: f64) -> (usize, f32) {
        let turns = frequencies.iter().map(|hz| (-std::f64::consts::TAU * hz * delay / 16_000.0) as f32);
        let (imaginary, real): (Vec<_>, Vec<_>) = turns.map(f32::sin_cos).unzip();
        let response = SpectrumToResponse::new(frequencies).convert(&real, &imaginary);
        let (at, height) = response.into_iter().enumerate().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap();
        (at, (1e3 * height).round() / 1e3)
    }

    #[test]
    fn a_delay_comes_back_from_any_grid_and_an_advance_does_not_wrap_round() {
        let even = Vec::from_iter((0..=80).map(|step| 100.0 * f64::from(step)));
        let thirds = Vec::from_iter((0..=24).map(|step| 8000.0 * (f64::from(step - 24) / 3.0).exp2()));
        for frequencies in [&even[..], &even[1..], &even[3..], &thirds] {
            assert_eq!([pulse(frequencies, 3.0), pulse(frequencies, -3.0)], [(3, 1.0), (13, 1.0)]);
        }
    }
}
