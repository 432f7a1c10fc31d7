//! Blends measured responses without comb filtering: each is moved to a common arrival time before they are summed.

use super::shift::{RUN, Shifter};
use crate::sinc::fold_lead;
use pulp::{Arch, Simd, WithSimd};

/// Sound has arrived when it reaches this share of its peak: above noise, and above the ringing before a pure pulse.
const ARRIVAL_LEVEL: f32 = 0.25;
const ARRIVAL_OVERSAMPLING: usize = 4;
/// The centre of the broad band that [`Blender::blend`] restores.
const TREBLE_HZ: f32 = 12000.0;
/// Room before time zero, for the ringing of a shifted response.
const LEAD: usize = 24;
/// Room at each end for the treble filter's outer taps.
const MARGIN: usize = 8;

/// Flat within 0.1 dB to nine tenths of the band, for use ahead of time.
const FINE_TAPS: usize = 32;
/// Flat within 0.1 dB to three quarters of the band, for use while playing.
const QUICK_TAPS: usize = 12;
const KAISER_BETA: f64 = 4.2;

/// A response moved by less than a sample, so that it arrives on a whole one and can be lined up with others cheaply.
pub(super) struct Aligned {
    /// From `LEAD` before time zero.
    samples: Box<[f32]>,
    /// Where in `samples` it arrives.
    onset: usize,
    /// Where it arrived before it was moved.
    arrival: f32,
    /// The amplitude in the treble band.
    treble: f32,
}

pub(super) struct Blender {
    arch: Arch,
    fine: Shifter<FINE_TAPS>,
    quick: Shifter<QUICK_TAPS>,
    /// Half a period at the centre of the treble band, in samples.
    spacing: usize,
    sum: Vec<f32>,
    shifted: Vec<f32>,
    treble: Vec<f32>,
}

impl Blender {
    pub(super) fn new(taps: usize, rate: u32) -> Self {
        let length = (LEAD + taps + MARGIN).next_multiple_of(RUN);
        Self {
            arch: crate::vectors::best(),
            fine: Shifter::new(KAISER_BETA),
            quick: Shifter::new(KAISER_BETA),
            spacing: ((rate as f32 / TREBLE_HZ / 2.0).round() as usize).clamp(1, MARGIN),
            sum: vec![0.0; length + QUICK_TAPS],
            shifted: vec![0.0; length],
            treble: vec![0.0; length - 2 * MARGIN],
        }
    }

    pub(super) fn align(&mut self, response: &[f32]) -> Aligned {
        let mut padded = vec![0.0; self.shifted.len() + FINE_TAPS];
        padded[FINE_TAPS / 2 + LEAD..][..response.len()].copy_from_slice(response);
        let arrival = self.arrival(&padded);
        let mut samples = vec![0.0; self.shifted.len()].into_boxed_slice();
        self.fine.delay(self.arch, &padded, arrival.ceil() - arrival, &mut samples);
        let [power, _] = find_treble(pulp::Scalar, &samples, self.spacing, &mut self.treble);
        Aligned { samples, onset: arrival.ceil() as usize, arrival, treble: power.sqrt() }
    }

    fn arrival(&mut self, padded: &[f32]) -> f32 {
        // Entry n of `levels` is the level at the time (n + 1) / ARRIVAL_OVERSAMPLING - 1.
        let mut levels = vec![[0.0; ARRIVAL_OVERSAMPLING]; self.shifted.len()];
        for phase in 0..ARRIVAL_OVERSAMPLING {
            let fraction = 1.0 - (phase + 1) as f32 / ARRIVAL_OVERSAMPLING as f32;
            self.fine.delay(self.arch, padded, fraction, &mut self.shifted);
            levels.iter_mut().zip(&self.shifted).for_each(|(levels, sample)| levels[phase] = sample.abs());
        }
        let levels = levels.as_flattened();
        // Magnitudes order as their bits do, and integers are compared a vector at a time.
        let level = ARRIVAL_LEVEL * f32::from_bits(levels.iter().map(|level| level.to_bits()).max().unwrap_or(0));
        let crossing = levels.windows(2).enumerate().find(|(_, pair)| pair[0] <= level && pair[1] > level);
        let steps = crossing.map_or(0.0, |(step, pair)| step as f32 + (level - pair[0]) / (pair[1] - pair[0]));
        ((steps + 1.0) / ARRIVAL_OVERSAMPLING as f32 - 1.0).max(0.0)
    }

    /// The weights sum to one. The result arrives at the weighted mean of the arrival times.
    ///
    /// Even when aligned, responses differ enough in phase to lose a decibel or so of treble in the sum. A three-tap
    /// filter brings it back to the weighted mean.
    pub(super) fn blend(&mut self, parts: &[(&Aligned, f32)], output: &mut [f32]) {
        let mean = |of: fn(&Aligned) -> f32| parts.iter().map(|(part, weight)| weight * of(part)).sum::<f32>();
        let (arrival, wanted) = (mean(|part| part.arrival), mean(|part| part.treble));
        self.arch.dispatch(LineUp { parts, onset: QUICK_TAPS / 2 + arrival as usize, sum: &mut self.sum });
        self.quick.delay(self.arch, &self.sum, arrival - arrival as usize as f32, &mut self.shifted);
        let (sum, treble) = (&mut self.shifted, &mut self.treble);
        self.arch.dispatch(RestoreTreble { sum, treble, spacing: self.spacing, wanted });
        output.copy_from_slice(&fold_lead(&mut self.shifted, LEAD)[..output.len()]);
    }
}

/// Sums the parts with their onsets in one place.
struct LineUp<'a> {
    parts: &'a [(&'a Aligned, f32)],
    onset: usize,
    sum: &'a mut [f32],
}

impl WithSimd for LineUp<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) {
        self.sum.fill(0.0);
        for &(part, weight) in self.parts {
            if weight > 0.0 {
                let shared = self.onset.min(part.onset);
                for (sum, sample) in
                    self.sum[self.onset - shared..].iter_mut().zip(&part.samples[part.onset - shared..])
                {
                    *sum += weight * sample;
                }
            }
        }
    }
}

struct RestoreTreble<'a> {
    sum: &'a mut [f32],
    treble: &'a mut [f32],
    spacing: usize,
    wanted: f32,
}

impl WithSimd for RestoreTreble<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let [power, slope] = find_treble(simd, self.sum, self.spacing, self.treble);
        let boost = (self.wanted * power.sqrt() - power) / slope;
        if boost > 0.0 {
            let boost = simd.splat_f32s(boost.min(1.0));
            let sums = S::as_mut_simd_f32s(&mut self.sum[MARGIN..]).0;
            for (sum, &treble) in sums.iter_mut().zip(S::as_simd_f32s(self.treble).0) {
                *sum = simd.mul_add_e_f32s(boost, treble, *sum);
            }
        }
    }
}

/// Filters all but the margins by sin²(ω spacing / 2). Returns the energy under that weighting, and under its square.
#[inline(always)]
fn find_treble<S: Simd>(simd: S, samples: &[f32], spacing: usize, treble: &mut [f32]) -> [f32; 2] {
    let [before, here, after] =
        [MARGIN - spacing, MARGIN, MARGIN + spacing].map(|at| S::as_simd_f32s(&samples[at..]).0);
    let (half, quarter) = (simd.splat_f32s(0.5), simd.splat_f32s(0.25));
    let [mut once, mut twice] = [simd.splat_f32s(0.0); 2];
    for (((treble, &before), &here), &after) in
        S::as_mut_simd_f32s(treble).0.iter_mut().zip(before).zip(here).zip(after)
    {
        *treble = simd.negate_mul_add_e_f32s(quarter, simd.add_f32s(before, after), simd.mul_f32s(half, here));
        (once, twice) = (simd.mul_add_e_f32s(*treble, here, once), simd.mul_add_e_f32s(*treble, *treble, twice));
    }
    [simd.reduce_sum_f32s(once).max(0.0), simd.reduce_sum_f32s(twice)]
}
