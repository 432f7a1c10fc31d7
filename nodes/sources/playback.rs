//! Plays a deck by the patch's clock. Every stop and start is a short fade, and a jump happens in the silence between two.

use super::deck::Deck;
use super::prefetch::Prefetch;
use crate::follower::Follower;
use node::*;
use std::sync::Arc;

/// How long a resampled file may ring on after its last frame.
const RINGING_FRAMES: u64 = 8192;
/// When the disk has been slow, so many blocks may be passed over in the time of one.
const MOST_SKIPPED_BLOCKS: usize = 8;

pub(super) struct Playback {
    feed: Feed,
    pub playhead: Arc<Playhead>,
    looped: bool,
    lead: u64,
    /// It counts the lead, and on through the repeats of a loop.
    position: u64,
    /// Where the clock would have it, unless it has been steered by itself since the clock last jumped.
    due: Option<u64>,
    follower: Follower,
    jump: Option<u64>,
    gain: Ramp,
    /// A ramp that has no value yet, and so takes its first at once.
    unset_gain: Ramp,
}

enum Feed {
    /// From memory, which cannot fail, or in a render, which may wait and report.
    Direct(Box<Deck>, Status),
    Prefetched(Prefetch),
}

impl Playback {
    /// It sets the node's length. `start` is the frame that is heard when the clock is at zero.
    pub fn new(setup: &mut Setup, mut deck: Deck, file: &FilePath, looped: bool, start: u64) -> Result<Self, Fault> {
        let (frames, lead, rate) = (deck.frames, deck.lead, setup.rate());
        deck.seek(start).about("file")?;
        setup.set_length(if looped { Length::Endless } else { Length::Frames((lead + frames).saturating_sub(start)) });
        let (start_s, length_s) = ((lead as f64 - start as f64) / rate, frames as f64 / rate);
        setup.add_to_scene(Prop::Clip(Clip { file: file.clone(), start_s, length_s, is_looped: looped }));
        let playhead = Arc::new(Playhead::new(start, frames, rate));
        setup.publish(playhead.clone());
        let feed = match setup.mode() {
            Mode::Live if !deck.is_instant => Feed::Prefetched(Prefetch::new(setup, deck)?),
            _ => Feed::Direct(deck.into(), setup.status()),
        };
        let (gain, (due, follower, jump)) = (Ramp::new(setup.frames_in_ms(CLOCK_FADE_MS)), Default::default());
        Ok(Self { feed, playhead, looped, lead, position: start, due, follower, jump, gain, unset_gain: gain })
    }

    /// Leaves the clock's time for one of its own.
    pub fn jump_to(&mut self, frame: u64) {
        (self.jump, self.due) = (Some(frame), None);
    }

    pub fn is_ready(&mut self) -> bool {
        self.feed.is_ready() || self.has_ended()
    }

    /// `start` is as for [`new`](Self::new).
    #[inline]
    pub fn play(&mut self, block: Block, start: u64, is_playing: bool, out: &mut Buffer) {
        if self.follower.has_jumped(block) {
            self.due = Some(start + block.clock.frame);
            self.jump = self.due.filter(|&due| due != self.position);
        }
        self.due = self.due.filter(|_| is_playing);
        self.jump = self.jump.and(self.due).or(self.jump);
        self.jump_if_silent();
        if self.has_ended() {
            self.gain = self.unset_gain;
        }
        let is_ready = self.feed.is_ready() && self.jump.is_none() && !self.has_ended();
        if block.clock.is_moving {
            let goes_on = is_ready && is_playing && self.catch_up(out);
            self.gain.aim(f32::from(goes_on && block.clock.is_sounding));
            if goes_on || self.gain.value() > 0.0 {
                self.read(out)
            } else {
                out.silence()
            }
            self.gain.apply(out);
            self.due = self.due.map(|due| due + block.frames as u64);
        } else {
            self.await_start(self.position);
            out.silence();
        }
        let in_file = self.position.saturating_sub(self.lead);
        self.playhead.move_to(if self.looped { in_file % self.playhead.frames } else { in_file });
    }

    fn read(&mut self, out: &mut Buffer) {
        self.feed.read(out);
        self.position += out.frames() as u64;
    }

    /// Says whether it is now where it is due. `scratch` is overwritten.
    fn catch_up(&mut self, scratch: &mut Buffer) -> bool {
        let is_late = |playback: &Self| playback.due.is_some_and(|due| due > playback.position);
        for _ in 0..MOST_SKIPPED_BLOCKS {
            if !is_late(self) || self.gain.value() > 0.0 || !self.feed.has_spare(scratch) {
                break;
            }
            self.read(scratch);
        }
        !is_late(self)
    }

    fn has_ended(&self) -> bool {
        !self.looped && self.position >= self.lead + self.playhead.frames + RINGING_FRAMES
    }

    /// A sound that starts at its beginning keeps its attack.
    fn await_start(&mut self, frame: u64) {
        self.gain = self.unset_gain;
        if frame > self.lead {
            self.gain.aim(0.0);
        }
    }

    fn jump_if_silent(&mut self) {
        let (has_ended, is_sounding) = (self.has_ended(), self.gain.value() > 0.0);
        if let Some(frame) = self.jump.take_if(|_| has_ended || !is_sounding) {
            if has_ended {
                self.await_start(frame);
            }
            self.feed.seek(frame);
            self.position = frame;
        }
    }
}

impl Feed {
    fn seek(&mut self, frame: u64) {
        match self {
            Self::Direct(deck, status) => deck.seek(frame).unwrap_or_else(|error| status.fail(error.to_string())),
            Self::Prefetched(prefetch) => prefetch.seek(frame),
        }
    }

    fn is_ready(&mut self) -> bool {
        if let Self::Prefetched(prefetch) = self { prefetch.is_ready() } else { true }
    }

    fn has_spare(&self, block: &Buffer) -> bool {
        if let Self::Prefetched(prefetch) = self { prefetch.has_spare(block) } else { true }
    }

    fn read(&mut self, out: &mut Buffer) {
        match self {
            Self::Direct(deck, status) => deck.read(out).unwrap_or_else(|error| status.fail(error.to_string())),
            Self::Prefetched(prefetch) => prefetch.read(out),
        }
    }
}
