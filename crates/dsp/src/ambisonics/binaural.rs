//! Designs a pair of filters for each harmonic, from a head's responses.

use super::grid::dense_grid;
use super::{Harmonics, Taper, channel_count, degree_of, order_of};
use crate::Vec3;
use crate::fourier::Fourier;
use crate::hrir::{EarFilters, Head, Interpolation};
use crate::speakers::Layout;
use nalgebra::DMatrix;
use realfft::RealFftPlanner;
use realfft::num_complex::Complex32;
use std::f64::consts::TAU;

/// Longer responses are rooms, not heads, and would take minutes to fit.
pub const MOST_TAPS: usize = 8192;
/// Each order follows a head's phase for about this much more of the spectrum.
const HZ_PER_ORDER: f64 = 550.0;
/// Ears rely on phase up to the first of these, and no longer follow it above the second.
const PHASE_HZ: [f64; 2] = [1000.0, 3000.0];
/// The treble comes no sooner than this, which leaves room for the ringing before it.
const LEAST_DELAY_S: f64 = 0.0006;
const MOST_CORRECTION: f64 = 8.0;
const PLANNED: &str = "the plan made the buffers";

#[derive(Clone, Debug)]
pub enum Method {
    /// Least squares in the bass, and above it only the magnitudes (Schörkhuber, Zaunschirm and Höldrich, 2018).
    MagLs,
    LeastSquares,
    /// Loudspeakers in these directions, with a decoder that has a row for each.
    Speakers(Vec<Vec3>, Vec<Vec<f64>>),
}

impl Method {
    /// `decoder` has a row for each of the layout's channels.
    pub fn speakers(layout: &Layout, decoder: &[Vec<f64>]) -> Self {
        let (directions, rows) =
            layout.mains().map(|(channel, direction)| (direction, decoder[channel].clone())).unzip();
        Self::Speakers(directions, rows)
    }
}

/// The head is sampled all over the sphere, its holes filled as for moving sources, so that no direction is left free
/// to boom. `max_re` tapers the two fits; loudspeakers have that in their decoder.
pub fn design(head: &Head, order: usize, method: &Method, max_re: bool, diffuse_correction: bool) -> EarFilters {
    let (directions, areas): (Vec<_>, Vec<_>) = dense_grid(order).into_iter().unzip();
    let (all_round, mut harmonics) = (responses(head, &directions), Harmonics::new(order));
    let values: Vec<_> = directions.iter().map(|&direction| harmonics.at(direction).to_vec()).collect();
    // The harmonics are orthogonal on this grid, so the least squares fit is a weighted sum.
    let weigh = |(values, area): (&Vec<f64>, &f64)| {
        values.iter().enumerate().map(|(channel, value)| value * area / diffuse_power(channel)).collect()
    };
    let fit: Vec<Vec<f64>> = values.iter().zip(&areas).map(weigh).collect();
    let mut filters = match method {
        Method::MagLs => fit_magnitudes(&all_round, &areas, &values, &fit),
        Method::LeastSquares => all_round.behind(&fit),
        Method::Speakers(directions, decoder) => responses(head, directions).behind(decoder),
    };
    if max_re && !matches!(method, Method::Speakers(..)) {
        let weights = Taper::MaxRe.weights(order);
        filters.scale(|channel| weights[order_of(channel)]);
    }
    if diffuse_correction {
        correct_diffuse_field(&mut filters, &all_round, &areas);
    }
    filters
}

/// A channel's mean power over all directions of a source.
pub fn diffuse_power(channel: usize) -> f64 {
    1.0 / (2 * order_of(channel) + 1) as f64
}

/// Makes the right ear the mirror image of the left: the mid/side form.
pub fn mirror_left_ear(filters: &mut EarFilters) {
    for (channel, [left, right]) in filters.pairs.iter_mut().enumerate() {
        *right = left.iter().map(|&tap| if degree_of(channel) < 0 { -tap } else { tap }).collect();
    }
}

fn responses(head: &Head, directions: &[Vec3]) -> EarFilters {
    let pair = |&direction: &Vec3| {
        let both = head.responses(direction, Interpolation::Smooth);
        [0, 1].map(|ear| both.channel(ear).to_vec())
    };
    EarFilters { rate: head.set().rate(), pairs: directions.iter().map(pair).collect() }
}

/// Each frequency takes its phases from what the fit made of the one before, a little later in time.
fn fit_magnitudes(all_round: &EarFilters, areas: &[f64], values: &[Vec<f64>], fit: &[Vec<f64>]) -> EarFilters {
    let (points, channels, rate) = (values.len(), values[0].len(), f64::from(all_round.rate));
    let taps = all_round.taps().max((4.0 * LEAST_DELAY_S * rate) as usize);
    let mut fft = Fft::new(taps);
    let measured: Vec<_> = all_round.pairs.iter().map(|pair| pair.each_ref().map(|one| fft.forward(one))).collect();
    let to_grid = DMatrix::from_fn(points, channels, |point, channel| values[point][channel] as f32);
    let from_grid = DMatrix::from_fn(channels, points, |channel, point| fit[point][channel] as f32);

    let order = order_of(channels - 1);
    let cutoff_hz = (HZ_PER_ORDER * order as f64).clamp(PHASE_HZ[0], PHASE_HZ[1]);
    let delay = mean_arrival(all_round, areas).max(LEAST_DELAY_S * rate);
    let later = Complex32::cis((-TAU * delay / fft.size as f64) as f32);
    let mut spectra = vec![[(); 2].map(|()| vec![Complex32::ZERO; fft.size / 2 + 1]); channel_count(order)];
    // The columns are the real and imaginary parts of the left ear, and then of the right.
    let mut fitted = DMatrix::<f32>::zeros(channels, 4);
    for bin in 0..=fft.size / 2 {
        let (mut wanted, is_treble) = (&to_grid * &fitted, bin as f64 * rate / fft.size as f64 > cutoff_hz);
        for (point, ear) in (0..points).flat_map(|point| [(point, 0), (point, 1)]) {
            let mut target = measured[point][ear][bin];
            let before = Complex32::new(wanted[(point, 2 * ear)], wanted[(point, 2 * ear + 1)]);
            if is_treble && before.norm_sqr() > 1e-20 {
                target = before * later * (target.norm_sqr() / before.norm_sqr()).sqrt();
            }
            (wanted[(point, 2 * ear)], wanted[(point, 2 * ear + 1)]) = (target.re, target.im);
        }
        fitted = &from_grid * wanted;
        for (channel, ear) in (0..channels).flat_map(|channel| [(channel, 0), (channel, 1)]) {
            spectra[channel][ear][bin] = Complex32::new(fitted[(channel, 2 * ear)], fitted[(channel, 2 * ear + 1)]);
        }
    }
    let bass = ((cutoff_hz / 2.0 / rate * fft.size as f64) as usize).min(fft.size / 2);
    let pairs =
        spectra.into_iter().map(|pair| pair.map(|spectrum| fft.inverse_keeping(bass, spectrum, taps))).collect();
    EarFilters { rate: all_round.rate, pairs }
}

/// The mean over directions and ears of the tap by which half of a response's energy has come.
fn mean_arrival(all_round: &EarFilters, areas: &[f64]) -> f64 {
    let arrival = |response: &Vec<f32>| {
        let mut left = response.iter().map(|tap| tap * tap).sum::<f32>() / 2.0;
        let is_past = |tap: &f32| {
            left -= tap * tap;
            left <= 0.0
        };
        response.iter().position(is_past).unwrap_or(0) as f64
    };
    all_round.pairs.iter().zip(areas).map(|(pair, area)| area * pair.iter().map(arrival).sum::<f64>() / 2.0).sum()
}

/// Gives the filters the head's own mean spectrum, through one minimum-phase filter for both ears.
fn correct_diffuse_field(filters: &mut EarFilters, all_round: &EarFilters, areas: &[f64]) {
    let (taps, fourier) = (filters.taps(), Fourier::new(4 * filters.taps()));
    let power = |filters: &EarFilters, weight: &dyn Fn(usize) -> f64| {
        let mut sums = vec![1e-20; fourier.size() / 2 + 1];
        for (index, response) in filters.pairs.iter().flatten().enumerate() {
            sums.iter_mut().zip(fourier.powers(response)).for_each(|(sum, power)| *sum += weight(index / 2) * power);
        }
        sums
    };
    let (wanted, made) = (power(all_round, &|point| areas[point]), power(filters, &diffuse_power));
    let ratio = |(wanted, made): (&f64, f64)| (wanted / made).clamp(MOST_CORRECTION.powi(-2), MOST_CORRECTION.powi(2));
    let correction = fourier.minimum_phase(&Vec::from_iter(wanted.iter().zip(made).map(ratio)));
    for response in filters.pairs.iter_mut().flatten() {
        *response = fourier.filtered(response, &correction)[..taps].into();
    }
}

/// Transforms with room for as many taps again, so that little wraps round.
struct Fft {
    size: usize,
    planner: RealFftPlanner<f32>,
}

impl Fft {
    fn new(taps: usize) -> Self {
        Self { size: (2 * taps).next_power_of_two(), planner: RealFftPlanner::new() }
    }

    fn forward(&mut self, response: &[f32]) -> Vec<Complex32> {
        let (mut padded, mut spectrum) = (response.to_vec(), vec![Complex32::ZERO; self.size / 2 + 1]);
        padded.resize(self.size, 0.0);
        self.planner.plan_fft_forward(self.size).process(&mut padded, &mut spectrum).expect(PLANNED);
        spectrum
    }

    fn inverse(&mut self, mut spectrum: Vec<Complex32>, taps: usize) -> Vec<f32> {
        let mut response = vec![0.0; self.size];
        (spectrum[0].im, spectrum[self.size / 2].im) = (0.0, 0.0);
        self.planner.plan_fft_inverse(self.size).process(&mut spectrum, &mut response).expect(PLANNED);
        response[..taps].iter().map(|tap| tap / self.size as f32).collect()
    }

    /// Cutting a response to `taps` disturbs its bass, and so the delay between the ears. Putting the first `bins` back
    /// and cutting again, a few times over, moves that error to where it matters less.
    fn inverse_keeping(&mut self, bins: usize, spectrum: Vec<Complex32>, taps: usize) -> Vec<f32> {
        let bass = spectrum[..bins].to_vec();
        (0..6).fold(self.inverse(spectrum, taps), |response, _| {
            let mut spectrum = self.forward(&response);
            spectrum[..bins].copy_from_slice(&bass);
            self.inverse(spectrum, taps)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::direction;
    use crate::hrir::{HrirSet, Measurement};
    use crate::level::gain_to_db;
    use crate::testing::{any_direction, pulse_ring, response_at};
    use realfft::num_complex::Complex64;

    fn heard(filters: &EarFilters, source: Vec3, hz: f64) -> [Complex64; 2] {
        let gains = Harmonics::new(order_of(filters.pairs.len() - 1)).at(source).to_vec();
        [0, 1].map(|ear| {
            filters.pairs.iter().zip(&gains).map(|(pair, gain)| gain * response_at(&pair[ear], hz, 48000)).sum()
        })
    }

    #[test]
    fn magls_keeps_the_delay_in_the_bass_and_the_level_everywhere_even_in_the_holes() {
        let (rng, pulse) = (&mut fastrand::Rng::with_seed(1), &[1.0][..]);
        let dome = dense_grid(0).into_iter().map(|point| point.0).filter(|at| at.z > -0.6);
        let measure = |at: Vec3| Measurement {
            direction: at,
            responses: [pulse; 2],
            delays: [60.0 - 15.0 * at.y, 60.0 + 15.0 * at.y],
        };
        let head = Head::new(HrirSet::new(48000, dome.map(measure)));
        let filters = design(&head, 5, &Method::MagLs, false, false);
        let [left, right] = heard(&filters, direction(90.0, 0.0), 500.0);
        assert!(((left / right).arg() * 48000.0 / (TAU * 500.0) - 30.0).abs() < 1.0);
        for source in (0..20).map(|_| any_direction(rng)).chain([-Vec3::Z]) {
            for hz in [100.0, 1000.0, 8000.0, 14000.0] {
                let db = gain_to_db(heard(&filters, source, hz)[0].norm());
                assert!(db.abs() < 2.0, "{db} dB at {hz} Hz from {source}");
            }
        }
    }

    #[test]
    fn diffuse_correction_restores_the_treble_that_least_squares_loses() {
        let head = Head::new(pulse_ring(72));
        let [plain, corrected] = [false, true].map(|correct| {
            let pairs = design(&head, 1, &Method::LeastSquares, false, correct).pairs;
            let powers = pairs.iter().map(|pair| response_at(&pair[0], 4000.0, 48000).norm_sqr());
            10.0 * powers.enumerate().map(|(channel, power)| power * diffuse_power(channel)).sum::<f64>().log10()
        });
        assert!(plain < -5.0 && corrected.abs() < 1.0, "{plain}, {corrected}");
    }
}
