//! The `Player` and `Recorder` nodes, in a render and live.

mod rig;

use devices::local;
use formats::sound::Reader;
use node::{Length, Mode, Playhead};
use rig::{Rig, largest_step, write_wav};
use std::path::Path;
use std::time::Duration;
use tempfile::tempdir;

/// Each sample tells which frame it is.
fn stamp(frame: usize) -> f32 {
    0.25 + frame as f32 / (1 << 23) as f32
}

fn player(folder: &Path, mode: Mode, parameters: &str) -> Rig {
    Rig::new(folder, mode, &format!(r#""in": Player({parameters})"#), &["in -> out"])
}

/// Plays until the sound is steady at or after a frame, as a worker may take any time to get there.
fn reach(rig: &mut Rig, frame: usize, heard: &mut Vec<f32>) {
    for _ in 0..20_000 {
        let block = rig.play(1).remove(0);
        heard.extend(&block);
        if (frame..frame + 2000).any(|start| block[0] == stamp(start) && block[127] == stamp(start + 127)) {
            return;
        }
        std::thread::sleep(Duration::from_millis(2));
    }
    panic!("frame {frame} never came");
}

#[test]
fn it_pauses_jumps_and_restarts_with_no_click_from_memory_and_from_the_disk() {
    let folder = tempdir().unwrap();
    for (mode, frames) in [(Mode::Live, 200_000), (Mode::Render, 2_200_000), (Mode::Live, 2_200_000)] {
        write_wav(&folder.path().join("a.wav"), 1, 48000, (0..frames).map(stamp));
        let mut rig = player(folder.path(), mode, r#"file: "a.wav", seek_s: 1"#);
        let playhead = rig.engine.node("in").unwrap().published::<Playhead>().unwrap();
        let mut heard = rig.play(2).remove(0);
        assert_eq!(heard, (48000..48256).map(stamp).collect::<Vec<_>>());

        rig.set("in", "playing", 0.0);
        heard.extend(&rig.play(100)[0]);
        assert_eq!((heard[heard.len() - 1], playhead.position_s()), (0.0, 48768.0 / 48000.0));
        rig.set("in", "playing", 1.0);
        reach(&mut rig, 48768, &mut heard);
        for seconds in [2.0, 3.0] {
            rig.set("in", "seek_s", seconds);
            heard.extend(&rig.play(5)[0]);
        }
        reach(&mut rig, 144_000, &mut heard);
        rig.set("in", "restart", 1.0);
        reach(&mut rig, 0, &mut heard);
        assert!(largest_step(&heard) < 0.3 / 480.0);
        assert_eq!(playhead.length_s(), frames as f64 / 48000.0);
    }
}

#[test]
fn several_files_are_one_wire_and_loop_together() {
    let folder = tempdir().unwrap();
    write_wav(&folder.path().join("a.wav"), 2, 48000, [1.0, 2.0, 3.0, 4.0]);
    write_wav(&folder.path().join("b.wav"), 1, 48000, [5.0, 6.0, 7.0]);
    let heard = player(folder.path(), Mode::Render, r#"file: ["a.wav", "b.wav"], looped: true"#).play(3);
    assert_eq!(heard, [[1.0, 3.0, 0.0], [2.0, 4.0, 0.0], [5.0, 6.0, 7.0]].map(|period| period.repeat(128)));
}

#[test]
fn a_resampled_click_keeps_its_time_and_its_attack_when_played_again() {
    let folder = tempdir().unwrap();
    write_wav(&folder.path().join("a.wav"), 1, 44100, (0..441).map(|frame| f32::from(frame == 147)));
    let mut rig = player(folder.path(), Mode::Render, r#"file: "a.wav""#);
    assert_eq!(rig.engine.length(), Length::Frames(480));
    let first = rig.play(100).remove(0);
    assert!(first[160] > 0.95 && (first[159] - first[161]).abs() < 1e-5);
    rig.set("in", "restart", 1.0);
    assert_eq!(rig.play(100)[0], first);
}

#[test]
fn what_cannot_be_played_is_explained() {
    let folder = tempdir().unwrap();
    write_wav(&folder.path().join("three.wav"), 3, 48000, [0.0; 3]);
    write_wav(&folder.path().join("empty.wav"), 1, 48000, []);
    std::fs::write(folder.path().join("notes.wav"), "these are only words").unwrap();
    for (parameters, words) in [
        (r#"file: "three.wav", format: AmbiX"#, "this sound has 3"),
        (r#"file: "empty.wav", looped: true"#, "empty.wav: the file holds no sound"),
        (r#"file: ["three.wav", "notes.wav"]"#, "notes.wav: this is not WAV"),
    ] {
        let rig = player(folder.path(), Mode::Render, parameters);
        assert!(!rig.is_loaded && rig.said.contains(words), "{}", rig.said);
    }
}

#[test]
fn each_take_is_a_new_file_with_exactly_what_was_played() {
    for mode in [Mode::Render, Mode::Live] {
        let folder = tempdir().unwrap();
        write_wav(&folder.path().join("a.wav"), 3, 48000, (0..3 * 2000).map(stamp));
        let nodes = r#""in": Player(file: "a.wav"), "tape": Recorder(file: "takes/one.wav")"#;
        let mut rig = Rig::new(folder.path(), mode, nodes, &["in -> tape"]);
        for (recording, blocks) in [(1.0, 2), (0.0, 3), (1.0, 4)] {
            rig.set("tape", "recording", recording);
            rig.play(blocks);
        }
        drop(rig.runner);
        assert!(rig.engine.finish().last().unwrap().text.starts_with("saved"));

        for (name, start, frames) in [("one.wav", 0, 256), ("one-2.wav", 640, 512)] {
            let mut reader = Reader::open(&local(folder.path().join("takes").join(name))).unwrap();
            let mut planes = vec![0.0; 3 * frames];
            assert_eq!((reader.spec().frames, reader.read(&mut planes, frames, frames)), (frames as u64, Ok(frames)));
            assert!((0..3 * frames).all(|at| planes[at] == stamp(3 * (start + at % frames) + at / frames)));
        }
    }
}
