//! A delay line.

/// A delay that need not be whole, by Lagrange interpolation. That never boosts, so it is safe in a loop.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DelayTap {
    oldest: usize,
    count: usize,
    weights: [f32; 2 * Self::REACH],
}

impl DelayTap {
    /// Samples read on each side. At worst, between two samples, this loses 0.1 dB at three fifths of the band.
    pub const REACH: usize = 8;

    /// Nothing newer than `shortest` frames is read, so a delay close to that takes fewer samples, and is duller.
    pub fn new(delay: f64, shortest: usize) -> Self {
        let (delay, mut weights) = (delay.max(shortest as f64), [0.0; 2 * Self::REACH]);
        if (delay - delay.round()).abs() < 1e-6 {
            weights[0] = 1.0;
            return Self { oldest: delay.round() as usize, count: 1, weights };
        }
        let reach = Self::REACH.min(delay as usize - shortest + 1);
        let (count, place) = (2 * reach, reach as f64 - delay.fract());
        let mut weight: f64 = (1..count).map(|other| (other as f64 - place) / other as f64).product();
        for (index, slot) in weights[..count].iter_mut().enumerate() {
            *slot = weight as f32;
            let (this, next) = (index as f64, index as f64 + 1.0);
            weight *= (place - this) * (count as f64 - next) / (next * (next - place));
        }
        Self { oldest: delay as usize + reach, count, weights }
    }
}

/// One channel's past.
#[derive(Clone)]
pub struct DelayLine {
    /// A ring of whole blocks, so that a write never wraps, and then its start again, so that a read never does.
    samples: Vec<f32>,
    ring: usize,
    /// Where the newest block starts.
    newest: usize,
}

impl DelayLine {
    /// The most taps that an interpolator may have.
    const SPAN: usize = 2 * DelayTap::REACH;

    pub fn new(longest: usize, block: usize) -> Self {
        let ring = (longest + 2 * Self::SPAN + block).next_multiple_of(block);
        Self { samples: vec![0.0; ring + block + Self::SPAN], ring, newest: 0 }
    }

    pub fn push(&mut self, block: &[f32]) {
        self.newest = (self.newest + block.len()) % self.ring;
        self.replace_newest(block);
    }

    pub fn replace_newest(&mut self, block: &[f32]) {
        self.samples[self.newest..][..block.len()].copy_from_slice(block);
        let again = self.samples.get_mut(self.ring + self.newest..).unwrap_or_default();
        again.iter_mut().zip(block).for_each(|(again, sample)| *again = *sample);
    }

    /// From `back` samples before the start of the newest block: at least a block, and an interpolator's taps more.
    #[inline(always)]
    pub fn since(&self, back: usize) -> &[f32] {
        &self.samples[self.newest + if back > self.newest { self.ring } else { 0 } - back..]
    }

    /// The sound as it was some time before a frame of the newest block.
    #[inline]
    pub fn read(&self, frame: usize, tap: &DelayTap) -> f32 {
        let samples = &self.since(tap.oldest)[frame..][..tap.count];
        samples.iter().zip(tap.weights).map(|(sample, weight)| sample * weight).sum()
    }

    pub fn clear(&mut self) {
        self.samples.fill(0.0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_delay_up_to_the_longest_is_exact() {
        let (mut line, mut block) = (DelayLine::new(21, 8), [0.0; 8]);
        for start in (0..80usize).step_by(8) {
            block.iter_mut().zip(start..).for_each(|(sample, frame)| *sample = frame as f32);
            line.push(&block);
            for delay in 0..=21 {
                let wanted = (start..start + 8).map(|frame| frame.saturating_sub(delay) as f32);
                assert!(line.since(delay)[..8].iter().copied().eq(wanted));
            }
        }
    }

    #[test]
    fn a_fraction_of_a_sample_shifts_a_sine_by_that_much() {
        let (mut line, mut block) = (DelayLine::new(40, 64), [0.0; 64]);
        for (delay, radians, tolerance) in [(0.3, 0.05, 1e-3), (2.5, 0.5, 1e-4), (7.5, 1.0, 1e-5), (39.9, 1.88, 0.012)]
        {
            for start in [0, 64] {
                let wave = (start..).map(|frame| (radians * f64::from(frame)).sin() as f32);
                block.iter_mut().zip(wave).for_each(|(sample, value)| *sample = value);
                line.push(&block);
            }
            for frame in 0..64 {
                let wanted = (radians * ((64 + frame) as f64 - delay)).sin() as f32;
                assert!((line.read(frame, &DelayTap::new(delay, 0)) - wanted).abs() < tolerance, "{delay}");
            }
        }
    }
}
