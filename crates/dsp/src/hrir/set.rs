//! A head's responses, by direction.

use crate::Vec3;
use crate::sinc::{self, ResponseResampler, dot};
use std::cmp::Ordering;
use std::collections::HashSet;

/// The band whose mean power [`HrirSet::normalize`] brings to 0 dB.
const LEVEL_BAND_HZ: [f64; 2] = [200.0, 8000.0];
/// Directions that agree to this many radians are the same one.
const SAME_DIRECTION: f64 = 1e-5;

/// What a file holds for one direction. Pairs are left, then right.
pub struct Measurement<'a> {
    /// A unit vector.
    pub direction: Vec3,
    pub responses: [&'a [f32]; 2],
    /// A delay that was taken out of the responses, in samples. It is not negative, and need not be whole.
    pub delays: [f64; 2],
}

impl<'a> Measurement<'a> {
    /// The first two of some channels, with their delays in place.
    pub fn plain(direction: Vec3, channels: &'a [Vec<f32>]) -> Self {
        Self { direction, responses: [&channels[0], &channels[1]], delays: [0.0; 2] }
    }
}

/// A pair of responses for each of some distinct directions, all of one length, with every delay in place.
#[derive(Clone, Debug)]
pub struct HrirSet {
    rate: u32,
    taps: usize,
    directions: Vec<Vec3>,
    samples: Vec<f32>,
    /// For each response, how many samples at its start are a delay that the file kept apart.
    stored_delays: Vec<f64>,
}

impl HrirSet {
    /// Takes at least one measurement of at least one tap. Of several in one direction, the first is kept.
    pub fn new<'a>(rate: u32, measurements: impl IntoIterator<Item = Measurement<'a>>) -> Self {
        let mut seen = HashSet::new();
        let is_new = |one: &Measurement| seen.insert((one.direction / SAME_DIRECTION).round().as_i64vec3());
        let measurements: Vec<_> = measurements.into_iter().filter(is_new).collect();
        let ears = || measurements.iter().flat_map(|one| one.responses.into_iter().zip(one.delays));
        let taps = ears().map(|(response, delay)| response.len() + sinc::delay_room(delay)).max().unwrap_or(0);
        assert!(taps > 0, "a set needs a response");
        let mut samples = vec![0.0; 2 * measurements.len() * taps];
        for ((response, delay), output) in ears().zip(samples.chunks_exact_mut(taps)) {
            sinc::delay(response, delay, output);
        }
        let directions = measurements.iter().map(|one| one.direction).collect();
        Self { rate, taps, directions, samples, stored_delays: ears().map(|(_, delay)| delay).collect() }
    }

    pub fn rate(&self) -> u32 {
        self.rate
    }

    pub fn taps(&self) -> usize {
        self.taps
    }

    pub fn directions(&self) -> &[Vec3] {
        &self.directions
    }

    /// The left and right responses of one of the [`directions`](Self::directions).
    #[inline]
    pub fn pair(&self, index: usize) -> [&[f32]; 2] {
        self.samples[2 * index * self.taps..][..2 * self.taps].split_at(self.taps).into()
    }

    /// The set of a head and ears that are so many times as large: every delay is longer, and every notch lower.
    pub fn enlarged(self, scale: f64) -> Self {
        Self { rate: (f64::from(self.rate) / scale).round() as u32, ..self }
    }

    /// The same frequency responses and delays at another rate.
    pub fn resampled(self, rate: u32) -> Self {
        if rate == self.rate {
            return self;
        }
        let mut resampler = ResponseResampler::new(self.taps, self.rate, rate);
        let mut samples = Vec::with_capacity(self.stored_delays.len() * resampler.taps());
        self.responses().for_each(|response| samples.extend_from_slice(resampler.resample(response)));
        let ratio = f64::from(rate) / f64::from(self.rate);
        let stored_delays = self.stored_delays.iter().map(|delay| delay * ratio).collect();
        Self { rate, taps: resampler.taps(), samples, stored_delays, ..self }
    }

    /// Keeps `taps` samples of each response, not counting a delay that its file kept apart. Returns the share of the
    /// energy that is left.
    pub fn truncate(&mut self, taps: usize) -> f64 {
        let (before, all) = (self.energy(), self.taps);
        let lengths = || self.stored_delays.iter().map(|&delay| (delay as usize).saturating_add(taps).clamp(1, all));
        let longest = lengths().max().unwrap_or(all);
        let mut samples = vec![0.0; self.stored_delays.len() * longest];
        for ((kept, response), length) in samples.chunks_exact_mut(longest).zip(self.responses()).zip(lengths()) {
            kept[..length].copy_from_slice(&response[..length]);
        }
        (self.samples, self.taps) = (samples, longest);
        self.energy() / before
    }

    /// Exchanges left and right in the directions, for a set whose azimuths were counted clockwise.
    pub fn mirror(&mut self) {
        self.directions.iter_mut().for_each(|direction| direction.y = -direction.y);
    }

    /// Whether sources labelled left are clearly louder in the right ear, and the other way round.
    pub fn looks_mirrored(&self) -> bool {
        self.louder_side() == Ordering::Less
    }

    /// How the ear on a source's side compares with the other. It is `Equal` unless the difference is clear.
    pub fn louder_side(&self) -> Ordering {
        let (mut near, mut far) = (0.0, 0.0);
        for (index, direction) in self.directions.iter().enumerate().filter(|(_, direction)| direction.y.abs() > 0.5) {
            let [left, right] = self.pair(index).map(|response| f64::from(dot(response, response)));
            near += if direction.y > 0.0 { left } else { right };
            far += if direction.y > 0.0 { right } else { left };
        }
        (near > 1.5 * far).cmp(&(far > 1.5 * near))
    }

    /// The mean power over directions and ears, from 200 Hz to 8 kHz.
    pub fn mean_power(&self) -> f64 {
        band_power(self.responses(), self.taps, self.rate) / self.stored_delays.len() as f64
    }

    /// Applies one gain to the whole set, to bring its [`mean_power`](Self::mean_power) to 0 dB. Silence stays silent.
    pub fn normalize(&mut self) {
        let gain = self.mean_power().sqrt().recip() as f32;
        if gain.is_finite() {
            self.samples.iter_mut().for_each(|sample| *sample *= gain);
        }
    }

    fn responses(&self) -> impl Iterator<Item = &[f32]> {
        self.samples.chunks_exact(self.taps)
    }

    fn energy(&self) -> f64 {
        self.responses().map(|response| f64::from(dot(response, response))).sum()
    }
}

/// The power from 200 Hz to 8 kHz of responses of one length, summed.
pub fn band_power(responses: impl Iterator<Item = impl AsRef<[f32]>>, taps: usize, rate: u32) -> f64 {
    let size = taps.max(rate as usize / 100).max(16).next_power_of_two();
    let fft = crate::plans::forward(size);
    let (mut padded, mut spectrum, mut scratch) = (fft.make_input_vec(), fft.make_output_vec(), fft.make_scratch_vec());
    let mut powers = vec![0.0; spectrum.len()];
    for response in responses {
        let response = response.as_ref();
        padded[..taps].copy_from_slice(response);
        padded[taps..].fill(0.0);
        fft.process_with_scratch(&mut padded, &mut spectrum, &mut scratch).expect("the plan made the buffers");
        powers.iter_mut().zip(&spectrum).for_each(|(power, bin)| *power += f64::from(bin.norm_sqr()));
    }
    // The bins at the edges count by how much of them lies in the band.
    let [low, high] = LEVEL_BAND_HZ.map(|hz| (hz / f64::from(rate)).min(0.5) * size as f64);
    let inside = |bin: usize| (high.min(bin as f64 + 0.5) - low.max(bin as f64 - 0.5)).max(0.0);
    let total: f64 = powers.iter().enumerate().map(|(bin, power)| power * inside(bin)).sum();
    total / (high - low)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::response_at;

    fn sides(responses: [&[f32]; 2], delay: f64) -> HrirSet {
        let left = Measurement { direction: Vec3::Y, responses, delays: [0.0, delay] };
        let right = Measurement { direction: -Vec3::Y, responses: [responses[1], responses[0]], delays: [delay, 0.0] };
        HrirSet::new(48000, [left, right])
    }

    #[test]
    fn a_stored_delay_survives_resampling_and_truncation() {
        let mut set = sides([&[1.0], &[1.0]], 24.0).resampled(96000);
        let [near, far] = set.pair(0).map(|response| response_at(response, 500.0, 96000));
        assert!((near.norm() - 1.0).abs() < 1e-3 && (far.norm() - 1.0).abs() < 1e-3);
        assert!(((near / far).arg().to_degrees() - 90.0).abs() < 0.1, "half a millisecond is a quarter of a cycle");
        assert!(set.truncate(16) > 0.99);
        assert_eq!((set.taps(), set.pair(1)[0][48]), (64, 0.5));
    }

    #[test]
    fn normalising_measures_only_its_band() {
        let mut set = sides([&[3.0, 3.0], &[0.0, 0.0]], 0.0);
        // Half of the responses have the power 18 (1 + cos ω).
        let [low, high] = [200.0, 8000.0].map(|hz| std::f64::consts::TAU * hz / 48000.0);
        let power = 9.0 * (1.0 + (high.sin() - low.sin()) / (high - low));
        set.normalize();
        assert!((f64::from(set.pair(0)[0][0]) * power.sqrt() / 3.0 - 1.0).abs() < 1e-4);
    }

    #[test]
    fn a_mirrored_set_is_noticed_and_mended() {
        let mut set = sides([&[0.3], &[1.0]], 0.0);
        assert!(set.looks_mirrored() && !sides([&[1.0], &[1.0]], 0.0).looks_mirrored());
        set.mirror();
        assert!(!set.looks_mirrored());
    }

    #[test]
    fn a_repeated_direction_is_kept_once() {
        let at = |(azimuth, elevation)| crate::geometry::direction(azimuth, elevation);
        let directions = [(0.0, 0.0), (360.0, 0.0), (0.0, 90.0), (120.0, 90.0)].map(at);
        let measure = |direction| Measurement { direction, responses: [&[1.0]; 2], delays: [0.0; 2] };
        assert_eq!(HrirSet::new(48000, directions.map(measure)).directions(), [directions[0], directions[2]]);
    }
}
