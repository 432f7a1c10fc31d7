//! A value that glides to its target, so that changing it does not click.

/// A straight line to each new target, over a fixed number of frames. The first target is reached at once.
#[derive(Clone, Copy, Debug)]
pub struct Ramp {
    /// NaN until the first target is set.
    target: f32,
    step: f32,
    remaining: u32,
    length: u32,
}

impl Ramp {
    pub fn new(frames: usize) -> Self {
        Self { target: f32::NAN, step: 0.0, remaining: 0, length: frames.max(1) as u32 }
    }

    #[inline]
    pub fn aim(&mut self, target: f32) {
        if target != self.target {
            if !self.target.is_nan() {
                self.step = (target - self.value()) / self.length as f32;
                self.remaining = self.length;
            }
            self.target = target;
        }
    }

    pub fn jump(&mut self, value: f32) {
        (self.target, self.remaining) = (value, 0);
    }

    #[inline]
    pub fn value(&self) -> f32 {
        self.after(0)
    }

    #[inline]
    pub fn is_moving(&self) -> bool {
        self.remaining > 0
    }

    /// The value `frames` from now. It is measured back from the target, so that rounding cannot miss it.
    #[inline]
    pub fn after(&self, frames: usize) -> f32 {
        self.target - self.step * (self.remaining as i32 - frames as i32).max(0) as f32
    }

    #[inline]
    pub fn advance(&mut self, frames: usize) {
        self.remaining = self.remaining.saturating_sub(frames as u32);
    }

    /// Multiplies a block by the ramp, without advancing it, so that several channels can share it.
    #[inline]
    pub fn scale(&self, input: &[f32], output: &mut [f32]) {
        self.combine(input, output, |out, scaled| *out = scaled);
    }

    /// Multiplies channels of so many frames by the ramp, and advances it. At a steady 1 this costs nothing.
    #[doc(hidden)]
    #[inline]
    pub fn apply(&mut self, channels: &mut [f32], frames: usize) {
        if self.is_moving() || self.target != 1.0 {
            for channel in channels.chunks_mut(frames) {
                channel.iter_mut().zip(1..).for_each(|(sample, frame)| *sample *= self.after(frame));
            }
            self.advance(frames);
        }
    }

    /// As [`scale`](Self::scale), but adds to `output`.
    #[inline]
    pub fn scale_add(&self, input: &[f32], output: &mut [f32]) {
        self.combine(input, output, |out, scaled| *out += scaled);
    }

    #[inline]
    fn combine(&self, input: &[f32], output: &mut [f32], store: impl Fn(&mut f32, f32)) {
        let pairs = output.iter_mut().zip(input);
        if self.is_moving() {
            pairs.enumerate().for_each(|(frame, (out, sample))| store(out, sample * self.after(frame + 1)));
        } else {
            pairs.for_each(|(out, sample)| store(out, sample * self.target));
        }
    }
}

/// A gain that glides in decibels, so that two in a row that move opposite ways cancel all along.
pub struct LevelRamp {
    db: Ramp,
    gains: Box<[f32]>,
    /// The level and the gain that `gains` is filled with, if it is filled with one.
    steady: Option<[f32; 2]>,
}

impl LevelRamp {
    pub fn new(rate: f64, block: usize) -> Self {
        Self { db: Ramp::new((0.03 * rate) as usize), gains: vec![0.0; block].into(), steady: None }
    }

    /// The gain of the whole next block, if `db` has been reached.
    #[inline]
    pub fn steady_gain(&self, db: f64) -> Option<f32> {
        self.steady.filter(|&[reached, _]| reached == db as f32).map(|[_, gain]| gain)
    }

    /// Multiplies the next block of one or more channels, on the way to `db`.
    #[inline]
    pub fn scale(&mut self, db: f64, input: &[f32], output: &mut [f32]) {
        if let Some(gain) = self.steady_gain(db) {
            return crate::level::scale(input, gain, output);
        }
        let gains = self.toward(db);
        for (out, input) in output.chunks_mut(gains.len()).zip(input.chunks(gains.len())) {
            out.iter_mut().zip(input).zip(gains).for_each(|((out, sample), gain)| *out = sample * gain);
        }
    }

    /// The gain for each frame of the next block, on the way to `db`.
    #[inline]
    pub fn toward(&mut self, db: f64) -> &[f32] {
        if self.steady_gain(db).is_none() {
            self.db.aim(db as f32);
            for (frame, gain) in self.gains.iter_mut().enumerate() {
                *gain = crate::level::db_to_gain(self.db.after(frame + 1).into()) as f32;
            }
            self.steady = (!self.db.is_moving()).then_some([db as f32, self.gains[0]]);
            self.db.advance(self.gains.len());
        }
        &self.gains
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_starts_at_its_first_target_and_then_glides_in_a_line() {
        let (mut ramp, mut out) = (Ramp::new(4), [0.0; 3]);
        ramp.aim(1.0);
        ramp.scale(&[2.0; 3], &mut out);
        assert_eq!(out, [2.0; 3]);
        ramp.aim(0.0);
        ramp.scale(&[1.0; 3], &mut out);
        assert_eq!(out, [0.75, 0.5, 0.25]);
        ramp.advance(3);
        ramp.scale(&[1.0; 3], &mut out);
        assert_eq!(out, [0.0; 3]);
    }
}
