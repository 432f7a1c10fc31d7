//! Plays a compiled program. Nothing but `new` allocates.

use super::Program;
use super::emit::{BLOWN_UP, CLEAR};
use super::graph::{GIVENS, Given};
use super::layout::{CONTROLS_AT, Store};
use crate::Trouble;
use crate::glide::{Glide, frames_to_glide};
use bytemuck::{cast_slice, cast_slice_mut};
use dsp::{Buffer, Pose, Quat};
use platform::Sandboxed;
use std::sync::Arc;

/// The patch's clock at the start of a block.
#[derive(Clone, Copy, Default)]
pub struct Moment {
    pub clock_s: f64,
    /// From one sample to the next.
    pub step_s: f64,
}

pub struct Runner {
    program: Arc<Program>,
    instance: Box<dyn Sandboxed>,
    controls: Box<[Glide]>,
    glide_frames: f64,
    start: u64,
    age: u64,
    is_first: bool,
    /// Until then, inlets jump to their values.
    has_started: bool,
}

impl Runner {
    pub fn new(program: Arc<Program>, instance: Box<dyn Sandboxed>, rate: f64) -> Self {
        let (controls, glide_frames) =
            (vec![Glide::default(); program.layout.controls].into(), frames_to_glide(rate, program.layout.block));
        Self { program, instance, controls, glide_frames, start: 0, age: 0, is_first: true, has_started: false }
    }

    pub fn set_sound(&mut self, inlet: usize, sound: &Buffer) {
        let layout = &self.program.layout;
        self.instance.write(layout.channel_at(layout.inlets[inlet].start), cast_slice(sound.samples()));
    }

    /// Positions are three numbers each.
    pub fn set_numbers(&mut self, inlet: usize, numbers: impl IntoIterator<Item = f64>) {
        let frames = if !self.has_started { 0.0 } else { self.glide_frames };
        self.controls_of(inlet).iter_mut().zip(numbers).for_each(|(control, number)| control.aim(number, frames));
    }

    pub fn set_bang(&mut self, inlet: usize, is_bang: bool) {
        self.controls_of(inlet)[0].aim(is_bang.into(), 0.0);
    }

    pub fn set_pose(&mut self, inlet: usize, pose: &Pose) {
        // A quaternion and its negative are the same turn. The nearer one glides the short way round.
        let last = Quat::from_array([3, 4, 5, 6].map(|part| self.controls_of(inlet)[part].target));
        let turn = if last.dot(pose.orientation) < 0.0 { -pose.orientation } else { pose.orientation };
        self.set_numbers(inlet, pose.position.to_array().into_iter().chain(turn.to_array()).chain([pose.confidence]));
    }

    fn controls_of(&mut self, inlet: usize) -> &mut [Glide] {
        &mut self.controls[self.program.layout.inlets[inlet].clone()]
    }

    pub fn run(&mut self, moment: Moment) -> Option<Trouble> {
        let mut givens = [0.0; GIVENS];
        givens[Given::Start as usize] = self.start as f64;
        givens[Given::Age as usize] = self.age as f64;
        givens[Given::ClockS as usize] = moment.clock_s;
        givens[Given::ClockStepS as usize] = moment.step_s;
        givens[Given::IsFirst as usize] = std::mem::take(&mut self.is_first).into();
        givens[Given::IsGliding as usize] = self.controls.iter().any(Glide::is_moving).into();
        self.instance.write(0, cast_slice(&givens));
        self.instance.write(CONTROLS_AT, cast_slice(&self.controls));
        self.has_started = true;
        self.skip();
        match self.instance.run(0) {
            Some(0) => None,
            Some(BLOWN_UP) => Some(Trouble::BlownUp),
            Some(shortfall) => Some(Trouble::Shortfall(shortfall as usize - 1)),
            None => Some(Trouble::Trapped),
        }
    }

    /// Lets a block's time pass.
    pub fn skip(&mut self) {
        let block = self.program.layout.block;
        self.controls.iter_mut().for_each(|control| control.advance(block));
        (self.start, self.age) = (self.start + block as u64, self.age + block as u64);
    }

    pub fn read_sound(&mut self, outlet: usize, sound: &mut Buffer) {
        let layout = &self.program.layout;
        self.instance.read(layout.channel_at(layout.outlets[outlet].start), cast_slice_mut(sound.samples_mut()));
    }

    /// Those of the block's last sample, for one run after another.
    pub fn read_numbers(&mut self, outlet: usize, numbers: &mut [f64]) {
        let (layout, states) = (&self.program.layout, &self.program.layout.outlets[outlet]);
        for (run, numbers) in numbers.chunks_mut(states.len()).enumerate() {
            self.instance.read(layout.run_at(run) + 8 * states.start, cast_slice_mut(numbers));
        }
    }

    /// Makes all state 0, and the next sample the `first`.
    pub fn clear(&mut self) {
        self.instance.run(CLEAR);
        (self.is_first, self.has_started) = (true, false);
    }

    /// Copies the time, and all state that has kept its name. Each pair is a channel of this one and the same of `old`.
    pub fn take_over(&mut self, old: &mut Self, channels: &[[usize; 2]]) {
        let (program, old_runs) = (self.program.clone(), old.program.layout.runs);
        let runs = || channels.iter().filter(|[new, old]| *new < program.layout.runs && *old < old_runs);
        // The code may have to give new state its first value.
        (self.start, self.is_first) = (old.start, old.is_first || runs().count() < program.layout.runs);
        for (&key, &store) in &program.layout.by_key {
            match old.program.layout.keepable(key, store.reach) {
                Some(was) => runs().for_each(|&runs| self.copy(old, runs, [store, was])),
                None => self.is_first |= store.reach.is_none(),
            }
        }
    }

    fn copy(&mut self, old: &mut Self, [run, old_run]: [usize; 2], [to, from]: [Store; 2]) {
        let mut numbers = [0.0_f64; 512];
        let mut left = to.reach.unwrap_or(from.length.min(to.length));
        let mut position = to.reach.map_or(0, |reach| (self.start as usize).wrapping_sub(reach));
        while left > 0 {
            let [read_at, write_at] = [position % from.length, position % to.length];
            let count = left.min(numbers.len()).min(from.length - read_at).min(to.length - write_at);
            let bytes = cast_slice_mut(&mut numbers[..count]);
            old.instance.read(old.program.layout.run_at(old_run) + from.at + 8 * read_at, bytes);
            self.instance.write(self.program.layout.run_at(run) + to.at + 8 * write_at, bytes);
            (position, left) = (position.wrapping_add(count), left - count);
        }
    }
}
