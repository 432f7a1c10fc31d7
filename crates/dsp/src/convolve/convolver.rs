//! Many inputs to a few outputs, through filters that may change while playing.

use super::products::add_fade;
use super::{Batch, Filter, History, Spectrum, Transform};
use crate::Buffer;
use pulp::Arch;

/// When an input may take new responses.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Turn {
    /// It starts to sound after silence, and they apply at once.
    Waking,
    /// It is sounding, and they fade in.
    Playing,
}

/// Each input has a response for each output. A change is a linear crossfade between the outputs of the old and the
/// new responses. Silent inputs are skipped, and nothing is allocated after `new`.
pub struct Convolver {
    arch: Arch,
    transform: Transform,
    inputs: Vec<Input>,
    sums: Sums,
    fade_frames: usize,
    next_fade_frames: usize,
    /// Alternates, so that a block starts with the inputs that the last one left in the cache.
    backward: bool,
    responses: Buffer,
    /// These can take the places of `inputs` and `responses`.
    other_length: Option<(Vec<Input>, Buffer)>,
    scratch: Buffer,
}

struct Input {
    history: History,
    filter: Filter,
    old_filter: Filter,
    fade_frames_left: usize,
}

impl Input {
    fn new(transform: &Transform, outputs: usize, taps: usize) -> Self {
        let filter = || Filter::new(transform, outputs, taps);
        Self { history: History::new(transform, taps), filter: filter(), old_filter: filter(), fade_frames_left: 0 }
    }
}

/// Each has a spectrum for every output.
struct Sums {
    steady: Box<Spectrum>,
    /// Fades start with a block and are equally long, so within a block they have one of only two shapes: they run
    /// through it, or they end in it. However many inputs are fading, that takes two more sums.
    fading: [Box<Spectrum>; 2],
    /// Of a run of inputs whose fades are equally far along, through their old and their new filters.
    run: [Box<Spectrum>; 2],
}

impl Convolver {
    pub fn new(inputs: usize, outputs: usize, taps: usize, block: usize) -> Self {
        let transform = Transform::for_channels(block, inputs);
        let (input, sum) = (|_| Input::new(&transform, outputs, taps), || transform.spectra(outputs));
        Self {
            arch: crate::vectors::best(),
            inputs: (0..inputs).map(input).collect(),
            sums: Sums { steady: sum(), fading: [sum(), sum()], run: [sum(), sum()] },
            fade_frames: 1,
            next_fade_frames: 1,
            backward: false,
            responses: Buffer::new(outputs, taps),
            other_length: None,
            scratch: Buffer::new(1, block),
            transform,
        }
    }

    /// Makes ready a second length of responses. It has memory of its own, so that it never slows the first.
    pub fn add_length(&mut self, taps: usize) {
        let outputs = self.responses.channel_count();
        let inputs = self.inputs.iter().map(|_| Input::new(&self.transform, outputs, taps)).collect();
        self.other_length = Some((inputs, Buffer::new(outputs, taps)));
    }

    /// Goes on at the [other length](Self::add_length). Taps that are added are silent, and can be given responses
    /// once as many frames have passed. Those that are dropped should be silent already.
    pub fn switch_length(&mut self) {
        let (inputs, responses) = self.other_length.as_mut().expect("a length was added");
        std::mem::swap(&mut self.inputs, inputs);
        std::mem::swap(&mut self.responses, responses);
        for (new, old) in self.inputs.iter_mut().zip(inputs) {
            new.history.take_over(&old.history);
            new.filter.take_over(&old.filter);
            new.fade_frames_left = old.fade_frames_left;
            if old.fade_frames_left > 0 {
                new.old_filter.take_over(&old.old_filter);
            }
        }
    }

    pub fn taps(&self) -> usize {
        self.responses.frames()
    }

    pub fn is_sounding(&self, input: usize) -> bool {
        !self.inputs[input].history.is_silent()
    }

    /// About the memory of one with two outputs: each input has a history and two filters.
    pub fn bytes(inputs: usize, taps: usize, block: usize) -> f64 {
        inputs as f64 * (Filter::bytes(5, taps, block) + 4.0 * block as f64)
    }

    /// Sets the length of crossfades, from when those under way have ended.
    pub fn set_fade(&mut self, frames: usize) {
        self.next_fade_frames = frames.max(1);
    }

    /// Filters one block. `change` is called with the number of each input that is sounding and not in a fade. To
    /// change that input's responses, it fills the buffer (a channel for each output) and returns true.
    pub fn process(
        &mut self,
        input: &Buffer,
        output: &mut Buffer,
        mut change: impl FnMut(usize, Turn, &mut Buffer) -> bool,
    ) {
        self.run(input, output, |index, turn, transform, responses, filter| {
            let has_changed = change(index, turn, responses);
            if has_changed {
                responses.channels().enumerate().for_each(|(output, response)| filter.set(transform, output, response));
            }
            has_changed
        });
    }

    /// An input's responses, ready for [`process_prepared`](Self::process_prepared). Any that are missing are silent.
    pub fn prepare<'a>(&self, responses: impl IntoIterator<Item = &'a [f32]>) -> Filter {
        let mut filter = Filter::new(&self.transform, self.responses.channel_count(), self.responses.frames());
        responses.into_iter().enumerate().for_each(|(output, response)| filter.set(&self.transform, output, response));
        filter
    }

    /// As [`process`](Self::process), for responses that are known beforehand. A change then costs only a copy.
    pub fn process_prepared<'a>(
        &mut self,
        input: &Buffer,
        output: &mut Buffer,
        mut change: impl FnMut(usize) -> Option<&'a Filter>,
    ) {
        self.run(input, output, |index, _, _, _, filter| change(index).map(|new| filter.copy_from(new)).is_some());
    }

    /// `change` fills a filter that is not in use, with a buffer to work in, and says whether it did.
    #[inline]
    fn run(
        &mut self,
        input: &Buffer,
        output: &mut Buffer,
        mut change: impl FnMut(usize, Turn, &Transform, &mut Buffer, &mut Filter) -> bool,
    ) {
        // Inputs that have no channel have never sounded.
        let used = input.channel_count().min(self.inputs.len());
        if self.inputs[..used].iter().all(|input| input.fade_frames_left == 0) {
            self.fade_frames = self.next_fade_frames;
        }
        let (arch, block, fade_frames) = (self.arch, self.transform.block(), self.fade_frames);
        let (mut any_sound, mut ramp_frames, mut run_frames_left) = (false, [0; 2], 0);
        let mut steady = Batch::new(arch, &mut self.sums.steady);
        let mut run = self.sums.run.each_mut().map(|sums| Batch::new(arch, sums));
        let mut end_run = |run: &mut [Batch; 2], left: usize, steady: &mut Batch| {
            let (frames, shape) = (block.min(left), usize::from(left < block));
            if frames > 0 {
                let old_share = (left - frames) as f32 / fade_frames as f32;
                let sums = [steady.sums(), &mut self.sums.fading[shape]];
                add_fade(arch, run.each_mut().map(Batch::sums), old_share, sums);
                ramp_frames[shape] = ramp_frames[shape].max(frames);
            }
        };

        self.backward = !self.backward;
        let mut inputs = self.inputs[..used].iter_mut().enumerate();
        while let Some((index, next)) = if self.backward { inputs.next_back() } else { inputs.next() } {
            let Input { history, filter, old_filter, fade_frames_left: left } = next;
            let turn = if history.is_silent() { Turn::Waking } else { Turn::Playing };
            history.push(&self.transform, input.channel(index));
            if history.is_silent() {
                *left = 0;
                continue;
            }
            any_sound = true;

            let is_free = *left == 0 && (turn == Turn::Waking || fade_frames == self.next_fade_frames);
            if is_free && change(index, turn, &self.transform, &mut self.responses, old_filter) {
                std::mem::swap(filter, old_filter);
                *left = if turn == Turn::Playing { fade_frames } else { 0 };
            }

            if *left == 0 {
                steady.add(history.terms(filter));
                continue;
            }
            if *left != run_frames_left {
                end_run(&mut run, std::mem::replace(&mut run_frames_left, *left), &mut steady);
            }
            run[0].add(history.terms(old_filter));
            run[1].add(history.terms(filter));
            *left = left.saturating_sub(block);
        }
        end_run(&mut run, run_frames_left, &mut steady);
        steady.sums();
        if any_sound { self.mix(ramp_frames, output) } else { output.silence() }
    }

    fn mix(&mut self, ramp_frames: [usize; 2], output: &mut Buffer) {
        let (step, length) = (1.0 / self.fade_frames as f32, self.transform.length());
        for (sum, samples) in self.sums.steady.chunks_mut(length).zip(output.channels_mut()) {
            self.transform.inverse(sum, samples);
        }
        for (sums, frames) in self.sums.fading.iter_mut().zip(ramp_frames).filter(|&(_, frames)| frames > 0) {
            for (sum, samples) in sums.chunks_mut(length).zip(output.channels_mut()) {
                self.transform.inverse(sum, self.scratch.samples_mut());
                for (frame, (sample, difference)) in
                    samples[..frames].iter_mut().zip(self.scratch.samples()).enumerate()
                {
                    *sample += difference * step * (frames - 1 - frame) as i32 as f32;
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{assert_close, convolve, noise};

    /// Random sizes, signals with gaps, and changes at random times, against direct convolution and a plain crossfade.
    #[test]
    fn it_equals_crossfaded_direct_convolution() {
        for seed in 0..60 {
            let rng = &mut fastrand::Rng::with_seed(seed);
            let (block, taps) =
                (16 << (seed % 9), if seed % 7 == 0 { rng.usize(1000..3000) } else { rng.usize(1..300) });
            let (inputs, fade, frames) = (rng.usize(1..12), rng.usize(1..3 * block), (5 * block).max(2048));
            let mut signals: Vec<_> = (0..inputs).map(|_| noise(rng, frames)).collect();
            signals
                .iter_mut()
                .for_each(|signal| signal[rng.usize(..frames / 4)..rng.usize(frames / 2..frames)].fill(0.0));

            let (outputs, checked) = [(1, 0), (2, 0), (2, 1), (3, 2)][seed as usize % 4];
            let mut convolver = Convolver::new(inputs, outputs, taps, block);
            convolver.set_fade(fade);
            let (mut input, mut output) = (Buffer::new(inputs, block), Buffer::new(outputs, block));
            let (mut heard, mut expected) = (Vec::new(), vec![vec![0.0; frames]; inputs]);
            for start in (0..frames).step_by(block) {
                input.channels_mut().zip(&signals).for_each(|(to, from)| to.copy_from_slice(&from[start..][..block]));
                convolver.process(&input, &mut output, |index, turn, responses| {
                    if turn == Turn::Playing && rng.usize(..frames / block / 2) > 0 {
                        return false;
                    }
                    responses.samples_mut().copy_from_slice(&noise(rng, outputs * taps));
                    let new = convolve(&signals[index], responses.channel(checked));
                    for (step, (mixed, new)) in expected[index].iter_mut().zip(new).skip(start).enumerate() {
                        let share = if turn == Turn::Waking { 1.0 } else { ((step + 1) as f32 / fade as f32).min(1.0) };
                        *mixed += share * (new - *mixed);
                    }
                    true
                });
                heard.extend(output.channel(checked));
            }
            let expected: Vec<f32> = (0..frames).map(|frame| expected.iter().map(|one| one[frame]).sum()).collect();
            assert_close(&heard, &expected, -110.0);
        }
    }

    #[test]
    fn switching_lengths_is_not_heard_and_the_longer_one_has_its_past() {
        let rng = &mut fastrand::Rng::with_seed(1);
        let (signal, short, long) = (noise(rng, 640), noise(rng, 40), noise(rng, 100));
        let mut convolver = Convolver::new(1, 1, 40, 16);
        convolver.add_length(100);
        let (mut input, mut output, mut heard) = (Buffer::new(1, 16), Buffer::new(1, 16), Vec::new());
        for (block, samples) in signal.chunks(16).enumerate() {
            if [7, 23, 30].contains(&block) {
                convolver.switch_length();
            }
            input.samples_mut().copy_from_slice(samples);
            convolver.process(&input, &mut output, |_, _, responses| {
                let response = if block == 11 { &long } else { &short };
                responses.silence();
                responses.samples_mut()[..response.len()].copy_from_slice(response);
                [0, 11, 20].contains(&block)
            });
            heard.extend(output.samples());
        }
        let mut expected = convolve(&signal, &short);
        expected[176..320].copy_from_slice(&convolve(&signal, &long)[176..320]);
        assert_close(&heard, &expected, -110.0);
    }

    #[test]
    fn a_fade_under_way_keeps_its_length() {
        let (mut convolver, mut input, mut output) =
            (Convolver::new(1, 1, 1, 16), Buffer::new(1, 16), Buffer::new(1, 16));
        input.samples_mut().fill(1.0);
        let (mut heard, mut gains) = (Vec::new(), [0.0, 32.0, 40.0].into_iter());
        for fade in [32, 32, 8, 8] {
            convolver.set_fade(fade);
            convolver.process(&input, &mut output, |_, _, responses| {
                responses.samples_mut()[0] = gains.next().unwrap();
                true
            });
            heard.extend(output.samples());
        }
        assert_close(&heard, &(-15..49).map(|frame| frame.clamp(0, 40) as f32).collect::<Vec<_>>(), -110.0);
    }

    #[test]
    fn a_nan_passes_and_silence_becomes_exact() {
        let (mut convolver, mut input, mut output) =
            (Convolver::new(1, 2, 40, 16), Buffer::new(1, 16), Buffer::new(2, 16));
        input.samples_mut().fill(f32::NAN);
        for _ in 0..5 {
            convolver.process(&input, &mut output, |_, _, _| false);
            input.silence();
        }
        convolver.process(&input, &mut output, |_, _, _| panic!("a silent input has no turn"));
        assert_eq!(output.samples(), [0.0; 32]);
        input.samples_mut().fill(1.0);
        convolver.process(&input, &mut output, |_, _, _| false);
        assert_eq!(output.samples(), [0.0; 32]);
    }
}
