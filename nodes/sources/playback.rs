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
    frames: u64,
    /// The position less the lead and the repeats.
    in_file: u64,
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
    /// One short channel, with nothing between it and the wire, since a scene may have hundreds.
    Whole(Arc<[f32]>),
    /// From memory, which cannot fail, or in a render, which may wait and report.
    Direct(Box<Deck>, Status),
    Prefetched(Prefetch),
}

/// The rest of a short file, which plays with nothing to decide until the clock does something. It is small, since
/// with many sources the time goes on fetching their state.
pub(super) struct Stretch {
    samples: Arc<[f32]>,
    at: usize,
    jumps: u32,
}

impl Stretch {
    /// Says whether it could.
    #[inline]
    pub fn play(&mut self, block: &Block, gain: f32, out: &mut [f32]) -> bool {
        let end = self.at + out.len();
        let can = block.clock.is_sounding && block.clock.jumps == self.jumps && end < self.samples.len();
        if can {
            dsp::level::scale(&self.samples[std::mem::replace(&mut self.at, end)..end], gain, out);
        }
        can
    }
}

impl Playback {
    /// It sets the node's length. `start` is the frame that is heard when the clock is at zero.
    pub fn new(setup: &mut Setup, mut deck: Deck, file: &FilePath, looped: bool, start: u64) -> Result<Self, Fault> {
        let (frames, lead, rate) = (deck.frames, deck.lead, setup.rate());
        let whole = deck.whole_sound(rate).about("file")?;
        deck.seek(start).about("file")?;
        setup.set_length(if looped { Length::Endless } else { Length::Frames((lead + frames).saturating_sub(start)) });
        let (start_s, length_s) = ((lead as f64 - start as f64) / rate, frames as f64 / rate);
        setup.add_to_scene(Prop::Clip(Clip { file: file.clone(), start_s, length_s, is_looped: looped }));
        let playhead = Arc::new(Playhead::new(start, frames, rate));
        setup.publish(playhead.clone());
        let feed = match (whole, setup.mode()) {
            (Some(samples), _) => Feed::Whole(samples),
            (None, Mode::Live) if !deck.is_instant => Feed::Prefetched(Prefetch::new(setup, deck)?),
            _ => Feed::Direct(deck.into(), setup.status()),
        };
        let (gain, (due, follower, jump)) = (Ramp::new(setup.frames_in_ms(CLOCK_FADE_MS)), Default::default());
        let in_file = in_file(start, lead, looped.then_some(frames));
        Ok(Self {
            feed,
            playhead,
            looped,
            lead,
            frames,
            in_file,
            position: start,
            due,
            follower,
            jump,
            gain,
            unset_gain: gain,
        })
    }

    /// Leaves the clock's time for one of its own.
    pub fn jump_to(&mut self, frame: u64) {
        (self.jump, self.due) = (Some(frame), None);
    }

    /// After a block that was played. Give it [back](Self::resume_after) before playing another.
    pub fn stretch(&self, block: &Block) -> Option<Stretch> {
        let Feed::Whole(samples) = &self.feed else { return None };
        let is_in_step = self.jump.is_none() && self.due == Some(self.position) && self.position >= self.lead;
        (is_in_step && self.in_file < self.frames && !self.gain.is_moving() && self.gain.value() == 1.0)
            .then(|| Stretch { samples: samples.clone(), at: self.in_file as usize, jumps: block.clock.jumps })
    }

    pub fn resume_after(&mut self, stretch: Stretch) {
        self.position += stretch.at as u64 - std::mem::replace(&mut self.in_file, stretch.at as u64);
        self.due = Some(self.position);
    }

    pub fn is_ready(&mut self) -> bool {
        self.feed.is_ready() || self.has_ended()
    }

    /// `start` is as for [`new`](Self::new).
    #[inline]
    pub fn play(&mut self, block: &Block, start: u64, is_playing: bool, out: &mut [f32]) {
        if self.follower.has_jumped(*block) {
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
            let goes_on = is_ready && is_playing && self.catch_up(out, block.frames);
            self.gain.aim(f32::from(goes_on && block.clock.is_sounding));
            if goes_on || self.gain.value() > 0.0 {
                self.read(out, block.frames)
            } else {
                out.fill(0.0)
            }
            self.gain.apply(out, block.frames);
            self.due = self.due.map(|due| due + block.frames as u64);
        } else {
            self.await_start(self.position);
            out.fill(0.0);
        }
        self.playhead.move_to(self.in_file);
    }

    #[inline]
    fn read(&mut self, out: &mut [f32], frames: usize) {
        let (period, end) = (self.looped.then_some(self.frames), self.in_file + frames as u64);
        let is_within = self.position >= self.lead && end < self.frames;
        match &mut self.feed {
            Feed::Whole(samples) if is_within => out.copy_from_slice(&samples[self.in_file as usize..end as usize]),
            Feed::Whole(samples) => {
                let sample = |at: u64| {
                    samples.get(usize::try_from(in_file(at, self.lead, period)).ok()?).filter(|_| at >= self.lead)
                };
                out.iter_mut().zip(self.position..).for_each(|(out, at)| *out = sample(at).copied().unwrap_or(0.0));
            }
            Feed::Direct(deck, status) => deck.read(out, frames).unwrap_or_else(|error| status.fail(error.to_string())),
            Feed::Prefetched(prefetch) => prefetch.read(out),
        }
        self.position += frames as u64;
        self.in_file = if is_within { end } else { in_file(self.position, self.lead, period) };
    }

    /// Says whether it is now where it is due. `scratch` is overwritten.
    #[inline]
    fn catch_up(&mut self, scratch: &mut [f32], frames: usize) -> bool {
        let is_late = |playback: &Self| playback.due.is_some_and(|due| due > playback.position);
        for _ in 0..MOST_SKIPPED_BLOCKS {
            if !is_late(self) || self.gain.value() > 0.0 || !self.feed.has_spare(scratch.len()) {
                break;
            }
            self.read(scratch, frames);
        }
        !is_late(self)
    }

    fn has_ended(&self) -> bool {
        !self.looped && self.position >= self.lead + self.frames + RINGING_FRAMES
    }

    /// A sound that starts at its beginning keeps its attack.
    fn await_start(&mut self, frame: u64) {
        self.gain = self.unset_gain;
        if frame > self.lead {
            self.gain.aim(0.0);
        }
    }

    #[inline]
    fn jump_if_silent(&mut self) {
        let (has_ended, is_sounding) = (self.has_ended(), self.gain.value() > 0.0);
        if let Some(frame) = self.jump.take_if(|_| has_ended || !is_sounding) {
            if has_ended {
                self.await_start(frame);
            }
            self.feed.seek(frame);
            (self.position, self.in_file) = (frame, in_file(frame, self.lead, self.looped.then_some(self.frames)));
        }
    }
}

fn in_file(position: u64, lead: u64, period: Option<u64>) -> u64 {
    position.saturating_sub(lead) % period.unwrap_or(u64::MAX)
}

impl Feed {
    fn seek(&mut self, frame: u64) {
        match self {
            Self::Whole(_) => {}
            Self::Direct(deck, status) => deck.seek(frame).unwrap_or_else(|error| status.fail(error.to_string())),
            Self::Prefetched(prefetch) => prefetch.seek(frame),
        }
    }

    #[inline]
    fn is_ready(&mut self) -> bool {
        if let Self::Prefetched(prefetch) = self { prefetch.is_ready() } else { true }
    }

    fn has_spare(&self, samples: usize) -> bool {
        if let Self::Prefetched(prefetch) = self { prefetch.has_spare(samples) } else { true }
    }
}
