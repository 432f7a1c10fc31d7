//! Sources, the clock, cues and a room that changes, played block by block.

mod clock;
mod cues;
#[path = "../rig/mod.rs"]
mod rig;
mod sources;
mod walls;

use node::Mode;
use rig::{Rig, write_wav};
use tempfile::TempDir;

const RATE: usize = 48_000;
const BLOCK: usize = 128;

/// With `noise.wav` and `other.wav`, of 2 s; a loop of a 500 Hz `tone.wav`; and 4 s of a `ramp.wav` that is its own time.
fn folder() -> TempDir {
    let (folder, mut rng) = (tempfile::tempdir().unwrap(), fastrand::Rng::with_seed(1));
    let write = |name: &str, frames: usize, sample: &mut dyn FnMut(usize) -> f32| {
        write_wav(&folder.path().join(name), 1, RATE as u32, (0..frames).map(sample));
    };
    write("noise.wav", 2 * RATE, &mut |_| 0.2 * (rng.f32() - 0.5));
    write("other.wav", 2 * RATE, &mut |_| 0.2 * (rng.f32() - 0.5));
    write("tone.wav", 4800, &mut |frame| 0.1 * (std::f32::consts::TAU * (frame % 96) as f32 / 96.0).sin());
    write("ramp.wav", 4 * RATE, &mut |frame| frame as f32 / RATE as f32);
    folder
}

fn start(folder: &TempDir, nodes: &str, wires: &[&str]) -> Rig {
    let rig = Rig::new(folder.path(), Mode::Render, nodes, wires);
    assert_eq!(rig.said, "");
    rig
}

fn blocks(seconds: f64) -> usize {
    (seconds * RATE as f64) as usize / BLOCK
}

fn error_db(heard: &[Vec<f32>], wanted: &[Vec<f32>]) -> f32 {
    let (heard, wanted) = (heard.concat(), wanted.concat());
    assert!(heard.len() == wanted.len() && rig::rms(&wanted) > 0.0);
    let errors = Vec::from_iter(heard.iter().zip(&wanted).map(|(a, b)| a - b));
    20.0 * (rig::rms(&errors) / rig::rms(&wanted)).log10()
}

/// The share of a first-order field's pressure that is in its x, y and z channels: a unit vector, for one source.
fn velocity(field: &[Vec<f32>]) -> [f32; 3] {
    let with_pressure = |channel: usize| field[0].iter().zip(&field[channel]).map(|(w, other)| w * other).sum::<f32>();
    [3, 1, 2].map(|channel| with_pressure(channel) / with_pressure(0))
}

fn azimuth(field: &[Vec<f32>]) -> f32 {
    let [x, y, _] = velocity(field);
    y.atan2(x).to_degrees()
}
