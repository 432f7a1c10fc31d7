//! Linkwitz-Riley bands whose frequencies can move while they play.
//!
//! Each split takes its lows from what the splits below it have left, and leaves its all-pass less those lows. Each band
//! then goes through the all-passes of the splits above it, so that all bands are in phase and their sum is an all-pass.

use crate::{Buffer, Ramp};
use std::f64::consts::{PI, SQRT_2};

const GLIDE_S: f64 = 0.05;
/// The most that 1/g grows in a frame, so that a split's period grows by half of the time that passes. A filter that
/// slowed more suddenly would freeze in the middle of a wave, and add that offset to the highs.
const FASTEST_FALL: f64 = 0.5 / PI;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Order {
    Second,
    Fourth,
    Eighth,
}

impl Order {
    /// The 1/Q of the all-pass's sections. But for the second order, the low-pass has each of them twice.
    fn dampings(self) -> &'static [f64] {
        match self {
            Self::Second => &[2.0],
            Self::Fourth => &[SQRT_2],
            // 2 cos 22.5° and 2 cos 67.5°.
            Self::Eighth => &[1.847_759_065_022_573_5, 0.765_366_864_730_179_7],
        }
    }

    /// How many frames a split takes to fall by 120 dB.
    pub fn tail(self, hz: f64, rate: f64) -> usize {
        // Near half the rate, a filter rings for as long as its mirror image does near 0 Hz.
        let g = warped(hz, rate);
        let cycles = if self == Self::Eighth { 7.0 } else { 4.0 };
        (cycles * PI * g.max(g.recip())) as usize
    }
}

/// A frequency beyond half the rate counts as just below it.
fn warped(hz: f64, rate: f64) -> f64 {
    (PI * (hz / rate).min(0.499)).tan()
}

/// A state-variable filter, as in [`sweepable`](crate::sweepable).
#[derive(Clone, Copy, Default)]
struct Section([f64; 2]);

impl Section {
    /// The band-pass and the low-pass.
    #[inline]
    fn tick(&mut self, g: f64, scale: f64, x: f64) -> [f64; 2] {
        let [first, second] = self.0;
        let band = (first + g * (x - second)) * scale;
        let lows = second + g * band;
        self.0 = [2.0 * band - first, 2.0 * lows - second];
        [band, lows]
    }
}

/// One split in one frame, which all channels share.
#[derive(Clone, Copy, Default)]
struct Tuning {
    g: f64,
    scales: [f64; 2],
}

impl Tuning {
    fn new(g: f64, order: Order) -> Self {
        let mut scales = [0.0; 2];
        scales.iter_mut().zip(order.dampings()).for_each(|(scale, k)| *scale = (1.0 + g * (g + k)).recip());
        Self { g, scales }
    }

    #[inline]
    fn all_pass(&self, order: Order, sections: &mut [Section; 2], x: f64) -> f64 {
        sections.iter_mut().zip(order.dampings()).zip(self.scales).fold(x, |x, ((section, k), scale)| {
            let [band, lows] = section.tick(self.g, scale, x);
            if order == Order::Second { 2.0 * (band + lows) - x } else { x - 2.0 * k * band }
        })
    }

    #[inline]
    fn low_pass(&self, order: Order, sections: &mut [Section; 4], x: f64) -> f64 {
        let count = match order {
            Order::Second => 1,
            Order::Fourth => 2,
            Order::Eighth => 4,
        };
        let sections = sections[..count].iter_mut().enumerate();
        sections.fold(x, |x, (index, section)| section.tick(self.g, self.scales[index / 2], x)[1])
    }
}

struct Split {
    /// Of the warped frequency, so that each octave of a glide takes equally long.
    logarithm: Ramp,
    /// The warped frequency, which may lag behind the glide. It is 0 at first.
    g: f64,
    tunings: Box<[Tuning]>,
    is_settled: bool,
}

impl Split {
    fn tune(&mut self, g: f64, order: Order) {
        self.logarithm.aim(g.ln() as f32);
        let mut is_moving = self.logarithm.is_moving();
        if is_moving || !self.is_settled {
            for (tuning, frame) in self.tunings.iter_mut().zip(1..) {
                let (wanted, least) =
                    (f64::from(self.logarithm.after(frame)).exp(), self.g / (1.0 + FASTEST_FALL * self.g));
                is_moving |= wanted < least;
                self.g = wanted.max(least);
                *tuning = Tuning::new(self.g, order);
            }
        }
        self.is_settled = !is_moving;
        self.logarithm.advance(self.tunings.len());
    }
}

/// What one channel remembers of one split.
#[derive(Clone, Copy, Default)]
struct Memory {
    low_pass: [Section; 4],
    /// For each band below the split's own, and then for the sound that it splits.
    all_passes: [[Section; 2]; Crossover::MOST_SPLITS],
}

pub struct Crossover {
    order: Order,
    rate: f64,
    splits: Vec<Split>,
    /// By channel and split.
    memories: Vec<Vec<Memory>>,
    rest: Buffer,
}

impl Crossover {
    pub const MOST_SPLITS: usize = 7;

    pub fn new(order: Order, splits: usize, channels: usize, rate: f64, block: usize) -> Self {
        assert!(splits <= Self::MOST_SPLITS);
        let (logarithm, tunings) = (Ramp::new((GLIDE_S * rate) as usize), vec![Tuning::default(); block]);
        Self {
            order,
            rate,
            splits: (0..splits)
                .map(|_| Split { logarithm, g: 0.0, tunings: tunings[..].into(), is_settled: false })
                .collect(),
            memories: vec![vec![Memory::default(); splits]; channels],
            rest: Buffer::new(channels, block),
        }
    }

    pub fn bytes(splits: usize, channels: usize, block: usize) -> f64 {
        (channels * (splits * size_of::<Memory>() + 4 * block) + splits * block * size_of::<Tuning>()) as f64
    }

    /// `hz` gives each split's frequency, in any order. `bands` has one more than there are splits, from the lowest.
    pub fn process<'a>(
        &mut self,
        hz: impl Fn(usize) -> f64,
        input: &Buffer,
        mut bands: impl Iterator<Item = &'a mut Buffer>,
    ) {
        let (order, count) = (self.order, self.splits.len());
        let mut rising: [f64; Self::MOST_SPLITS] = std::array::from_fn(|split| hz(split.min(count - 1)));
        rising[..count].sort_unstable_by(f64::total_cmp);
        self.splits.iter_mut().zip(rising).for_each(|(split, hz)| split.tune(warped(hz, self.rate), order));

        self.rest.samples_mut().copy_from_slice(input.samples());
        for (index, band) in (0..count).zip(&mut bands) {
            for ((memories, rest), out) in
                self.memories.iter_mut().zip(self.rest.channels_mut()).zip(band.channels_mut())
            {
                let (splits, memories) = (&self.splits[index..], &mut memories[index..]);
                for (frame, (rest, out)) in rest.iter_mut().zip(out).enumerate() {
                    let (x, tuning) = (f64::from(*rest), &splits[0].tunings[frame]);
                    let lows = tuning.low_pass(order, &mut memories[0].low_pass, x);
                    *rest = (tuning.all_pass(order, &mut memories[0].all_passes[index], x) - lows) as f32;
                    *out = splits.iter().zip(&mut *memories).skip(1).fold(lows, |x, (above, memory)| {
                        above.tunings[frame].all_pass(order, &mut memory.all_passes[index], x)
                    }) as f32;
                }
            }
        }
        bands.for_each(|highest| highest.samples_mut().copy_from_slice(self.rest.samples()));
    }

    pub fn clear(&mut self) {
        self.memories.iter_mut().for_each(|memories| memories.fill(Memory::default()));
    }

    /// Goes on from where another with the same splits is. Each pair is a channel of this one and one of that.
    pub fn take_over(&mut self, old: &mut Self, channels: &[[usize; 2]]) {
        self.splits.iter_mut().zip(&old.splits).for_each(|(new, old)| (new.logarithm, new.g) = (old.logarithm, old.g));
        channels.iter().for_each(|&[new, was]| std::mem::swap(&mut self.memories[new], &mut old.memories[was]));
    }
}
