//! Matrices of gains, gliding or fixed.

use crate::Buffer;
use pulp::{Arch, Simd, WithSimd};

/// A small change is followed closely, so that fast movement is not blurred. A large one takes long enough not to click.
const GLIDE_S: [f64; 2] = [0.0025, 0.01];
/// The glide for a change as large as the gains themselves, before the limits above.
const GLIDE_S_PER_CHANGE: f64 = 0.03;

/// Sends each input to a run of outputs. An input's first gains apply at once. Nothing is allocated after `new`.
pub struct Mixer {
    arch: Arch,
    inputs: Vec<Sends>,
    blocks_per_s: f64,
    /// Rises to 1 at a block's last frame.
    slope: Buffer,
}

struct Sends {
    first_output: usize,
    now: Box<[f32]>,
    target: Box<[f32]>,
    /// `None` until there are gains.
    blocks_left: Option<u32>,
}

impl Mixer {
    /// Every input reaches every output. `block` is a multiple of 16.
    pub fn new(inputs: usize, outputs: usize, rate: f64, block: usize) -> Self {
        Self::sparse(std::iter::repeat_n(0..outputs, inputs), rate, block)
    }

    pub fn bytes(inputs: usize, outputs: usize) -> f64 {
        (inputs * (size_of::<Sends>() + 8 * outputs)) as f64
    }

    /// Each input reaches only its own run of outputs.
    pub fn sparse(runs: impl Iterator<Item = std::ops::Range<usize>>, rate: f64, block: usize) -> Self {
        let sends = |run: std::ops::Range<usize>| {
            let zeros: Box<[f32]> = vec![0.0; run.len()].into();
            Sends { first_output: run.start, now: zeros.clone(), target: zeros, blocks_left: None }
        };
        let mut slope = Buffer::new(1, block);
        slope.samples_mut().iter_mut().zip(1..).for_each(|(share, frame)| *share = frame as f32 / block as f32);
        Self {
            arch: crate::vectors::best(),
            inputs: runs.map(sends).collect(),
            blocks_per_s: rate / block as f64,
            slope,
        }
    }

    /// Gives an input a new gain for each of its outputs.
    pub fn aim(&mut self, input: usize, gains: impl IntoIterator<Item = f64>) {
        let Sends { now, target, blocks_left, .. } = &mut self.inputs[input];
        let (mut change, mut size) = (0.0, 0.0);
        for (target, gain) in target.iter_mut().zip(gains) {
            let old = std::mem::replace(target, gain as f32);
            change += (*target - old).powi(2);
            size += target.powi(2).max(old.powi(2));
        }
        match blocks_left {
            None => {
                now.copy_from_slice(target);
                *blocks_left = Some(0);
            }
            Some(left) if change > 0.0 => {
                let seconds = (GLIDE_S_PER_CHANGE * f64::from(change / size).sqrt()).clamp(GLIDE_S[0], GLIDE_S[1]);
                *left = ((seconds * self.blocks_per_s).ceil() as u32).max(*left).max(1);
            }
            Some(_) => {}
        }
    }

    /// Adds one block of one input to `output`, and moves its gains on.
    pub fn add(&mut self, input: usize, sound: &[f32], output: &mut Buffer) {
        let sends = &mut self.inputs[input];
        let Some(left) = sends.blocks_left else { return };
        sends.blocks_left = Some(left.saturating_sub(1));
        let share = 1.0 / left.max(1) as f32;
        if sound.iter().any(|&sample| sample != 0.0) {
            self.arch.dispatch(Spread { sends, share, sound, slope: self.slope.samples(), output });
        }
        for (now, &target) in sends.now.iter_mut().zip(&sends.target) {
            *now = if left <= 1 { target } else { *now + (target - *now) * share };
        }
    }

    /// Replaces `output` with the mix of a channel for each input.
    pub fn process(&mut self, input: &Buffer, output: &mut Buffer) {
        output.silence();
        input.channels().take(self.inputs.len()).enumerate().for_each(|(index, sound)| self.add(index, sound, output));
    }
}

/// Adds a block to each output, with gains that go `share` of the way to their targets.
struct Spread<'a> {
    sends: &'a Sends,
    share: f32,
    sound: &'a [f32],
    slope: &'a [f32],
    output: &'a mut Buffer,
}

impl WithSimd for Spread<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Sends { first_output, now, target, .. } = self.sends;
        let (sound, slope) = (S::as_simd_f32s(self.sound).0, S::as_simd_f32s(self.slope).0);
        for ((&now, &target), sums) in now.iter().zip(target).zip(self.output.channels_mut().skip(*first_output)) {
            let (gain, change) = (simd.splat_f32s(now), simd.splat_f32s((target - now) * self.share));
            let pairs = S::as_mut_simd_f32s(sums).0.iter_mut().zip(sound);
            if target != now {
                for ((sum, &sample), &slope) in pairs.zip(slope) {
                    *sum = simd.mul_add_e_f32s(sample, simd.mul_add_e_f32s(change, slope, gain), *sum);
                }
            } else if now != 0.0 {
                for (sum, &sample) in pairs {
                    *sum = simd.mul_add_e_f32s(sample, gain, *sum);
                }
            }
        }
    }
}

/// Fixed gains from some channels to others.
#[derive(Clone, Debug, Default)]
pub struct Remix(Vec<(usize, usize, f32)>);

impl Remix {
    /// Takes an input, an output and a gain for each path.
    pub fn new(paths: impl IntoIterator<Item = (usize, usize, f64)>) -> Self {
        Self(paths.into_iter().filter(|path| path.2 != 0.0).map(|(from, to, gain)| (from, to, gain as f32)).collect())
    }

    /// Takes a row of gains for each output.
    pub fn from_rows(rows: &[Vec<f64>]) -> Self {
        let paths = rows.iter().enumerate();
        Self::new(paths.flat_map(|(to, row)| row.iter().enumerate().map(move |(from, &gain)| (from, to, gain))))
    }

    /// Adds to `output`. Paths from or to a channel that is not there are left out.
    pub fn add(&self, input: &Buffer, output: &mut Buffer) {
        let (inputs, outputs) = (input.channel_count(), output.channel_count());
        crate::vectors::best().dispatch(
            #[inline(always)]
            || {
                for &(from, to, gain) in self.0.iter().filter(|path| path.0 < inputs && path.1 < outputs) {
                    let pairs = output.channel_mut(to).iter_mut().zip(input.channel(from));
                    pairs.for_each(|(sum, sample)| *sum += gain * sample);
                }
            },
        );
    }

    pub fn process(&self, input: &Buffer, output: &mut Buffer) {
        output.silence();
        self.add(input, output);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    #[test]
    fn the_first_gains_apply_at_once_and_a_jump_is_a_line_of_ten_milliseconds() {
        let (mut mixer, mut output) = (Mixer::sparse(std::iter::once(1..2), 6400.0, 16), Buffer::new(2, 16));
        let mut heard = Vec::new();
        for gain in [1.0, 3.0, 3.0, 3.0, 3.0, 3.0] {
            mixer.aim(0, [gain]);
            output.silence();
            mixer.add(0, &[1.0; 16], &mut output);
            assert_eq!(output.channel(0), [0.0; 16]);
            heard.extend(output.channel(1));
        }
        let line: Vec<_> = (-15..81).map(|frame| 1.0 + frame.clamp(0, 64) as f32 / 32.0).collect();
        assert_close(&heard, &line, -120.0);
    }
}
