//! What the readers of heads and rooms give, and their limits.

use dsp::Vec3;
use dsp::hrir::HrirSet;
use dsp::room::{Ring, Scan};

/// The most samples in a set: 256 MB, or three times the densest published grids.
pub const MOST_SAMPLES: usize = 1 << 26;
/// Above any real sample, and below the value that netCDF puts where nothing was written.
pub(crate) const LARGEST_VALUE: f32 = 1e9;
/// The longest response, with a little to spare for the ringing that a change of rate adds.
pub const LONGEST_S: f64 = 30.1;
/// Shorter responses hold no room. They are HRIRs, which files index by the direction of the source.
pub const SHORTEST_ROOM_S: f64 = 0.03;
/// The SoundScape Renderer's file has two channels for each degree.
pub(crate) const SSR_CHANNELS: usize = 720;

#[derive(Debug)]
pub struct LoadedSet {
    pub set: HrirSet,
    /// How far from the head's centre it was measured, if that is known.
    pub distance: Option<f64>,
    /// What is odd about the file, and what was made of it.
    pub warnings: Vec<String>,
}

impl LoadedSet {
    /// What to tell the user if the set, as it now is, has left and right the wrong way round.
    pub fn mirror_warning(&self) -> Option<&'static str> {
        self.set.looks_mirrored().then_some("it sounds mirrored: sources on the left are louder in the right ear")
    }
}

#[derive(Debug)]
pub struct LoadedScan {
    /// At the first seat, and the most level pitch.
    pub scan: Scan,
    pub pitch: f64,
    /// The other pitches and seats, with the same loudspeakers. Each seat's most level ring comes before its others.
    pub others: Vec<Ring>,
    /// Where the loudspeakers stood, from the listener. It is empty if the file does not say.
    pub speakers: Vec<Vec3>,
    /// The head stood still while the source went round it.
    pub is_by_source: bool,
    /// What is odd about the file, and what was made of it.
    pub warnings: Vec<String>,
}

/// Refuses what cannot be responses. `measurement` tells which one a sample belongs to.
pub(crate) fn check_samples(name: &str, samples: &[f32], measurement: impl Fn(usize) -> usize) -> Result<(), String> {
    if let Some(at) = samples.iter().position(|sample| sample.is_nan() || sample.abs() > LARGEST_VALUE) {
        return Err(format!("measurement {} of {name} holds {:e}", measurement(at) + 1, samples[at]));
    }
    if samples.iter().all(|&sample| sample == 0.0) { Err(format!("{name} is all zeros")) } else { Ok(()) }
}

/// Refuses a scan that would take too much memory to play. Even a few angles take as much as sixteen.
pub fn check_size(angles: usize, speakers: usize, seconds: f64, rate: u32) -> Result<(), String> {
    if seconds > LONGEST_S {
        return Err(format!("its responses last {seconds:.1} s, and the most is {LONGEST_S:.0} s"));
    }
    if (2 * angles.max(16) * speakers) as f64 * seconds * f64::from(rate) > MOST_SAMPLES as f64 {
        return Err(format!(
            "{angles} angles of {speakers} by 2 responses of {seconds:.2} s are too much to hold at {rate} Hz"
        ));
    }
    Ok(())
}

/// A whole sound file. Its channels are equally long, finite, and not all silent.
pub struct Responses {
    pub rate: u32,
    pub channels: Vec<Vec<f32>>,
}
