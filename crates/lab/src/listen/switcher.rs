//! On the audio thread: plays every condition in step, and lets one be heard.

use crate::clips::Player;
use dsp::level::ease;
use dsp::{Buffer, Limiter, Limiting, Ramp};
use platform::SoundOutput;
use session::Config;
use std::sync::Arc;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64};

/// Each switch fades out and then in, even to the same condition, so that it gives nothing away.
const FADE_S: f64 = 0.01;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Cue {
    /// The patches stand still, so that they can be changed and stay in step.
    Halt,
    Silence,
    Play(usize),
}

pub(super) struct Controls {
    /// A count of the cues, over the latest: 0 halts, 1 is silence, and the conditions follow.
    wanted: AtomicU64,
    reached: AtomicU64,
    was_muted: AtomicBool,
    /// The bits of each condition's gain.
    gains: Vec<AtomicU32>,
}

impl Controls {
    pub fn cue(&self, cue: Cue) {
        let code = match cue {
            Cue::Halt => 0,
            Cue::Silence => 1,
            Cue::Play(condition) => 2 + condition as u64,
        };
        self.wanted.store((self.wanted.load(Relaxed) | 0xff) + 1 + code, Release);
    }

    pub fn has_followed(&self) -> bool {
        self.reached.load(Acquire) == self.wanted.load(Relaxed)
    }

    pub fn was_muted(&self) -> bool {
        self.was_muted.load(Relaxed)
    }

    pub fn set_gain(&self, condition: usize, gain: f64) {
        self.gains[condition].store((gain as f32).to_bits(), Relaxed);
    }
}

pub struct Switcher {
    sounds: Vec<(session::Sound, Ramp)>,
    /// For the checks before the trials.
    clips: Player,
    controls: Arc<Controls>,
    current: u64,
    fade: Ramp,
    limiter: Limiter,
    ears: Buffer,
}

impl Switcher {
    /// It starts halted.
    pub(super) fn new(sounds: Vec<session::Sound>, clips: Player, config: &Config) -> (Self, Arc<Controls>) {
        let (rate, gains) = (f64::from(config.rate), sounds.iter().map(|_| AtomicU32::default()).collect());
        let controls = Arc::new(Controls { wanted: 0.into(), reached: 0.into(), was_muted: false.into(), gains });
        let ramp = Ramp::new((FADE_S * rate) as usize);
        let sounds = sounds.into_iter().map(|sound| (sound, ramp)).collect();
        let (limiter, ears, mut fade) = (Limiter::new(rate), Buffer::new(2, config.block), ramp);
        fade.jump(0.0);
        (Self { sounds, clips, controls: controls.clone(), current: 0, fade, limiter, ears }, controls)
    }
}

impl SoundOutput for Switcher {
    fn next_block(&mut self) -> &Buffer {
        let wanted = self.controls.wanted.load(Acquire);
        if self.fade.value() == 0.0 {
            self.current = wanted;
            self.controls.reached.store(wanted, Release);
        }
        let (code, frames) = ((self.current & 0xff) as usize, self.ears.frames());
        self.fade.aim(if wanted == self.current && code >= 2 { 1.0 } else { 0.0 });
        self.ears.silence();
        for (index, (sound, gain)) in self.sounds.iter_mut().enumerate().filter(|_| code != 0) {
            let sound = sound.process();
            gain.aim(f32::from_bits(self.controls.gains[index].load(Relaxed)));
            for (ear, sound) in self.ears.channels_mut().zip(sound.channels()).filter(|_| code == index + 2) {
                gain.scale(sound, ear);
                let faded = |frame: usize| ease(self.fade.after(frame + 1).into()) as f32;
                ear.iter_mut().enumerate().for_each(|(frame, sample)| *sample *= faded(frame));
            }
            gain.advance(frames);
        }
        self.fade.advance(frames);
        for (ear, clip) in self.ears.channels_mut().zip(self.clips.next_block().channels()) {
            ear.iter_mut().zip(clip).for_each(|(sample, more)| *sample += more);
        }
        self.controls.was_muted.fetch_or(self.limiter.process(&mut self.ears) == Limiting::Muted, Relaxed);
        &self.ears
    }
}
