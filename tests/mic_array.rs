//! `MicArray`, and `Player` with a take in A-format.

#[path = "../crates/formats/tests/adm/files.rs"]
mod files;
mod rig;

use dsp::ambisonics::Harmonics;
use dsp::ambisonics::microphone::models::{TETRAHEDRAL, ZYLIA};
use dsp::geometry::direction;
use node::Mode;
use rig::{Rig, rms, write_wav};
use std::f64::consts::TAU;
use std::path::Path;
use tempfile::tempdir;

const SOURCE: [f64; 2] = [65.0, -25.0];
const FRAMES: usize = 4800;

/// A tone from the source at cardioids in free air, frame by frame.
fn take(capsules: &[[f64; 2]], radius: f64, hz: f64) -> Vec<f32> {
    let heard = |frame: usize, [azimuth, elevation]: [f64; 2]| {
        let cosine = direction(azimuth, elevation).dot(direction(SOURCE[0], SOURCE[1]));
        0.1 * (0.5 + 0.5 * cosine) * (TAU * hz * (frame as f64 / 48_000.0 + radius * cosine / 343.0)).sin()
    };
    (0..FRAMES).flat_map(|frame| capsules.iter().map(move |&capsule| heard(frame, capsule) as f32)).collect()
}

fn through(folder: &Path, player: &str, node: &str) -> Rig {
    let nodes = format!(r#""in": Player(file: "a.wav", {player}), "mic": {node}"#);
    Rig::new(folder, Mode::Render, &nodes, &["in -> mic -> out"])
}

#[track_caller]
fn assert_field(rig: &mut Rig, order: usize, hz: f64, latency: usize) {
    let (field, mut harmonics) = (rig.play(32), Harmonics::new(order));
    let gains = harmonics.at(direction(SOURCE[0], SOURCE[1]));
    assert_eq!((field.len(), &*rig.said), (gains.len(), ""));
    for (channel, gain) in field.iter().zip(gains) {
        let wanted = |frame: usize| 0.1 * gain * (TAU * hz * (frame - latency) as f64 / 48_000.0).sin();
        let error = Vec::from_iter((2000..4000).map(|frame| channel[frame] - wanted(frame) as f32));
        assert!(rms(&error) < 0.005, "{} for a gain of {gain}", rms(&error));
    }
}

#[test]
fn a_take_that_names_its_capsules_is_a_field_with_no_setting() {
    let (folder, stored) = (tempdir().unwrap(), [3, 0, 2, 1].map(|capsule| TETRAHEDRAL[capsule]));
    let names = files::chunk(b"bext", b"zTRK1=BRU\r\nzTRK2=FLU\r\nzTRK3=BLD\r\nzTRK4=FRD\r\n");
    std::fs::write(folder.path().join("a.wav"), files::bw64(4, &take(&stored, 0.015, 200.0), &[names])).unwrap();
    for (player, node, says) in [
        ("", "AmbiConvert()", None),
        ("", "MicArray(model: Tetrahedral)", Some("passed on")),
        ("format: Capsules", "MicArray()", Some("Tetrahedral: 4 capsules to order 1, with no latency")),
    ] {
        let mut rig = through(folder.path(), player, node);
        assert_field(&mut rig, 1, 200.0, 0);
        assert!(says.is_none_or(|words| rig.says("mic", words)), "{node}");
    }
    assert!(through(folder.path(), "", "MicArray(radius: 0.02)").said.contains("format: Capsules"));
}

#[test]
fn a_list_of_capsules_gives_the_harmonics_after_the_stated_latency() {
    let folder = tempdir().unwrap();
    write_wav(&folder.path().join("a.wav"), 19, 48_000, take(&ZYLIA, 0.04, 1000.0));
    let capsules = String::from_iter(ZYLIA.map(|[azimuth, elevation]| format!("Aed({azimuth}, {elevation}, 0.04), ")));
    let node = format!("MicArray(model: Open, directivity: 0.5, order: 2, max_gain_db: 20, capsules: [{capsules}])");
    let mut rig = through(folder.path(), "", &node);
    assert_field(&mut rig, 2, 1000.0, 480);
    assert!(rig.says("mic", "10 ms of latency"));
    assert!(through(folder.path(), "", "MicArray()").says("mic", "Zylia: 19 capsules to order 3"));
}

#[test]
fn a_matrix_of_filters_may_lie_side_by_side_or_one_after_another() {
    let folder = tempdir().unwrap();
    let tap = |capsule: usize, harmonic: usize, at: usize| (1 + at + 3 * harmonic + 12 * capsule) as f32 / 100.0;
    // Each of two capsules has an impulse, the second ten frames after the first.
    write_wav(&folder.path().join("a.wav"), 2, 48_000, (0..40).map(|at| f32::from(at == 0 || at == 21)));
    write_wav(&folder.path().join("wide.wav"), 8, 48_000, (0..24).map(|n| tap(n / 4 % 2, n % 4, n / 8)));
    write_wav(&folder.path().join("long.wav"), 4, 48_000, (0..24).map(|n| tap(n / 12, n % 4, n / 4 % 3)));
    for file in ["wide.wav", "long.wav"] {
        let field = through(folder.path(), "", &format!("MicArray(filters: {file:?})")).play(1);
        for (capsule, harmonic, at) in (0..24).map(|n| (n / 12, n % 4, n / 4 % 3)) {
            assert!((field[harmonic][10 * capsule + at] - tap(capsule, harmonic, at)).abs() < 1e-5, "{file}");
        }
    }
}

#[test]
fn what_cannot_be_an_array_is_refused() {
    let folder = tempdir().unwrap();
    write_wav(&folder.path().join("a.wav"), 5, 48_000, [0.1; 15]);
    let ring = "Aed(0, 0, 0.1), Aed(70, 0, 0.1), Aed(140, 0, 0.1), Aed(210, 0, 0.1)";
    for (settings, words) in [
        (String::new(), "no known microphone gives 5 channels"),
        ("model: Eigenmike".into(), "has 32 capsules"),
        ("model: Open".into(), "needs the place of each capsule"),
        ("model: Zylia, directivity: 0.5".into(), "omnidirectional"),
        (format!("capsules: [{ring}, Aed(280, 0, 0.1)]"), "not in one plane"),
        (format!("capsules: [{ring}, Aed(0, 90, 0.11)]"), "capsule 5 is not on a sphere"),
        (format!("capsules: [{ring}, Aed(0, 90, 0.1)], order: 2"), "order 1 at most"),
        ("capsules: [Aed(0, 0, 0)]".into(), "not on a sphere"),
        ("capsules: [Aed(0, 0, 1)]".into(), "give a `radius`"),
        (r#"filters: "a.wav""#.into(), "this is 5 channels of 3 frames"),
        (r#"filters: "a.wav", radius: 0.1"#.into(), "does not go with `filters`"),
    ] {
        let rig = through(folder.path(), "", &format!("MicArray({settings})"));
        assert!(!rig.is_loaded && rig.said.contains(words), "{settings}: {}", rig.said);
    }
}
