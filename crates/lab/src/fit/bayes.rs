//! The default search: a belief about the listener's ears, trials that sharpen it, and the head that suits it best.

use super::{Database, Heard, Search, Trial, balanced};
use crate::fit::model::bands::{self, Levels};
use crate::fit::model::grid::{self, PLACES, RINGS};
use crate::fit::model::{Belief, Candidate, HeadSize, Voicing, tape_radius};
use crate::table::rounded;
use dsp::Vec3;
use serde_json::json;

/// With fewer subjects, one of them is chosen and scaled. With more, each region gets a spectrum of its own.
const FEWEST_TO_ADAPT: usize = 5;
const COMPONENTS: usize = 40;
const LEAST_MEMBERS: usize = 110;
/// The deviation of people's frequency scales from a subject's, in octaves.
const SCALE_DEVIATION: f32 = 0.1;
/// The front, the top and the back of each ring take turns.
const SECTORS: [std::ops::Range<usize>; 3] = [0..9, 9..16, 16..PLACES];
const PROPOSALS: usize = 32;
/// One trial in so many plays the fit so far, which shows the progress.
const CHECK_EVERY: usize = 5;
/// Given measurements, the fit starts from one of so many subjects.
const NEAREST: usize = 5;

pub(super) struct Bayes {
    database: Database,
    belief: Belief,
    size: HeadSize,
    /// The subjects and the scales that the fit may be made from, and their cues.
    choices: (Vec<(usize, f32)>, Vec<Candidate>),
    base: (usize, f32),
    adapts: bool,
    contrast: f32,
    seed: u64,
}

impl Bayes {
    /// `nearness` is each subject's log chance, if the listener has been measured.
    pub fn new(database: Database, nearness: Option<&[f32]>, contrast: f32, seed: u64) -> Self {
        let (subjects, chance) = (&database.subjects, |subject: usize| nearness.map_or(0.0, |all| all[subject]));
        let (count, adapts) = (subjects.len(), subjects.len() >= FEWEST_TO_ADAPT);
        let scale = |deviations: f32| (SCALE_DEVIATION * deviations).exp2();
        let (belief, choices): (_, Vec<_>) = if adapts {
            let member = |index: usize| {
                let subject = index / 2 % count;
                let head = subjects[subject].candidate(scale([0.0, -0.7, 0.7, -1.4, 1.4, -0.7, 0.7][index % 7]));
                (if index % 2 == 1 { head.mirrored() } else { head }, chance(subject))
            };
            let scaled = subjects.iter().flat_map(|one| [-1.4, 0.0, 1.4].map(|by| one.candidate(scale(by))));
            let population = Vec::from_iter(scaled.flat_map(|head| [head.clone(), head.mirrored()]));
            let members = (0..LEAST_MEMBERS.next_multiple_of(2 * count)).map(member).collect();
            let mut ranked = Vec::from_iter(0..count);
            ranked.sort_by(|&a, &b| chance(b).total_cmp(&chance(a)));
            ranked.truncate(if nearness.is_some() { NEAREST } else { count });
            (Belief::new(members, &population, COMPONENTS), ranked.into_iter().map(|subject| (subject, 1.0)).collect())
        } else {
            // Every candidate is tried on every other after each answer, so there must be few.
            let steps = if count == 1 { 8 } else { 4 };
            let by = move |step: i32| 2.4 * step as f32 / steps as f32;
            let all = || (0..count).flat_map(|subject| (-steps..=steps).map(move |step| (subject, by(step))));
            let member = |(at, by): (usize, f32)| (subjects[at].candidate(scale(by)), chance(at) - 0.5 * by * by);
            (Belief::new(all().map(member).collect(), &[], 0), all().map(|(at, by)| (at, scale(by))).collect())
        };
        let heads = Vec::from_iter(choices.iter().map(|&(subject, scale)| subjects[subject].candidate(scale)));
        let weights = || (0..count).map(|subject| f64::from(chance(subject).exp()));
        let radius = weights().zip(subjects).map(|(weight, one)| weight * one.ears.radius()).sum::<f64>();
        let (size, base) = (HeadSize::new(radius / weights().sum::<f64>()), choices[belief.best_of(&heads)]);
        let base = if adapts { base } else { (base.0, 1.0) };
        Self { database, belief, size, choices: (choices, heads), base, adapts, contrast, seed }
    }

    /// The base, at the listener's size.
    fn plain(&self) -> impl Fn(Vec3) -> Voicing {
        let (ears, scale) = (&self.database.subjects[self.base.0].ears, self.base.1);
        let growth = self.size.radius() / ears.radius();
        move |toward| {
            let Voicing { spectra, itd_us } = ears.voicing(toward);
            Voicing { spectra: bands::scaled(&spectra, scale), itd_us: growth * itd_us }
        }
    }

    fn finished(&self, plain: Voicing, shape: Option<(Levels, f32)>) -> Voicing {
        let spectra = shape.map_or(plain.spectra, |(shape, share)| bands::reshaped(&plain.spectra, &shape, share));
        Voicing { spectra: bands::contrasted(&spectra, self.contrast), ..plain }
    }
}

impl Search for Bayes {
    fn pick(&self, number: usize, rng: &mut fastrand::Rng) -> Trial {
        let cell = balanced(self.seed, RINGS.len() * SECTORS.len(), number);
        let (ring, sector) = (cell / SECTORS.len(), &SECTORS[cell % SECTORS.len()]);
        let (crowd, plain) = (self.belief.on(ring), self.plain());
        if number.is_multiple_of(CHECK_EVERY) {
            let place = rng.usize(sector.clone());
            let (direction, shape) =
                (grid::direction(ring, place), self.adapts.then(|| (crowd.best_shape(place), 1.0)));
            return Trial { direction, voicing: self.finished(plain(direction), shape), is_fit: true };
        }
        let propose = |_| {
            let (place, subject) =
                (rng.usize(sector.clone()), rng.choice(&self.database.subjects).expect("there is one"));
            let measured = &subject.spectra[ring * PLACES + place];
            let spectra = if self.adapts {
                bands::reshaped(measured, &crowd.ambiguous_shape(place, rng), 1.0)
            } else {
                bands::scaled(measured, (SCALE_DEVIATION * (4.0 * rng.f32() - 2.0)).exp2())
            };
            (crowd.information(&bands::levels(&spectra)), place, spectra)
        };
        let (_, place, spectra) =
            (0..PROPOSALS).map(propose).max_by(|a, b| a.0.total_cmp(&b.0)).expect("there are some");
        let direction = grid::direction(ring, place);
        Trial { direction, voicing: Voicing { spectra, ..plain(direction) }, is_fit: false }
    }

    fn learn(&mut self, heard: &Heard, _: &mut fastrand::Rng) {
        self.belief.learn(grid::nearest(heard.direction)[0], &heard.levels, grid::nearest(heard.answer)[1]);
        self.size.learn(heard.itd_us, grid::angles(heard.answer)[0]);
        if !self.adapts {
            self.base = self.choices.0[self.belief.best_of(&self.choices.1)];
        }
    }

    fn fit(&self) -> Box<dyn Fn(Vec3) -> Voicing + '_> {
        let crowds = (0..RINGS.len()).filter(|_| self.adapts).map(|ring| self.belief.on(ring));
        let shapes = Vec::from_iter(crowds.flat_map(|crowd| (0..PLACES).map(move |place| crowd.best_shape(place))));
        let plain = self.plain();
        Box::new(move |toward| {
            let (corners, share) = grid::around(toward);
            let level =
                |ear: usize, band: usize| corners.iter().map(|&(at, weight)| weight * shapes[at][ear][band]).sum();
            let shape = || [0, 1].map(|ear| std::array::from_fn(|band| level(ear, band)));
            self.finished(plain(toward), self.adapts.then(|| (shape(), share)))
        })
    }

    fn base(&self) -> usize {
        self.base.0
    }

    fn findings(&self) -> serde_json::Value {
        let scale = (!self.adapts).then(|| rounded(self.base.1.into(), 3));
        json!({"head_radius_m": rounded(tape_radius(self.size.radius()), 4), "frequency_scale": scale})
    }
}
