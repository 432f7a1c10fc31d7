//! The programs in `examples/`, which `cargo test` builds.

use crate::program::Desk;
use std::path::Path;

fn run(desk: &Desk, example: &str, arguments: &[&str]) -> String {
    let program = Path::new(env!("CARGO_BIN_EXE_earpatch")).with_file_name("examples").join(example);
    let done = desk.command(program.to_str().unwrap(), arguments).output();
    let done = done.expect("run all the tests, or `cargo build --release --examples` first");
    String::from_utf8([done.stdout, done.stderr].concat()).unwrap()
}

#[test]
fn the_engine_runs_inside_another_program() {
    let said = run(&Desk::new(), "embed", &[]);
    let level = |line: &str| line.split(' ').nth_back(1).unwrap().parse::<f64>().unwrap();
    let [right, ahead, left] = Vec::from_iter(said.lines().map(level))[..] else { panic!("{said}") };
    assert!(right > 5.0 && ahead.abs() < 0.5 && left < -5.0, "{said}");
}

#[test]
fn a_new_node_is_short_and_gets_its_checking_and_help_for_free() {
    assert!(include_str!("../../examples/tremolo.rs").lines().count() < 60);
    let desk = Desk::new();
    assert!(run(&desk, "tremolo", &["nodes", "Tremolo"]).contains("How far the level dips"));
    let nodes =
        r#""tone": Signal(sound: Sine, frequency_hz: 1000, db: 0), "it": Tremolo(frequency_hz: 1, depth: 0.75)"#;
    desk.save_patch(nodes, &["tone -> it -> out"]);
    assert!(run(&desk, "tremolo", &["check", "p.ron", "--set", "it.dept=1"]).contains("did you mean `depth`?"));
    run(&desk, "tremolo", &["render", "p.ron", "-o", "a.wav", "--seconds", "1"]);
    let heard = &desk.sound("a.wav")[0];
    assert!((heard[12] - 1.0).abs() < 1e-4 && (heard[24_012] - 0.25).abs() < 1e-4);
}
