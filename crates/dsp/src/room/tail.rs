//! The reverberation that the image sources leave out.
//!
//! It is noise, so it has no modes to ring. At each moment it has the energy that a diffuse field would have, less what
//! the images carry. It therefore rises as they thin out, and there is no moment at which one takes over from the
//! other.

use super::bands::Splitter;
use super::{BANDS, PerBand, SPEED_OF_SOUND, Shoebox};
use crate::Vec3;
use crate::level::ease;
use crate::synth::White;
use std::f64::consts::PI;

/// The tail lasts this many decay times, and fades out over the last sixth of that.
pub(super) const LENGTH_IN_RT60: f64 = 1.2;
const FRAMES_PER_POINT: usize = 64;
const RAYS: usize = 256;

pub(super) struct Tail {
    /// The amplitude of the noise, every [`FRAMES_PER_POINT`].
    envelope: Vec<PerBand>,
    /// `None` when all bands are alike.
    splitter: Option<Splitter>,
}

/// Directions spread evenly over the sphere, along a golden spiral.
pub(crate) fn spiral(count: usize) -> impl Iterator<Item = Vec3> {
    (0..count).map(move |index| {
        let height = 1.0 - (2 * index + 1) as f64 / count as f64;
        crate::geometry::direction(180.0 * (3.0 - 5f64.sqrt()) * index as f64, height.asin().to_degrees())
    })
}

impl Tail {
    /// For images of up to so many reflections.
    pub fn new(room: &Shoebox, reflections: usize, rate: f64) -> Self {
        let (mean_losses, seconds) = (room.nepers_per_metre(), LENGTH_IN_RT60 * room.longest_rt60_s());
        // For each direction: its reflections in a metre, and the nepers that each band loses in them.
        let loss = |axis: usize, band: usize| {
            -[0, 1].map(|side| (1.0 - room.absorption[2 * axis + side][band]).max(1e-9).ln()).iter().sum::<f64>() / 2.0
        };
        let ray = |direction: Vec3| {
            let walls = direction.abs() / room.size;
            let losses = std::array::from_fn(|band| (0..3).map(|axis| walls[axis] * loss(axis, band)).sum());
            (walls.element_sum(), if room.is_furnished { mean_losses } else { losses })
        };
        let rays: Vec<(f64, PerBand)> = spiral(RAYS).map(ray).collect();
        // Images are a room's volume apart, and the growth of their number with distance offsets their spreading.
        let density = 4.0 * PI * SPEED_OF_SOUND / room.size.element_product() / rate;
        let point = |index: usize| {
            let time = (index * FRAMES_PER_POINT) as f64 / rate;
            let (path, mut missing, mut carried) = (time * SPEED_OF_SOUND, 1.0, [0.0; BANDS]);
            for (walls, losses) in &rays {
                let share = ease((reflections as f64 + 0.5 - path * walls) / 2.0 + 0.5) / RAYS as f64;
                if share > 0.0 {
                    missing -= share;
                    carried.iter_mut().zip(losses).for_each(|(sum, loss)| *sum += share * (-path * loss).exp());
                }
            }
            std::array::from_fn(|band| {
                let diffuse = (-path * mean_losses[band]).exp();
                let wanted = (diffuse - carried[band]).min(missing * diffuse).max(0.0);
                (density * wanted).sqrt() * ease(6.0 * (1.0 - time / seconds.max(1e-6)))
            })
        };
        let points = Self::taps_of(room, rate) / FRAMES_PER_POINT + 1;
        Self { envelope: (0..points).map(point).collect(), splitter: (!room.is_grey()).then(|| Splitter::new(rate)) }
    }

    pub fn taps_of(room: &Shoebox, rate: f64) -> usize {
        ((LENGTH_IN_RT60 * room.longest_rt60_s() * rate) as usize / FRAMES_PER_POINT + 1) * FRAMES_PER_POINT
    }

    pub fn taps(&self) -> usize {
        (self.envelope.len() - 1) * FRAMES_PER_POINT
    }

    /// The frame at which it starts to sound.
    pub fn onset(&self) -> usize {
        let sounds = |point: &PerBand| point.iter().any(|&gain| gain > 0.0);
        self.envelope.iter().position(sounds).unwrap_or(0).saturating_sub(1) * FRAMES_PER_POINT
    }

    /// The response of an omnidirectional microphone, times `gain`. Those of different seeds are unrelated.
    pub fn response(&mut self, seed: usize, gain: f64) -> Vec<f32> {
        let (mut response, mut noise) = (vec![0.0; self.taps()], White::new(seed as u64));
        let mut sample = |frame: usize| -> PerBand {
            let [from, to] = [0, 1].map(|next| &self.envelope[frame / FRAMES_PER_POINT + next]);
            let (share, noise) =
                ((frame % FRAMES_PER_POINT) as f64 / FRAMES_PER_POINT as f64, gain * f64::from(noise.sample()));
            std::array::from_fn(|band| noise * (from[band] + share * (to[band] - from[band])))
        };
        match &mut self.splitter {
            Some(splitter) => splitter.join(&mut response, sample),
            None => response.iter_mut().enumerate().for_each(|(frame, tap)| *tap = sample(frame)[0] as f32),
        }
        response
    }
}
