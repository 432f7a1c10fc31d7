//! Guards the ears, with no look-ahead and so no latency.

use crate::Buffer;
use crate::level::peak;

/// -1 dBFS. A sound that stays below this is not touched at all.
const THRESHOLD: f32 = 0.891_251;
const CEILING: f32 = 0.99;
/// Longer than half a cycle of the lowest tones, so that the gain does not follow the wave.
const HOLD_S: f64 = 0.03;
const RELEASE_S: f64 = 0.1;
/// However wild a sample was, the sound comes back within a second.
const DEEPEST: f32 = 1000.0;

pub struct Limiter {
    envelope: f32,
    held_for: usize,
    hold: usize,
    decay: f32,
}

impl Limiter {
    pub fn new(rate: f64) -> Self {
        Self {
            envelope: 0.0,
            held_for: 0,
            hold: (HOLD_S * rate) as usize,
            decay: (-1.0 / (RELEASE_S * rate)).exp() as f32,
        }
    }

    /// All channels get the same gain, so that the image does not shift. Says whether it had to act.
    pub fn process(&mut self, sound: &mut Buffer) -> bool {
        if self.envelope <= THRESHOLD && peak(sound.samples()) <= THRESHOLD {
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
    fn a_loud_tone_is_turned_down_and_not_clipped() {
        let (heard, wanted) = (limited(&tone(10.0, 9600)), tone(CEILING, 9600));
        assert!(heard.iter().zip(wanted).skip(480).all(|(got, wanted)| (got - wanted).abs() < 0.002));
    }
}
