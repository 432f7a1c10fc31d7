//! A weighted sum of long responses, whose members and weights may change while playing.

use super::past::Past;
use super::voice::Voice;
use super::{Plan, Response};
use crate::Buffer;
use pulp::Arch;

/// Products of bins that joining responses may take in each second: about a fifth of a desktop core.
const CATCH_UP_BINS_PER_S: f64 = 1e8;

/// How quickly a response that joins catches up with the past.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Pace {
    /// Within its first block, however long that takes.
    AtOnce,
    /// Over as many blocks as keep each one short at this rate. Its fade waits for it.
    RealTime { rate: f64 },
}

/// The weights apply to the output, so they act on a tail that is already ringing. The work of long partitions is
/// spread over the blocks, so there is no other thread to wait for. Nothing is allocated after `new`.
pub struct LongConvolver {
    arch: Arch,
    rings: Buffer,
    pasts: Vec<Past>,
    voices: Vec<Voice>,
    /// Which voices have caught up.
    ready: Vec<bool>,
    budget: usize,
    fade_blocks: usize,
    now: u64,
    scratch: Buffer,
}

impl LongConvolver {
    /// A mix has at most `most_responses`.
    pub fn new(plan: &Plan, [inputs, outputs]: [usize; 2], most_responses: usize, pace: Pace) -> Self {
        let pasts: Vec<_> = plan.stages.iter().map(|&stage| Past::new(stage, inputs)).collect();
        Self {
            arch: crate::vectors::best(),
            rings: Buffer::new(inputs, 4 * pasts[pasts.len() - 1].size),
            voices: (0..2 * most_responses).map(|number| Voice::new(&pasts, outputs, number)).collect(),
            ready: vec![false; 2 * most_responses],
            pasts,
            budget: match pace {
                Pace::AtOnce => usize::MAX,
                Pace::RealTime { rate } => (CATCH_UP_BINS_PER_S * plan.block() as f64 / rate) as usize,
            },
            fade_blocks: 0,
            now: 0,
            scratch: Buffer::new(outputs, plan.block()),
        }
    }

    /// Whether the last mix has been reached. Only the responses in it are then in use.
    pub fn is_settled(&self) -> bool {
        self.fade_blocks == 0
    }

    /// Once settled, starts a linear fade to a mix of distinct numbered responses. One with no weight is kept ready, so
    /// that a later fade need not wait for it. Before the first block there is no fade.
    pub fn fade_to(&mut self, mix: impl Iterator<Item = (usize, f32)> + Clone, frames: usize) {
        assert!(self.is_settled());
        for voice in &mut self.voices {
            voice.target = 0.0;
            voice.gain = if self.now == 0 { 0.0 } else { voice.gain };
            voice.key = voice.key.filter(|&key| voice.gain != 0.0 || mix.clone().any(|wanted| wanted.0 == key));
        }
        for (key, weight) in mix {
            let find = |key| self.voices.iter().position(|voice| voice.key == key);
            let index = find(Some(key)).or_else(|| find(None)).expect("there are voices for two mixes");
            let voice = &mut self.voices[index];
            if voice.key.replace(key).is_none() {
                voice.forget();
                self.ready[index] = false;
            }
            // The smallest weight marks a voice as wanted, and is never heard.
            voice.target = if weight == 0.0 { STANDING_BY } else { weight };
            voice.gain = if self.now == 0 { voice.target } else { voice.gain };
        }
        self.fade_blocks = if self.now == 0 { 0 } else { frames.div_ceil(self.scratch.frames()).max(1) };
    }

    /// Filters one block. `response` gives the response of each number.
    pub fn process<'a>(&mut self, input: &Buffer, response: impl Fn(usize) -> &'a Response, output: &mut Buffer) {
        let (block, at) = (input.frames(), self.now as usize & (self.rings.frames() - 1));
        for (ring, samples) in self.rings.channels_mut().zip(input.channels()) {
            ring[at..][..block].copy_from_slice(samples);
        }
        self.pasts.iter_mut().for_each(|past| past.advance(&self.rings, self.now, block));

        let (mut budget, mut may_fade) = (if self.now == 0 { usize::MAX } else { self.budget }, self.fade_blocks > 0);
        // Those that a fade is waiting for go first.
        for is_needed in [true, false] {
            for (voice, ready) in self.voices.iter_mut().zip(&mut self.ready) {
                if let Some(key) = voice.key.filter(|_| is_heard(voice) == is_needed) {
                    let budget = if *ready { &mut { usize::MAX } } else { &mut budget };
                    *ready = voice.keep_up(self.arch, response(key), &mut self.pasts, budget);
                    may_fade &= *ready || !is_needed;
                }
            }
        }

        output.silence();
        for (voice, &ready) in self.voices.iter_mut().zip(&self.ready) {
            let Some(key) = voice.key else { continue };
            let change = if may_fade { (voice.target - voice.gain) / self.fade_blocks as f32 } else { 0.0 };
            if voice.gain == 1.0 && change == 0.0 {
                voice.add(self.arch, response(key), &mut self.pasts, self.now, output);
            } else if ready && is_heard(voice) {
                self.scratch.silence();
                voice.add(self.arch, response(key), &mut self.pasts, self.now, &mut self.scratch);
                let step = change / block as f32;
                for (sums, samples) in output.channels_mut().zip(self.scratch.channels()) {
                    for (frame, (sum, sample)) in sums.iter_mut().zip(samples).enumerate() {
                        *sum += sample * (voice.gain + step * (frame as i32 + 1) as f32);
                    }
                }
            }
            voice.gain += change;
            if may_fade && self.fade_blocks == 1 {
                voice.gain = voice.target;
                voice.key = voice.key.filter(|_| voice.target != 0.0);
            }
        }
        self.fade_blocks -= usize::from(may_fade);
        self.now += block as u64;
    }

    /// Forgets the past.
    pub fn clear(&mut self) {
        self.rings.silence();
        self.pasts.iter_mut().for_each(Past::clear);
        self.voices.iter_mut().for_each(Voice::forget);
    }
}

const STANDING_BY: f32 = 1e-20;

fn is_heard(voice: &Voice) -> bool {
    voice.gain.abs().max(voice.target.abs()) > STANDING_BY
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::room::long::Path;
    use crate::testing::{assert_close, noise};

    /// Mostly zeros, so that direct convolution is quick.
    fn echoes(rng: &mut fastrand::Rng, taps: usize) -> Vec<f32> {
        let mut response = vec![0.0; taps];
        (0..60).map(|_| rng.usize(..taps)).chain([0, taps - 1]).for_each(|tap| response[tap] = 0.5 + tap as f32 % 1.7);
        response
    }

    fn direct(signal: &[f32], response: &[f32]) -> Vec<f32> {
        let mut sums = vec![0.0; signal.len()];
        for (delay, tap) in response.iter().enumerate().filter(|(_, tap)| **tap != 0.0) {
            sums.iter_mut().skip(delay).zip(signal).for_each(|(sum, sample)| *sum += tap * sample);
        }
        sums
    }

    #[test]
    fn a_matrix_is_direct_convolution_at_every_block_size() {
        for seed in 0..27 {
            let rng = &mut fastrand::Rng::with_seed(seed);
            let (block, taps, inputs) =
                (16 << (seed % 9), rng.usize(1..[300, 9000, 90_000][seed as usize / 9]), rng.usize(1..6));
            let frames = (5 * taps).next_multiple_of(4096);
            let mut signals: Vec<_> = (0..inputs).map(|_| noise(rng, frames)).collect();
            signals[0][frames / 8..frames / 2].fill(0.0);
            let filters: Vec<_> = (0..2 * inputs).map(|_| echoes(rng, taps)).collect();
            let paths = filters.iter().enumerate().map(|(at, taps)| Path { input: at / 2, output: at % 2, taps });
            let plan = Plan::new(taps, 2 * inputs, block);
            let response = Response::new(&plan, paths, 1.0);
            let mut convolver = LongConvolver::new(&plan, [inputs, 2], 1, Pace::RealTime { rate: 48000.0 });
            convolver.fade_to([(0, 1.0)].into_iter(), 100);
            let (mut input, mut output, mut heard) = (Buffer::new(inputs, block), Buffer::new(2, block), Vec::new());
            for start in (0..frames).step_by(block) {
                input.channels_mut().zip(&signals).for_each(|(to, from)| to.copy_from_slice(&from[start..][..block]));
                convolver.process(&input, |_| &response, &mut output);
                heard.extend(output.channel(1));
            }
            let parts: Vec<_> = (0..inputs).map(|input| direct(&signals[input], &filters[2 * input + 1])).collect();
            let expected: Vec<f32> = (0..frames).map(|frame| parts.iter().map(|part| part[frame]).sum()).collect();
            assert_close(&heard, &expected, -115.0);
        }
    }

    #[test]
    fn a_response_that_joins_has_its_whole_tail_however_long_it_takes_to_catch_up() {
        for (pace, waits) in [(Pace::AtOnce, false), (Pace::RealTime { rate: 4e6 }, true)] {
            let (rng, plan) = (&mut fastrand::Rng::with_seed(1), Plan::new(30_000, 2, 64));
            let (signal, filters) = (noise(rng, 128_000), [(); 3].map(|()| echoes(rng, 30_000)));
            let responses =
                filters.each_ref().map(|taps| Response::new(&plan, [Path { input: 0, output: 0, taps }], 1.0));
            let exact = filters.each_ref().map(|filter| direct(&signal, filter));
            let mut convolver = LongConvolver::new(&plan, [1, 1], 1, pace);
            let (mut input, mut output) = (Buffer::new(1, 64), Buffer::new(1, 64));
            let (mut heard, mut expected, mut keys, mut waited) = (Vec::new(), Vec::new(), [0, 0], 0);
            for (index, samples) in signal.chunks(64).enumerate() {
                if index == 0 || (convolver.is_settled() && rng.usize(..20) == 0) {
                    keys = [keys[1], (keys[1] + 1) % 3];
                    convolver.fade_to([(keys[1], 1.0)].into_iter(), 256);
                }
                input.samples_mut().copy_from_slice(samples);
                let before = convolver.fade_blocks;
                convolver.process(&input, |key| &responses[key], &mut output);
                let moved = before - convolver.fade_blocks;
                waited += usize::from(before > 0 && moved == 0);
                heard.extend(output.samples());
                expected.extend((0..64).map(|frame| {
                    let [old, new] = keys.map(|key| exact[key][64 * index + frame]);
                    new + (old - new) * (64 * before - moved * (frame + 1)) as f32 / 256.0
                }));
            }
            assert_close(&heard, &expected, -110.0);
            assert_eq!(waited > 0, waits);
        }
    }
}
