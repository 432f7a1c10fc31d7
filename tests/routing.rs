//! The simple nodes and the rules of wires, against arithmetic.

mod rig;

use node::{Length, Mode, Value, Vec3};
use rig::{Rig, largest_step};

/// Impulses at frame 0, of 1 and of 0.1.
const CLICKS: &str = r#""one": Signal(sound: Clicks, db: 0), "tenth": Signal(sound: Clicks, db: -20)"#;

fn assert_first_frame(nodes: &str, wires: &[&str], wanted: &[f32]) {
    let heard: Vec<f32> = Rig::render(&format!("{CLICKS}, {nodes}"), wires).play(1).iter().map(|c| c[0]).collect();
    let is_near = heard.len() == wanted.len() && heard.iter().zip(wanted).all(|(a, b)| (a - b).abs() < 1e-6);
    assert!(is_near, "{nodes}: {heard:?}, not {wanted:?}");
}

#[test]
fn channels_are_packed_picked_and_added() {
    let (pack, both) = (r#""p": Pack(count: 3)"#, ["one -> p.in1", "tenth -> p.in3"]);
    assert_first_frame(pack, &[&both[..], &["p -> out"]].concat(), &[1.0, 0.0, 0.1]);
    assert_first_frame(pack, &[&both[..], &["p -> out", "tenth -> out"]].concat(), &[1.1, 0.1, 0.2]);
    let pick = format!(r#"{pack}, "k": Pick(channels: [3, 1, 3, 2])"#);
    assert_first_frame(&pick, &[&both[..], &["p -> k -> out"]].concat(), &[0.1, 1.0, 0.1, 0.0]);
}

#[test]
fn distance_gain_follows_the_inverse_law_for_each_source() {
    let level = r#""many": Signal(sound: Clicks, db: 0, count: 3), "head": Puck(yaw: 77, at: Xyz(1, 0, 0)),
        "level": DistanceGain(reference: 2, max: 8, positions: [Xyz(1, 3, 4), Xyz(1, 0, 0), Xyz(99, 0, 0)])"#;
    assert_first_frame(level, &["many -> level -> out", "head -> level"], &[0.4, 20.0, 0.25]);
}

#[test]
fn several_channels_with_one_position_are_mixed_to_mono() {
    let wires = ["one -> p.in1", "tenth -> p.in2", "p -> level -> out"];
    assert_first_frame(r#""p": Pack(), "level": DistanceGain()"#, &wires, &[0.55]);
}

#[test]
fn a_switch_passes_on_poses_and_positions() {
    let nodes = r#""near": Puck(), "far": Puck(at: Xyz(-3, 0, 0)), "s": Switch(select: 2), "level": DistanceGain()"#;
    assert_first_frame(nodes, &["s -> level", "near -> s.in1", "far -> s.in2", "one -> level -> out"], &[0.25]);
    let nodes = r#""a": Orbit(radius: 2), "b": Orbit(radius: 5), "s": Switch(select: 2), "level": DistanceGain()"#;
    assert_first_frame(nodes, &["a -> s.in1", "b -> s.in2 -> level", "one -> level -> out"], &[0.2]);
}

#[test]
fn switching_sounds_and_jumping_sources_do_not_click() {
    let nodes = r#""a": Signal(sound: Sine, frequency_hz: 50, db: 0), "b": Signal(sound: Sine, frequency_hz: 31, db: 0),
        "s": Switch(), "level": DistanceGain()"#;
    let mut rig = Rig::render(nodes, &["a -> s.in1", "b -> s.in2 -> level -> out"]);
    let mut heard = Vec::new();
    for (select, distance) in [(1, 1.0), (2, 1.0), (1, 9.0), (0, 1.0), (2, 1.0), (2, 9.0)] {
        rig.set("s", "select", select.into());
        assert!(rig.engine.set("level", "positions", &Value::Position(distance * Vec3::X)));
        heard.extend(rig.play(5).swap_remove(0));
    }
    assert!(largest_step(&heard) < 0.01, "the sine's own steps reach 0.0065");
}

#[test]
fn a_loop_gives_exact_echoes_and_widens_to_what_comes_round() {
    let nodes =
        format!(r#"{CLICKS}, "echo": Delay(time_ms: 5), "back": Gain(db: -20), "wide": Pick(channels: [1, 1])"#);
    let heard = Rig::render(&nodes, &["one -> echo -> back -> wide -> echo", "echo -> out"]).play(6);
    assert_eq!(heard.len(), 2);
    for (frame, sample) in heard[1].iter().enumerate() {
        let wanted = if frame > 0 && frame % 240 == 0 { 0.1f32.powi(frame as i32 / 240 - 1) } else { 0.0 };
        assert!((sample - wanted).abs() < 1e-6, "frame {frame}");
    }
}

#[test]
fn a_delay_grows_when_the_patch_asks_for_more_than_it_holds() {
    let nodes = |ms: u32| format!(r#""click": Signal(sound: Clicks, db: 0), "d": Delay(max_ms: 10, time_ms: {ms})"#);
    let mut rig = Rig::render(&nodes(5), &["click -> d -> out"]);
    rig.play(1);
    rig.load(&nodes(50), &["click -> d -> out"]);
    assert_eq!(rig.play(250)[0][24_000 + 2400 - 128], 1.0);
}

#[test]
fn a_patch_lasts_as_long_as_its_sources_and_tails() {
    let nodes = r#""short": Signal(duration_s: 1), "endless": Signal(), "d": Delay(time_ms: 500)"#;
    let length = |wires| Rig::render(nodes, wires).engine.length();
    assert_eq!(length(&["short -> d -> out"]), Length::Frames(72_000));
    assert_eq!(length(&["short -> out", "endless -> d"]), Length::Frames(48_000));
    assert_eq!(length(&["short -> out", "endless -> out"]), Length::Endless);
    assert_eq!(length(&["d -> out"]), Length::Silent);
}

fn positions_after(rig: &mut Rig, node: &str, blocks: usize) -> Vec<Vec3> {
    rig.engine.watch(true);
    rig.play(blocks);
    rig.engine.node(node).unwrap().outlet_probes()[0].positions().collect()
}

#[test]
fn an_orbit_starts_ahead_and_moves_left() {
    let mut rig = Rig::render(r#""path": Orbit(count: 4, deg_per_s: 90, radius: 2)"#, &[]);
    let square = [Vec3::X, Vec3::Y, -Vec3::X, -Vec3::Y, Vec3::X];
    for (blocks, wanted) in [(1, &square[..4]), (375, &square[1..])] {
        let positions = positions_after(&mut rig, "path", blocks);
        assert!(positions.iter().zip(wanted).all(|(got, wanted)| got.abs_diff_eq(2.0 * wanted, 1e-6)), "{positions:?}");
    }
}

#[test]
fn a_pose_table_is_interpolated_and_its_last_row_held() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("turn.csv"), "t,yaw_deg,z_m\n0,0,0\n2,90,1\n").unwrap();
    let nodes = r#""head": PoseFile(file: "turn.csv"), "place": Rototranslate(positions: Xyz(1, 0, 0))"#;
    let mut rig = Rig::new(folder.path(), Mode::Render, nodes, &["head -> place"]);
    let half = 0.5f64.sqrt();
    assert!(positions_after(&mut rig, "place", 376)[0].abs_diff_eq(Vec3::new(half, -half, -0.5), 1e-6));
    assert!(positions_after(&mut rig, "place", 1000)[0].abs_diff_eq(Vec3::new(0.0, -1.0, -1.0), 1e-6));
}

#[test]
fn noises_have_their_stated_level_and_are_independent() {
    let heard = Rig::render(r#""noise": Signal(sound: White, count: 2, db: -8)"#, &["noise -> out"]).play(400);
    let mean_product = |a: &[f32], b: &[f32]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f32>() / a.len() as f32;
    assert!((mean_product(&heard[0], &heard[0]) - 0.01).abs() < 2e-4);
    assert!(mean_product(&heard[0], &heard[1]).abs() < 2e-4);
}

#[test]
fn a_chain_of_gains_follows_a_wire_that_steers_it() {
    let nodes = r#""in": Signal(), "a": Gain(db: -6), "b": Gain(), "knob": Number(min: -20), "all": Pack()"#;
    let mut rig = Rig::render(nodes, &["in -> a -> b -> all.in1", "in -> all.in2", "knob -> b.db", "all -> out"]);
    rig.play(4);
    rig.set("knob", "value", -14.0);
    rig.play(40);
    let heard = rig.play(1);
    assert!(heard[0].iter().zip(&heard[1]).all(|(out, input)| (out - 0.1 * input).abs() < 1e-6));
}

#[test]
fn a_chain_of_gains_is_their_product_whether_it_is_steady_tapped_or_gliding() {
    let gains =
        [-6.0, 2.0, -11.0, 5.0, -3.0].iter().zip('a'..).map(|(db, name)| format!(r#""{name}": Gain(db: {db})"#));
    let nodes = format!(r#""in": Signal(), "all": Pack(count: 3), {}"#, Vec::from_iter(gains).join(", "));
    for (tapped, tapped_db) in [("a", -6.0), ("b", -4.0), ("c", -15.0), ("d", -10.0), ("e", -13.0)] {
        let wires =
            ["in -> a -> b -> c -> d -> e -> all.in1", "in -> all.in2", &format!("{tapped} -> all.in3"), "all -> out"];
        let [mut joined, mut apart] = [(); 2].map(|()| Rig::render(&nodes, &wires));
        apart.engine.watch(true);
        let heard = joined.play(4);
        for (channel, db) in [(0, -13.0), (2, tapped_db)] {
            let gain = 10f32.powf(db / 20.0);
            assert!(heard[channel].iter().zip(&heard[1]).all(|(out, input)| (out - gain * input).abs() < 1e-6));
        }
        apart.play(4);
        let [joined, apart] = [joined, apart].map(|mut rig| {
            rig.set("b", "db", -20.0);
            rig.play(30).concat()
        });
        assert!(dsp::level::peak(&joined) > 0.01 && joined.iter().zip(apart).all(|(a, b)| (a - b).abs() < 1e-6));
    }
}

#[test]
fn clicks_keep_an_interval_that_is_no_whole_number_of_frames() {
    let heard = Rig::render(r#""in": Signal(sound: Clicks, interval_s: 0.02005, db: 0)"#, &["in -> out"]).play(400);
    let clicks = Vec::from_iter((0..heard[0].len()).filter(|&frame| heard[0][frame] != 0.0));
    assert_eq!(clicks[..50], Vec::from_iter((0..50).map(|click| (f64::from(click) * 962.4).round() as usize)));
}
