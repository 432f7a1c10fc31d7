//! The audio thread's side: a host's calls, of any and changing size, become the engine's blocks.

use crate::bank::Bank;
use crate::shared::Shared;
use dsp::{Buffer, Limiter, Limiting, Ramp};
use session::{BlockInput, HostClock, Sound};
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

/// That of `render`, so that a bounce is the same to the bit. Waiting for a whole one delays the sound by as much.
pub const BLOCK: usize = 128;
pub const MOST_CHANNELS: usize = 64;
/// A DAW's tracks may go above full scale, so the ears are guarded from 12 dB above it. A power of two changes no bit.
const HEADROOM: f32 = 4.0;
const FADE_S: f64 = 0.01;

/// One call of the host's. Its inputs and outputs may be the same memory, so they are never held together.
pub trait Call {
    fn frames(&self) -> usize;
    /// In seconds, and whether it is playing.
    fn transport(&self) -> Option<(f64, bool)>;
    fn input(&self, channel: usize) -> Option<&[f32]>;
    fn with_outputs(&mut self, write: &mut dyn FnMut(usize, &mut [f32]));
    /// Sets the parameters to what they are just before this frame. The frames only grow.
    fn automate(&mut self, frame: usize, bank: &Bank);
}

pub struct Processor {
    sound: Sound,
    input: Arc<BlockInput>,
    /// The last block, which is given out while the next comes in.
    output: Buffer,
    filled: usize,
    gain: Ramp,
    limiter: Limiter,
    rate: f64,
    pub is_offline: bool,
    /// Whether the patch's scripts run within its blocks.
    pub works_in_step: bool,
    pub has_played: bool,
    pub has_seen_transport_play: bool,
}

impl Processor {
    pub fn new(sound: Sound, input: Arc<BlockInput>, rate: u32, outputs: usize, is_offline: bool) -> Self {
        let rate = f64::from(rate);
        Self {
            sound,
            input,
            output: Buffer::new(outputs, BLOCK),
            filled: 0,
            gain: Ramp::new((FADE_S * rate) as usize),
            limiter: Limiter::new(rate),
            rate,
            is_offline,
            works_in_step: false,
            has_played: false,
            has_seen_transport_play: false,
        }
    }

    pub fn fade_in(&mut self) {
        self.gain.jump(0.0);
    }

    pub fn reset(&mut self) {
        self.sound.reset();
        self.output.silence();
        self.filled = 0;
    }

    pub fn process(&mut self, call: &mut impl Call, shared: &Shared) {
        self.has_played = true;
        self.has_seen_transport_play |= call.transport().is_some_and(|(_, is_playing)| is_playing);
        // Some hosts never start their transport for a bounce.
        let transport = call.transport().filter(|_| self.has_seen_transport_play || !self.is_offline);
        shared.is_stopped.store(transport.is_some_and(|(_, is_playing)| !is_playing), Relaxed);
        let mut start = 0;
        while start < call.frames() {
            let end = call.frames().min(start + BLOCK - self.filled);
            self.exchange(call, start..end);
            if self.filled == BLOCK {
                call.automate(end, &shared.bank);
                self.sound.follow(transport.map(|transport| self.clock_of_block(transport, end)));
                self.make_block(shared);
            }
            start = end;
        }
    }

    fn exchange(&mut self, call: &mut impl Call, frames: Range<usize>) {
        // A mono track is on both of the first two channels, so that a patch for stereo takes it.
        let input = |channel| call.input(channel).or_else(|| call.input(0).filter(|_| channel == 1));
        let finite = |&sample: &f32| if sample.is_finite() { sample } else { 0.0 };
        for (channel, samples) in (0..MOST_CHANNELS).map_while(input).enumerate() {
            self.input.write(channel, self.filled, samples[frames.clone()].iter().map(finite));
        }
        let made = self.filled..self.filled + frames.len();
        call.with_outputs(&mut |channel, out| match self.output.channels().nth(channel) {
            Some(block) => out[frames.clone()].copy_from_slice(&block[made.clone()]),
            None => out[frames.clone()].fill(0.0),
        });
        self.filled = made.end;
    }

    /// For the block that ends so far into the call.
    fn clock_of_block(&self, (seconds, is_playing): (f64, bool), end: usize) -> HostClock {
        let offset = if is_playing { end as f64 - BLOCK as f64 } else { 0.0 };
        let frame = (seconds * self.rate).round() + offset;
        // A count-in comes before the clock's zero.
        HostClock { frame: frame.clamp(0.0, 1e6 * self.rate) as u64, is_playing: is_playing && frame >= 0.0 }
    }

    fn make_block(&mut self, shared: &Shared) {
        let (sound, output) = (&mut self.sound, &mut self.output);
        let mut play = || {
            output.silence();
            node::add_sound(sound.process(), output, 2, |from, to| to.copy_from_slice(from));
        };
        if self.works_in_step {
            devices::with_workers_stack(play).unwrap_or_else(crate::log);
        } else {
            play();
        }
        if !self.is_offline {
            output.samples_mut().iter_mut().for_each(|sample| *sample /= HEADROOM);
            shared.is_muted.store(self.limiter.process(output) == Limiting::Muted, Relaxed);
            output.samples_mut().iter_mut().for_each(|sample| *sample *= HEADROOM);
        }
        let is_leaving = shared.is_leaving.load(Relaxed);
        // The block before this was silent already, and has been given out.
        shared.has_left.store(is_leaving && self.gain.value() == 0.0, Relaxed);
        self.gain.aim(if is_leaving { 0.0 } else { shared.volume() });
        self.gain.apply(output.samples_mut(), BLOCK);
        self.filled = 0;
    }
}
