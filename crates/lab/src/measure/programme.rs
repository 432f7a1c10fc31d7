//! What is played: sweeps on several outputs, with or without timing markers around them.

use crate::signals::{clock, sweep};
use dsp::level::db_to_gain;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// The silence at each end of a live take.
const MARGIN_S: f64 = 0.3;
/// Overlapped sweeps keep each response clear of the next one's harmonics, up to this one.
const CLEAR_HARMONIC: f64 = 7.0;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Sweeps {
    pub rate: u32,
    pub band_hz: [f64; 2],
    pub seconds: f64,
    /// How long the room is given to fall silent.
    pub silence_s: f64,
    pub overlap: bool,
    /// The peak, in dBFS.
    pub db: f64,
}

#[derive(Clone)]
pub struct Programme {
    pub rate: u32,
    pub frames: usize,
    pub(super) sweep: Arc<[f32]>,
    marker: Arc<[f32]>,
    /// The output and the first frame of each.
    pub(super) sweeps: Vec<(usize, usize)>,
    pub(super) markers: Vec<(usize, usize)>,
    /// Frames for each response.
    pub(super) silence: usize,
}

impl Sweeps {
    fn frames(&self, seconds: f64) -> usize {
        (seconds * f64::from(self.rate)).round() as usize
    }

    /// A sweep on each output in turn.
    pub fn sequence(&self, outputs: &[usize]) -> Programme {
        let scaled = |sound: Vec<f32>| sound.iter().map(|sample| sample * db_to_gain(self.db) as f32).collect();
        let harmonics = CLEAR_HARMONIC.log(self.band_hz[1] / self.band_hz[0]).min(1.0);
        let silence = self.frames(self.silence_s);
        let spacing = self.frames(self.seconds * if self.overlap { harmonics } else { 1.0 }) + silence;
        Programme {
            rate: self.rate,
            frames: (outputs.len() - 1) * spacing + self.frames(self.seconds) + silence,
            sweep: scaled(sweep::exponential(self.band_hz, self.seconds, self.rate)),
            marker: scaled(clock::marker(self.rate)),
            sweeps: outputs.iter().zip(0..).map(|(&output, turn)| (output, turn * spacing)).collect(),
            markers: Vec::new(),
            silence,
        }
    }

    /// The same, between two markers on the `reference` output.
    pub(super) fn timed_sequence(&self, outputs: &[usize], reference: usize) -> Programme {
        let mut programme = self.sequence(outputs);
        let margin = self.frames(MARGIN_S);
        let start = margin + programme.marker.len() + programme.silence.clamp(margin, self.rate as usize);
        programme.sweeps.iter_mut().for_each(|sweep| sweep.1 += start);
        programme.markers = vec![(reference, margin), (reference, start + programme.frames)];
        programme.frames += start + programme.marker.len() + margin;
        programme
    }
}

impl Programme {
    pub fn channels(&self) -> usize {
        self.sweeps.iter().chain(&self.markers).map(|cue| cue.0 + 1).max().unwrap_or(1)
    }

    /// Fills a stretch of one output, from a frame on. It does not allocate.
    pub fn render(&self, output: usize, from: usize, samples: &mut [f32]) {
        samples.fill(0.0);
        for (cues, sound) in [(&self.sweeps, &self.sweep), (&self.markers, &self.marker)] {
            for &(_, start) in cues.iter().filter(|cue| cue.0 == output) {
                let to = samples.iter_mut().skip(start.saturating_sub(from));
                to.zip(sound.iter().skip(from.saturating_sub(start))).for_each(|(to, from)| *to += from);
            }
        }
    }

    pub fn channel(&self, output: usize) -> Vec<f32> {
        let mut samples = vec![0.0; self.frames];
        self.render(output, 0, &mut samples);
        samples
    }
}
