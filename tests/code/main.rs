//! `Code` and `Faust`, against mathematics and a plain evaluator.

#[path = "../program/mod.rs"]
mod program;
#[path = "../rig/mod.rs"]
mod rig;

mod editing;
mod examples;
#[cfg(target_os = "linux")]
mod faust;
mod language;
mod mistakes;
mod modules;
mod random;

use node::Mode;
use rig::Rig;

const RATE: f64 = 48_000.0;

fn code(ports: &str, text: &str) -> String {
    format!("\"it\": Code({ports} code: r#\"{text}\"#)")
}

fn noise(channels: usize, frames: usize) -> Vec<Vec<f32>> {
    let mut rng = fastrand::Rng::with_seed(1);
    (0..channels).map(|_| (0..frames).map(|_| rng.f32() - 0.5).collect()).collect()
}

/// A rig in which the node `in` plays these channels.
fn playing(input: &[Vec<f32>], nodes: &str, wires: &[&str]) -> (Rig, tempfile::TempDir) {
    let folder = tempfile::tempdir().unwrap();
    let frames = (0..input[0].len()).flat_map(|frame| input.iter().map(move |channel| channel[frame]));
    rig::write_wav(&folder.path().join("in.wav"), input.len(), 48_000, frames);
    let nodes = format!(r#""in": Player(file: "in.wav", format: Channels), {nodes}"#);
    (Rig::new(folder.path(), Mode::Render, &nodes, wires), folder)
}

fn through(input: &[Vec<f32>], node: &str) -> Vec<Vec<f32>> {
    let (mut rig, _folder) = playing(input, node, &["in -> it -> out"]);
    let heard = rig.play(input[0].len() / 128);
    assert_eq!((&*rig.said, rig.engine.poll()), ("", vec![]));
    heard
}

/// A sample of a channel, which is 0 before its start.
fn before(channel: &[f32], frame: usize, delay: usize) -> f64 {
    frame.checked_sub(delay).map_or(0.0, |frame| channel[frame].into())
}

#[track_caller]
fn assert_is(heard: &[f32], mut wanted: impl FnMut(usize) -> f64) {
    assert!(!heard.is_empty());
    for (frame, &sample) in heard.iter().enumerate() {
        let wanted = wanted(frame);
        assert!(
            (f64::from(sample) - wanted).abs() <= 1e-6 * wanted.abs().max(1.0),
            "frame {frame}: {sample}, not {wanted}"
        );
    }
}

fn news(rig: &mut Rig) -> String {
    rig.engine.poll().into_iter().map(|notice| notice.text).collect()
}
