//! A set made ready to give a pair of responses for any direction.

use super::HrirSet;
use super::blend::{Aligned, Blender};
use crate::sphere::Mesh;
use crate::{Buffer, Vec3};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Interpolation {
    /// The nearest measurement.
    Nearest,
    /// A blend of the measurements around the direction, with their delays kept apart.
    Smooth,
}

pub struct Head {
    set: HrirSet,
    mesh: Mesh,
    /// For each point of the mesh and each ear. A point that closes a hole has a blend of the hole's rim.
    aligned: Vec<[Aligned; 2]>,
}

/// The points of the mesh that make up a direction's responses, and their weights.
pub(super) type Recipe = [(usize, f64); 3];

impl Head {
    pub fn new(set: HrirSet) -> Self {
        let (mesh, mut blender) = (Mesh::new(set.directions()), Blender::new(set.taps(), set.rate()));
        let align = |point| set.pair(point).map(|response| blender.align(response));
        let mut aligned: Vec<_> = (0..set.directions().len()).map(align).collect();
        let mut response = vec![0.0; set.taps()];
        for rim in mesh.fillers() {
            let pair = [0, 1].map(|ear| {
                let parts: Vec<_> = rim.iter().map(|&(point, weight)| (&aligned[point][ear], weight as f32)).collect();
                blender.blend(&parts, &mut response);
                blender.align(&response)
            });
            aligned.push(pair);
        }
        Self { set, mesh, aligned }
    }

    /// About its memory: each response as measured and aligned, and the mesh.
    pub fn bytes(&self) -> f64 {
        self.aligned.len() as f64 * (16.0 * self.set.taps() as f64 + 500.0)
    }

    pub fn set(&self) -> &HrirSet {
        &self.set
    }

    /// The left and right responses that a source in this direction is heard through.
    pub fn responses(&self, direction: Vec3, interpolation: Interpolation) -> Buffer {
        let (mut pair, recipe) = (Buffer::new(2, self.set.taps()), self.recipe(direction, interpolation, &mut 0));
        self.cook(&recipe, &mut Blender::new(self.set.taps(), self.set.rate()), &mut pair);
        pair
    }

    /// `place` is any number at first, and then speeds up the next search nearby.
    pub(super) fn recipe(&self, direction: Vec3, interpolation: Interpolation, place: &mut usize) -> Recipe {
        match interpolation {
            Interpolation::Smooth => self.mesh.around(direction, place),
            Interpolation::Nearest => {
                *place = self.mesh.nearest(direction, *place);
                [(*place, 1.0), (0, 0.0), (0, 0.0)]
            }
        }
    }

    pub(super) fn cook(&self, recipe: &Recipe, blender: &mut Blender, pair: &mut Buffer) {
        for (ear, output) in pair.channels_mut().enumerate() {
            Self::mix(recipe.map(|(point, weight)| (self, point, weight)), ear, blender, output);
        }
    }

    /// One ear's response, from weighted points of one head or of several.
    pub(super) fn mix<const PARTS: usize>(
        parts: [(&Self, usize, f64); PARTS],
        ear: usize,
        blender: &mut Blender,
        output: &mut [f32],
    ) {
        let taps = parts.iter().filter(|part| part.2 > 0.0).map(|part| part.0.set.taps()).max().unwrap_or(0);
        let (output, beyond) = output.split_at_mut(taps);
        beyond.fill(0.0);
        match parts.iter().find(|&&(head, point, weight)| weight == 1.0 && point < head.set.directions().len()) {
            Some(&(head, point, _)) => head.set.pair(point)[ear]
                .iter()
                .chain(std::iter::repeat(&0.0))
                .zip(output)
                .for_each(|(from, to)| *to = *from),
            None => {
                blender.blend(&parts.map(|(head, point, weight)| (&head.aligned[point][ear], weight as f32)), output)
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::direction;
    use crate::hrir::Measurement;
    use crate::level::gain_to_db;
    use crate::testing::{any_direction, noise, pulse_ring, response_at};
    use std::f64::consts::TAU;

    #[test]
    fn a_measured_direction_gives_its_measurement_exactly() {
        let rng = &mut fastrand::Rng::with_seed(1);
        let stored: Vec<_> = (0..50).map(|_| (any_direction(rng), noise(rng, 70), noise(rng, 70))).collect();
        let measurements = stored.iter().map(|(direction, left, right)| Measurement {
            direction: *direction,
            responses: [left, right],
            delays: [0.0; 2],
        });
        let head = Head::new(HrirSet::new(48000, measurements));
        for (direction, left, right) in &stored {
            for how in [Interpolation::Nearest, Interpolation::Smooth] {
                assert_eq!(head.responses(*direction, how).samples(), [&left[..], right].concat());
            }
        }
    }

    #[test]
    fn between_two_pulses_lies_one_pulse_and_no_comb() {
        let head = Head::new(pulse_ring(12));
        for step in 0..12 {
            let pair = head.responses(direction(30.0 * f64::from(step) + 15.0, 0.0), Interpolation::Smooth);
            let sides = [step, step + 1].map(|step| direction(30.0 * f64::from(step), 0.0).y);
            let delay = 60.0 - 15.0 * (sides[0] + sides[1]) / 2.0;
            for hz in (1..=16).map(|khz| 1000.0 * f64::from(khz)) {
                let heard = response_at(pair.channel(0), hz, 48000);
                let samples_off = (heard * realfft::num_complex::Complex64::cis(TAU * hz * delay / 48000.0)).arg()
                    / (TAU * hz / 48000.0);
                assert!(gain_to_db(heard.norm()).abs() < 0.2 && samples_off.abs() < 0.05, "{step}, {hz} Hz: {heard}");
            }
        }
    }

    #[test]
    fn above_a_ring_the_level_holds_and_the_ears_draw_level() {
        let head = Head::new(pulse_ring(360));
        let lead = |elevation| {
            let pair = head.responses(direction(90.0, elevation), Interpolation::Smooth);
            let [left, right] = [0, 1].map(|ear| response_at(pair.channel(ear), 500.0, 48000));
            assert!((left.norm() - 1.0).abs() < 0.01 && (right.norm() - 1.0).abs() < 0.01);
            (left / right).arg() * 48000.0 / (TAU * 500.0)
        };
        for (elevation, samples) in [(0.0, 30.0), (45.0, 15.0), (90.0, 0.0), (-90.0, 0.0)] {
            assert!((lead(elevation) - samples).abs() < 0.1, "{elevation}");
        }
    }
}
