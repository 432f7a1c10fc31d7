//! `Brir` and the files that it reads.

mod program;
mod rig;

use assert_no_alloc::{AllocDisabler, assert_no_alloc, violation_count};
use hdf5_pure::{AttrValue, FileBuilder};
use node::{Mode, Value, Vec3};
use program::Desk;
use rig::{Rig, largest_step, write_wav};
use std::path::Path;

#[global_allocator]
static ALLOCATOR: AllocDisabler = AllocDisabler;

const TAPS: usize = 6000;

/// A first tap and a last, which are harmonics of orders 1 and 3 in the yaw, with no symmetry.
fn response(yaw: f64, ear: usize, speaker: usize) -> Vec<f32> {
    let (mut taps, turn) = (vec![0.0; TAPS], yaw.to_radians() + ear as f64 + 2.0 * speaker as f64);
    (taps[0], taps[TAPS - 1]) = ((0.5 + 0.25 * turn.sin()) as f32, (0.25 * (3.0 * turn).cos()) as f32);
    taps
}

/// Writes `scan/`, and returns the lines of a filter list for it.
fn write_folder(desk: &Desk, yaws: impl Iterator<Item = i32>) -> String {
    std::fs::create_dir(desk.path("scan")).unwrap();
    let write = |yaw: i32| {
        let [left, right] = [0, 1].map(|ear| response(yaw.into(), ear, 0));
        write_wav(
            &desk.path(&format!("scan/seat 2_{yaw}.wav")),
            2,
            48000,
            left.into_iter().zip(right).flat_map(<[_; 2]>::from),
        );
        format!("{yaw} 0 0 0 0 0 scan/seat 2_{yaw}.wav\n")
    };
    yaws.map(write).collect()
}

/// Twelve measurements of two loudspeakers. `turning` is the variable that the angles go in.
fn write_sofa(path: &Path, convention: &str, turning: &str) {
    let yaws = || (0..12).map(|step| f64::from(30 * step));
    let pair = |yaw, ear| [0, 1].map(|speaker| response(yaw, ear, speaker));
    let ears = || yaws().flat_map(|yaw| [pair(yaw, 0), pair(yaw, 1)]);
    let (kind, shape, samples): (_, &[u64], Vec<f32>) = match convention {
        "MultiSpeakerBRIR" => ("FIRE", &[12, 2, 2, TAPS as u64], ears().flatten().flatten().collect()),
        "SingleRoomMIMOSRIR" => (
            "FIR-E",
            &[12, 2, TAPS as u64, 2],
            ears().flat_map(|[a, b]| a.into_iter().zip(b).flat_map(<[_; 2]>::from)).collect(),
        ),
        _ => ("FIR", &[12, 2, TAPS as u64], ears().flat_map(|[first, _]| first).collect()),
    };
    let mut file = FileBuilder::new();
    file.set_attr("SOFAConventions", AttrValue::String(convention.into()));
    file.set_attr("DataType", AttrValue::String(kind.into()));
    file.create_dataset("Data.IR").with_f32_data(&samples).with_shape(shape);
    file.create_dataset("Data.SamplingRate").with_f64_data(&[48000.0]).with_shape(&[1]);
    if shape.len() == 4 {
        file.create_dataset("EmitterPosition").with_f64_data(&[1.0, 1.0, 0.0, 1.0, -1.0, 0.0]).with_shape(&[2, 3]);
    }
    let angles: Vec<_> = yaws().flat_map(|yaw| [yaw, 0.0, 1.0]).collect();
    file.create_dataset(turning)
        .with_f64_data(&angles)
        .with_shape(&[12, 3])
        .set_attr("Type", AttrValue::String("spherical".into()));
    std::fs::write(path, file.finish().unwrap()).unwrap();
}

/// Plays `click`, which is one frame, into a `Brir`.
fn start(desk: &Desk, mode: Mode, click: &[f32], parameters: &str, yaw: f64) -> Rig {
    write_wav(&desk.path("in.wav"), click.len(), 48000, click.iter().copied());
    let nodes = format!(
        r#""in": Player(file: "in.wav"), "head": Puck(yaw: {yaw}), "room": Brir(normalize: false, {parameters})"#
    );
    Rig::new(&desk.path(""), mode, &nodes, &["in -> room -> out", "head -> room.listener"])
}

#[track_caller]
fn assert_hears(ears: &[Vec<f32>], yaw: f64, speaker: usize) {
    for (ear, heard) in ears.iter().enumerate() {
        let error = heard.iter().zip(response(yaw, ear, speaker)).map(|(a, b)| (a - b).abs()).fold(0.0, f32::max);
        assert!(heard.len() >= TAPS && error < 1e-4, "ear {ear} is off by {error}");
    }
}

#[test]
fn every_kind_of_set_gives_the_response_between_its_angles() {
    let desk = Desk::new();
    let list = write_folder(&desk, [-170, -120, -70, -30, 0, 20, 45, 90, 135].into_iter());
    std::fs::create_dir(desk.path("lists")).unwrap();
    desk.write("list.txt", &format!("# Seat 2\n\n{list}"));
    desk.write("lists/windows.txt", &list.replace('\n', "\r\n").replace('/', "\\"));
    let channels: Vec<_> = (0..720).map(|channel| response((channel / 2) as f64, channel % 2, 0)).collect();
    write_wav(
        &desk.path("ssr.wav"),
        720,
        48000,
        (0..TAPS).flat_map(|tap| channels.iter().map(move |channel| channel[tap])),
    );
    write_sofa(&desk.path("one.sofa"), "SingleRoomSRIR", "ListenerView");
    for set in ["scan", "list.txt", "lists/windows.txt", "ssr.wav", "one.sofa"] {
        let mut rig = start(&desk, Mode::Render, &[1.0], &format!("set: {set:?}, order: 3"), 57.0);
        assert_eq!(rig.said, "");
        assert_hears(&rig.play(50), 57.0, 0);
        assert!(desk.run(&["info", set], 0).contains("head yaw"), "{set}");
    }
    assert_hears(&start(&desk, Mode::Render, &[1.0], r#"set: "scan", clockwise: true"#, 57.0).play(50), -57.0, 0);
    assert_hears(&start(&desk, Mode::Render, &[1.0], r#"set: "scan", interpolation: Nearest"#, 57.0).play(50), 45.0, 0);
}

#[test]
fn each_loudspeaker_has_its_own_channel() {
    let desk = Desk::new();
    for convention in ["MultiSpeakerBRIR", "SingleRoomMIMOSRIR"] {
        write_sofa(&desk.path("two.sofa"), convention, "ListenerView");
        assert_hears(&start(&desk, Mode::Render, &[0.0, 1.0], r#"set: "two.sofa""#, -100.0).play(50), -100.0, 1);
        assert!(start(&desk, Mode::Render, &[1.0], r#"set: "two.sofa""#, 0.0).said.contains("2 loudspeaker"));
    }
}

#[test]
fn a_set_by_source_direction_turns_the_other_way_and_says_so() {
    let desk = Desk::new();
    write_sofa(&desk.path("ring.sofa"), "SimpleFreeFieldHRIR", "SourcePosition");
    let mut rig = start(&desk, Mode::Render, &[1.0], r#"set: "ring.sofa""#, 40.0);
    assert!(rig.said.contains("the room turns with the head"), "{}", rig.said);
    assert_hears(&rig.play(50), -40.0, 0);
}

/// Two seats 2 m apart, each with three pitches. Each ring has the usual responses at a level of its own.
fn write_hall(path: &Path, yaws: &[f64]) {
    let (mut samples, mut views, mut seats) = (Vec::new(), Vec::new(), Vec::new());
    for (seat, pitch) in [0.0, 1.0].into_iter().flat_map(|seat| [-20.0, 0.0, 30.0].map(|pitch| (seat, pitch))) {
        for &yaw in yaws {
            samples
                .extend([0, 1].into_iter().flat_map(|ear| response(yaw, ear, 0)).map(|tap| tap * level(seat, pitch)));
            views.extend([yaw, pitch, 1.0]);
            seats.extend([3.0, 1.0 + 2.0 * seat, 1.2]);
        }
    }
    let (mut file, count) = (FileBuilder::new(), 6 * yaws.len() as u64);
    file.set_attr("SOFAConventions", AttrValue::String("SingleRoomSRIR".into()));
    file.create_dataset("Data.IR").with_f32_data(&samples).with_shape(&[count, 2, TAPS as u64]);
    file.create_dataset("Data.SamplingRate").with_f64_data(&[48000.0]).with_shape(&[1]);
    file.create_dataset("SourcePosition").with_f64_data(&[6.0, 3.0, 1.2]).with_shape(&[1, 3]);
    file.create_dataset("ListenerPosition").with_f64_data(&seats).with_shape(&[count, 3]);
    let views = file.create_dataset("ListenerView").with_f64_data(&views).with_shape(&[count, 3]);
    views.set_attr("Type", AttrValue::String("spherical".into()));
    std::fs::write(path, file.finish().unwrap()).unwrap();
}

fn level(seat: f64, pitch: f64) -> f32 {
    ((1.0 - 0.5 * seat) * (1.0 + pitch / 100.0)) as f32
}

#[test]
fn the_nearest_seat_is_heard_and_pitches_are_blended_with_no_step_and_no_allocation() {
    let desk = Desk::new();
    write_wav(&desk.path("steady.wav"), 1, 48000, [1.0; 4800]);
    let circle = Vec::from_iter((0..12).map(|step| f64::from(30 * step)));
    for (yaws, yaw, parameters) in [(&circle[..], 57.0, ""), (&circle, 0.0, "mixing_time_ms: 80"), (&[0.0], 0.0, "")] {
        write_hall(&desk.path("hall.sofa"), yaws);
        let nodes = format!(
            r#""in": Player(file: "steady.wav", looped: true), "head": PackPose(yaw: {yaw}),
            "room": Brir(set: "hall.sofa", normalize: false, {parameters})"#
        );
        let mut rig = Rig::new(&desk.path(""), Mode::Render, &nodes, &["in -> room -> out", "head -> room.listener"]);
        assert!(rig.said.is_empty() && rig.says("room", "2 seats, 3 pitches"), "{}", rig.said);
        let (mut heard, taps) = (rig.play(60).swap_remove(0).split_off(7000), response(yaw, 0, 0));
        // Just past the middle, the seat that was heard is kept.
        for (y, pitch, seat) in
            [(0.0, 12.0, 0.0), (1.02, -15.0, 0.0), (1.2, 0.0, 1.0), (0.98, 70.0, 1.0), (-5.0, 0.0, 0.0)]
        {
            assert!(rig.engine.set("head", "at", &Value::Position(Vec3::new(0.0, y, 0.0))));
            rig.set("head", "pitch", pitch);
            (0..30).for_each(|_| heard.extend(assert_no_alloc(|| rig.runner.process()).channel(0)));
            let tail_pitch = if parameters.is_empty() { pitch.min(30.0) } else { 0.0 };
            let expected = taps[0] * level(seat, pitch.min(30.0)) + taps[TAPS - 1] * level(seat, tail_pitch);
            assert!((heard[heard.len() - 1] - expected).abs() < 1e-4, "{y} m, {pitch}°, {parameters}");
        }
        assert!(largest_step(&heard) < 0.001);
    }
    assert_eq!(violation_count(), 0);
}

#[test]
fn a_lone_loudspeaker_is_turned_to_each_source_and_goes_on_ringing_when_another_joins() {
    let desk = Desk::new();
    write_folder(&desk, (0..360).step_by(30));
    write_wav(&desk.path("in.wav"), 1, 48000, (0..2000).map(|frame| f32::from(frame == 0)));
    let nodes = r#""a": Source(file: "in.wav", at: Aed(70, 0, 2)), "b": Source(file: "in.wav", at: Aed(-40, 0, 1),
        directivity: 0.5, yaw: 90), "head": Puck(yaw: 20), "room": Brir(set: "scan", normalize: false)"#;
    let wires = ["a -> room -> out", "b -> room", "head -> room.listener", "c -> room"];
    let joined = |mode| {
        let mut rig = Rig::new(&desk.path(""), mode, nodes, &wires[..3]);
        let left = rig.play(10).swap_remove(0);
        assert!(rig.load(&format!(r#""c": Source(), {nodes}"#), &wires).is_loaded());
        (rig, left)
    };
    let (mut live, _) = joined(Mode::Live);
    (0..40).for_each(|_| _ = assert_no_alloc(|| live.runner.process()));
    let (mut rig, mut left) = joined(Mode::Render);
    left.append(&mut rig.play(40)[0]);
    let expected = response(20.0 - 70.0, 0, 0).into_iter().zip(response(20.0 + 40.0, 0, 0)).map(|(a, b)| a + 0.5 * b);
    let error = left.iter().zip(expected).map(|(a, b)| (a - b).abs()).fold(0.0, f32::max);
    assert!(error < 1e-4, "{error}");
    assert_eq!(violation_count(), 0);
}

#[test]
fn a_source_is_panned_between_loudspeakers_whose_places_are_known() {
    let desk = Desk::new();
    write_sofa(&desk.path("two.sofa"), "MultiSpeakerBRIR", "ListenerView");
    write_wav(&desk.path("in.wav"), 1, 48000, [1.0]);
    let half = 0.5f32.sqrt();
    for (azimuth, gains) in [(45, [1.0, 0.0]), (-45, [0.0, 1.0]), (0, [half, half])] {
        let nodes = format!(
            r#""a": Source(file: "in.wav", at: Aed({azimuth}, 0, 3)), "head": Puck(yaw: 50),
            "room": Brir(set: "two.sofa", normalize: false)"#
        );
        let mut rig = Rig::new(&desk.path(""), Mode::Render, &nodes, &["a -> room -> out", "head -> room.listener"]);
        let left = rig.play(50).swap_remove(0);
        for tap in [0, TAPS - 1] {
            let expected = gains[0] * response(50.0, 0, 0)[tap] + gains[1] * response(50.0, 0, 1)[tap];
            assert!((left[tap] - expected).abs() < 1e-4, "{azimuth}");
        }
    }
    write_wav(&desk.path("four.wav"), 4, 48000, [1.0; 4]);
    desk.write("list.txt", "0 four.wav");
    let rig = Rig::new(
        &desk.path(""),
        Mode::Render,
        r#""a": Source(), "room": Brir(set: "list.txt")"#,
        &["a -> room -> out"],
    );
    assert!(!rig.is_loaded && rig.said.contains("does not say where"), "{}", rig.said);
}

#[test]
fn an_arc_holds_its_ends() {
    let desk = Desk::new();
    write_folder(&desk, (-90..=90).step_by(10));
    assert_hears(&start(&desk, Mode::Render, &[1.0], r#"set: "scan""#, 33.0).play(50), 33.0, 0);
    assert_hears(&start(&desk, Mode::Render, &[1.0], r#"set: "scan""#, 150.0).play(50), 90.0, 0);
}

#[test]
fn a_tail_that_is_ringing_follows_the_head_unless_it_is_past_the_mixing_time() {
    let desk = Desk::new();
    write_folder(&desk, (0..360).step_by(30));
    for (parameters, yaw) in [("", 100.0), ("mixing_time_ms: 80", 0.0)] {
        let mut rig = start(&desk, Mode::Render, &[1.0], &format!(r#"set: "scan", {parameters}"#), 20.0);
        assert!((rig.play(40)[0][0] - response(20.0, 0, 0)[0]).abs() < 1e-4);
        rig.set("head", "yaw", 100.0);
        assert!((rig.play(10)[0][TAPS - 1 - 40 * 128] - response(yaw, 0, 0)[TAPS - 1]).abs() < 1e-4);
    }
}

#[test]
fn a_new_order_arrives_while_playing_with_no_step_and_no_allocation() {
    let desk = Desk::new();
    write_folder(&desk, (0..360).step_by(30));
    write_wav(&desk.path("steady.wav"), 1, 48000, [1.0; 4800]);
    let nodes = r#""in": Player(file: "steady.wav", looped: true), "room": Brir(set: "scan", normalize: false)"#;
    let mut rig = Rig::new(&desk.path(""), Mode::Live, nodes, &["in -> room -> out"]);
    // The third harmonic is a third of the level, and order 2 lacks it.
    for (order, level) in [(2.0, 0.5), (3.0, 0.75), (1.0, 0.5)] {
        let mut heard = rig.play(100).swap_remove(0).split_off(12_000);
        rig.set("room", "order", order);
        for _ in 0..30_000 {
            if (heard[heard.len() - 1] - level).abs() < 1e-4 {
                break;
            }
            heard.extend(assert_no_alloc(|| rig.runner.process()).channel(0));
            std::thread::sleep(std::time::Duration::from_millis(1));
        }
        assert!((heard[heard.len() - 1] - level).abs() < 1e-4 && largest_step(&heard) < 0.001);
    }
    assert_eq!(violation_count(), 0);
}

#[test]
fn mistakes_are_named() {
    let desk = Desk::new();
    let list = write_folder(&desk, (0..360).step_by(30));
    desk.write("gap.txt", &list.replace("2_60", "2_61"));
    desk.write("typo.txt", &format!("{list}x 0 a.wav"));
    for (parameters, words) in [
        (r#"set: "scan", order: 6"#, "the highest is 5"),
        (r#"set: "gap.txt""#, "2_61.wav: no such file"),
        (r#"set: "typo.txt""#, "typo.txt:13"),
        (r#"set: "in.wav""#, "720 channels"),
        (r#"set: "builtin:hall""#, "builtin:classroom"),
    ] {
        let rig = start(&desk, Mode::Render, &[1.0], parameters, 0.0);
        assert!(!rig.is_loaded && rig.said.contains(words), "{}", rig.said);
    }
}

#[test]
fn a_written_scan_has_its_source_where_it_was_put() {
    let desk = Desk::new();
    let scan = |angles: &str, status| {
        desk.run(&["filters", "scan", "--source=-60,0,2", "--rt60-s=0.1", "--angles", angles, "-o", "hall"], status)
    };
    scan("7", 0);
    assert!(scan("12", 0).contains("simulated"));
    assert_eq!(desk.path("hall").read_dir().unwrap().count(), 12);
    let lead = |yaw| {
        let ears = start(&desk, Mode::Render, &[1.0], r#"set: "hall""#, yaw).play(4);
        assert!(dsp::level::peak(&ears[0][..260]) < 1e-4, "2 m take 280 samples");
        dsp::analysis::itd_us([&ears[0][..420], &ears[1][..420]], 48000.0)
    };
    assert!(lead(0.0) < -400.0 && lead(-60.0).abs() < 30.0 && lead(-120.0) > 400.0);
    write_wav(&desk.path("hall/mine.wav"), 1, 48000, [1.0]);
    assert!(scan("7", 2).contains("mine.wav"));
    assert_eq!(desk.path("hall").read_dir().unwrap().count(), 13);
}

#[test]
fn the_direct_early_and_late_parts_of_a_list_add_up() {
    let desk = Desk::new();
    let list = write_folder(&desk, [-120, 0, 120].into_iter());
    write_wav(&desk.path("late.wav"), 2, 48000, [0.0, 0.0, 0.125, 0.125]);
    let parts = ["DS", "ER"].map(|part| String::from_iter(list.lines().map(|line| format!("{part} {line}\n"))));
    desk.write("list.txt", &format!("{}LR 0 0 0 0 0 0 late.wav\n", parts.concat()));
    let mut rig = start(&desk, Mode::Render, &[0.5], r#"set: "list.txt", interpolation: Nearest"#, 120.0);
    let mut ears = rig.play(50);
    ears.iter_mut().for_each(|ear| ear[1] -= 0.0625);
    assert_hears(&ears, 120.0, 0);
}
