//! The differences between the ears, from a running mean of their cross-spectrum.

use super::window::Window;
use super::{SILENCE, Tape, kept, rounded, vertex};
use crate::analysis::{LONGEST_ITD_S, itd_us_of_cross_spectrum};
use crate::fourier::{Complex64, Fourier};

/// Long beside any ITD, so that the window itself lowers the coherence by less than 1 %.
const WINDOW_S: f64 = 0.04;
/// The correlation is found between samples too, since the treble's peak is narrower than one.
const OVERSAMPLING: usize = 4;
const LAGS: i32 = 120;
/// What one silent ear reads.
const MOST_ILD_DB: f64 = 60.0;

/// The differences are positive when the left ear leads, and when it is louder.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Cues {
    pub itd_us: f64,
    pub ild_db: f64,
    /// The largest size of the normalised cross-correlation.
    pub coherence: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Interaural {
    /// There are none in silence.
    pub cues: Option<Cues>,
    /// The normalised cross-correlation, from the left ear leading by `REACH_US` to the right one doing so.
    pub correlation: Vec<f32>,
}

impl Interaural {
    pub const REACH_US: f64 = 1e6 * LONGEST_ITD_S;
}

pub struct EarAnalyser {
    rate: f64,
    window: Window,
    oversampled: Fourier,
    cross: Vec<Complex64>,
    powers: [f64; 2],
    read: i64,
    cues: Option<Cues>,
    /// At lags of whole oversampled steps, with the negative ones at the end.
    correlation: Vec<f32>,
}

impl EarAnalyser {
    pub fn new(rate: f64) -> Self {
        let window = Window::hann(Self::window_frames(rate));
        let (oversampled, cross) =
            (Fourier::exactly(OVERSAMPLING * window.fourier.size()), vec![Complex64::ZERO; window.bins()]);
        Self { rate, window, oversampled, cross, powers: [0.0; 2], read: 0, cues: None, correlation: Vec::new() }
    }

    fn window_frames(rate: f64) -> usize {
        ((WINDOW_S * rate) as usize).next_power_of_two()
    }

    pub fn reach(rate: f64) -> usize {
        Self::window_frames(rate) + (0.5 * rate) as usize
    }

    /// Takes in what is new on a tape of two ears.
    pub fn follow(&mut self, tape: &Tape, time_ms: f64) -> Option<Cues> {
        let (hop, before) = (self.window.frames() / 2, self.read);
        let kept = kept(hop, time_ms, self.rate);
        for end in tape.hops(&mut self.read, hop, self.window.frames()) {
            let [left, right] = [0, 1].map(|ear| self.window.spectrum(tape, ear, end));
            for (mean, (left, right)) in self.cross.iter_mut().zip(left.iter().zip(&right)) {
                *mean = kept * *mean + (1.0 - kept) * right * left.conj();
            }
            for (mean, bins) in self.powers.iter_mut().zip([left, right]) {
                // Every bin but the two at the ends also stands for a negative frequency.
                let ends = bins[0].norm_sqr() + bins[bins.len() - 1].norm_sqr();
                *mean = kept * *mean + (1.0 - kept) * (2.0 * bins.iter().map(Complex64::norm_sqr).sum::<f64>() - ends);
            }
        }
        if self.read != before {
            self.cues = self.measure();
        }
        self.cues
    }

    fn measure(&mut self) -> Option<Cues> {
        self.correlation.clear();
        let [left, right] = self.powers;
        let ild_db = (10.0 * (left / right).log10()).clamp(-MOST_ILD_DB, MOST_ILD_DB);
        if left.min(right) < SILENCE {
            self.cross.fill(Complex64::ZERO);
            self.powers = self.powers.map(|power| if power < 1e-6 * SILENCE { 0.0 } else { power });
            return (left.max(right) >= SILENCE).then_some(Cues { ild_db, ..Cues::default() });
        }
        let scale = self.oversampled.size() as f64 / (left * right).sqrt();
        let mut bins = Vec::from_iter(self.cross.iter().map(|bin| bin * scale));
        bins[self.cross.len() - 1] *= 0.5;
        bins.resize(self.oversampled.size() / 2 + 1, Complex64::ZERO);
        self.correlation = self.oversampled.signal(bins);

        let reach = (LONGEST_ITD_S * self.rate * OVERSAMPLING as f64) as i32;
        let top = (-reach..=reach).max_by(|&a, &b| self.at(a).abs().total_cmp(&self.at(b).abs()))?;
        let coherence = vertex([top - 1, top, top + 1].map(|step| self.at(step) * self.at(top).signum())).1.min(1.0);
        let itd_us =
            itd_us_of_cross_spectrum(self.cross.iter().copied(), self.rate / self.window.fourier.size() as f64);
        Some(Cues { itd_us, ild_db, coherence })
    }

    fn at(&self, step: i32) -> f64 {
        let index = step.rem_euclid(self.oversampled.size() as i32) as usize;
        self.correlation.get(index).map_or(0.0, |&value| value.into())
    }

    pub fn picture(&self) -> Interaural {
        let steps = LONGEST_ITD_S * self.rate * OVERSAMPLING as f64 / f64::from(LAGS);
        let point = |lag: i32| rounded(self.at((f64::from(-lag) * steps).round() as i32), 0.01);
        let shown = |cues: Cues| Cues {
            ild_db: rounded(cues.ild_db, 0.1).into(),
            coherence: rounded(cues.coherence, 0.01).into(),
            ..cues
        };
        Interaural { cues: self.cues.map(shown), correlation: (-LAGS..=LAGS).map(point).collect() }
    }
}
