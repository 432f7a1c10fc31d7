//! From the capsules of a spherical microphone array to a sound field.
//!
//! A matrix takes the capsules to harmonics, and a radial filter for each order undoes what the sphere did to it.

pub mod models;
mod modes;
mod radial;
#[cfg(test)]
mod tests;

pub use modes::Sphere;

use super::{Harmonics, MOST_ORDER, channel_count, order_of};
use crate::geometry::direction;
use crate::room::long::{LongConvolver, Pace, Path, Plan, Response};
use crate::{Buffer, Remix, Vec3};
use nalgebra::DMatrix;

/// The most by which radial filters raise noise, unless something else is asked for.
pub const USUAL_GAIN_DB: f64 = 12.0;
/// Capsules carry an order if they pick up its weakest pattern at least this well, against their strongest.
const LEAST_PICKUP: f64 = 0.2;

#[derive(Clone, Debug)]
pub struct Array {
    /// The direction of each capsule from the centre.
    pub capsules: Vec<Vec3>,
    pub radius: f64,
    pub sphere: Sphere,
}

pub struct Encoding {
    /// For each harmonic, the gain of each capsule.
    rows: Vec<Vec<f64>>,
    /// One for each order.
    filters: Vec<Vec<f32>>,
    /// In frames.
    pub latency: usize,
}

impl Array {
    pub fn new(angles: &[[f64; 2]], radius: f64, sphere: Sphere) -> Self {
        Self {
            capsules: angles.iter().map(|&[azimuth, elevation]| direction(azimuth, elevation)).collect(),
            radius,
            sphere,
        }
    }

    /// Four cardioids.
    pub fn tetrahedral() -> Self {
        Self::new(&models::TETRAHEDRAL, models::TETRAHEDRAL_RADIUS, Sphere::Open { directivity: 0.5 })
    }

    /// The highest order whose harmonics the capsules tell apart. There is at least one capsule.
    pub fn highest_order(&self) -> usize {
        let is_carried = |&order: &usize| {
            let pickups = self.harmonics(order).svd(false, false).singular_values;
            pickups.min() >= LEAST_PICKUP * pickups.max()
        };
        (1..=order_of(self.capsules.len()).saturating_sub(1).min(MOST_ORDER)).take_while(is_carried).count()
    }

    /// `order` is at most the [highest](Self::highest_order). If each capsule has noise of its own, no channel has more
    /// than `most_gain_db` above one capsule's, at any frequency.
    pub fn encoding(&self, order: usize, most_gain_db: f64, rate: u32) -> Encoding {
        let inverse = self.harmonics(order).svd(true, true).pseudo_inverse(0.0).expect("both factors were asked for");
        let weight = |channel| ((2 * order_of(channel) + 1) as f64).sqrt();
        let row = |channel| Vec::from_iter(inverse.row(channel).iter().map(|gain| gain * weight(channel)));
        let rows = Vec::from_iter((0..channel_count(order)).map(row));
        let (filters, latency) = radial::filters(self, &rows, crate::level::db_to_gain(most_gain_db), rate);
        Encoding { rows, filters, latency }
    }

    /// A row for each capsule, with N3D's weights, so that all columns are alike in size.
    fn harmonics(&self, order: usize) -> DMatrix<f64> {
        let mut harmonics = Harmonics::new(order);
        let rows = Vec::from_iter(self.capsules.iter().map(|&capsule| harmonics.at(capsule).to_vec()));
        let entry = |row: usize, channel: usize| rows[row][channel] * ((2 * order_of(channel) + 1) as f64).sqrt();
        DMatrix::from_fn(rows.len(), channel_count(order), entry)
    }
}

impl Encoding {
    pub fn taps(&self) -> usize {
        self.filters[0].len()
    }

    pub fn encoder(&self, block: usize, pace: Pace) -> ArrayEncoder {
        let channels = self.rows.len();
        let paths = (0..channels).map(|at| Path { input: at, output: at, taps: &self.filters[order_of(at)] });
        let matrix = Some((Remix::from_rows(&self.rows), Buffer::new(channels, block)));
        ArrayEncoder { matrix, ..ArrayEncoder::of_filters(&Vec::from_iter(paths), [channels; 2], block, pace) }
    }
}

pub struct ArrayEncoder {
    /// With room for what it gives.
    matrix: Option<(Remix, Buffer)>,
    convolver: LongConvolver,
    response: Response,
}

impl ArrayEncoder {
    /// Filters that lead straight from so many capsules to so many harmonics.
    pub fn of_filters(paths: &[Path], counts: [usize; 2], block: usize, pace: Pace) -> Self {
        let plan = Plan::new(paths.iter().map(|path| path.taps.len()).max().unwrap_or(1), paths.len(), block);
        let mut convolver = LongConvolver::new(&plan, counts, 1, pace);
        convolver.fade_to([(0, 1.0)].into_iter(), 0);
        Self { matrix: None, convolver, response: Response::new(&plan, paths.iter().copied(), 1.0) }
    }

    pub fn process(&mut self, capsules: &Buffer, field: &mut Buffer) {
        let input = self.matrix.as_mut().map_or(capsules, |(matrix, mixed)| {
            matrix.process(capsules, mixed);
            mixed
        });
        self.convolver.process(input, |_| &self.response, field);
    }

    pub fn clear(&mut self) {
        self.convolver.clear();
    }
}
