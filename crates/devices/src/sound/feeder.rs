//! Cuts fixed blocks into callbacks of any size, with any number of channels, at any rate.

use crate::sound::resample::RateConverter;
use cpal::{FromSample, Sample};
use dsp::{Buffer, Ramp};
use platform::SoundOutput;
use std::ops::Range;

pub(crate) struct Feeder {
    block: Vec<f32>,
    channels: usize,
    level: Ramp,
    converter: Option<RateConverter>,
    /// The samples that the card has not taken yet, in `block` or in the converter.
    waiting: Range<usize>,
}

impl Feeder {
    pub fn new(frames: usize, rate: u32, card_channels: usize, card_rate: u32) -> Result<Self, cpal::Error> {
        let converter = (rate != card_rate).then(|| RateConverter::new(rate, card_rate, card_channels, frames));
        let block = vec![0.0; frames * card_channels];
        let level = Ramp::new(rate as usize / 100);
        Ok(Self { block, channels: card_channels, level, converter: converter.transpose()?, waiting: 0..0 })
    }

    /// For a card that joins a sound in the middle.
    pub fn fade_in(&mut self) {
        self.level.jump(0.0);
        self.level.aim(1.0);
    }

    /// Blocks are made only when they are needed, so this adds no latency of its own.
    pub fn fill<T: Sample + FromSample<f32>>(&mut self, sound: &mut dyn SoundOutput, mut callback: &mut [T]) {
        while !callback.is_empty() {
            if self.waiting.is_empty() {
                self.take(sound.next_block());
            }
            let ready = &self.converter.as_ref().map_or(&self.block[..], RateConverter::output)[self.waiting.clone()];
            let (now, later) = callback.split_at_mut(ready.len().min(callback.len()));
            // Full scale itself would wrap round in the 24-bit formats.
            now.iter_mut().zip(ready).for_each(|(to, from)| *to = T::from_sample(from.clamp(-1.0, 0.999_999)));
            self.waiting.start += now.len();
            callback = later;
        }
    }

    fn take(&mut self, sound: &Buffer) {
        sound.interleave(self.channels, &mut self.block);
        if self.level.is_moving() {
            for (frame, samples) in self.block.chunks_mut(self.channels).enumerate() {
                samples.iter_mut().for_each(|sample| *sample *= self.level.after(frame));
            }
            self.level.advance(sound.frames());
        }
        self.waiting = 0..self.converter.as_mut().map_or(self.block.len(), |converter| converter.convert(&self.block));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use platform::SoundOutput;
    use std::f64::consts::TAU;

    /// 1 kHz at 48 kHz, on the left only.
    struct Tone(Buffer, usize);

    impl SoundOutput for Tone {
        fn next_block(&mut self) -> &Buffer {
            self.0.channel_mut(0).iter_mut().zip(self.1..).for_each(|(sample, frame)| *sample = tone(frame));
            self.1 += self.0.frames();
            &self.0
        }
    }

    fn tone(frame: usize) -> f32 {
        0.5 * (TAU * frame as f64 / 48.0).sin() as f32
    }

    fn play<T: Sample + FromSample<f32>>(channels: usize, rate: u32, sizes: &[usize], stale: T) -> Vec<T> {
        let (mut feeder, mut sound) = (Feeder::new(128, 48_000, channels, rate).unwrap(), Tone(Buffer::new(2, 128), 0));
        let mut played = Vec::new();
        while played.len() < 9000 * channels {
            for frames in sizes {
                let mut callback = vec![stale; frames * channels];
                feeder.fill(&mut sound, &mut callback);
                played.extend(callback);
            }
        }
        played
    }

    #[test]
    fn the_callback_size_changes_nothing_and_spare_channels_are_silent() {
        for sizes in [&[1][..], &[64], &[441], &[735], &[1056, 480, 3, 127]] {
            for (frame, heard) in play(3, 48_000, sizes, f32::NAN).chunks(3).enumerate() {
                assert_eq!(heard, [tone(frame), 0.0, 0.0]);
            }
        }
    }

    #[test]
    fn a_card_that_comes_back_at_another_rate_fades_in_on_the_same_sound() {
        let mut sound = Tone(Buffer::new(2, 128), 0);
        Feeder::new(128, 48_000, 1, 44_100).unwrap().fill(&mut sound, &mut [0.0f32; 1000]);
        let (mut feeder, start, mut heard) = (Feeder::new(128, 48_000, 1, 48_000).unwrap(), sound.1, [0.0f32; 999]);
        feeder.fade_in();
        feeder.fill(&mut sound, &mut heard);
        let expected = |frame: usize| tone(start + frame) * (frame as f32 / 480.0).min(1.0);
        assert!(start > 1000 && heard.iter().enumerate().all(|(frame, x)| (x - expected(frame)).abs() < 1e-6));
    }

    #[test]
    fn unsigned_formats_rest_at_their_middle() {
        assert_eq!(play(2, 48_000, &[100], 0u16)[24..26], [49_152, 32_768]);
    }

    #[test]
    fn a_card_at_another_rate_hears_the_same_pitch_and_level() {
        for rate in [16_000, 44_100, 96_000] {
            let left: Vec<f32> = play(2, rate, &[441, 7], 0.0).into_iter().step_by(2).skip(1000).collect();
            // Every sine obeys this recurrence, which holds its frequency, and this identity, which holds its level.
            let turn = TAU * 1000.0 / f64::from(rate);
            for three in left.windows(3) {
                assert!((three[0] + three[2] - 2.0 * turn.cos() as f32 * three[1]).abs() < 1e-4);
                assert!(((three[1].powi(2) - three[0] * three[2]).sqrt() / turn.sin() as f32 - 0.5).abs() < 0.005);
            }
        }
    }
}
