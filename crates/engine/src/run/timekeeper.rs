//! Runs the patch's clock: it fades, stops, jumps, waits for the disk, and starts again.
//!
//! After a locate the patch plays unheard from a little earlier, so that it rings there as it would have.

use dsp::{Buffer, Ramp};
use node::{CLOCK_FADE_MS, Clock};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// A node that is not ready by then has to catch up.
const LONGEST_WAIT_S: f64 = 2.0;
/// A host that counts in seconds may be out by so many frames.
const ROUNDING_FRAMES: u64 = 2;

/// A DAW's transport, at the start of a block.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct HostClock {
    pub frame: u64,
    pub is_playing: bool,
}

/// In frames. A `lead_in` is how long the patch rings.
#[derive(Clone, Copy)]
pub(crate) enum Order {
    Play { lead_in: u64 },
    Pause,
    Locate { frame: u64, lead_in: u64 },
    Loop(Option<[u64; 2]>),
    StartAfresh,
}

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    Playing,
    /// Until this frame.
    Stopping(u64),
    Stopped,
    /// For so many frames yet.
    Waiting(u64),
}

pub(crate) struct Timekeeper {
    pub host: Option<HostClock>,
    frame: u64,
    jumps: u32,
    phase: Phase,
    is_steered: bool,
    should_play: bool,
    looped: Option<[u64; 2]>,
    /// Where it is to go once it has stopped.
    wanted: Option<u64>,
    /// Where it was last located, until it has been heard from there.
    located: Option<u64>,
    lead_in: u64,
    /// Of the patch's whole output.
    gain: Ramp,
    block: u64,
    fade_frames: u64,
    longest_wait: u64,
    shown: Arc<AtomicU64>,
}

impl Timekeeper {
    /// `shown` is kept at the frame that is heard, or is about to be.
    pub fn new(rate: f64, block: usize, shown: Arc<AtomicU64>) -> Self {
        let fade = (CLOCK_FADE_MS * rate / 1000.0).round() as usize;
        Self {
            host: None,
            frame: 0,
            jumps: 0,
            phase: Phase::Playing,
            is_steered: false,
            should_play: true,
            looped: None,
            wanted: None,
            located: None,
            lead_in: 0,
            gain: Ramp::new(fade),
            block: block as u64,
            fade_frames: fade.next_multiple_of(block) as u64,
            longest_wait: (LONGEST_WAIT_S * rate) as u64,
            shown,
        }
    }

    pub fn obey(&mut self, order: Order) {
        let was_playing = self.should_play;
        match order {
            Order::Play { lead_in } => (self.should_play, self.lead_in) = (true, lead_in),
            Order::Pause => self.should_play = false,
            Order::Locate { frame, lead_in } => (self.wanted, self.lead_in) = (Some(frame), lead_in),
            Order::Loop(looped) => self.looped = looped,
            Order::StartAfresh => {
                (self.frame, self.jumps, self.phase) = (0, self.jumps.wrapping_add(1), Phase::Playing);
                (self.should_play, self.looped, self.wanted, self.located) = (true, None, None, None);
            }
        }
        // Paused, it stands where it was put. Playing, it starts earlier.
        if self.should_play != was_playing {
            self.wanted = self.wanted.or(self.located);
        }
        self.is_steered = !matches!(order, Order::StartAfresh);
    }

    /// The clock for the next block, and whether all nodes are first to forget what rings in them.
    pub fn begin_block(&mut self, keeps_time: bool, all_are_ready: impl FnOnce() -> bool) -> (Clock, bool) {
        if let Some(host) = self.host {
            return (self.follow(host), false);
        }
        let should_stop = !self.should_play || self.wanted.is_some();
        let mut forgets = false;
        self.phase = match self.phase {
            Phase::Playing if should_stop || self.loop_start_after(self.frame + self.fade_frames).is_some() => {
                Phase::Stopping(self.frame + self.fade_frames)
            }
            Phase::Stopping(end) if self.frame < end => Phase::Stopping(end),
            Phase::Waiting(left) if !should_stop => match left.checked_sub(self.block) {
                Some(left) if self.gain.is_moving() || !all_are_ready() => Phase::Waiting(left),
                _ => Phase::Playing,
            },
            Phase::Playing => Phase::Playing,
            _ if self.should_play && self.wanted.is_some() && self.gain.value() > 0.0 => Phase::Stopped,
            stopped => {
                forgets = self.should_play && self.wanted.is_some();
                self.jump(matches!(stopped, Phase::Stopping(_)));
                if self.should_play { Phase::Waiting(self.longest_wait) } else { Phase::Stopped }
            }
        };
        let is_early = self.located.is_some_and(|located| self.frame + self.fade_frames < located);
        self.gain.aim(f32::from(!(self.should_play && (self.wanted.is_some() || is_early))));
        (self.clock(keeps_time || self.is_steered), forgets)
    }

    /// A host waits for nobody, and its track sounds on: so there is no lead-in, and only what follows the clock fades.
    fn follow(&mut self, HostClock { frame, is_playing }: HostClock) -> Clock {
        let is_in_step = self.frame.abs_diff(frame) <= ROUNDING_FRAMES;
        self.phase = match self.phase {
            Phase::Playing if is_playing && is_in_step => Phase::Playing,
            Phase::Playing if self.frame > 0 => Phase::Stopping(self.frame + self.fade_frames),
            Phase::Stopping(end) if self.frame < end => Phase::Stopping(end),
            // A sound that is to start in its middle needs a block at rest there, or it would not fade in.
            Phase::Stopped if is_playing && !is_in_step && frame > 0 => {
                (self.frame, self.jumps) = (frame + self.block, self.jumps.wrapping_add(1));
                Phase::Stopped
            }
            _ => {
                self.jumps = self.jumps.wrapping_add(u32::from(self.frame != frame));
                self.frame = frame;
                if is_playing { Phase::Playing } else { Phase::Stopped }
            }
        };
        self.gain.aim(1.0);
        self.clock(true)
    }

    fn clock(&self, is_in_use: bool) -> Clock {
        let is_sounding = self.phase == Phase::Playing;
        let is_moving = is_sounding || matches!(self.phase, Phase::Stopping(_));
        Clock { frame: self.frame, jumps: self.jumps, is_moving, is_sounding, is_in_use }
    }

    pub fn end_block(&mut self, clock: Clock, output: &mut Buffer) {
        self.gain.apply(output.samples_mut(), self.block as usize);
        if clock.is_moving {
            self.frame += self.block;
            self.located.take_if(|located| self.frame > *located);
        }
        self.shown.store(self.wanted.or(self.located).unwrap_or(self.frame), Relaxed);
    }

    /// A clock that is located beyond the loop plays on from there, though its lead-in crosses the end.
    fn loop_start_after(&self, frame: u64) -> Option<u64> {
        let has_crossed =
            |&[_, end]: &[u64; 2]| (end..end + 2 * self.fade_frames + self.block).contains(&(frame + self.block / 2));
        self.looped.filter(|_| self.located.is_none()).filter(has_crossed).map(|[start, _]| start)
    }

    fn jump(&mut self, has_just_stopped: bool) {
        let lead_in = if self.should_play { self.lead_in + 2 * self.fade_frames } else { 0 };
        // Whole blocks, so that the block that is first heard starts at the very frame.
        let early = |frame: u64| frame.saturating_sub(lead_in.next_multiple_of(self.block));
        let to = self.wanted.map(early).or(self.loop_start_after(self.frame).filter(|_| has_just_stopped));
        if let Some(frame) = to {
            (self.frame, self.jumps, self.located) = (frame, self.jumps.wrapping_add(1), self.wanted.take());
        }
    }
}
