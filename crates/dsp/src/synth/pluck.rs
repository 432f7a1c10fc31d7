//! A phrase on plucked strings, after Karplus and Strong. Its sharp, wide-band attacks are easy to place.

use super::{Metronome, White, decay};

const STEP_S: f64 = 0.21;
const REST: i8 = i8::MIN;
/// Semitones from A3: four broken chords, in A minor.
#[rustfmt::skip]
const PHRASE: [i8; 32] = [
    0, 7, 12, 15, 19, 15, 12, 7,
    -4, 3, 8, 12, 15, REST, 12, 8,
    3, 10, 15, 19, 22, 19, 15, 10,
    -2, 5, 10, 14, 17, REST, 14, REST,
];
/// Each variation is moved by one of these, so that several can be told apart and still sound well together.
const TRANSPOSITIONS: [i8; 3] = [0, -12, 12];
const LOWEST_HZ: f64 = 80.0;
/// Enough that a string has died away before it is plucked again.
const STRINGS: usize = 8;

/// Peaks near 1.
pub struct Plucks {
    metronome: Metronome,
    strings: [Wire; STRINGS],
    noise: White,
    variation: usize,
    rate: f64,
}

impl Plucks {
    pub fn new(rate: f64, variation: usize) -> Self {
        let wire = |_| Wire { ring: vec![0.0; (rate / LOWEST_HZ) as usize], period: 1, ..Wire::default() };
        let (metronome, noise) = (Metronome::new(rate, STEP_S), White::new(variation as u64));
        Self { metronome, strings: std::array::from_fn(wire), noise, variation, rate }
    }

    pub fn bytes(rate: f64) -> f64 {
        size_of::<Self>() as f64 + 4.0 * STRINGS as f64 * rate / LOWEST_HZ
    }

    pub fn sample(&mut self) -> f32 {
        if let Some(step) = self.metronome.tick() {
            // Variations share the chords but start each at another note.
            let note = PHRASE[step % PHRASE.len() / 8 * 8 + (step + 3 * self.variation) % 8];
            if note != REST {
                let note = note + TRANSPOSITIONS[self.variation % TRANSPOSITIONS.len()];
                let hz = (220.0 * 2f64.powf(f64::from(note) / 12.0)).min(self.rate / 4.0);
                let strength = if step.is_multiple_of(4) { 0.6 } else { 0.45 };
                self.strings[step % STRINGS].pluck(hz, self.rate, || strength * self.noise.sample());
            }
        }
        self.strings.iter_mut().map(Wire::sample).sum()
    }
}

#[derive(Default)]
struct Wire {
    ring: Vec<f32>,
    period: usize,
    at: usize,
    loss: f32,
    previous: f32,
    /// An all-pass section supplies the fraction of a frame that puts the string in tune.
    tuning: f32,
    tuning_state: f32,
}

impl Wire {
    fn pluck(&mut self, hz: f64, rate: f64, mut noise: impl FnMut() -> f32) {
        // Averaging two samples delays the loop by half a frame.
        let frames = rate / hz - 0.5;
        self.period = (frames - 0.2) as usize;
        let fraction = frames - self.period as f64;
        self.tuning = ((1.0 - fraction) / (1.0 + fraction)) as f32;
        self.loss = decay(1.5, hz);
        self.at = 0;

        let ring = &mut self.ring[..self.period];
        let mut softened = 0.0;
        ring.fill_with(|| {
            softened += 0.6 * (noise() - softened);
            softened
        });
        let mean = ring.iter().sum::<f32>() / ring.len() as f32;
        ring.iter_mut().for_each(|sample| *sample -= mean);
    }

    fn sample(&mut self) -> f32 {
        let output = self.ring[self.at];
        let damped = 0.5 * self.loss * (output + std::mem::replace(&mut self.previous, output));
        self.ring[self.at] = self.tuning * damped + self.tuning_state;
        self.tuning_state = damped - self.tuning * self.ring[self.at];
        self.at = if self.at + 1 == self.period { 0 } else { self.at + 1 };
        output
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_note_is_an_a_at_any_rate() {
        for rate in [8_000.0, 48_000.0, 192_000.0] {
            let mut plucks = Plucks::new(rate, 0);
            let note: Vec<f32> = (0..(STEP_S * rate) as usize - 1).map(|_| plucks.sample()).collect();
            let strength = |hz: f64| {
                let turn = |(frame, &x): (usize, &f32)| {
                    realfft::num_complex::Complex::from_polar(
                        f64::from(x),
                        std::f64::consts::TAU * hz * frame as f64 / rate,
                    )
                };
                note.iter().enumerate().map(turn).sum::<realfft::num_complex::Complex<f64>>().norm()
            };
            let strongest = (210..230).max_by(|&a, &b| strength(a.into()).total_cmp(&strength(b.into())));
            assert_eq!(strongest, Some(220));
        }
    }
}
