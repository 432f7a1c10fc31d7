use crate::program::Desk;
use crate::rig::{Rig, largest_step, until};
use crate::{BLOCK_S, assert_near};
use dsp::Vec3;
use node::Mode;

/// A script called `it`, with a number in and a number out.
fn script(code: &str) -> String {
    format!(r##""it": Script(inlets: {{"x": Number}}, outlets: {{"y": Number}}, rate_hz: 2000, code: r#"{code}"#)"##)
}

#[test]
fn it_has_a_clock_and_a_state_of_its_own() {
    let code = "if first { state.sum = 0.0; } state.sum += dt; y = state.sum + time;";
    let found = Rig::watched(Mode::Render, &script(code), &[]).numbers("it.y", 100);
    found.into_iter().zip(0..).for_each(|(y, block)| assert_near(y, 2.0 * f64::from(block) * BLOCK_S, 1e-6));
}

#[test]
fn it_can_map_a_tracker_and_place_sources() {
    let nodes = r##""head": Puck(yaw: 20), "beat": Metro(interval_s: 0.01), "it": Script(
        inlets: {"head": Pose, "beat": Bang},
        outlets: {"doubled": Pose, "seen": Positions, "third": Bang, "words": Text},
        code: r#"
            doubled = pose(2 * head.yaw, 0, 0);
            seen = [doubled.to_head(aed(130, 0, 2)), xyz(1, 2, 3)];
            if beat { state.count = (state.count ?? 0) + 1; third = state.count % 3 == 0; }
            words = `yaw ${head.yaw}`;
        "#)"##;
    let mut rig = Rig::watched(Mode::Render, nodes, &["head -> it", "beat -> it"]);
    assert_eq!(rig.bangs("it.third", 35), [7, 18, 30]);
    let seen: Vec<Vec3> = rig.probe("it.seen").positions().collect();
    assert!(seen[0].abs_diff_eq(2.0 * Vec3::Y, 1e-5) && seen[1] == Vec3::new(1.0, 2.0, 3.0), "{seen:?}");
}

#[test]
fn it_can_be_a_panning_law_and_renders_the_same_every_time() {
    let law = script("let angle = PI() / 2.0 * random(); y = [cos(angle), sin(angle)];").replace("2000", "2");
    let nodes = format!(r#""click": Signal(sound: Clicks, db: 0, interval_s: 0.25), {law}, "pan": Matrix()"#);
    let [heard, again] = [(); 2].map(|()| Rig::render(&nodes, &["click -> pan -> out", "it -> pan"]).play(375));
    assert!(heard == again && heard[0][12_000] != heard[0][36_000]);
    for frame in [0, 12_000, 36_000] {
        assert_near(heard[0][frame].hypot(heard[1][frame]).into(), 1.0, 1e-5);
    }
}

#[test]
fn a_mistake_is_found_on_loading_and_placed() {
    for (code, words) in [
        ("y = 1;\ny = z;", "p.ron:2:5"),
        ("y = (1;", "p.ron:1:"),
        ("loop {}", "a loop that never ends"),
        ("fn deep(n) { deep(n + 1) } y = deep(0);", "overflow"),
        (r#"let s = "a"; loop { s += s; }"#, "too large"),
        (r#"y = "loud";"#, "`y` is text"),
        (r#"import "p" as p;"#, "p.ron:1:"),
        (r#"eval("1");"#, "p.ron:1:"),
        (r#"open_file("p.ron");"#, "open_file"),
        ("y = time ^ 2;", "a power with `**`"),
        ("y = state.sum + 1.0;", "no value yet"),
        ("sleep(100);", "cannot sleep"),
    ] {
        let rig = Rig::render(&script(code), &[]);
        assert!(!rig.is_loaded && rig.said.contains(words), "{code}: {}", rig.said);
    }
}

#[test]
fn it_cannot_load_a_script_that_lies_beside_it() {
    let desk = Desk::new();
    desk.write("secret.rhai", "export const KEY = 7;");
    desk.save_patch(&script(r#"import "secret" as secret; y = secret::KEY;"#), &[]);
    assert!(desk.run(&["check", "p.ron"], 2).contains("p.ron:1:"));
}

#[test]
fn an_empty_file_is_not_taken_for_a_script() {
    let desk = Desk::new();
    desk.write("law.rhai", "");
    let rig = Rig::new(&desk.path(""), Mode::Render, r#""it": Script(file: "law.rhai")"#, &[]);
    assert!(!rig.is_loaded && rig.said.contains("law.rhai is empty"), "{}", rig.said);
}

#[test]
fn a_loop_that_starts_while_playing_is_an_error_on_that_node_and_the_sound_goes_on() {
    let looping = script("while x > 0.5 {} y = -6.0;");
    let nodes =
        format!(r#""tone": Signal(sound: Sine, frequency_hz: 100), "knob": Number(), {looping}, "level": Gain()"#);
    let mut rig = Rig::watched(Mode::Live, &nodes, &["tone -> level -> out", "knob -> it -> level.db"]);
    let mut heard = Vec::new();
    for (knob, words) in [(1.0, "a loop that never ends"), (0.0, "runs again")] {
        rig.set("knob", "value", knob);
        until(|| {
            heard.extend(rig.play(4).swap_remove(0));
            rig.says("it", words)
        });
    }
    let level = 10f32.powf(-18.0 / 20.0);
    assert!(heard.chunks_exact(480).all(|cycle| (dsp::level::peak(cycle) - level).abs() < 1e-4));
    assert!(largest_step(&heard) < level / 70.0);
}

#[test]
fn closures_count_toward_the_budget_and_no_gain_is_a_level() {
    let looping =
        Rig::render(&script("for i in 0..100 { [1].map(|z| { let n = 0; for j in 0..50000 { n += z; } n }); }"), &[]);
    assert!(looping.said.contains("a loop that never ends"), "{}", looping.said);
    assert_eq!(Rig::watched(Mode::Render, &script("y = gain_to_db(x);"), &[]).numbers("it.y", 1), [-200.0]);
}

#[test]
fn a_new_or_edited_script_does_not_answer_to_zero_first() {
    let nodes = |code| format!(r#""knob": Number(value: -40), {}"#, script(code));
    let mut rig = Rig::watched(Mode::Live, &nodes("y = x;"), &["knob -> it"]);
    assert_eq!(rig.numbers("it.y", 1), [-40.0]);
    rig.set("knob", "value", -60.0);
    until(|| rig.numbers("it.y", 1) == [-60.0]);
    rig.load(&nodes("y = x - 1.0;"), &["knob -> it"]);
    assert_eq!(rig.numbers("it.y", 1), [-61.0]);
}

#[test]
fn a_render_in_which_a_script_fails_writes_nothing() {
    let desk = Desk::new();
    desk.write("law.rhai", "y = 0;\nif time > 0.1 { throw \"too late\"; }");
    let nodes = r#""tone": Signal(), "it": Script(file: "law.rhai", outlets: {"y": Number}), "level": Gain()"#;
    desk.save_patch(nodes, &["tone -> level -> out", "it -> level.db"]);
    let said = desk.run(&["render", "p.ron", "-o", "a.wav", "--seconds", "1"], 2);
    assert!(said.contains("law.rhai:2:") && said.contains("too late") && !desk.path("a.wav").exists(), "{said}");
}
