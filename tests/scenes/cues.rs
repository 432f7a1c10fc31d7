use crate::rig::Rig;
use crate::*;
use engine::Transport;

const NUMBER: &str = r#""n": Number(value: 1, min: -100, max: 100)"#;

fn watched(folder: &TempDir, nodes: &str) -> Rig {
    let mut rig = start(folder, nodes, &[]);
    rig.engine.watch(true);
    rig
}

fn number_at(rig: &mut Rig, seconds: f64) -> f64 {
    [Transport::Pause, Transport::Locate(seconds)].into_iter().for_each(|order| rig.engine.steer(order).unwrap());
    rig.numbers("n.out", 10)[9]
}

#[test]
fn a_value_depends_only_on_the_time_and_a_fade_starts_where_the_last_had_got_to() {
    let folder = folder();
    std::fs::write(
        folder.path().join("cues.csv"),
        "Time (ms);Set;Value;Fade (s)\n3000;n.value;0;2\n1000;n.value;9,0;4\n6000;n.value;-7;\n",
    )
    .unwrap();
    for cues in [r#"cues: [(1, "n.value", 9, 4), (3, "n.value", 0, 2), (6, "n.value", -7)]"#, r#"file: "cues.csv""#] {
        let mut rig = watched(&folder, &format!(r#"{NUMBER}, "cues": Cues({cues})"#));
        for (seconds, wanted) in [(7.0, -7.0), (2.0, 3.0), (4.0, 2.5), (0.5, 1.0), (5.5, 0.0)] {
            assert!((number_at(&mut rig, seconds) - wanted).abs() < 0.01, "{cues} at {seconds}");
        }
        rig.load(NUMBER, &[]);
        assert_eq!(rig.numbers("n.out", 1), [1.0], "with no cues, the patch's value is back");
    }
}

#[test]
fn a_bang_comes_on_the_nearest_block_and_not_for_being_passed_over() {
    let folder = folder();
    let mut rig = watched(
        &folder,
        r#""b": Bang(), "cues": Cues(cues: [(0, "b.in", true), (0.1, "b.in", true), (2, "b.in", true)])"#,
    );
    assert_eq!(rig.bangs("b.out", 100), [0, 37]);
    rig.engine.steer(Transport::Locate(3.0)).unwrap();
    assert_eq!(rig.bangs("b.out", 100), [0; 0]);
}

#[test]
fn a_position_fades_round_the_origin() {
    let folder = folder();
    let nodes = r#""a": Source(file: "noise.wav", at: Aed(150, 0, 1)), "r": AmbiEncode(order: 1), "cues": Cues(cues: [(0, "a.at", Aed(-90, 0, 1), 1.2)])"#;
    let mut rig = start(&folder, nodes, &["a -> r -> out"]);
    rig.play(blocks(0.8));
    assert!((azimuth(&rig.play(1)) + 130.0).abs() < 0.5);
}

#[test]
fn a_wrong_cue_is_refused_with_its_line() {
    let folder = folder();
    for (row, cause) in [
        ("1,n.valeu,2,0", "did you mean `value`?"),
        ("1,g.db,900,0", "its range is"),
        ("1,g.db,,0", "needs a value"),
        ("-1,g.db,0,0", "has to be from 0"),
        ("1,wired.db,0,0", "has a wire"),
        ("1,g.db,Aed(1,2,3),0", "in quotes"),
    ] {
        std::fs::write(folder.path().join("cues.csv"), format!("t,set,value,fade_s\n0,g.db,0,0\n{row}\n")).unwrap();
        let nodes = format!(r#"{NUMBER}, "g": Gain(), "wired": Gain(), "cues": Cues(file: "cues.csv")"#);
        let rig = Rig::new(folder.path(), Mode::Render, &nodes, &["n -> wired.db"]);
        assert!(!rig.is_loaded && rig.said.contains("cues.csv:3: ") && rig.said.contains(cause), "{}", rig.said);
    }
}

#[test]
fn a_room_that_a_cue_lengthens_rings_out_in_a_render_and_is_led_into_by_a_locate() {
    let folder = folder();
    let nodes = r#""a": Source(file: "noise.wav"), "r": Room(rt60_s: 0.1, order: 0, reflections: 1), "cues": Cues(cues: [(0.2, "r.rt60_s", 1)])"#;
    let (mut whole, mut located) =
        (start(&folder, nodes, &["a -> r -> out"]), start(&folder, nodes, &["a -> r -> out"]));
    assert!(whole.engine.length() > node::Length::Frames(3 * RATE as u64));
    whole.play(blocks(2.4));
    located.engine.steer(Transport::Locate(2.4)).unwrap();
    while located.engine.clock().seconds <= 2.4 {
        located.play(1);
    }
    whole.play(1);
    assert!(error_db(&located.play(20), &whole.play(20)) < -60.0);
}

#[test]
fn a_cue_that_a_room_could_not_follow_is_refused() {
    for (room, cue, cause) in [("absorption: 0.3", "1", "not both"), ("", "1, 2", "no value to fade from")] {
        let rig = Rig::render(&format!(r#""r": Room({room}), "cues": Cues(cues: [(1, "r.rt60_s", {cue})])"#), &[]);
        assert!(!rig.is_loaded && rig.said.contains(cause), "{}", rig.said);
    }
}

#[test]
fn a_locate_takes_back_what_was_set_by_hand() {
    let folder = folder();
    let mut rig = watched(&folder, &format!(r#"{NUMBER}, "cues": Cues(cues: [(0, "n.value", 5)])"#));
    rig.play(5);
    rig.set("n", "value", 8.0);
    assert_eq!((rig.numbers("n.out", 5)[4], number_at(&mut rig, 1.0)), (8.0, 5.0));
}
