//! A session's part on the audio thread: the patch, and then volume, the limiter, the recording and a clean end.

use dsp::{Buffer, Limiter, Limiting, Ramp};
use engine::{HostClock, Runner};
use node::Signal;
use node::host::Config;
use rtrb::Producer;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64};

/// How the session steers its sound, and what it hears back.
#[derive(Default)]
pub(crate) struct Controls {
    /// The bits of a gain.
    pub volume: AtomicU32,
    pub limits_first: AtomicBool,
    pub is_stopping: AtomicBool,
    pub has_ended: AtomicBool,
    pub has_limited: AtomicBool,
    pub is_muted: AtomicBool,
    pub unrecorded_frames: AtomicU64,
}

/// Live, it never allocates, frees, locks or waits.
pub struct Sound {
    runner: Runner,
    controls: Arc<Controls>,
    volume: Ramp,
    limiter: Limiter,
    /// A queue of interleaved samples, and their number of channels.
    pub(crate) recording: Option<(Producer<f32>, usize)>,
    /// Until what goes to ears has faded out.
    pub frames_left: u64,
    fade_frames: u64,
    silence: Buffer,
}

impl Sound {
    pub(crate) fn new(runner: Runner, config: &Config) -> Self {
        let rate = f64::from(config.rate);
        Self {
            runner,
            controls: Arc::new(Controls { volume: 1f32.to_bits().into(), ..Controls::default() }),
            volume: Ramp::new((0.02 * rate) as usize),
            limiter: Limiter::new(rate),
            recording: None,
            frames_left: u64::MAX,
            fade_frames: (0.01 * rate) as u64,
            silence: Buffer::new(2, config.block),
        }
    }

    pub(crate) fn controls(&self) -> Arc<Controls> {
        self.controls.clone()
    }

    /// The next block as the patch makes it: as many channels as the widest output has, and live at least two.
    pub fn process(&mut self) -> &mut Buffer {
        self.runner.process()
    }

    /// As [`process`](Self::process). While the session is watched, `show` is given each node's index and outlets.
    pub fn process_showing(&mut self, show: &mut dyn FnMut(usize, &[Signal])) -> &mut Buffer {
        self.runner.process_showing(show)
    }

    /// Before each block, in a host that has a clock of its own.
    pub fn follow(&mut self, clock: Option<HostClock>) {
        self.runner.follow(clock);
    }

    /// Ends all that rings.
    pub fn reset(&mut self) {
        self.runner.reset();
    }
}

impl platform::SoundOutput for Sound {
    /// The next block as it may go to ears.
    fn next_block(&mut self) -> &Buffer {
        if self.controls.is_stopping.load(Relaxed) {
            self.frames_left = self.frames_left.min(self.fade_frames);
        }
        if self.frames_left == 0 {
            self.controls.has_ended.store(true, Relaxed);
            return &self.silence;
        }
        let sound = self.runner.process();
        let frames = sound.frames();

        let limited_first = self.controls.limits_first.load(Relaxed).then(|| self.limiter.process(sound));
        self.volume.aim(f32::from_bits(self.controls.volume.load(Relaxed)));
        let fade =
            |frame: usize| (self.frames_left.saturating_sub(frame as u64) as f32 / self.fade_frames as f32).min(1.0);
        for channel in sound.channels_mut() {
            channel.iter_mut().enumerate().for_each(|(frame, x)| *x *= self.volume.after(frame + 1) * fade(frame));
        }
        self.volume.advance(frames);
        let limiting = limited_first.unwrap_or_else(|| self.limiter.process(sound));
        self.controls.has_limited.fetch_or(limiting == Limiting::TurnedDown, Relaxed);
        self.controls.is_muted.store(limiting == Limiting::Muted, Relaxed);

        let played = self.frames_left.min(frames as u64);
        self.frames_left -= played;
        if let Some((queue, channels)) = &mut self.recording {
            match queue.write_chunk_uninit(played as usize * *channels) {
                Ok(room) => _ = room.fill_from_iter(sound.interleaved(*channels)),
                Err(_) => _ = self.controls.unrecorded_frames.fetch_add(played, Relaxed),
            }
        }
        sound
    }
}
