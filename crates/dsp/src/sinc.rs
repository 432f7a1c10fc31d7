//! Band-limited interpolation of impulse responses: new rates and fractional delays.

use std::f64::consts::PI;

/// Zero crossings on each side of the kernel. With this window it is flat within 0.01 dB to 90 % of the band.
const REACH: usize = 32;
const KAISER_BETA: f64 = 8.0;

/// A sinc under a Kaiser window that ends at `reach`.
fn windowed_sinc(x: f64, reach: f64, beta: f64) -> f64 {
    if x.abs() >= reach || x.fract() == 0.0 {
        return f64::from(x == 0.0);
    }
    (PI * x).sin() / (PI * x) * bessel_i0(beta * (1.0 - (x / reach).powi(2)).sqrt()) / bessel_i0(beta)
}

fn bessel_i0(x: f64) -> f64 {
    (1..20).rev().fold(1.0, |sum, k| 1.0 + sum * (x * x / f64::from(4 * k * k)))
}

/// Kernels for reading a signal between its samples, tabled at so many fractions of a sample.
pub struct SincTable<const TAPS: usize>(Vec<[f32; TAPS]>);

impl<const TAPS: usize> SincTable<TAPS> {
    pub fn new(phases: usize, kaiser_beta: f64) -> Self {
        let kernel = |phase: usize| {
            let centre = (TAPS / 2) as f64 - phase as f64 / phases as f64;
            let kernel: [f64; TAPS] =
                std::array::from_fn(|tap| windowed_sinc(tap as f64 - centre, (TAPS / 2) as f64, kaiser_beta));
            kernel.map(|tap| (tap / kernel.iter().sum::<f64>()) as f32)
        };
        Self((0..=phases).map(kernel).collect())
    }

    /// The weights of `TAPS` samples that give the signal `fraction` of a sample, from 0 to 1, before the middle one.
    #[inline(always)]
    pub fn at(&self, fraction: f64) -> [f32; TAPS] {
        let place = fraction * (self.0.len() - 1) as f64;
        let phase = (place as u32).min(self.0.len() as u32 - 2);
        let (before, after) = (&self.0[phase as usize], &self.0[phase as usize + 1]);
        let share = (place - f64::from(phase)) as f32;
        std::array::from_fn(|tap| before[tap] + share * (after[tap] - before[tap]))
    }
}

/// Interpolating a response that starts at once gives ringing before time zero. Dropping that would change the gain,
/// and keeping it would add latency. So the first `lead` samples are reflected through time zero, which keeps both the
/// gain and the delay of the low frequencies. Returns the response from time zero.
#[inline]
pub(crate) fn fold_lead(samples: &mut [f32], lead: usize) -> &mut [f32] {
    let (early, response) = samples.split_at_mut(lead);
    response[0] += 2.0 * early.iter().sum::<f32>();
    response[1..].iter_mut().zip(early.iter().rev()).for_each(|(late, early)| *late -= early);
    response
}

/// The room that [`delay`] needs beyond the length of the response.
pub fn delay_room(samples: f64) -> usize {
    samples.ceil() as usize + if samples.fract() == 0.0 { 0 } else { REACH }
}

/// Writes a response, later by a number of samples that need not be whole, into silence.
pub fn delay(response: &[f32], samples: f64, output: &mut [f32]) {
    let whole = samples as usize;
    if samples.fract() == 0.0 {
        return output[whole..][..response.len()].copy_from_slice(response);
    }
    let mut padded = vec![0.0; REACH + output.len()];
    for tap in 0..=2 * REACH {
        let weight = windowed_sinc(tap as f64 - REACH as f64 - samples.fract(), REACH as f64, KAISER_BETA) as f32;
        padded[whole + tap..].iter_mut().zip(response).for_each(|(sum, value)| *sum += weight * value);
    }
    output.copy_from_slice(fold_lead(&mut padded, REACH));
}

/// Takes impulse responses of one length to another rate, keeping their frequency response and their timing.
pub struct ResponseResampler {
    /// One kernel for each position that an output sample can have between two input samples.
    kernels: Vec<Vec<f32>>,
    /// For each output sample, where its kernel starts in `input`.
    starts: Vec<usize>,
    input: Vec<f32>,
    input_lead: usize,
    output: Vec<f32>,
    output_lead: usize,
}

impl ResponseResampler {
    pub fn new(taps: usize, from: u32, to: u32) -> Self {
        let step = f64::from(from) / f64::from(to);
        // A lower rate needs a wider kernel, to stop what it cannot hold.
        let stretch = step.max(1.0);
        let reach = (REACH as f64 * stretch).ceil() as usize;
        let output_lead = (reach as f64 / step) as usize;
        let length = output_lead + ((taps + reach) as f64 / step) as usize;
        let time = |index: usize| (index as i64 - output_lead as i64) * i64::from(from);
        let kernel = |index| {
            let fraction = time(index).rem_euclid(to.into()) as f64 / f64::from(to);
            let distances = (0..2 * reach).map(|tap| ((tap + 1) as f64 - reach as f64 - fraction) / stretch);
            distances.map(|x| (step / stretch * windowed_sinc(x, REACH as f64, KAISER_BETA)) as f32).collect()
        };
        let period = (1..length).find(|&index| (index as u64 * u64::from(from)).is_multiple_of(to.into()));
        Self {
            kernels: (0..period.unwrap_or(length)).map(kernel).collect(),
            starts: (0..length).map(|index| (time(index).div_euclid(to.into()) + reach as i64 + 1) as usize).collect(),
            input: vec![0.0; taps + 4 * reach + 1],
            input_lead: 2 * reach,
            output: vec![0.0; length],
            output_lead,
        }
    }

    /// The length of a resampled response, which includes the kernel's ringing at the end.
    pub fn taps(&self) -> usize {
        self.output.len() - self.output_lead
    }

    pub fn resample(&mut self, response: &[f32]) -> &[f32] {
        self.input[self.input_lead..][..response.len()].copy_from_slice(response);
        for ((sample, &start), kernel) in self.output.iter_mut().zip(&self.starts).zip(self.kernels.iter().cycle()) {
            *sample = dot(kernel, &self.input[start..][..kernel.len()]);
        }
        fold_lead(&mut self.output, self.output_lead)
    }
}

/// Sums in sixteen lanes, which lets the compiler use vectors.
#[inline(always)]
pub fn dot(a: &[f32], b: &[f32]) -> f32 {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<16>(), b.as_chunks::<16>());
    let mut sums = [0.0; 16];
    for (a, b) in a.iter().zip(b) {
        (0..16).for_each(|lane| sums[lane] += a[lane] * b[lane]);
    }
    a_rest.iter().zip(b_rest).map(|(a, b)| a * b).chain(sums).sum()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{noise, response_at};

    #[test]
    fn resampling_keeps_gain_and_phase_across_the_band() {
        let response = [vec![0.0; 200], noise(&mut fastrand::Rng::with_seed(1), 100)].concat();
        for (from, to) in [(44100, 48000), (48000, 44100), (44100, 8000), (12000, 192000), (48000, 47999)] {
            let mut resampler = ResponseResampler::new(response.len(), from, to);
            let resampled = resampler.resample(&response);
            for hz in (0..=9).map(|tenth| f64::from(tenth * from.min(to)) / 20.0) {
                let error = response_at(resampled, hz, to) - response_at(&response, hz, from);
                assert!(error.norm() < 0.01, "{from} to {to} at {hz} Hz: {error}");
            }
        }
    }

    #[test]
    fn a_response_that_starts_at_once_keeps_its_gain_and_timing() {
        for (to, tap) in [16000, 44100, 96000].into_iter().flat_map(|to| (0..4).map(move |tap| (to, tap))) {
            let mut impulse = [0.0; 4];
            impulse[tap] = 1.0;
            let resampled = response_at(ResponseResampler::new(4, 48000, to).resample(&impulse), 1000.0, to);
            assert!(
                (resampled - response_at(&impulse, 1000.0, 48000)).norm() < 0.01 * 48000.0 / f64::from(to.min(48000))
            );
        }
    }

    #[test]
    fn a_fractional_delay_turns_the_phase_and_nothing_else() {
        let mut late = vec![0.0; 1 + delay_room(40.25)];
        delay(&[1.0], 40.25, &mut late);
        for hz in [100.0, 5000.0, 20000.0] {
            let expected = realfft::num_complex::Complex64::from_polar(1.0, -2.0 * PI * hz * 40.25 / 48000.0);
            assert!((response_at(&late, hz, 48000) - expected).norm() < 1e-3);
        }
    }
}
