//! `Player` with ADM files.

#[path = "../crates/formats/tests/adm/files.rs"]
mod files;
mod rig;

use assert_no_alloc::{AllocDisabler, assert_no_alloc, reset_violation_count, violation_count};
use devices::desktop;
use dsp::geometry::direction;
use files::*;
use node::host::Config;
use node::{Mode, Vec3};
use rig::{Rig, largest_step, rms};
use tempfile::{TempDir, tempdir};

#[global_allocator]
static ALLOCATOR: AllocDisabler = AllocDisabler;

const FIRST: u32 = 0x3_1001;
const ENCODED: &str = r#""in": Player(file: "a.wav"), "field": AmbiEncode(order: 1)"#;

/// A second in which each track holds one value.
fn folder(levels: &[f32], rows: &[Row], definitions: &str) -> TempDir {
    let (folder, chunks) = (tempdir().unwrap(), [chna(rows), axml(definitions)]);
    std::fs::write(folder.path().join("a.wav"), bw64(levels.len() as u16, &levels.repeat(48_000), &chunks)).unwrap();
    folder
}

/// It goes from ahead to the left, rests, and comes back on the right at half the level.
fn moving() -> TempDir {
    let last = block(0.7, 0.3, &(polar(-90.0, 0.0) + "<gain>0.5</gain>"));
    let blocks = [block(0.0, 0.1, &polar(0.0, 0.0)), block(0.1, 0.4, &polar(90.0, 0.0)), last].concat();
    folder(&[0.5], &[(1, FIRST)], &[object(1, r#"audioObjectName="bee""#, &[1], ""), channel(FIRST, &blocks)].concat())
}

fn play(folder: &TempDir, nodes: &str, wires: &[&str], blocks: usize) -> Vec<Vec<f32>> {
    let mut rig = Rig::new(folder.path(), Mode::Render, nodes, wires);
    assert_eq!(rig.said, "");
    rig.play(blocks)
}

#[track_caller]
fn assert_frame(sound: &[Vec<f32>], frame: usize, expected: &[f64]) {
    let got = Vec::from_iter(sound.iter().map(|channel| f64::from(channel[frame])));
    let is_near = got.len() == expected.len() && got.iter().zip(expected).all(|(a, b)| (a - b).abs() < 0.01);
    assert!(is_near, "at frame {frame}: {got:?}, not {expected:?}");
}

fn field(level: f64, azimuth: f64, elevation: f64) -> [f64; 4] {
    let Vec3 { x, y, z } = direction(azimuth, elevation);
    [1.0, y, z, x].map(|gain| level * gain)
}

#[test]
fn an_object_follows_its_blocks_through_a_loop_and_never_clicks() {
    let folder = moving();
    for renderer in ["AmbiEncode", "AmbiConvert"] {
        let nodes = format!(r#""in": Player(file: "a.wav", looped: true), "field": {renderer}(order: 1)"#);
        let sound = play(&folder, &nodes, &["in -> field -> out"], 750);
        for start in [0, 48_000] {
            for (frame, level, azimuth) in
                [(2400, 0.5, 0.0), (14_400, 0.5, 45.0), (28_800, 0.0, 0.0), (40_000, 0.25, -90.0)]
            {
                assert_frame(&sound, start + frame, &field(level, azimuth, 0.0));
            }
        }
        assert!(sound.iter().all(|channel| largest_step(channel) < 0.01));
    }
}

#[test]
fn its_gains_do_not_depend_on_the_block_or_the_rate() {
    let folder = moving();
    for (rate, block) in [(48_000, 16), (48_000, 4096), (96_000, 256)] {
        let config = Config { rate, block, ..Config::new(Mode::Render, desktop()) };
        let mut rig = Rig::empty(folder.path(), nodes::registry(), config);
        rig.load(r#""in": Player(file: "a.wav")"#, &["in -> out"]);
        let sound = rig.play(rate as usize / block + 1);
        for (ms, level) in [(499, 0.5), (506, 0.0), (699, 0.0), (706, 0.25), (995, 0.25)] {
            assert_frame(&sound, ms * rate as usize / 1000, &[level]);
        }
    }
}

#[test]
fn it_has_its_name_and_follows_a_jump_and_a_solo_with_no_allocation() {
    let (folder, nodes) = (moving(), format!(r#"{ENCODED}, "other": Source()"#));
    let mut rig = Rig::new(folder.path(), Mode::Live, &nodes, &["in -> field -> out", "other -> field"]);
    assert_eq!(rig.engine.node("in").unwrap().outlet_shapes[0].sources().unwrap()[0].name, "bee");
    for (node, inlet, value, level) in
        [("in", "seek_s", 0.7, 0.25), ("other", "solo", 1.0, 0.0), ("other", "solo", 0.0, 0.25)]
    {
        rig.set(node, inlet, value);
        reset_violation_count();
        assert_no_alloc(|| (0..25).for_each(|_| _ = rig.runner.process()));
        assert_eq!(violation_count(), 0);
        assert_frame(&rig.play(1), 0, &field(level, -90.0, 0.0));
    }
}

#[test]
fn a_field_and_two_ears_beside_objects_have_outlets_of_their_own() {
    let rows = [(1, 0x4_0101), (2, 0x4_0104), (3, FIRST), (4, 0x5_0002), (5, 0x5_0001)];
    let folder = folder(&[0.1, 0.2, 0.3, 0.4, 0.5], &rows, &channel(FIRST, &lasting(&polar(0.0, 0.0))));
    for (format, wire, expected) in [
        ("Auto", "in -> out", &[0.3][..]),
        ("Auto", "in.field -> out", &[0.1, 0.0, 0.0, 0.2 / 3f64.sqrt()]),
        ("Auto", "in.locked -> out", &[0.5, 0.4]),
        ("Channels", "in -> out", &[0.1, 0.2, 0.3, 0.4, 0.5]),
    ] {
        assert_frame(
            &play(&folder, &format!(r#""in": Player(file: "a.wav", format: {format})"#), &[wire], 1),
            0,
            expected,
        );
    }
}

#[test]
fn a_field_or_two_ears_alone_leave_by_out() {
    let halved = object(1, "", &[1, 2], "<gain>0.5</gain>");
    for (channels, definitions, expected) in [
        ([0x4_0001, 0x4_0002], "", &[0.2, 0.4, 0.0, 0.0][..]),
        ([0x4_0001, 0x4_0002], &halved, &[0.1, 0.2, 0.0, 0.0]),
        ([0x5_0001, 0x5_0002], "", &[0.2, 0.4]),
        ([0x5_0002, 0x5_0001], &halved, &[0.2, 0.1]),
    ] {
        let folder = folder(&[0.2, 0.4], &[(1, channels[0]), (2, channels[1])], definitions);
        assert_frame(&play(&folder, r#""in": Player(file: "a.wav")"#, &["in -> out"], 1), 0, expected);
    }
}

#[test]
fn a_bed_is_loudspeakers_to_the_nodes_that_take_those_and_sources_to_the_rest() {
    let film_order = Vec::from_iter((1..).zip([1, 3, 2, 5, 6, 4].map(|speaker| 0x1_0000 + speaker)));
    let all = folder(&[0.01, 0.03, 0.02, 0.05, 0.06, 0.04], &film_order, "");
    for node in ["Gain()", "AmbiConvert()", "VirtualSpeakers()"] {
        let [sources, speakers] = ["Auto", "Speakers"].map(|format| {
            let nodes = format!(r#""in": Player(file: "a.wav", format: {format}), "node": {node}"#);
            play(&all, &nodes, &["in -> node -> out"], 8).concat()
        });
        let error = Vec::from_iter(sources.iter().zip(&speakers).map(|(a, b)| a - b));
        assert!(sources.len() == speakers.len() && rms(&error) < 1e-4 * rms(&speakers), "{node}");
    }
    let left_surround = folder(&[0.0, 0.0, 0.0, 0.5, 0.0, 0.0], &film_order, "");
    assert_frame(&play(&left_surround, ENCODED, &["in -> field -> out"], 1), 0, &field(0.5, 110.0, 0.0));
}

#[test]
fn a_damaged_file_is_refused_by_name() {
    let folder = folder(&[0.5], &[(1, FIRST)], &channel(FIRST, &lasting(&polar(0.0, 100.0))));
    let rig = Rig::new(folder.path(), Mode::Render, ENCODED, &["in -> field -> out"]);
    let words = ["a.wav: its ADM cannot be read", "AC_00031001: block 1", "`100`", "format: Channels"];
    assert!(!rig.is_loaded && words.iter().all(|words| rig.said.contains(words)), "{}", rig.said);
}
