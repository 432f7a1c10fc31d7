use crate::rig::{Rig, largest_step, until, write_wav};
use crate::*;
use engine::Transport;
use node::Value;

const RAMPS: &str = r#""a": Source(file: "ramp.wav"), "b": Player(file: "ramp.wav"), "both": Pack()"#;
const WIRES: [&str; 3] = ["a -> both.in1", "b -> both.in2", "both -> out"];

fn steer(rig: &mut Rig, transport: Transport) {
    rig.engine.steer(transport).unwrap();
}

/// Until the clock has left the place that it was put at. Gives the block that starts there.
fn first_block_heard(rig: &mut Rig, seconds: f64) -> Vec<Vec<f32>> {
    let mut all = (0..5000).map(|_| (rig.play(1), rig.engine.clock().seconds));
    all.find(|(_, after)| *after > seconds + 1e-9).unwrap().0
}

#[track_caller]
fn assert_in_step(rig: &mut Rig) {
    let (seconds, heard) = (rig.engine.clock().seconds as f32, rig.play(1));
    assert!(heard.iter().all(|ramp| (ramp[0] - seconds).abs() < 1e-6), "{:?} at {seconds}", [heard[0][0], heard[1][0]]);
}

#[test]
fn after_a_locate_the_room_rings_as_it_does_in_a_render() {
    let folder = folder();
    let nodes = r#""a": Source(file: "noise.wav", looped: true), "path": Orbit(deg_per_s: 0, radius: 2), "r": Room(rt60_s: 0.3, order: 1)"#;
    let wires = ["a -> r -> out", "path -> a.at"];
    for (seconds, is_paused) in [(1.6, false), (1.6, true), (0.16, false), (0.0, false)] {
        let (mut whole, mut located) = (start(&folder, nodes, &wires), start(&folder, nodes, &wires));
        whole.play(blocks(seconds));
        located.play(300);
        let orders = [Transport::Pause, Transport::Locate(seconds), Transport::Play];
        for order in orders.into_iter().filter(|order| is_paused || matches!(order, Transport::Locate(_))) {
            steer(&mut located, order);
            located.play(if is_paused && order != Transport::Play { 20 } else { 0 });
        }
        let mut heard = first_block_heard(&mut located, seconds);
        heard.iter_mut().zip(located.play(49)).for_each(|(first, rest)| first.extend(rest));
        assert!(error_db(&heard, &whole.play(50)) < -100.0, "{seconds}");
    }
}

#[test]
fn a_pause_fades_and_holds_and_all_go_on_in_step() {
    let folder = folder();
    let mut rig = start(&folder, RAMPS, &WIRES);
    rig.play(375);
    steer(&mut rig, Transport::Pause);
    let stopping = rig.play(10);
    let held = rig.engine.clock();
    assert!(rig.play(50).concat().iter().all(|&sample| sample == 0.0) && held.is_paused && rig.engine.clock() == held);
    steer(&mut rig, Transport::Play);
    assert!(stopping.iter().chain(&rig.play(10)).all(|fade| largest_step(fade) < 1.1 / 480.0));
    assert_in_step(&mut rig);
}

#[test]
fn a_loop_comes_round_and_can_be_ended() {
    let folder = folder();
    let mut rig = start(&folder, RAMPS, &WIRES);
    rig.play(blocks(2.0));
    assert!(rig.engine.set("clock", "loop", &Value::List(vec![Value::Number(1.0), Value::Number(1.2)])));
    rig.play(30);
    let times = Vec::from_iter((0..blocks(1.0)).map(|_| (rig.play(1), rig.engine.clock().seconds).1));
    assert!(times.iter().all(|time| (1.0..1.203).contains(time)));
    assert!((4..=5).contains(&times.windows(2).filter(|pair| pair[1] < pair[0]).count()));
    assert!(rig.engine.set("clock", "loop", &Value::None));
    rig.play(blocks(0.5));
    assert!(rig.engine.clock().seconds > 1.4);
    assert_in_step(&mut rig);
    assert!(
        rig.engine.steer(Transport::Loop(Some([2.0, 1.0]))).is_err()
            && rig.engine.steer(Transport::Locate(f64::NAN)).is_err()
    );
}

#[test]
fn a_file_that_is_streamed_is_waited_for_and_one_that_is_added_catches_up() {
    let folder = folder();
    write_wav(&folder.path().join("ramp.wav"), 1, 48_000, (0..50 * RATE).map(|frame| frame as f32 / RATE as f32));
    let mut rig = Rig::new(folder.path(), Mode::Live, r#""a": Source(file: "ramp.wav")"#, &["a -> out"]);
    let await_step = |rig: &mut Rig| {
        until(|| {
            let (seconds, heard) = (rig.engine.clock().seconds as f32, rig.play(1));
            seconds > 30.0 && heard.iter().all(|ramp| (ramp[0] - seconds).abs() < 1e-5)
        })
    };
    steer(&mut rig, Transport::Locate(30.0));
    await_step(&mut rig);
    rig.load(RAMPS, &WIRES);
    rig.play(20);
    await_step(&mut rig);
}

#[test]
fn a_new_player_starts_at_its_beginning_until_the_clock_is_used() {
    let folder = folder();
    for (is_used, wanted) in [(false, 20.0 * 128.0 / 48_000.0), (true, 1.0 + 20.0 * 128.0 / 48_000.0)] {
        let mut rig = start(&folder, r#""a": Signal(db: -200)"#, &["a -> out"]);
        is_used.then(|| steer(&mut rig, Transport::Play));
        rig.play(375);
        rig.load(r#""b": Player(file: "ramp.wav")"#, &["b -> out"]);
        assert!((rig.play(21)[0][20 * 128] - wanted).abs() < 1e-6);
    }
}

#[test]
fn an_edited_path_and_an_edited_script_stay_in_step() {
    let nodes = |end: u32| {
        let script = format!(
            r#"Script(outlets: {{"by_clock": Number, "own": Number}}, code: "by_clock = clock; own = time; {end}", rate_hz: 2000)"#
        );
        format!(r#""path": Path(keyframes: [(0, Xyz(0, 0, 0)), ({end}, Xyz({end}, 0, 0))]), "script": {script}"#)
    };
    let mut rig = Rig::watched(Mode::Render, &nodes(10), &[]);
    rig.play(375);
    rig.load(&nodes(20), &[]);
    rig.play(76);
    assert!((rig.probe("path.positions").positions().next().unwrap().x - 1.2).abs() < 1e-6);
    assert!(
        (rig.probe("script.by_clock").number() - 1.2).abs() < 1e-6
            && (rig.probe("script.own").number() - 0.2).abs() < 1e-6
    );
}

#[test]
fn a_node_or_a_port_that_is_called_clock_keeps_its_name() {
    let nodes = r#""clock": Number(value: 0.5), "script": Script(inlets: {"clock": Number}, outlets: {"x": Number}, code: "x = clock;")"#;
    let mut rig = Rig::watched(Mode::Render, nodes, &["clock -> script"]);
    rig.set("clock", "value", 0.25);
    assert_eq!(rig.numbers("script.x", 5)[4], 0.25);
}

#[test]
fn a_clock_that_is_located_just_beyond_the_loop_plays_on() {
    let folder = folder();
    let mut rig =
        start(&folder, r#""a": Source(file: "ramp.wav"), "late": Delay(time_ms: 500)"#, &["a -> late -> out"]);
    [Transport::Loop(Some([1.0, 2.0])), Transport::Locate(2.2)].into_iter().for_each(|order| steer(&mut rig, order));
    assert!((first_block_heard(&mut rig, 2.2)[0][0] - 1.7).abs() < 1e-6);
}
