use super::*;
use rig::largest_step;
use std::f64::consts::TAU;

const TONE: &str = r#""tone": Signal(sound: Sine, frequency_hz: 100, db: -20)"#;
const SLOPE: f32 = (0.1 * 100.0 * TAU / RATE) as f32;
const BLOCKS: usize = 101;
const EDIT: usize = 128 * BLOCKS;
/// When the crossfade is over.
const SETTLED: usize = EDIT + 2400;

fn heard_through(versions: [&str; 2]) -> Vec<f32> {
    let mut rig = Rig::empty("".as_ref(), nodes::registry(), node::host::Config::new(Mode::Render, devices::desktop()));
    let play = |text| {
        rig.load(&format!("{TONE}, {}", code("", text)), &["tone -> it -> out"]);
        rig.play(BLOCKS).remove(0)
    };
    versions.map(play).concat()
}

fn tone(frame: usize, delay: usize) -> f64 {
    0.1 * (TAU * (frame - delay) as f64 / 480.0).sin()
}

#[test]
fn an_edit_keeps_time_and_whatever_keeps_its_name() {
    let old = "let t = table(7000); y = past(x, 5000) + t[state.n] + time; t[state.n] = x; state.n += 1;";
    let new =
        "state.other = 1; let t = table(7000); y = past(x, 6100) + t[state.n] + time; t[state.n] = x; state.n += 1;";
    let heard = heard_through([old, new]);
    assert!(largest_step(&heard[8000..]) < 2.5 * SLOPE);
    assert_is(&heard[SETTLED..], |n| tone(SETTLED + n, 6100) + tone(SETTLED + n, 7000) + (SETTLED + n) as f64 / RATE);
}

#[test]
fn state_that_is_renamed_starts_again_and_first_comes_only_with_new_state() {
    let counting = "if first { state.n = 7; } state.n += 1; y = state.n / rate;";
    let kept = heard_through([counting, &format!("{counting} y *= 2;")]);
    assert_is(&kept[SETTLED..], |frame| 2.0 * (SETTLED + frame + 8) as f64 / RATE);
    let renamed = heard_through([counting, &counting.replace(".n", ".m")]);
    assert_is(&renamed[SETTLED..], |frame| (SETTLED - EDIT + frame + 8) as f64 / RATE);
}

#[test]
fn a_delay_that_an_edit_adds_or_lengthens_does_not_click() {
    for old in ["y = x;", "y = past(x, 3);"] {
        let heard = heard_through([old, "y = past(x, 4000);"]);
        assert!(largest_step(&heard) < 1.2 * SLOPE, "{old}");
        assert_is(&heard[EDIT + 5000..], |frame| tone(EDIT + 5000 + frame, 4000));
    }
}

#[test]
fn after_a_mistake_the_old_code_plays_on() {
    assert_is(&heard_through(["y = x / 2;", "y = x / ;"]), |frame| tone(frame, 0) / 2.0);
}

#[test]
fn sources_bring_their_positions_and_their_state_follows_them() {
    let it = code(r#"inlets: {"x": Audio, "at": Positions},"#, "state.sum += at[channel].y / rate; y = state.sum;");
    let nodes = format!(r#"{TONE}, {it}, "a": Source(at: Xyz(0, 1, 0)), "b": Source(at: Xyz(0, -2, 0))"#);
    let wires = ["tone -> a -> it -> out", "tone -> b -> it"];
    let mut rig = Rig::render(&nodes, &wires);
    let sum = |frame: usize| (frame + 1) as f64 / RATE;
    assert_is(&rig.play(BLOCKS)[0], sum);
    rig.load(&nodes, &["tone -> a", "tone -> b -> it -> out"]);
    rig.play(20);
    assert_is(&rig.play(1)[0], |frame| -2.0 * sum(EDIT + 20 * 128 + frame));
}
