//! Blends measured responses without comb filtering: each is moved to a common arrival time before they are summed.

use super::shift::{RUN, Shifter};
use crate::sinc::{dot, fold_lead};
use pulp::Arch;

/// Sound has arrived when it reaches this share of its peak: above noise, and above the ringing before a pure pulse.
const ARRIVAL_LEVEL: f32 = 0.25;
const ARRIVAL_OVERSAMPLING: usize = 4;
/// The centre of the broad band that [`Blender::blend`] restores.
const TREBLE_HZ: f32 = 12000.0;
/// Room before time zero, for the ringing of a shifted response.
const LEAD: usize = RUN;

/// What blending needs to know of a response.
#[derive(Clone, Copy, Default)]
pub(super) struct Traits {
    /// In samples.
    arrival: f32,
    /// The amplitude in the treble band.
    treble: f32,
}

/// A response, its traits and its weight.
pub(super) type Part<'a> = (&'a [f32], Traits, f32);

pub(super) struct Blender {
    arch: Arch,
    shifter: Shifter,
    /// Half a period at the centre of the treble band, in samples.
    spacing: usize,
    sum: Vec<f32>,
    treble: Vec<f32>,
}

impl Blender {
    pub(super) fn new(taps: usize, rate: u32) -> Self {
        let length = (LEAD + taps).next_multiple_of(RUN);
        let spacing = ((rate as f32 / TREBLE_HZ / 2.0).round() as usize).clamp(1, LEAD / 2);
        let (sum, treble) = (vec![0.0; length], vec![0.0; length]);
        Self { arch: Arch::new(), shifter: Shifter::new(length), spacing, sum, treble }
    }

    pub(super) fn analyse(&mut self, response: &[f32]) -> Traits {
        let mut fine = vec![0.0; ARRIVAL_OVERSAMPLING * self.sum.len()];
        for phase in (0..ARRIVAL_OVERSAMPLING).rev() {
            self.sum.fill(0.0);
            self.shifter.add(response, 1.0, LEAD as f32 - phase as f32 / ARRIVAL_OVERSAMPLING as f32, &mut self.sum);
            let steps = fine.as_chunks_mut::<ARRIVAL_OVERSAMPLING>().0;
            steps.iter_mut().zip(&self.sum).for_each(|(fine, sample)| fine[phase] = sample.abs());
        }
        // Magnitudes order as their bits do, and integers are compared a vector at a time.
        let level = ARRIVAL_LEVEL * f32::from_bits(fine.iter().map(|value| value.to_bits()).max().unwrap_or(0));
        let crossing = fine.windows(2).enumerate().find(|(_, pair)| pair[1] > level);
        let steps = crossing.map_or(0.0, |(step, pair)| step as f32 + (level - pair[0]) / (pair[1] - pair[0]));
        let arrival = steps / ARRIVAL_OVERSAMPLING as f32;
        Traits { arrival, treble: find_treble(&self.sum, self.spacing, &mut self.treble).sqrt() }
    }

    /// The weights sum to one. The result arrives at the weighted mean of the arrival times.
    ///
    /// Even when aligned, responses differ enough in phase to lose a decibel or so of treble in the sum. A three-tap
    /// filter brings it back to the weighted mean.
    pub(super) fn blend(&mut self, parts: &[Part], output: &mut [f32]) {
        let mean = |of: fn(&Traits) -> f32| parts.iter().map(|(_, traits, weight)| weight * of(traits)).sum::<f32>();
        let (arrival, wanted) = (mean(|traits| traits.arrival), mean(|traits| traits.treble));
        self.sum.fill(0.0);
        for &(response, traits, weight) in parts.iter().filter(|part| part.2 > 0.0) {
            self.shifter.add(response, weight, LEAD as f32 + (arrival - traits.arrival), &mut self.sum);
        }
        self.arch.dispatch(
            #[inline(always)]
            || {
                let power = find_treble(&self.sum, self.spacing, &mut self.treble);
                let boost = (wanted * power.sqrt() - power) / dot(&self.treble, &self.treble);
                let boost = if boost > 0.0 { boost.min(1.0) } else { 0.0 };
                self.sum.iter_mut().zip(&self.treble).for_each(|(sum, treble)| *sum += boost * treble);
            },
        );
        output.copy_from_slice(&fold_lead(&mut self.sum, LEAD)[..output.len()]);
    }
}

/// Filters by sin²(ω spacing / 2), and returns the energy of `samples` under that weighting.
#[inline(always)]
fn find_treble(samples: &[f32], spacing: usize, treble: &mut [f32]) -> f32 {
    let neighbours = samples.iter().zip(&samples[2 * spacing..]);
    for ((treble, sample), (before, after)) in treble[spacing..].iter_mut().zip(&samples[spacing..]).zip(neighbours) {
        *treble = 0.5 * sample - 0.25 * (before + after);
    }
    dot(samples, treble).max(0.0)
}
