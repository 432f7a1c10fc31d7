//! A two-bar pattern on a bass drum, a snare and a hi-hat, which between them cover the whole spectrum.

use super::{Metronome, White, decay};
use std::f32::consts::TAU;

const STEP_S: f64 = 0.14;
/// How hard each drum is hit on each sixteenth note, from 0 to 9.
const PATTERNS: [&[u8; 32]; 3] =
    [b"90000060009000009000006000900050", b"00009000000090020000900000009035", b"60406040604060406040604060406090"];

/// Peaks near 1.
pub struct Drums {
    metronome: Metronome,
    noise: White,
    /// Bass drum, snare and hi-hat.
    levels: [f32; 3],
    decays: [f32; 3],
    /// The two drums' skins, in cycles.
    phases: [f32; 2],
    last_noise: f32,
    first_step: usize,
    rate: f32,
}

impl Drums {
    /// Each variation starts at another beat.
    pub fn new(rate: f64, variation: usize) -> Self {
        Self {
            metronome: Metronome::new(rate, STEP_S),
            noise: White::new(variation as u64),
            levels: [0.0; 3],
            decays: [0.4, 0.25, 0.09].map(|seconds| decay(seconds, rate)),
            phases: [0.0; 2],
            last_noise: 0.0,
            first_step: 6 * variation,
            rate: rate as f32,
        }
    }

    pub fn sample(&mut self) -> f32 {
        if let Some(step) = self.metronome.tick() {
            for (drum, pattern) in PATTERNS.iter().enumerate() {
                let hit = pattern[(self.first_step + step) % pattern.len()] - b'0';
                if hit > 0 {
                    self.levels[drum] = f32::from(hit) / 9.0;
                    self.phases.get_mut(drum).into_iter().for_each(|phase| *phase = 0.0);
                }
            }
        }
        let [bass, snare, hat] = self.levels;
        self.levels.iter_mut().zip(self.decays).for_each(|(level, decay)| *level *= decay);
        // A skin is tighter, and so higher, while it is struck hard.
        for (phase, hz) in self.phases.iter_mut().zip([50.0 + 110.0 * bass.powi(4), 180.0 + 40.0 * snare]) {
            *phase = (*phase + hz / self.rate).fract();
        }
        let noise = self.noise.sample();
        let hiss = noise - std::mem::replace(&mut self.last_noise, noise);
        let [bass_skin, snare_skin] = self.phases.map(|phase| (TAU * phase).sin());
        0.7 * bass * bass_skin + snare * (0.35 * snare_skin + 0.25 * noise) + 0.09 * hat * hiss
    }
}
