//! Simulated listeners, who know their own ears and are given only the sound.
//!
//! They have other bands than the listener that the search assumes, and are equalised otherwise. The search knows of
//! rising slopes and of plain differences, though not in these forms. It knows nothing of correlation or curvature.

use dsp::Vec3;
use dsp::analysis::itd_us;
use dsp::fourier::Fourier;
use dsp::hrir::HrirSet;
use dsp::level::power_to_db;

const RINGS: [f64; 9] = [-60.0, -45.0, -30.0, -15.0, 0.0, 15.0, 30.0, 45.0, 60.0];
const PLACES: usize = 50;
const POLAR_SCATTER: f64 = 17.0;
const SLIPS: f64 = 0.03;

#[derive(Clone, Copy, Debug)]
pub enum Model {
    /// Compares the rising slopes of the spectrum, after Baumgartner, Majdak and Laback (2014).
    Slopes,
    /// Takes the spread of the difference between spectra, after Langendijk and Bronkhorst (2002).
    Spread,
    /// Correlates spectra from 2 kHz up, after Hofman and Van Opstal (1998).
    Correlation,
    /// Takes the RMS difference of every slope and curvature, after Zakarauskas and Cynader (1993).
    Curvature,
    /// Hears as `Slopes` does, but points with 15° more noise, and answers anywhere in one trial of ten.
    Careless,
}

/// Each ear's level in auditory filters, one bandwidth apart from 700 Hz to 18 kHz.
type Bands = [Vec<f64>; 2];

/// What a set sounds like from each place of each ring, without its mean log spectrum.
#[derive(Clone)]
pub struct Sounds {
    bands: Vec<Vec<Bands>>,
    itds_us: Vec<f64>,
}

fn polar(place: usize) -> f64 {
    -45.0 + 5.625 * place as f64
}

fn toward(lateral: f64, polar: f64) -> Vec3 {
    let ((side, radius), (up, ahead)) = (lateral.to_radians().sin_cos(), polar.to_radians().sin_cos());
    Vec3::new(radius * ahead, side, radius * up)
}

fn apart(a: f64, b: f64) -> f64 {
    ((a - b + 180.0).rem_euclid(360.0) - 180.0).abs()
}

fn mean(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len() as f64;
    values.sum::<f64>() / count
}

/// The powers are at even steps up to half of the rate.
fn filtered(powers: &[f64], rate: u32) -> Vec<f64> {
    let step = 0.5 * f64::from(rate) / (powers.len() - 1) as f64;
    let level = |number: i32| {
        let centre = (10f64.powf((13.0 + f64::from(number)) / 21.4) - 1.0) / 0.00437;
        let width = 25.2 * (1.0 + 0.00437 * centre);
        let weights = (0..powers.len()).map(|bin| (1.0 + ((bin as f64 * step - centre) / width).powi(2)).powi(-4));
        let (sum, total) =
            weights.zip(powers).fold((0.0, 0.0), |(sum, total), (w, power)| (sum + w * power, total + w));
        power_to_db(sum / total)
    };
    (0..28).map(level).collect()
}

impl Sounds {
    pub fn of(set: &HrirSet) -> Self {
        let (fourier, all) = (Fourier::new(512), set.directions());
        let powers = Vec::from_iter((0..all.len()).map(|at| set.pair(at).map(|ear| fourier.powers(ear))));
        let log_mean = |ear: usize, bin: usize| mean(powers.iter().map(|pair| (pair[ear][bin] + 1e-12).ln())).exp();
        let common = [0, 1].map(|ear| Vec::from_iter((0..=256).map(|bin| log_mean(ear, bin))));
        let nearest =
            |toward: Vec3| (0..all.len()).max_by(|&a, &b| all[a].dot(toward).total_cmp(&all[b].dot(toward))).unwrap();
        let bands = |at: usize| {
            let own =
                |ear: usize| Vec::from_iter(powers[at][ear].iter().zip(&common[ear]).map(|(power, all)| power / all));
            [0, 1].map(|ear| filtered(&own(ear), set.rate()))
        };
        let ring = |lateral| (0..PLACES).map(|place| bands(nearest(toward(lateral, polar(place))))).collect();
        let itd = |lateral, polar| itd_us(set.pair(nearest(toward(lateral, polar))), set.rate().into());
        let usual_itd = |lateral| mean([0.0, 45.0, 90.0, 135.0, 180.0].map(|polar| itd(lateral, polar)).into_iter());
        Self { bands: RINGS.map(ring).into(), itds_us: RINGS.map(usual_itd).into() }
    }
}

pub struct Listener {
    model: Model,
    /// Its bands are as the model reduces them.
    own: Sounds,
}

impl Model {
    fn features(self, bands: &Bands) -> Bands {
        bands.each_ref().map(|ear| {
            let ear = &ear[if let Self::Correlation = self { 8 } else { 0 }..];
            let middle = mean(ear.iter().copied());
            let spread = mean(ear.iter().map(|db| (db - middle).powi(2))).sqrt();
            match self {
                Self::Slopes | Self::Careless => ear.windows(2).map(|pair| (pair[1] - pair[0]).max(0.0)).collect(),
                Self::Curvature => {
                    ear.windows(3).flat_map(|run| [run[1] - run[0], 0.5 * (run[0] + run[2]) - run[1]]).collect()
                }
                Self::Spread => ear.iter().map(|db| db - middle).collect(),
                Self::Correlation => ear.iter().map(|db| (db - middle) / spread).collect(),
            }
        })
    }

    /// Each ear has a weight.
    fn likeness(self, sound: &Bands, own: &Bands, weights: [f64; 2]) -> f64 {
        let of = |ear: usize, cost: fn(f64) -> f64| mean(sound[ear].iter().zip(&own[ear]).map(|(a, b)| cost(a - b)));
        let both = |of: &dyn Fn(usize) -> f64| weights[0] * of(0) + weights[1] * of(1);
        1e-30
            + match self {
                Self::Curvature => (-both(&|ear| of(ear, |off| off * off)).sqrt() / 0.17).exp(),
                Self::Slopes | Self::Careless => both(&|ear| (1.0 + (6.0 * (of(ear, f64::abs) - 0.35)).exp()).recip()),
                Self::Spread => both(&|ear| (-0.5 * of(ear, |off| off * off) / 1.3f64.powi(2)).exp()),
                Self::Correlation => (-both(&|ear| of(ear, |off| off * off)) / 0.13).exp(),
            }
    }
}

impl Listener {
    pub fn new(model: Model, own: &Sounds) -> Self {
        let bands = own.bands.iter().map(|ring| ring.iter().map(|bands| model.features(bands)).collect()).collect();
        Self { model, own: Sounds { bands, itds_us: own.itds_us.clone() } }
    }

    /// The chance that a sound is taken for each place of a ring.
    fn chances(&self, ring: usize, bands: &Bands) -> Vec<f64> {
        let (sound, left) = (self.model.features(bands), (1.0 + (-RINGS[ring] / 13.0).exp()).recip());
        let all =
            Vec::from_iter(self.own.bands[ring].iter().map(|own| self.model.likeness(&sound, own, [left, 1.0 - left])));
        let total: f64 = all.iter().sum();
        all.iter().map(|likeness| (1.0 - SLIPS) * likeness / total + SLIPS / PLACES as f64).collect()
    }

    /// Points at a second of pink noise.
    pub fn point(&self, ears: [&[f32]; 2], rate: u32, rng: &mut fastrand::Rng) -> Vec3 {
        let (itd, itds) = (itd_us(ears.map(|ear| &ear[4000..7000]), rate.into()), &self.own.itds_us);
        let below = itds[1..RINGS.len() - 1].partition_point(|&own| own < itd);
        let at = below as f64 + (itd - itds[below]) / (itds[below + 1] - itds[below]);
        let fourier = Fourier::new(ears[0].len());
        let white = |ear: &[f32]| {
            let powers = Vec::from_iter(fourier.powers(ear).iter().zip(0..).map(|(power, bin)| power * f64::from(bin)));
            filtered(&Vec::from_iter(powers.chunks(32).map(|some| mean(some.iter().copied()))), rate)
        };
        let mut left = rng.f64();
        let chances = self.chances((at.round() as usize).min(RINGS.len() - 1), &ears.map(white));
        let is_drawn = |chance: &f64| {
            left -= chance;
            left < 0.0
        };
        let place = chances.iter().position(is_drawn).unwrap_or(0);
        let is_careless = matches!(self.model, Model::Careless);
        if is_careless && rng.f64() < 0.1 {
            return toward((2.0 * rng.f64() - 1.0).asin().to_degrees(), 360.0 * rng.f64());
        }
        let mut normal = || (0..12).map(|_| rng.f64()).sum::<f64>() - 6.0;
        // The careless one's 15° come on top of what all of them have.
        let [lateral_scatter, polar_scatter] =
            [8.0, POLAR_SCATTER].map(|usual| usual.hypot(15.0 * f64::from(is_careless)));
        toward(
            (RINGS[0] + 15.0 * at + lateral_scatter * normal()).clamp(-89.0, 89.0),
            polar(place) + polar_scatter * normal(),
        )
    }

    /// What is expected within 30° of the median plane: the percentage of answers that are over 90° off around the
    /// ring, and the RMS error of the rest.
    pub fn errors(&self, through: &Sounds) -> [f64; 2] {
        let outcome = |places: usize| {
            let offs = (-20..=20).map(|step| 3.0 * f64::from(step));
            let weighted =
                offs.map(|off| (apart(5.625 * places as f64, off), (-0.5 * (off / POLAR_SCATTER).powi(2)).exp()));
            let sums = weighted.fold([0.0; 3], |[all, wrong, squares], (error, weight)| {
                let is_wrong = f64::from(error > 90.0);
                [all + weight, wrong + weight * is_wrong, squares + weight * (1.0 - is_wrong) * error * error]
            });
            sums.map(|sum| sum / sums[0])
        };
        let (outcomes, mut sums) = (Vec::from_iter((0..PLACES).map(outcome)), [0.0; 3]);
        for (ring, target) in (2..=6).flat_map(|ring| (0..PLACES).map(move |target| (ring, target))) {
            for (place, chance) in self.chances(ring, &through.bands[ring][target]).into_iter().enumerate() {
                sums.iter_mut().zip(outcomes[place.abs_diff(target)]).for_each(|(sum, part)| *sum += chance * part);
            }
        }
        let [all, wrong, squares] = sums;
        [100.0 * wrong / all, (squares / (all - wrong)).sqrt()]
    }
}
