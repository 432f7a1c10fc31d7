//! Sound fields from files to ears: conventions, filter sets and `filters sh2bin`.

mod program;
mod rig;

use dsp::level::peak;
use node::Mode;
use program::Desk;
use rig::{Rig, largest_step, write_wav};
use std::path::Path;
use tempfile::tempdir;

/// What a chain makes of a file whose channels hold these steady values.
fn settled(values: &[f32], format: &str, nodes: &str, wires: &[&str]) -> Vec<f32> {
    let folder = tempdir().unwrap();
    write_wav(&folder.path().join("a.wav"), values.len(), 48000, values.repeat(128));
    let nodes = format!(r#""in": Player(file: "a.wav", format: {format}), {nodes}"#);
    Rig::new(folder.path(), Mode::Render, &nodes, wires).play(1).iter().map(|channel| channel[127]).collect()
}

#[track_caller]
fn assert_near(got: &[f32], expected: &[f32]) {
    assert!(got.len() == expected.len() && got.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-4), "{got:?}");
}

fn through(folder: &Path, position: &str, ears: &str) -> Rig {
    let nodes = format!(
        r#""in": Signal(sound: Clicks, db: 0), "field": AmbiEncode(positions: {position}), "ears": AmbiBinaural({ears})"#
    );
    Rig::new(folder, Mode::Render, &nodes, &["in -> field -> ears -> out"])
}

fn energy(samples: &[f32]) -> f32 {
    samples.iter().map(|sample| sample * sample).sum()
}

#[test]
fn a_source_on_the_left_is_the_same_in_every_convention() {
    let (half, sectoral) = (0.5f32.sqrt(), 0.75f32.sqrt());
    let ambix = [1.0, 1.0, 0.0, 0.0, 0.0, 0.0, -0.5, 0.0, -sectoral];
    for (form, stored) in [
        ("FuMa", vec![half, 0.0, 1.0, 0.0, -0.5, 0.0, 0.0, -1.0, 0.0]),
        ("N3d", vec![1.0, 3f32.sqrt(), 0.0, 0.0, 0.0, 0.0, -1.25f32.sqrt(), 0.0, -3.75f32.sqrt()]),
        ("Tbe", vec![0.488603, -0.488603, 0.0, 0.0, 0.630783 * sectoral, 0.0, 0.0, 0.0]),
    ] {
        let convert = |parameters: String| format!(r#""c": AmbiConvert({parameters})"#);
        assert_near(&settled(&ambix, "AmbiX", &convert(format!("to: {form}")), &["in -> c -> out"]), &stored);
        let mut back = ambix;
        back[6] *= f32::from(form != "Tbe");
        assert_near(&settled(&stored, form, &convert(String::new()), &["in -> out"]), &back);
        assert_near(&settled(&stored, "Auto", &convert(format!("from: {form}")), &["in -> c -> out"]), &back);
    }
}

#[test]
fn channels_stand_at_their_angles_and_a_locked_pair_stays_apart() {
    let first_order = r#""c": AmbiConvert(order: 1)"#;
    for (channels, channel, azimuth) in [(1, 0, 0f32), (2, 1, -30.0), (6, 4, 110.0), (8, 5, -135.0), (8, 6, 90.0)] {
        let values: Vec<_> = (0..channels).map(|other| f32::from(other == channel)).collect();
        let (format, (sin, cos)) = (if channels == 8 { "Surround71" } else { "Auto" }, azimuth.to_radians().sin_cos());
        assert_near(&settled(&values, format, first_order, &["in -> c -> out"]), &[1.0, sin, 0.0, cos]);
    }
    let tbe = [0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.25, 0.5];
    assert_near(&settled(&tbe, "Tbe", first_order, &["in.locked -> out"]), &[0.25, 0.5]);
    assert_near(&settled(&tbe, "Auto", first_order, &["in -> c", "c.locked -> out"]), &[0.25, 0.5]);
}

#[test]
fn a_head_that_turns_left_hears_a_frontal_source_on_its_right_with_no_click() {
    let nodes = r#""in": Signal(sound: Sine, frequency_hz: 50, db: 0), "field": AmbiEncode(order: 10), "head": Puck(), "turn": AmbiRotate()"#;
    let mut rig = Rig::render(nodes, &["in -> field -> turn -> out", "head -> turn"]);
    let before = rig.play(2);
    rig.set("head", "yaw", 90.0);
    let after = rig.play(10);
    assert!(before.iter().zip(&after).all(|(a, b)| largest_step(&[&a[..], b].concat()) < 0.01));
    assert_near(&[after[1][1200], after[3][1200]], &[-after[0][1200], 0.0]);
}

#[test]
fn every_packing_that_is_written_is_detected_and_sounds_as_designed() {
    let (desk, place) = (Desk::new(), "Aed(70, 10, 1)");
    let designed = through(&desk.path(""), place, "").play(2);
    assert!(energy(&designed[0]) > 4.0 * energy(&designed[1]));
    for (packing, n3d, found) in [
        ("sequential", false, "Sequential"),
        ("transposed", true, "Transposed"),
        ("symmetric", false, "Symmetric"),
        ("symmetric-mono", false, "Symmetric"),
    ] {
        let arguments = ["filters", "sh2bin", "builtin:kemar", "-o", "set.wav", "--packing", packing, "--n3d"];
        desk.run(&arguments[..7 + usize::from(n3d)], 0);
        let mut rig = through(&desk.path(""), place, &format!(r#"filters: "set.wav", n3d: {n3d}"#));
        let error: Vec<_> = rig.play(2).concat().iter().zip(designed.concat()).map(|(a, b)| a - b).collect();
        assert!(energy(&error) < 1e-3 * energy(&designed.concat()), "{packing}");
        assert!(rig.engine.poll()[0].text.contains(found));
    }
}

#[test]
fn a_packing_that_cannot_be_told_is_asked_for() {
    let (folder, mut rng) = (tempdir().unwrap(), fastrand::Rng::with_seed(1));
    for (channels, frames, question, answer) in
        [(4, 600, "ambiguous", "packing: Symmetric"), (2, 1200, "`taps: 300`", "taps: 300")]
    {
        write_wav(&folder.path().join("set.wav"), channels, 48000, (0..channels * frames).map(|_| rng.f32() - 0.5));
        assert!(through(folder.path(), "Aed(0, 0, 1)", r#"filters: "set.wav""#).said.contains(question));
        assert!(through(folder.path(), "Aed(0, 0, 1)", &format!(r#"filters: "set.wav", {answer}"#)).is_loaded);
    }
}

#[test]
fn a_folder_switches_at_one_level_with_no_click_and_can_be_made_symmetric() {
    let folder = tempdir().unwrap();
    let pulse = |frames: usize, left: f32, right: f32| (0..2 * frames).map(move |at| [left, right, 0.0][at.min(2)]);
    std::fs::create_dir(folder.path().join("sets")).unwrap();
    write_wav(&folder.path().join("sets/2.wav"), 2, 48000, pulse(1024, 5.0, 5.0));
    write_wav(&folder.path().join("sets/10.wav"), 2, 48000, pulse(4096, 0.1, -0.1));
    write_wav(&folder.path().join("steady.wav"), 1, 48000, [1.0; 128]);
    let nodes = r#""in": Player(file: "steady.wav", looped: true), "ears": AmbiBinaural(filters: "sets")"#;
    let mut rig = Rig::new(folder.path(), Mode::Render, nodes, &["in -> ears -> out"]);
    assert_eq!(rig.sets("ears"), ["2", "10"]);
    let mut right = Vec::new();
    for (inlet, value, expected) in [("select", 1.0, 1.0), ("select", 2.0, -1.0), ("symmetric", 1.0, 1.0)] {
        rig.set("ears", inlet, value);
        let heard = rig.play(10);
        assert_near(&[heard[0][1279], heard[1][1279]], &[1.0, expected]);
        right.extend(&heard[1]);
    }
    assert!(largest_step(&right) < 0.003);
}

#[test]
fn a_set_that_is_split_over_files_is_one_set() {
    let (folder, mut rng) = (tempdir().unwrap(), fastrand::Rng::with_seed(1));
    let frames: Vec<[f32; 9]> = (0..256).map(|_| [(); 9].map(|()| rng.f32() - 0.5)).collect();
    let write = |name: &str, channels: std::ops::Range<usize>| {
        let samples = frames.iter().flat_map(|frame| frame[channels.clone()].to_vec());
        write_wav(&folder.path().join(format!("{name}.wav")), channels.len(), 48000, samples);
    };
    write("whole", 0..9);
    write("web_01-08ch", 0..8);
    write("web_09-09ch", 8..9);
    (0..9).for_each(|channel| write(&format!("mono_{channel}"), channel..channel + 1));
    let rig = |filters: &str| through(folder.path(), "Aed(40, 20, 1)", &format!("filters: {filters}"));
    for split in [r#"["web_01-08ch.wav", "web_09-09ch.wav"]"#, r#""mono_4.wav""#] {
        assert_eq!(rig(split).play(2), rig(r#""whole.wav""#).play(2));
        assert_eq!(rig(split).sets("ears").len(), 1);
    }
}

#[test]
fn measured_loudspeakers_and_a_headphone_filter_fold_into_a_set() {
    let desk = Desk::new();
    // Each loudspeaker of a quad reaches only the ear on its side, late. The headphones' right side is inverted.
    let late = |speaker: usize| (0..2 * 2000).map(move |at| f32::from(at == 2 * 900 + speaker % 2));
    write_wav(&desk.path("rig.wav"), 2, 48000, (0..4).flat_map(late));
    write_wav(&desk.path("phones.wav"), 2, 48000, [0.5, -0.5]);
    let command = [
        "filters",
        "sh2bin",
        "rig.wav",
        "-o",
        "set.wav",
        "--order",
        "1",
        "--headphones",
        "phones.wav",
        "--layout",
        "quad",
    ];
    assert!(desk.run(&command[..9], 2).contains("--layout") && !desk.path("set.wav").exists());
    assert!(desk.run(&command, 0).contains("leading silence"));
    let [left, right] = ["Aed(90, 0, 1)", "Aed(-90, 0, 1)"]
        .map(|place| through(&desk.path(""), place, r#"filters: "set.wav""#).play(2));
    assert!(peak(&left[0]) > 3.0 * peak(&left[1]));
    assert_near(&left[0], &right[1].iter().map(|sample| -sample).collect::<Vec<_>>());
}

#[test]
fn the_built_in_patches_sound_without_ffmpeg_and_take_a_b_format_file() {
    let desk = Desk::new();
    let hiss = |frame: usize| 0.1 * (frame as f32).sin();
    write_wav(
        &desk.path("left.amb"),
        4,
        48000,
        (0..9600).flat_map(|frame| [0.707, 0.0, 1.0, 0.0].map(|gain| gain * hiss(frame))),
    );
    let render = |patch: &str, settings: &[String]| {
        let mut command = desk.earpatch(&["render", patch, "-o", "out.wav", "--seconds", "0.2"]);
        settings.iter().for_each(|setting| _ = command.args(["--set", setting]));
        assert!(command.env("PATH", desk.path("nothing")).output().unwrap().status.success(), "{patch}");
        desk.sound("out.wav")
    };
    for patch in ["embedded-ambisonics", "sh2bin-compare", "video-360", "renderer-shootout"] {
        assert!((0.003..1.0).contains(&peak(&render(patch, &[]).concat())), "{patch}");
    }
    for (patch, player) in [("embedded-ambisonics", "file"), ("sh2bin-compare", "file"), ("video-360", "film")] {
        let mut settings = vec![format!("{player}.file={:?}", desk.path("left.amb")), format!("{player}.playing=true")];
        settings.extend((player == "file").then(|| "band.db=-200".into()));
        let ears = render(patch, &settings);
        assert!(energy(&ears[0]) > 2.0 * energy(&ears[1]), "{patch}");
    }
}
