use crate::assert_near;
use crate::program::Desk;
use crate::rig::Rig;
use devices::local;
use node::Mode;

const CLICK: &str = r#""click": Signal(sound: Clicks, db: 0, interval_s: 100)"#;
const SOFTER: &str = r#"Patch(
    args: {"db": -20},
    nodes: {"in": Inlet(), "time_ms": Inlet(), "late": Delay(time_ms: 0), "level": Gain(db: Arg("db")), "out": Outlet()},
    wires: ["in -> late -> level -> out", "time_ms -> late.time_ms"],
)"#;

fn wrapper(inner: &str) -> String {
    format!(
        r#"Patch(nodes: {{"in": Inlet(), "inner": Sub(file: "{inner}"), "out": Outlet()}}, wires: ["in -> inner -> out"])"#
    )
}

fn desk() -> Desk {
    let desk = Desk::new();
    desk.write("softer.ron", SOFTER);
    desk
}

fn through(desk: &Desk, sub: &str) -> Rig {
    Rig::new(&desk.path(""), Mode::Render, &format!(r#"{CLICK}, "it": {sub}"#), &["click -> it -> out"])
}

#[test]
fn args_inlets_and_inner_parameters_can_all_be_given() {
    let desk = desk();
    for (more, frame, level) in [
        ("", 0, 0.1),
        (r#", args: {"db": -40}"#, 0, 0.01),
        (", db: -40, time_ms: 1", 48, 0.01),
        (r#", args: {"late.time_ms": 2}"#, 96, 0.1),
    ] {
        let heard = through(&desk, &format!(r#"Sub(file: "softer.ron"{more})"#)).play(1);
        assert_near(heard[0][frame].into(), level, 1e-7);
    }
}

#[test]
fn they_nest_with_paths_relative_to_each_file_and_set_reaches_inside() {
    let desk = desk();
    std::fs::create_dir(desk.path("deep")).unwrap();
    desk.write("deep/0.ron", &wrapper("../softer.ron"));
    (1..20).for_each(|level| desk.write(&format!("deep/{level}.ron"), &wrapper(&format!("{}.ron", level - 1))));
    desk.save_patch(&format!(r#"{CLICK}, "it": Sub(file: "deep/19.ron")"#), &["click -> it -> out"]);
    let setting = format!("it.{}level.db=-40", "inner.".repeat(20));
    desk.run(&["render", "p.ron", "-o", "a.wav", "--seconds", "0.01", "--set", &setting], 0);
    assert_near(desk.sound("a.wav")[0][0].into(), 0.01, 1e-7);
}

#[test]
fn a_setting_comes_before_an_inlets_value_and_is_told_of_a_wire() {
    let desk = desk();
    let nodes = format!(r#"{CLICK}, "it": Sub(file: "softer.ron", time_ms: 1), "knob": Number()"#);
    let render = ["render", "p.ron", "-o", "a.wav", "--seconds", "0.01", "--set", "it.late.time_ms=2"];
    desk.save_patch(&nodes, &["click -> it -> out"]);
    assert!(!desk.run(&render, 0).contains("warning"));
    assert_near(desk.sound("a.wav")[0][96].into(), 0.1, 1e-7);
    desk.save_patch(&nodes, &["click -> it -> out", "knob -> it.time_ms"]);
    assert!(desk.run(&render, 0).contains("`it.late.time_ms` has a wire, so this value is not used"));
}

#[test]
fn a_mistake_names_the_inner_file_and_line() {
    let desk = desk();
    desk.write("broken.ron", &SOFTER.replace("Gain", "Gian"));
    desk.write("outer.ron", &wrapper("broken.ron"));
    desk.write("a.ron", &wrapper("b.ron"));
    desk.write("b.ron", &wrapper("./a.ron"));
    (0..40).for_each(|level| desk.write(&format!("{level}.ron"), &wrapper(&format!("{}.ron", level + 1))));
    for (sub, words) in [
        (r#"Sub(file: "outer.ron")"#, "broken.ron:3:"),
        (r#"Sub(file: "a.ron")"#, "includes itself"),
        (r#"Sub(file: "0.ron")"#, "nested 32 deep"),
        (r#"Sub(file: "softer.ron", args: {"bd": 1})"#, "has no arg `bd`"),
        (r#"Sub(file: "softer.ron", db: "loud")"#, "p.ron:1:"),
        (r#"Sub(file: "builtin:ambisonic")"#, "did you mean `ambisonics`?"),
    ] {
        let rig = through(&desk, sub);
        assert!(!rig.is_loaded && rig.said.contains(words), "{sub}: {}", rig.said);
    }
}

#[test]
fn a_few_small_files_cannot_make_a_billion_nodes() {
    let desk = Desk::new();
    for level in 0..30 {
        let sub = format!(r#"Sub(file: "{}.ron")"#, level + 1);
        desk.write(&format!("{level}.ron"), &format!(r#"Patch(nodes: {{"a": {sub}, "b": {sub}}})"#));
    }
    desk.write("30.ron", r#"Patch(nodes: {"a": Gain()})"#);
    assert!(desk.run(&["check", "0.ron"], 2).contains("may have 20000 nodes"));
}

#[test]
fn a_saved_subpatch_changes_in_every_place_and_keeps_its_state() {
    let (desk, sub) = (desk(), r#"Sub(file: "softer.ron", time_ms: 100)"#);
    let (nodes, wires) = (format!(r#"{CLICK}, "a": {sub}, "b": {sub}"#), ["click -> a -> b -> out"]);
    let mut rig = Rig::new(&desk.path(""), Mode::Live, &nodes, &wires);
    let mut heard = rig.play(2).swap_remove(0);
    // The click is in the first delay now.
    desk.write("softer.ron", &SOFTER.replace("-20", "-10"));
    assert!(rig.load(&nodes, &wires).files.contains(&local(desk.path("softer.ron"))));
    heard.extend(rig.play(100).swap_remove(0));
    assert_near(heard[9600].into(), 0.1, 1e-6);
}

#[test]
fn each_built_in_renderer_puts_a_source_on_its_side_and_follows_the_head() {
    for renderer in ["head-in-space", "ambisonics", "vbap", "room", "diy-renderer"] {
        let nodes = format!(
            r#""noise": Signal(sound: White), "head": Puck(), "ears": Sub(file: "builtin:{renderer}", positions: [Aed(90, 0, 1)])"#
        );
        let mut rig = Rig::render(&nodes, &["noise -> ears -> out", "head -> ears.listener"]);
        assert_eq!(rig.said, "");
        for (yaw, side) in [(0.0, 1.0), (180.0, -1.0)] {
            rig.set("head", "yaw", yaw);
            let ears = rig.play(200);
            let ild = dsp::analysis::ild_db([&ears[0][12_000..], &ears[1][12_000..]]);
            assert!(side * ild > 2.0, "{renderer} at yaw {yaw}: {ild}");
        }
    }
}

#[test]
fn a_subpatch_sounds_exactly_as_its_nodes_would() {
    let flat =
        format!(r#"{CLICK}, "field": AmbiEncode(order: 2, positions: [Aed(40, 10, 1)]), "ears": AmbiBinaural()"#);
    let wanted = Rig::render(&flat, &["click -> field -> ears -> out"]).play(4).concat();
    let sub = r#"Sub(file: "builtin:ambisonics", order: 2, positions: [Aed(40, 10, 1)])"#;
    let heard = through(&Desk::new(), sub).play(4).concat();
    assert!(heard.len() == wanted.len() && heard.iter().zip(wanted).all(|(a, b)| (a - b).abs() < 1e-6));
}

#[test]
fn the_built_in_room_takes_wires_and_warns_of_channels_with_no_places() {
    let nodes = r#""a": Signal(count: 4), "n": Number(value: 0.25), "ears": Sub(file: "builtin:room", order: 1)"#;
    let mut rig = Rig::watched(node::Mode::Render, nodes, &["a -> ears -> out", "n -> ears.rt60_s"]);
    assert!(
        rig.said.contains("warning: these 4 channels have no positions, so they are mixed to one source"),
        "{}",
        rig.said
    );
    rig.play(1);
    let room = rig.engine.node("ears.room").unwrap();
    let inlet = room.ports.inlets.iter().position(|port| port.name == "rt60_s").unwrap();
    assert_eq!(room.inlet_probes()[inlet].number(), 0.25);
}
