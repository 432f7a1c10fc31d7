//! Pictures of a sound as it plays. The audio thread writes a [`Tape`], and an analyser on another thread follows it.
//!
//! What analysers give is rounded to what can be seen, so that a steady sound gives the same picture each time.

mod energy_map;
mod interaural;
mod spectrogram;
mod spectrum;
mod sweep;
mod tape;
#[cfg(test)]
mod tests;
mod window;

pub use energy_map::{EnergyMap, FieldAnalyser};
pub use interaural::{Cues, EarAnalyser, Interaural};
pub use spectrogram::{Spectrogram, SpectrogramAnalyser};
pub use spectrum::{FrequencyAxis, Spectrum, SpectrumAnalyser};
pub use sweep::{Sweep, Trigger};
pub use tape::Tape;

/// A power below this is silence.
const SILENCE: f64 = 1e-12;

/// What a scope shows.
#[derive(Clone, Debug, PartialEq)]
pub struct Trace {
    pub plot: Plot,
    /// Those of the channels that are shown.
    pub names: Vec<String>,
    pub is_frozen: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Plot {
    Sweep(Sweep),
    Spectrum(Spectrum),
    Spectrogram(Spectrogram),
    Interaural(Interaural),
    EnergyMap(EnergyMap),
    /// All white, or all black.
    Flash(bool),
}

fn rounded(value: f64, step: f64) -> f32 {
    ((value / step).round() * step) as f32 + 0.0
}

/// The share of a running mean that is left after so many frames.
fn kept(frames: usize, time_ms: f64, rate: f64) -> f64 {
    (-1000.0 * frames as f64 / (time_ms * rate)).exp()
}

/// The top of the parabola through three evenly spaced values: how far it is from the middle one, and how high.
fn vertex([before, middle, after]: [f64; 3]) -> (f64, f64) {
    let bend = 2.0 * middle - before - after;
    let offset = if bend > 0.0 { (0.5 * (after - before) / bend).clamp(-0.5, 0.5) } else { 0.0 };
    (offset, middle + 0.25 * (after - before) * offset)
}
