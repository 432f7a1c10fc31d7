//! Where a sound field's energy comes from: the power of a max-rE beam, steered over the sphere.

use super::{SILENCE, Tape, kept, rounded};
use crate::Vec3;
use crate::ambisonics::{Harmonics, Taper, channel_count, order_of};
use crate::geometry::{aed, direction};
use crate::level::power_to_db;
use nalgebra::{DMatrix, DVector};

const STEP_DEGREES: f64 = 6.0;
const HOPS_PER_S: f64 = 60.0;

#[derive(Clone, Debug, PartialEq)]
pub struct EnergyMap {
    pub order: usize,
    /// Rows from straight up to straight down, each from an azimuth of 180° to one of −180°. 255 is the strongest
    /// direction, and 0 is `RANGE_DB` below it.
    pub levels: Vec<u8>,
    /// The azimuth and the elevation of the strongest direction, and the RMS level in dB of the beam there.
    pub peak: Option<[f32; 3]>,
}

impl EnergyMap {
    pub const COLUMNS: usize = 1 + (360.0 / STEP_DEGREES) as usize;
    pub const ROWS: usize = 1 + (180.0 / STEP_DEGREES) as usize;
    pub const RANGE_DB: f64 = 21.0;
    pub const MOST_ORDER: usize = 7;

    fn direction(cell: usize) -> Vec3 {
        let [column, row] = [cell % Self::COLUMNS, cell / Self::COLUMNS].map(|index| STEP_DEGREES * index as f64);
        direction(180.0 - column, 90.0 - row)
    }
}

pub struct FieldAnalyser {
    rate: f64,
    covariance: DMatrix<f64>,
    read: i64,
    beams: Beams,
}

impl FieldAnalyser {
    pub fn new(rate: f64, order: usize) -> Self {
        let channels = channel_count(order);
        Self { rate, covariance: DMatrix::zeros(channels, channels), read: 0, beams: Beams::new(order) }
    }

    pub fn reach(rate: f64) -> usize {
        (0.125 * rate) as usize
    }

    /// `order` may be less than the tape's.
    pub fn map(&mut self, tape: &Tape, order: usize, time_ms: f64) -> EnergyMap {
        self.follow(tape, time_ms);
        let order = order.min(order_of(tape.channels() - 1));
        if order != self.beams.order {
            self.beams = Beams::new(order);
        }
        let covariance = self.covariance.view((0, 0), (channel_count(order), channel_count(order))).into_owned();
        if covariance.trace() < SILENCE {
            return EnergyMap { order, levels: vec![0; EnergyMap::ROWS * EnergyMap::COLUMNS], peak: None };
        }
        let powers = (&covariance * &self.beams.grid).component_mul(&self.beams.grid).row_sum_tr();
        let (toward, most) = self.beams.climb(&covariance, EnergyMap::direction(powers.argmax().0));
        let level = |power: &f64| (255.0 * (1.0 + power_to_db(power / most) / EnergyMap::RANGE_DB)).round() as u8;
        let [azimuth, elevation, _] = aed(toward);
        let peak = [rounded(azimuth, 1.0), rounded(elevation, 1.0), rounded(power_to_db(most), 0.1)];
        EnergyMap { order, levels: powers.iter().map(level).collect(), peak: Some(peak) }
    }

    fn follow(&mut self, tape: &Tape, time_ms: f64) {
        let hop = (self.rate / HOPS_PER_S) as usize;
        let kept = kept(hop, time_ms, self.rate);
        for end in tape.hops(&mut self.read, hop, 0) {
            let mut samples = Vec::with_capacity(hop * tape.channels());
            for channel in 0..tape.channels() {
                samples.extend(tape.read(channel, end - hop as i64, hop).into_iter().map(f64::from));
            }
            let frames = DMatrix::from_vec(hop, tape.channels(), samples);
            if frames.iter().any(|&sample| sample != 0.0) {
                self.covariance.gemm((1.0 - kept) / hop as f64, &frames.transpose(), &frames, kept);
            } else {
                self.covariance *= if self.covariance.trace() < SILENCE { 0.0 } else { kept };
            }
        }
    }
}

/// Each gives a plane wave from its own direction a gain of one.
struct Beams {
    order: usize,
    harmonics: Harmonics,
    weights: Vec<f64>,
    /// A column for each cell of the map.
    grid: DMatrix<f64>,
}

impl Beams {
    fn new(order: usize) -> Self {
        let tapered = Taper::MaxRe.weights(order).into_iter().zip(0..).map(|(weight, n)| weight * f64::from(2 * n + 1));
        let tapered = Vec::from_iter(tapered);
        let weights = (0..channel_count(order)).map(|channel| tapered[order_of(channel)] / tapered.iter().sum::<f64>());
        let (harmonics, grid) = (Harmonics::new(order), DMatrix::zeros(0, 0));
        let mut beams = Self { order, harmonics, weights: weights.collect(), grid };
        let cells = (0..EnergyMap::ROWS * EnergyMap::COLUMNS).map(|cell| beams.toward(EnergyMap::direction(cell)));
        Self { grid: DMatrix::from_columns(&Vec::from_iter(cells)), ..beams }
    }

    fn toward(&mut self, direction: Vec3) -> DVector<f64> {
        let gains = self.harmonics.at(direction).iter().zip(&self.weights).map(|(harmonic, weight)| harmonic * weight);
        DVector::from_iterator(self.weights.len(), gains)
    }

    /// From the strongest cell to the strongest direction, with its power.
    fn climb(&mut self, covariance: &DMatrix<f64>, from: Vec3) -> (Vec3, f64) {
        let mut power = |direction: Vec3| {
            let beam = self.toward(direction);
            (direction, beam.dot(&(covariance * &beam)))
        };
        let mut best = power(from);
        for halvings in [1, 1, 2, 2, 3, 3, 4, 4, 5, 5, 6, 6] {
            let (step, (a, b)) = (STEP_DEGREES.to_radians() / 2f64.powi(halvings), best.0.any_orthonormal_pair());
            let around = [a, -a, b, -b].map(|side| power((best.0 + step * side).normalize()));
            best = around.into_iter().fold(best, |best, one| if one.1 > best.1 { one } else { best });
        }
        best
    }
}
