//! Guards the ears, with no look-ahead and so no latency.

use crate::level::peak;
use crate::{Buffer, Ramp};

/// -1 dBFS. A sound that stays below this is not touched at all.
const THRESHOLD: f32 = 0.891_251;
const CEILING: f32 = 0.99;
/// Longer than half a cycle of the lowest tones, so that the gain does not follow the wave.
const HOLD_S: f64 = 0.03;
const RELEASE_S: f64 = 0.1;
/// However wild a sample was, the sound comes back within a second.
const DEEPEST: f32 = 1000.0;

/// 30 dB above the ceiling. Turned down so far, a sound is still full scale and nearly always a mistake.
const FAR_TOO_LOUD: f32 = 31.6 * CEILING;
/// So much of that mutes the sound.
const MOMENT_S: f64 = 0.2;
/// The first mute ends when the sound has been bearable for this long. Later ones take up to eight times that.
const CALM_S: f64 = 1.0;
const MUTE_FADE_S: f64 = 0.02;

/// What a [`Limiter`] did to a block.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub enum Limiting {
    Untouched,
    TurnedDown,
    Muted,
}

impl Limiting {
    pub const WHY_MUTED: &str = "the output is over 30 dB too loud, so it is muted until that ends; \
                                 look for a loop that gains, or a wrong level";
}

pub struct Limiter {
    envelope: f32,
    held_for: usize,
    hold: usize,
    decay: f32,
    rate: f64,
    /// How long the sound has been far too loud of late, and how long ago it last was.
    excess_s: f64,
    calm_s: f64,
    mutes: i32,
    is_muted: bool,
    open: Ramp,
}

impl Limiter {
    pub fn new(rate: f64) -> Self {
        let mut open = Ramp::new((MUTE_FADE_S * rate) as usize);
        open.jump(1.0);
        Self {
            envelope: 0.0,
            held_for: 0,
            hold: (HOLD_S * rate) as usize,
            decay: (-1.0 / (RELEASE_S * rate)).exp() as f32,
            rate,
            excess_s: 0.0,
            calm_s: f64::INFINITY,
            mutes: 0,
            is_muted: false,
            open,
        }
    }

    /// All channels get the same gain, so that the image does not shift.
    pub fn process(&mut self, sound: &mut Buffer) -> Limiting {
        let level = peak(sound.samples());
        self.judge(level, sound.frames() as f64 / self.rate);
        let has_acted = self.turn_down(sound, level);
        self.open.aim(f32::from(!self.is_muted));
        if self.is_muted || self.open.is_moving() {
            for channel in sound.channels_mut() {
                channel.iter_mut().zip(1..).for_each(|(sample, frame)| *sample *= self.open.after(frame));
            }
            self.open.advance(sound.frames());
        }
        match () {
            () if self.is_muted => Limiting::Muted,
            () if has_acted => Limiting::TurnedDown,
            () => Limiting::Untouched,
        }
    }

    fn judge(&mut self, level: f32, seconds: f64) {
        // A sound that hovers at the mark must not come and go.
        let mark = if self.is_muted { FAR_TOO_LOUD / 4.0 } else { FAR_TOO_LOUD };
        self.calm_s = if level > mark { 0.0 } else { self.calm_s + seconds };
        let step = if self.calm_s < HOLD_S { seconds.min(MOMENT_S / 4.0) } else { -seconds / 4.0 };
        self.excess_s = (self.excess_s + step).clamp(0.0, MOMENT_S);
        if self.is_muted && self.calm_s > CALM_S * 2f64.powi(self.mutes.min(4) - 1) {
            (self.is_muted, self.excess_s) = (false, 0.0);
        } else if !self.is_muted && self.excess_s >= MOMENT_S {
            (self.is_muted, self.mutes) = (true, self.mutes.saturating_add(1));
        }
    }

    fn turn_down(&mut self, sound: &mut Buffer, level: f32) -> bool {
        if self.envelope <= THRESHOLD && level <= THRESHOLD {
            return false;
        }
        for frame in 0..sound.frames() {
            let level = sound.channels().fold(0.0, |level: f32, channel| level.max(channel[frame].abs()));
            if level >= self.envelope {
                (self.envelope, self.held_for) = (level, 0);
            } else if self.held_for < self.hold {
                self.held_for += 1;
            } else {
                self.envelope = (self.envelope.min(DEEPEST) * self.decay).max(level);
            }
            if self.envelope > THRESHOLD {
                let gain = soft_knee(self.envelope) / self.envelope;
                sound.channels_mut().for_each(|channel| channel[frame] *= gain);
            }
        }
        true
    }
}

/// Leaves the threshold with a slope of 1, and never reaches the ceiling.
fn soft_knee(level: f32) -> f32 {
    let room = CEILING - THRESHOLD;
    THRESHOLD + room * ((level - THRESHOLD) / room).tanh()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn tone(level: f32, frames: usize) -> Vec<f32> {
        (0..frames).map(|frame| level * (frame as f32 * 0.05).sin()).collect()
    }

    fn limited(sound: &[f32]) -> Vec<f32> {
        let (mut limiter, mut block, mut heard) = (Limiter::new(48_000.0), Buffer::new(1, 64), Vec::new());
        for chunk in sound.chunks(64) {
            block.samples_mut().copy_from_slice(chunk);
            limiter.process(&mut block);
            heard.extend(block.samples());
        }
        heard
    }

    #[test]
    fn a_sound_below_the_threshold_is_untouched() {
        assert_eq!(limited(&tone(0.89, 4800)), tone(0.89, 4800));
    }

    #[test]
    fn nothing_passes_full_scale_and_it_lets_go_afterwards() {
        let heard = limited(&[tone(30.0, 4799), vec![1e30], tone(0.5, 96_000)].concat());
        assert!(peak(&heard) < 1.0);
        assert_eq!(heard[heard.len() - 40_000..], tone(0.5, 96_000)[56_000..]);
    }

    #[test]
    fn a_sound_that_stays_far_too_loud_is_faded_out_and_comes_back_when_it_is_not() {
        let heard = limited(&[tone(40.0, 48_000), tone(0.5, 96_000)].concat());
        assert!(peak(&heard[4800..9000]) > 0.9 && peak(&heard[12_000..90_000]) == 0.0);
        assert!(heard[480..].windows(2).all(|pair| (pair[1] - pair[0]).abs() < 0.06), "there is no click");
        assert_eq!(heard[120_000..], tone(0.5, 96_000)[72_000..]);
        assert!(peak(&limited(&tone(28.0, 48_000))[40_000..]) > 0.9, "29 dB too loud is only turned down");
    }

    #[test]
    fn a_loud_tone_is_turned_down_and_not_clipped() {
        let (heard, wanted) = (limited(&tone(10.0, 9600)), tone(CEILING, 9600));
        assert!(heard.iter().zip(wanted).skip(480).all(|(got, wanted)| (got - wanted).abs() < 0.002));
    }
}
