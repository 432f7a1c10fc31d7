//! Reshaping a whole set of head-related responses.

use super::excerpt;
use super::inverse::usual_power;
use dsp::Vec3;
use dsp::analysis::itd_us;
use dsp::fourier::{Fourier, band_levels_db};
use dsp::hrir::{EarFilters, HrirSet, Measurement};
use dsp::sphere::Mesh;

/// Beyond these, equalising holds its gain: what a set lacks there was lost by the loudspeaker that measured it.
const EQUALISED_HZ: [f64; 2] = [200.0, 16_000.0];
/// A part of the sphere that is further than this from any measurement belongs to none.
const REACH_DEGREES: f64 = 20.0;

/// Points spread evenly over the sphere, on a golden spiral.
pub fn spiral(count: usize) -> impl Iterator<Item = Vec3> {
    (0..count).map(move |index| {
        let (z, turn) = (1.0 - (2 * index + 1) as f64 / count as f64, index as f64 * 2.399_963_229_728_653);
        Vec3::new(turn.cos(), turn.sin(), 0.0) * (1.0 - z * z).sqrt() + Vec3::Z * z
    })
}

/// The share of the measured part of the sphere that each direction stands for.
pub fn areas(directions: &[Vec3]) -> Vec<f64> {
    let (mesh, mut areas, mut nearest) = (Mesh::new(directions), vec![0.0; directions.len()], 0);
    for point in spiral(20_000) {
        nearest = mesh.nearest(point, nearest);
        areas[nearest] += f64::from(point.dot(directions[nearest]) > REACH_DEGREES.to_radians().cos());
    }
    let total: f64 = areas.iter().sum();
    areas.into_iter().map(|area| area / total).collect()
}

pub fn from_pairs(directions: &[Vec3], EarFilters { rate, pairs }: &EarFilters) -> HrirSet {
    let both = directions.iter().zip(pairs);
    HrirSet::new(
        *rate,
        both.map(|(&direction, [left, right])| Measurement { direction, responses: [left, right], delays: [0.0; 2] }),
    )
}

pub fn pairs(set: &HrirSet) -> EarFilters {
    let pairs = (0..set.directions().len()).map(|index| set.pair(index).map(<[f32]>::to_vec));
    EarFilters { rate: set.rate(), pairs: pairs.collect() }
}

/// Takes out what all directions and both ears have in common, to a sixth of an octave. It adds no delay.
pub fn equalize_diffuse_field(set: &HrirSet) -> HrirSet {
    let (fourier, rate, mut filters) = (Fourier::new((4 * set.taps()).max(2048)), set.rate(), pairs(set));
    let mut common = vec![0.0; fourier.size() / 2 + 1];
    for (pair, area) in filters.pairs.iter().zip(areas(set.directions())) {
        for powers in pair.iter().map(|response| fourier.powers(response)) {
            common.iter_mut().zip(powers).for_each(|(sum, power)| *sum += 0.5 * area * power);
        }
    }
    let top = EQUALISED_HZ[1].min(0.42 * f64::from(rate));
    let held: Vec<f64> = fourier.frequencies(rate).map(|hz| hz.clamp(EQUALISED_HZ[0], top)).collect();
    let floor = 1e-3 * usual_power(&common, rate, EQUALISED_HZ);
    let gains = band_levels_db(&common, rate, &held, 6.0).into_iter().map(|db| 1.0 / 10f64.powf(db / 10.0).max(floor));
    let inverse = fourier.minimum_phase(&gains.collect::<Vec<_>>());
    for response in filters.pairs.iter_mut().flatten() {
        *response = excerpt(&fourier.filtered(response, &inverse), 0, set.taps());
    }
    from_pairs(set.directions(), &filters)
}

/// Makes pairs of responses from their magnitudes and the time between the ears.
pub struct Synthesis {
    pub fourier: Fourier,
    pub rate: u32,
    pub taps: usize,
}

impl Synthesis {
    /// Each ear is of minimum phase, and the far one is delayed so that the pair measures `itd`, in microseconds.
    pub fn pair(&self, powers: [&[f64]; 2], itd: f64) -> [Vec<f32>; 2] {
        /// Room for the ringing of a delay that is not whole.
        const LEAD: f64 = 8.0;
        let (fourier, rate) = (&self.fourier, f64::from(self.rate));
        let mut spectra = powers.map(|powers| fourier.minimum_phase(powers));
        let [left, right] = spectra.clone().map(|bins| excerpt(&fourier.signal(bins), 0, self.taps));
        let lag = (itd - itd_us([&left, &right], rate)) * 1e-6 * rate;
        fourier.delay(&mut spectra[0], LEAD + (-lag).max(0.0));
        fourier.delay(&mut spectra[1], LEAD + lag.max(0.0));
        spectra.map(|bins| excerpt(&fourier.signal(bins), 0, self.taps))
    }
}

/// The same magnitudes and ITDs, with no other delay.
pub fn minimum_phase(set: &HrirSet) -> HrirSet {
    let (rate, taps) = (set.rate(), set.taps().max(set.rate() as usize / 500));
    let (synthesis, mut filters) = (Synthesis { fourier: Fourier::new(8 * taps), rate, taps }, pairs(set));
    for pair in &mut filters.pairs {
        let powers = pair.each_ref().map(|response| synthesis.fourier.powers(response));
        *pair = synthesis.pair([&powers[0], &powers[1]], itd_us([&pair[0], &pair[1]], rate.into()));
    }
    from_pairs(set.directions(), &filters)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::signals::peak_at;
    use crate::testing::{pulse_ring, response_at};
    use dsp::fourier::convolve;

    fn coloured(filter: &[f32]) -> HrirSet {
        let (set, mut filters) = (pulse_ring(12), pairs(&pulse_ring(12)));
        filters.pairs.iter_mut().flatten().for_each(|response| *response = convolve(response, filter));
        from_pairs(set.directions(), &filters)
    }

    #[test]
    fn a_colour_that_all_directions_share_is_taken_out() {
        let set = equalize_diffuse_field(&coloured(&[2.0, 1.0]));
        for hz in [300.0, 3000.0, 12_000.0] {
            assert!((response_at(set.pair(2)[0], hz, 48_000).norm() - 1.0).abs() < 0.02);
        }
    }

    #[test]
    fn minimum_phase_keeps_the_magnitude_and_the_time_between_the_ears() {
        let set = minimum_phase(&coloured(&[0.5, 1.0]));
        // At the left, the ring's pulses are 30 samples apart.
        assert!((itd_us(set.pair(3), 48_000.0) - 625.0).abs() < 2.0 && peak_at(set.pair(3)[0]) == 8);
        assert!((response_at(set.pair(3)[1], 12_000.0, 48_000).norm_sqr() - 1.25).abs() < 0.02);
    }
}
