//! One head, as the spectra and the delay that each direction adds to what all of them share.

use super::bands::{BINS, Spectra, between};
use super::{RATE, add_scaled, grid};
use crate::signals::sets::{Synthesis, spiral};
use crate::signals::{excerpt, peak_at, power_to_db};
use dsp::Vec3;
use dsp::analysis::itd_us;
use dsp::fourier::Fourier;
use dsp::geometry::direction;
use dsp::hrir::HrirSet;
use dsp::sphere::Mesh;

/// A direction counts as measured within this many degrees.
const REACH: f64 = 25.0;
/// What is taken of a response, before and after its peak. Later sound is the room's.
const WINDOW_S: [f64; 2] = [0.001, 0.0045];

/// All that a direction sounds like.
#[derive(Clone)]
pub struct Voicing {
    pub spectra: Spectra,
    pub itd_us: f64,
}

impl Voicing {
    pub fn responses(&self) -> [Vec<f32>; 2] {
        thread_local! {
            static SYNTHESIS: Synthesis = Synthesis { fourier: Fourier::new(2 * (BINS - 1)), rate: RATE, taps: 256 };
        }
        let [left, right] = self.spectra.map(|ear| ear.map(|db| 10f64.powf(f64::from(db) / 10.0)));
        SYNTHESIS.with(|synthesis| synthesis.pair([&left, &right], self.itd_us))
    }
}

pub struct Ears {
    directions: Vec<Vec3>,
    mesh: Mesh,
    measurements: Measurements,
    /// The diffuse field, in decibels.
    common: Spectra,
}

enum Measurements {
    Responses(HrirSet, Fourier),
    Voicings(Vec<Voicing>),
}

impl Ears {
    pub fn new(set: HrirSet) -> Result<Self, &'static str> {
        if set.rate() < 32_000 {
            return Err("its rate is too low to hold the cues of the outer ear");
        }
        let (directions, fourier) = (set.directions().to_vec(), Fourier::new(set.rate() as usize / 100));
        let mut ears = Self::of(directions, Measurements::Responses(set, fourier));
        if 10 * grid::directions().filter_map(|toward| ears.measured(toward)).count() < 9 * grid::directions().count() {
            return Err("it does not cover the sphere");
        }
        let all: Vec<_> = spiral(400).filter_map(|toward| ears.measured(toward)).map(|at| ears.stored(at)).collect();
        let power = |ear: usize, bin: usize| all.iter().map(|one| 10f32.powf(one[ear][bin] / 10.0)).sum::<f32>();
        ears.common = [0, 1].map(|ear| std::array::from_fn(|bin| 10.0 * (power(ear, bin) / all.len() as f32).log10()));
        Ok(ears)
    }

    /// They are diffuse-field equalised already.
    pub fn from_voicings(directions: Vec<Vec3>, voicings: Vec<Voicing>) -> Self {
        Self::of(directions, Measurements::Voicings(voicings))
    }

    fn of(directions: Vec<Vec3>, measurements: Measurements) -> Self {
        Self { mesh: Mesh::new(&directions), directions, measurements, common: [[0.0; BINS]; 2] }
    }

    pub fn directions(&self) -> &[Vec3] {
        &self.directions
    }

    /// Diffuse-field equalised, and blended from the measurements around the direction.
    pub fn spectra(&self, toward: Vec3) -> Spectra {
        /// A measurement's nulls are no deeper than its noise.
        const DEEPEST_DB: f32 = -60.0;
        let mut spectra = self.common.map(|ear| ear.map(|db| -db));
        for (point, weight) in self.blend(toward) {
            add_scaled(spectra.as_flattened_mut(), self.stored(point).as_flattened(), weight as f32);
        }
        spectra.map(|ear| ear.map(|db| db.max(DEEPEST_DB)))
    }

    pub fn voicing(&self, toward: Vec3) -> Voicing {
        Voicing { spectra: self.spectra(toward), itd_us: self.itd_us(toward) }
    }

    /// The radius of the sphere that has this head's ITDs.
    pub fn radius(&self) -> f64 {
        let all =
            [-130.0, -50.0, 50.0, 130.0].into_iter().flat_map(|azimuth| [0.0, 20.0].map(|up| direction(azimuth, up)));
        all.map(|toward| self.itd_us(toward) / super::size::itd_us(1.0, grid::angles(toward)[0])).sum::<f64>() / 8.0
    }

    fn itd_us(&self, toward: Vec3) -> f64 {
        let of = |point: usize| match &self.measurements {
            Measurements::Responses(set, _) => {
                itd_us(windowed(set, point).each_ref().map(|ear| &ear[..]), set.rate().into())
            }
            Measurements::Voicings(all) => all[point].itd_us,
        };
        self.blend(toward).into_iter().map(|(point, weight)| weight * of(point)).sum()
    }

    fn measured(&self, toward: Vec3) -> Option<usize> {
        Some(self.mesh.nearest(toward, 0)).filter(|&at| self.directions()[at].dot(toward) > REACH.to_radians().cos())
    }

    fn blend(&self, toward: Vec3) -> Vec<(usize, f64)> {
        let corners = Vec::from_iter(self.mesh.around(toward, &mut 0).into_iter().filter(|corner| corner.1 > 0.0));
        let is_in_hole = corners.iter().any(|corner| corner.0 >= self.directions().len());
        if is_in_hole { vec![(self.mesh.nearest(toward, 0), 1.0)] } else { corners }
    }

    fn stored(&self, point: usize) -> Spectra {
        let (set, fourier) = match &self.measurements {
            Measurements::Responses(set, fourier) => (set, fourier),
            Measurements::Voicings(all) => return all[point].spectra,
        };
        let size = fourier.size() as f32;
        let step = 0.5 * RATE as f32 / (BINS - 1) as f32 * size / set.rate() as f32;
        windowed(set, point).map(|ear| {
            let levels = Vec::from_iter(fourier.powers(&ear).into_iter().map(|power| power_to_db(power) as f32));
            // At both ends, loudspeakers and filters leave little but noise.
            std::array::from_fn(|bin| between(&levels, (bin.max(2) as f32 * step).min(0.43 * size)))
        })
    }
}

fn windowed(set: &HrirSet, point: usize) -> [Vec<f32>; 2] {
    let (pair, [before, after]) = (set.pair(point), WINDOW_S.map(|s| (s * f64::from(set.rate())) as usize));
    let start = peak_at(pair[0]).min(peak_at(pair[1])).saturating_sub(before);
    pair.map(|ear| excerpt(ear, start as isize, before + after))
}
