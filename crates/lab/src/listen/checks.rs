//! Sounds that tell headphones from loudspeakers, and left from right.

use crate::clips::Clip;
use crate::signals::fade;
use dsp::fourier::{Complex64, Fourier};
use dsp::level::db_to_gain;
use std::f64::consts::{SQRT_2, TAU};
use std::ops::Range;

const RMS_DB: f64 = -30.0;
const TONE_HZ: f64 = 200.0;
const NOISE_HZ: Range<f64> = 50.0..3800.0;
/// 6 % either side of 600 Hz.
const PITCH_HZ: Range<f64> = 564.0..636.0;

/// Three sounds, of which one is the answer.
pub(super) struct Puzzle {
    pub question: &'static str,
    pub sounds: [Clip; 3],
    pub answer: usize,
}

/// After Woods and others (2017). One tone is 6 dB down. Another is in opposite phase at the ears, so from loudspeakers
/// it cancels, and is taken for the softest.
pub(super) fn softest_tone(rate: u32, rng: &mut fastrand::Rng) -> Puzzle {
    let tone = |gain: f64| {
        let peak = gain * SQRT_2 * db_to_gain(RMS_DB);
        faded(
            (0..rate).map(|frame| (peak * (TAU * TONE_HZ * f64::from(frame) / f64::from(rate)).sin()) as f32).collect(),
        )
    };
    let sounds = [[0.5, 0.5], [1.0, 1.0], [1.0, -1.0]].map(|gains| gains.map(tone));
    shuffled("Which tone is the softest?", sounds, rng)
}

/// Huggins's pitch, after Milne and others (2021). A narrow band of one noise is in opposite phase at the ears. Each ear
/// alone hears plain noise, so one earphone will not do.
pub(super) fn hidden_tone(rate: u32, rng: &mut fastrand::Rng) -> Puzzle {
    let sounds = [PITCH_HZ, 0.0..0.0, 0.0..0.0].map(|opposed| noise(rate, opposed, rng));
    shuffled("One noise has a faint, steady tone in it. Which?", sounds, rng)
}

/// The left ear is 0.
pub(super) fn at_one_ear(ear: usize, rate: u32, rng: &mut fastrand::Rng) -> Clip {
    let mut clip = noise(rate, 0.0..0.0, rng);
    clip[1 - ear].fill(0.0);
    clip
}

/// The answer is given first.
fn shuffled(question: &'static str, mut sounds: [Clip; 3], rng: &mut fastrand::Rng) -> Puzzle {
    let answer = rng.usize(..3);
    rng.shuffle(&mut sounds[1..]);
    sounds.swap(0, answer);
    Puzzle { question, sounds, answer }
}

/// A second of it, the same at both ears but for a band.
fn noise(rate: u32, opposed: Range<f64>, rng: &mut fastrand::Rng) -> Clip {
    let fourier = Fourier::exactly(rate as usize);
    let size = db_to_gain(RMS_DB) * f64::from(rate) / (2.0 * (NOISE_HZ.end - NOISE_HZ.start)).sqrt();
    let bins = |hz: f64| {
        let left = Complex64::from_polar(if NOISE_HZ.contains(&hz) { size } else { 0.0 }, TAU * rng.f64());
        (left, if opposed.contains(&hz) { -left } else { left })
    };
    let (left, right) = fourier.frequencies(rate).map(bins).unzip();
    [left, right].map(|bins| faded(fourier.signal(bins)))
}

fn faded(mut sound: Vec<f32>) -> Vec<f32> {
    let frames = sound.len() / 20;
    fade(&mut sound, frames, frames);
    sound
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::signals::{power, power_to_db};

    const RATE: u32 = 44_100;

    /// Each ear also gets the other channel, a little later and softer, as from a pair of loudspeakers.
    fn mixed(clip: &Clip, crosstalk: f32, late_s: f64) -> Clip {
        let late = (late_s * f64::from(RATE)) as usize;
        [0, 1].map(|ear| clip[ear][late..].iter().zip(&clip[1 - ear]).map(|(own, far)| own + crosstalk * far).collect())
    }

    fn pick(puzzle: &Puzzle, score: impl Fn(&Clip) -> f64) -> usize {
        (0..3).max_by(|&a, &b| score(&puzzle.sounds[a]).total_cmp(&score(&puzzle.sounds[b]))).unwrap()
    }

    #[test]
    fn the_softest_tone_is_found_on_headphones_and_missed_on_loudspeakers() {
        let rng = &mut fastrand::Rng::with_seed(1);
        for puzzle in (0..6).map(|_| softest_tone(RATE, rng)) {
            let softest = |crosstalk, late_s| pick(&puzzle, |clip| -power(&mixed(clip, crosstalk, late_s)[0]));
            assert_eq!(softest(0.0, 0.0), puzzle.answer);
            // One loudspeaker, a laptop's, and a pair at 30° either side.
            for (crosstalk, late_s) in [(1.0, 0.0), (0.95, 1e-4), (0.85, 4e-4)] {
                assert_ne!(softest(crosstalk, late_s), puzzle.answer);
            }
        }
    }

    #[test]
    fn the_hidden_tone_is_only_in_the_difference_between_the_ears() {
        let puzzle = hidden_tone(RATE, &mut fastrand::Rng::with_seed(2));
        let difference_db = |clip: &Clip| power_to_db(power(&mixed(clip, -1.0, 0.0)[0]));
        assert_eq!(pick(&puzzle, difference_db), puzzle.answer);
        // Twice the amplitude, in 72 of 3750 Hz. The fades take a quarter of a decibel.
        assert!((difference_db(&puzzle.sounds[puzzle.answer]) - (RMS_DB + 6.02 - 17.17)).abs() < 0.6);
        assert!(puzzle.sounds.as_flattened().iter().all(|ear| (power_to_db(power(ear)) - RMS_DB).abs() < 0.4));
    }
}
