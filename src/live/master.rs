//! The last stage before the sound card, on the audio thread: volume, the limiter, the recording, and a clean end.

use dsp::{Buffer, Limiter, Limiting, Ramp};
use engine::{Config, Runner};
use rtrb::Producer;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64};

/// How the control thread steers the master, and what it hears back.
#[derive(Default)]
pub struct Controls {
    /// The bits of a gain.
    volume: AtomicU32,
    stop: AtomicBool,
    ended: AtomicBool,
    limited: AtomicBool,
    muted: AtomicBool,
    unrecorded_frames: AtomicU64,
}

impl Controls {
    pub fn set_volume(&self, gain: f32) {
        self.volume.store(gain.to_bits(), Relaxed);
    }

    /// Fades out, and then [ends](Self::has_ended).
    pub fn stop(&self) {
        self.stop.store(true, Relaxed);
    }

    pub fn has_ended(&self) -> bool {
        self.ended.load(Relaxed)
    }

    /// Whether the limiter has acted since this was last asked.
    pub fn take_limited(&self) -> bool {
        self.limited.swap(false, Relaxed)
    }

    /// Whether the limiter has given up on a sound that is far too loud.
    pub fn is_muted(&self) -> bool {
        self.muted.load(Relaxed)
    }

    pub fn unrecorded_frames(&self) -> u64 {
        self.unrecorded_frames.load(Relaxed)
    }
}

pub struct Master {
    runner: Runner,
    controls: Arc<Controls>,
    volume: Ramp,
    limiter: Limiter,
    /// A queue of interleaved samples, and their number of channels.
    recording: Option<(Producer<f32>, usize)>,
    frames_left: u64,
    fade_frames: u64,
    silence: Buffer,
}

impl Master {
    pub fn new(
        runner: Runner,
        config: &Config,
        seconds: Option<f64>,
        recording: Option<(Producer<f32>, usize)>,
    ) -> Self {
        let (rate, controls) = (f64::from(config.rate), Arc::new(Controls::default()));
        controls.set_volume(1.0);
        Self {
            runner,
            controls,
            volume: Ramp::new((0.02 * rate) as usize),
            limiter: Limiter::new(rate),
            recording,
            frames_left: seconds.map_or(u64::MAX, |seconds| (seconds * rate).round() as u64),
            fade_frames: (0.01 * rate) as u64,
            silence: Buffer::new(2, config.block),
        }
    }

    pub fn controls(&self) -> Arc<Controls> {
        self.controls.clone()
    }
}

impl soundcard::Sound for Master {
    fn next_block(&mut self) -> &Buffer {
        if self.controls.stop.load(Relaxed) {
            self.frames_left = self.frames_left.min(self.fade_frames);
        }
        if self.frames_left == 0 {
            self.controls.ended.store(true, Relaxed);
            return &self.silence;
        }
        let sound = self.runner.process();
        let frames = sound.frames();

        self.volume.aim(f32::from_bits(self.controls.volume.load(Relaxed)));
        let fade =
            |frame: usize| (self.frames_left.saturating_sub(frame as u64) as f32 / self.fade_frames as f32).min(1.0);
        for channel in sound.channels_mut() {
            channel.iter_mut().enumerate().for_each(|(frame, x)| *x *= self.volume.after(frame + 1) * fade(frame));
        }
        self.volume.advance(frames);
        let limiting = self.limiter.process(sound);
        self.controls.limited.fetch_or(limiting == Limiting::TurnedDown, Relaxed);
        self.controls.muted.store(limiting == Limiting::Muted, Relaxed);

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
