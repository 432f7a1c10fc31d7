//! Responses for a source at any distance, from sets that were measured at one or a few.

use super::blend::Blender;
use super::rigid_sphere::{HEAD_RADIUS, NEAREST, RigidSphere};
use super::{Head, Interpolation};
use crate::geometry::direction_of;
use crate::{Buffer, Vec3};
use std::sync::Arc;

/// The correction is a shelf, with the sphere's gains for bass and treble on either side of this.
const SHELF_HZ: f64 = 1000.0;
/// Room for the shelf to ring out.
const RINGING_S: f64 = 0.001;
/// Farther than this, nothing changes.
const FARTHEST: f64 = 1000.0;

/// A head as measured at one distance.
#[derive(Clone)]
pub struct Shell {
    pub distance: f64,
    pub head: Arc<Head>,
}

pub struct NearField {
    /// For each head, its shells from the nearest out.
    heads: Vec<Vec<Shell>>,
    sphere: RigidSphere,
    rate: u32,
}

impl NearField {
    /// Takes at least one head, each with at least one shell, all at one rate.
    pub fn new(mut heads: Vec<Vec<Shell>>) -> Self {
        heads.iter_mut().flatten().for_each(|shell| shell.distance = shell.distance.clamp(NEAREST, FARTHEST));
        heads.iter_mut().for_each(|shells| shells.sort_by(|a, b| a.distance.total_cmp(&b.distance)));
        Self { rate: heads[0][0].head.set().rate(), heads, sphere: RigidSphere::new() }
    }

    pub fn rate(&self) -> u32 {
        self.rate
    }

    pub fn taps(&self) -> usize {
        let longest = self.heads.iter().flatten().map(|shell| shell.head.set().taps()).max().unwrap_or(1);
        longest + (RINGING_S * f64::from(self.rate)) as usize
    }

    /// `places` are any numbers at first, and then speed up the next search nearby.
    pub(super) fn cook(
        &self,
        (head, interpolation, position): (usize, Interpolation, Vec3),
        places: &mut [[usize; 2]; 2],
        blender: &mut Blender,
        pair: &mut Buffer,
    ) {
        let (distance, toward) = (position.length().clamp(NEAREST, FARTHEST), direction_of(position));
        let shells = around(&self.heads[head], distance, interpolation);
        for (ear, (response, places)) in pair.channels_mut().zip(places).enumerate() {
            let (side, mut log_gains) =
                ([Vec3::Y, -Vec3::Y][ear], self.sphere.log_gains(distance, [toward.y, -toward.y][ear]));
            let recipes = [0, 1].map(|index| {
                let (shell, share) = shells[index];
                let seen = through(HEAD_RADIUS * side, distance * toward, shell.distance);
                let measured = self.sphere.log_gains(shell.distance, seen.dot(side));
                log_gains.iter_mut().zip(measured).for_each(|(gain, measured)| *gain -= share * measured);
                let recipe = shell.head.recipe(seen, interpolation, &mut places[index]);
                recipe.map(|(point, weight)| (&*shell.head, point, share * weight))
            });
            Head::mix::<6>(std::array::from_fn(|part| recipes[part / 3][part % 3]), ear, blender, response);
            self.shelve(log_gains.map(|gain| gain.exp() as f32), response);
        }
    }

    fn shelve(&self, [bass, treble]: [f32; 2], response: &mut [f32]) {
        let slope = (std::f64::consts::PI * SHELF_HZ / f64::from(self.rate)).tan() as f32;
        let (share, mut state) = (slope / (1.0 + slope), 0.0);
        for tap in response {
            let step = share * (*tap - state);
            *tap = treble * *tap + (bass - treble) * (state + step);
            state += 2.0 * step;
        }
    }
}

/// The shells on either side of a distance, with shares that are linear in its inverse.
fn around(shells: &[Shell], distance: f64, interpolation: Interpolation) -> [(&Shell, f64); 2] {
    let beyond = shells.partition_point(|shell| shell.distance < distance);
    let (inner, outer) = (&shells[beyond.saturating_sub(1)], &shells[beyond.min(shells.len() - 1)]);
    let width = 1.0 / inner.distance - 1.0 / outer.distance;
    let share = if width > 0.0 { (1.0 / inner.distance - 1.0 / distance) / width } else { 1.0 };
    let share = if interpolation == Interpolation::Nearest || !(1e-6..1.0 - 1e-6).contains(&share) {
        share.round()
    } else {
        share
    };
    [(inner, 1.0 - share), (outer, share)]
}

/// The direction of the point on a shell that an ear sees in line with the source.
fn through(ear: Vec3, source: Vec3, radius: f64) -> Vec3 {
    let sight = direction_of(source - ear);
    let along = sight.dot(ear);
    (ear + sight * ((along * along + radius * radius - ear.length_squared()).sqrt() - along)) / radius
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::direction;
    use crate::hrir::{HrirSet, Measurement};
    use crate::testing::{pulse_ring, response_at};

    fn heard(shells: Vec<Shell>, position: Vec3) -> Buffer {
        let near = NearField::new(vec![shells]);
        let (mut pair, asked) = (Buffer::new(2, near.taps()), (0, Interpolation::Smooth, position));
        near.cook(asked, &mut [[0; 2]; 2], &mut Blender::new(near.taps(), 48000), &mut pair);
        pair
    }

    #[test]
    fn a_close_source_ahead_is_to_the_right_of_the_left_ear() {
        let shell = Shell { distance: 100.0, head: Arc::new(Head::new(pulse_ring(360))) };
        let pair = heard(vec![shell], 0.15 * Vec3::X);
        // The ring's delay is 60 samples, less 15 times the sine of the azimuth.
        let late = 60.0 + 15.0 * HEAD_RADIUS / HEAD_RADIUS.hypot(0.15);
        for ear in pair.channels() {
            let peak = (0..ear.len()).max_by(|&a, &b| ear[a].total_cmp(&ear[b])).unwrap();
            assert!((peak as f64 - late).abs() < 0.6, "{peak}");
        }
    }

    #[test]
    fn each_distance_gives_its_own_measurement_and_between_them_a_mean() {
        let shell = |distance, gain: f32| {
            let pulse = [[0.0; 30].as_slice(), &[gain], &[0.0; 30]].concat();
            let measure = |step| Measurement {
                direction: direction(30.0 * f64::from(step), 0.0),
                responses: [&pulse; 2],
                delays: [0.0; 2],
            };
            Shell { distance, head: Arc::new(Head::new(HrirSet::new(48000, (0..12).map(measure)))) }
        };
        for (distance, gain, within) in [(0.5, 3.0, 1e-5), (1.0, 1.0, 1e-5), (2.0 / 3.0, 2.0, 0.02)] {
            let pair = heard(vec![shell(1.0, 1.0), shell(0.5, 3.0)], distance * direction(60.0, 0.0));
            assert!((response_at(pair.channel(0), 300.0, 48000).norm() - gain).abs() < within, "at {distance} m");
        }
    }
}
