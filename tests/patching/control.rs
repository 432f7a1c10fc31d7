use crate::rig::Rig;
use crate::{BLOCK_S, assert_near};
use dsp::Vec3;
use node::Mode;
use std::f64::consts::TAU;

fn rig(nodes: &str, wires: &[&str]) -> Rig {
    Rig::watched(Mode::Render, nodes, wires)
}

#[test]
fn a_metro_does_not_drift_and_stops_when_it_is_turned_off() {
    let mut rig = rig(r#""beat": Metro(interval_s: 0.0107)"#, &[]);
    let moments = (0..).map(|beat| (f64::from(beat) * 0.0107 / BLOCK_S) as usize);
    assert_eq!(rig.bangs("beat.out", 300), Vec::from_iter(moments.take_while(|&block| block < 300)));
    assert_eq!(rig.probe("beat.count").number(), 75.0);
    rig.set("beat", "on", 0.0);
    assert!(rig.bangs("beat.out", 20).is_empty());
}

#[test]
fn a_button_flips_a_toggle_whose_rises_are_noticed() {
    let nodes = r#""go": Bang(at_start: true), "state": Toggle(), "rise": Change(when: Rises), "any": Change()"#;
    let mut rig = rig(nodes, &["go -> state -> rise", "state -> any"]);
    assert_eq!(rig.numbers("state.out", 2), [1.0; 2]);
    for (state, rises) in [(0.0, 0), (1.0, 1), (0.0, 0)] {
        rig.set("go", "in", 1.0);
        assert_eq!(rig.bangs("rise.out", 3).len(), rises);
        assert_eq!(rig.probe("state.out").number(), state);
        assert_eq!(rig.probe("any.out").take_peaks().sum::<f32>(), 1.0);
    }
}

#[test]
fn a_ramp_is_straight_and_turns_from_where_it_is() {
    let mut rig = rig(r#""goal": Number(value: 10), "line": Ramp(from: 0, duration_s: 1)"#, &["goal -> line.to"]);
    let first = rig.numbers("line.out", 151);
    first.iter().zip(0..).for_each(|(&number, block)| assert_near(number, 10.0 * f64::from(block) * BLOCK_S, 1e-5));
    rig.set("goal", "value", 0.0);
    assert_near(rig.numbers("line.out", 76)[75], 10.0 * 151.0 * BLOCK_S * (1.0 - 75.0 * BLOCK_S), 1e-5);
    assert!(matches!(rig.bangs("line.done", 400)[..], [299 | 300]));
    assert_eq!(rig.probe("line.out").number(), 0.0);
}

#[test]
fn a_ramp_whose_goal_never_rests_follows_it_by_its_duration() {
    let nodes = r#""goal": Ramp(from: 0, to: 10, duration_s: 10), "line": Ramp(duration_s: 0.1)"#;
    assert_near(rig(nodes, &["goal -> line.to"]).numbers("line.out", 751)[750], 2.0 - 0.1, 1e-5);
}

#[test]
fn a_bang_is_one_change_and_a_flipped_toggle_can_be_told_what_it_was_told_before() {
    let mut rig = rig(r#""go": Bang(), "change": Change(), "state": Toggle()"#, &["go -> change -> state"]);
    rig.play(1);
    rig.set("go", "in", 1.0);
    assert_eq!(rig.numbers("state.out", 3), [1.0; 3]);
    rig.set("state", "on", 0.0);
    assert_eq!(rig.numbers("state.out", 3), [0.0; 3]);
}

#[test]
fn a_value_from_outside_outlasts_its_node_until_the_patch_changes_it() {
    let nodes = |channels: &str, db: i32| {
        format!(
            r#""tone": Signal(sound: Sine, frequency_hz: 375, db: 0), "some": Pick(channels: {channels}), "level": Gain(db: {db})"#
        )
    };
    let (wires, level) = (["tone -> some -> level -> out"], |heard: &[f32]| f64::from(dsp::level::peak(heard)));
    let mut rig = rig(&nodes("[1]", 0), &wires);
    rig.set("level", "db", -40.0);
    for channels in ["[1, 1]", "[1]"] {
        rig.play(40);
        rig.load(&nodes(channels, 0), &wires);
        assert!(level(&rig.play(40)[0]) < 0.0101 && rig.engine.numbers_set("level") == [(1, -40.0)]);
    }
    rig.load(&nodes("[1, 1]", -20), &wires);
    assert_near(level(&rig.play(40)[0][4000..]), 0.1, 1e-4);
}

#[test]
fn an_lfo_has_its_shape_and_its_range() {
    type Shape = fn(f64) -> f64;
    let shapes: [(&str, Shape); 4] = [
        ("Sine", |turn| (TAU * turn).sin()),
        ("Triangle", |turn| (TAU * turn).sin().asin() * 4.0 / TAU),
        ("Saw", |turn| 2.0 * turn.fract() - 1.0),
        ("Square", |turn| (TAU * turn).sin().signum()),
    ];
    for (wave, shape) in shapes {
        let mut rig = rig(&format!(r#""wave": Lfo(wave: {wave}, frequency_hz: 2, min: 10, max: 30, phase: 10)"#), &[]);
        for (number, block) in rig.numbers("wave.out", 400).into_iter().zip(0..) {
            assert_near(number, 20.0 + 10.0 * shape(2.0 * f64::from(block) * BLOCK_S + 1.0 / 36.0), 1e-4);
        }
    }
}

#[test]
fn dice_are_fair_and_repeatable_and_each_has_its_own_luck() {
    let dice = "Random(min: 1, max: 6, whole: true)";
    let nodes = format!(r#""beat": Metro(interval_s: 0.001), "a": {dice}, "b": {dice}"#);
    let [a, again, b] =
        ["a.out", "a.out", "b.out"].map(|die| rig(&nodes, &["beat -> a", "beat -> b"]).numbers(die, 3000));
    assert!(a == again && a != b);
    let counts = [1.0, 2.0, 3.0, 4.0, 5.0, 6.0].map(|face| a.iter().filter(|&&number| number == face).count());
    // Four standard deviations of a binomial count.
    assert!(counts.iter().sum::<usize>() == 3000 && counts.iter().all(|count| count.abs_diff(500) < 82), "{counts:?}");
}

#[test]
fn scale_maps_clips_and_bends() {
    for (given, more, wanted) in [
        (0.25, "", 2575.0),
        (2.0, "", 10_000.0),
        (-1.0, ", clip: false", -9800.0),
        (0.5, ", exponential: true", 1000.0),
    ] {
        let nodes = format!(r#""a": Number(value: {given}), "b": Scale(to: (100, 10000){more})"#);
        assert_near(rig(&nodes, &["a -> b"]).numbers("b.out", 1)[0], wanted, 1e-3);
    }
    assert!(rig(r#""b": Scale(exponential: true)"#, &[]).said.contains("cannot reach or cross zero"));
}

#[test]
fn a_speed_limit_passes_steps_and_in_the_end_the_last_value() {
    let nodes = r#""line": Ramp(from: 0, duration_s: 0.45), "slow": SpeedLimit(interval_s: 0.1)"#;
    let mut steps = rig(nodes, &["line -> slow"]).numbers("slow.out", 375);
    steps.dedup();
    assert_eq!((steps.len(), steps[0], steps[5]), (6, 0.0, 1.0));
}

#[test]
fn what_is_packed_is_unpacked() {
    let nodes = r#""at": PackPosition(azimuth: 90, distance: 2, x: 2), "head": PackPose(yaw: 30, pitch: -20, roll: 10),
        "angles": UnpackPose(), "parts": UnpackPosition()"#;
    let mut rig = rig(nodes, &["at -> head -> angles -> parts"]);
    rig.play(1);
    let wanted = [
        ("angles.yaw", 30.0),
        ("angles.pitch", -20.0),
        ("angles.roll", 10.0),
        ("parts.azimuth", 45.0),
        ("parts.distance", 8f64.sqrt()),
    ];
    wanted.into_iter().for_each(|(outlet, number)| assert_near(rig.probe(outlet).number(), number, 1e-4));
    assert!(rig.probe("at.positions").positions().all(|at| at.abs_diff_eq(Vec3::new(2.0, 2.0, 0.0), 1e-6)));
}

#[test]
fn a_key_is_down_until_it_is_released() {
    let mut rig = rig(r#""key": Key(key: "a")"#, &[]);
    rig.set("key", "press", 1.0);
    assert_eq!((rig.bangs("key.pressed", 3), rig.probe("key.down").number()), (vec![0], 1.0));
    rig.set("key", "release", 1.0);
    assert_eq!(rig.numbers("key.down", 2)[1], 0.0);
    rig.load(r#""key": Key(key: "Spase")"#, &[]);
    assert!(rig.said.contains("did you mean `Space`?"), "{}", rig.said);
}

#[test]
#[cfg(target_os = "linux")]
fn a_midi_controller_drives_any_inlet() {
    use serialport::SerialPort;
    use std::io::Write;
    let (mut controller, port) = serialport::TTYPort::pair().unwrap();
    let nodes = format!(
        r#""desk": MidiIn(device: {:?}, channel: 2, controllers: {{"knob": 7}}, notes: {{"pad": 60}}),
        "angle": Scale(to: (0, 127)), "head": PackPose(), "seen": UnpackPose()"#,
        port.name().unwrap()
    );
    let mut rig = Rig::watched(Mode::Live, &nodes, &["desk.knob -> angle -> head -> seen"]);
    crate::rig::until(|| {
        // The knob, then the same knob on another channel, then the pad.
        controller.write_all(&[0xb1, 7, 50, 0xb0, 7, 99, 0x91, 60, 100]).unwrap();
        !rig.bangs("desk.pad", 1).is_empty()
    });
    assert_near(rig.probe("seen.yaw").number(), 50.0, 1e-3);
}
