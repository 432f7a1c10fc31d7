//! The `Hrir` node: its sets, its warnings, and how it moves.

mod rig;

use devices::desktop;
use hdf5_pure::{AttrValue, FileBuilder};
use node::host::Config;
use node::{Length, Mode};
use rig::{Rig, largest_step, write_wav};
use std::f64::consts::TAU;
use std::path::Path;
use tempfile::{TempDir, tempdir};

/// Two directions, left and right. The far ear is 24 samples late.
fn write_set(path: &Path, near: f64, far: f64) {
    write_set_at(path, 48000.0, &[0.0, near], &[0.0, far]);
}

fn write_set_at(path: &Path, rate: f64, near: &[f64], far: &[f64]) {
    let mut sofa = FileBuilder::new();
    sofa.set_attr("SOFAConventions", AttrValue::String("SimpleFreeFieldHRIR".into()));
    for (name, shape, values) in [
        ("Data.IR", &[2, 2, near.len() as u64][..], &[near, far, far, near].concat()[..]),
        ("Data.Delay", &[2, 2], &[0.0, 24.0, 24.0, 0.0]),
        ("Data.SamplingRate", &[1], &[rate]),
        ("SourcePosition", &[2, 3], &[0.0, 1.0, 0.0, 0.0, -1.0, 0.0]),
    ] {
        let variable = sofa.create_dataset(name).with_f64_data(values).with_shape(shape);
        if name == "SourcePosition" {
            variable.set_attr("Type", AttrValue::String("cartesian".into()));
        }
    }
    std::fs::write(path, sofa.finish().unwrap()).unwrap();
}

/// A folder with a second of ones, and the sets `sets/a2.sofa` and, twice as loud, `sets/a10.sofa`.
fn folder() -> TempDir {
    let folder = tempdir().unwrap();
    write_wav(&folder.path().join("ones.wav"), 1, 48000, vec![1.0; 48000]);
    std::fs::create_dir(folder.path().join("sets")).unwrap();
    write_set(&folder.path().join("sets/a2.sofa"), 0.4, 0.1);
    write_set(&folder.path().join("sets/a10.sofa"), 0.8, 0.2);
    folder
}

fn on_the_left(folder: &TempDir, parameters: &str) -> Rig {
    let nodes = format!(r#""in": Player(file: "ones.wav"), "ears": Hrir(positions: Aed(90, 0, 3), {parameters})"#);
    Rig::new(folder.path(), Mode::Render, &nodes, &["in -> ears -> out"])
}

#[test]
fn each_ear_hears_its_response_on_time_and_the_tail_is_counted() {
    let mut rig = on_the_left(&folder(), r#"set: "sets/a2.sofa", normalize: false"#);
    for (heard, (arrival, level)) in rig.play(1).iter().zip([(1, 0.4), (25, 0.1)]) {
        assert!((0..128).all(|frame| (heard[frame] - if frame < arrival { 0.0 } else { level }).abs() < 1e-6));
    }
    assert_eq!((rig.engine.length(), rig.said.as_str()), (Length::Frames(48025), ""));
}

#[test]
fn a_folder_of_sets_is_switched_with_no_click_and_normalised_alike() {
    for (normalize, levels) in [(false, [0.4, 0.8]), (true, [0.4 / 0.085f32.sqrt(); 2])] {
        let mut rig = on_the_left(&folder(), &format!(r#"set: "sets", normalize: {normalize}"#));
        assert_eq!(rig.sets("ears"), ["a2", "a10"]);
        let mut heard = rig.play(2).remove(0);
        rig.set("ears", "select", 2.0);
        heard.extend(&rig.play(4)[0]);
        assert!((heard[255] - levels[0]).abs() < 1e-4 && (heard[767] - levels[1]).abs() < 1e-4);
        assert!(largest_step(&heard[1..]) < 0.4 / 480.0);
    }
}

#[test]
fn a_mirrored_set_is_pointed_out_and_can_be_mended() {
    let folder = folder();
    write_set(&folder.path().join("odd.sofa"), 0.1, 0.4);
    assert!(on_the_left(&folder, r#"set: "odd.sofa""#).said.contains("mirror: true"));
    let mut mended = on_the_left(&folder, r#"set: "odd.sofa", mirror: true, normalize: false"#);
    assert!(mended.said.is_empty() && (mended.play(1)[0][100] - 0.4).abs() < 1e-6);
}

#[test]
fn a_set_that_cannot_be_used_is_an_error_and_nothing_takes_its_place() {
    let folder = folder();
    std::fs::write(folder.path().join("sets/a3.sofa"), "not a head").unwrap();
    for (parameters, words) in [
        (r#"set: "sets""#, "a3.sofa"),
        (r#"set: "builtin:kemer""#, "builtin:kemar"),
        (r#"set: ".""#, "no .sofa files"),
        (r#"set: "sets/a2.sofa", taps: 1"#, "raise `taps`"),
    ] {
        let rig = on_the_left(&folder, parameters);
        assert!(!rig.is_loaded && rig.said.contains(words), "{}", rig.said);
    }
}

#[test]
fn a_set_that_is_cut_short_while_playing_is_named_and_the_last_good_one_plays_on() {
    let folder = folder();
    let whole = std::fs::read(folder.path().join("sets/a10.sofa")).unwrap();
    std::fs::write(folder.path().join("half.sofa"), &whole[..whole.len() / 2]).unwrap();
    let mut rig = on_the_left(&folder, r#"set: "sets/a2.sofa", normalize: false"#);
    let report = rig.load(r#""in": Player(file: "ones.wav"), "ears": Hrir(set: "half.sofa")"#, &["in -> ears -> out"]);
    assert!(!report.is_loaded() && rig.said.contains("half.sofa"), "{}", rig.said);
    assert!(rig.play(40)[0][1..].iter().all(|sample| (sample - 0.4).abs() < 1e-6));
}

#[test]
fn a_notch_and_a_stored_delay_keep_their_places_at_any_rate() {
    let (folder, mut notch) = (tempdir().unwrap(), [0.0; 64]);
    notch[60..63].copy_from_slice(&[0.5, -(TAU * 6000.0 / 44100.0).cos(), 0.5]);
    write_set_at(&folder.path().join("notch.sofa"), 44100.0, &notch, &notch);
    for rate in [16_000, 48_000, 96_000] {
        write_wav(&folder.path().join("click.wav"), 1, rate, [1.0]);
        let mut rig =
            Rig::empty(folder.path(), nodes::registry(), Config { rate, ..Config::new(Mode::Render, desktop()) });
        let ears = r#"Hrir(set: "notch.sofa", positions: Aed(90, 0, 1), normalize: false)"#;
        rig.load(&format!(r#""in": Player(file: "click.wav"), "ears": {ears}"#), &["in -> ears -> out"]);
        let heard = rig.play(4);
        let at = |ear: usize, hz: f64| {
            let turns =
                heard[ear].iter().zip(0..).map(|(&x, n)| (f64::from(x), TAU * hz * f64::from(n) / f64::from(rate)));
            let [re, im] = turns.fold([0.0; 2], |[re, im], (x, turn)| [re + x * turn.cos(), im + x * turn.sin()]);
            (re.hypot(im), im.atan2(re))
        };
        for hz in [1000.0, 5940.0, 6000.0, 6060.0] {
            let gain = ((TAU * hz / 44100.0).cos() - (TAU * 6000.0 / 44100.0).cos()).abs();
            assert!((at(0, hz).0 - gain).abs() < 1e-3, "{hz} Hz at {rate}");
        }
        let lag_s = (at(1, 100.0).1 - at(0, 100.0).1) / (TAU * 100.0);
        assert!((lag_s - 24.0 / 44100.0).abs() < 1e-6, "{lag_s} s at {rate}");
    }
}

/// Taking the second difference about 500 Hz removes the tone, and leaves clicks as they are.
#[test]
fn a_tone_that_circles_fast_stays_clean() {
    let (folder, turn) = (tempdir().unwrap(), TAU * 500.0 / 48000.0);
    write_wav(
        &folder.path().join("tone.wav"),
        1,
        48000,
        (0..96000).map(|frame| (turn * f64::from(frame)).sin() as f32),
    );
    for (how, limit) in [("Smooth", 2e-4), ("Nearest", 1e-3)] {
        let nodes = format!(
            r#""in": Player(file: "tone.wav"), "path": Orbit(deg_per_s: 180), "ears": Hrir(interpolation: {how})"#
        );
        let heard = Rig::new(folder.path(), Mode::Render, &nodes, &["in -> ears -> out", "path -> ears"]).play(750);
        let rest = heard[0][512..].windows(3).map(|three| three[0] + three[2] - 2.0 * turn.cos() as f32 * three[1]);
        let worst = rest.map(f32::abs).fold(0.0, f32::max);
        assert!(worst < limit, "{how}: {worst}");
    }
}
