//! The commands that end by themselves.

mod program;

use program::Desk;

const TONE: &str = r#""tone": Signal(sound: Sine, frequency_hz: 1000, db: -20, duration_s: 0.5)"#;

#[test]
fn render_writes_the_wire_as_it_is_until_the_tail_ends() {
    let desk = Desk::new();
    desk.save_patch(&format!(r#"{TONE}, "late": Delay(time_ms: 250), "up": Gain()"#), &["tone -> late -> up -> out"]);
    let said = desk.run(&["render", "p.ron", "-o", "a.wav", "--rate", "8000", "--set", "up.db=40"], 0);
    assert!(said.contains("+20.0 dBFS"), "{said}");
    let sound = desk.sound("a.wav");
    assert_eq!((sound.len(), sound[0].len()), (1, 6000));
    assert!(sound[0][1999] == 0.0 && (sound[0][2002] - 10.0).abs() < 1e-4);
}

#[test]
fn render_plays_a_file_into_the_inputs_for_as_long_as_it_lasts() {
    let desk = Desk::new();
    let ramp = |step: f32| Vec::from_iter((0..1000).map(|frame| step * frame as f32));
    lab::files::save_wav(&devices::local(desk.path("in.wav")), &[ramp(1e-4), ramp(-2e-4)], 48_000).unwrap();
    desk.save_patch(r#""mic": Input(channels: [2, 1])"#, &["mic -> out"]);
    desk.run(&["render", "p.ron", "--input", "in.wav", "-o", "a.wav"], 0);
    assert_eq!(desk.sound("a.wav"), [ramp(-2e-4), ramp(1e-4)]);

    let refusal = |more: &[&str]| desk.run(&[&["render", "p.ron", "--input", "in.wav"], more].concat(), 2);
    assert!(refusal(&["-o", "in.wav"]).contains("in.wav") && desk.sound("in.wav")[0] == ramp(1e-4));
    assert!(refusal(&["-o", "b.wav", "--set", "mic.channels=[3]"]).contains("no channel 3"));
    assert!(refusal(&["-o", "b.wav", "--set", "mic=Signal()"]).contains("no `Input`"));
}

#[test]
fn render_is_repeatable_to_the_bit() {
    let desk = Desk::new();
    let [a, b] = ["a.wav", "b.wav"].map(|name| {
        desk.run(&["render", "head-in-space", "-o", name, "--seconds", "1"], 0);
        std::fs::read(desk.path(name)).unwrap()
    });
    assert!(a == b && desk.sound("a.wav")[0].len() == 48_000);
}

#[test]
fn render_follows_an_echo_until_it_dies() {
    let desk = Desk::new();
    let nodes = format!(r#"{TONE}, "echo": Delay(time_ms: 1000), "back": Gain(db: -30)"#);
    desk.save_patch(&nodes, &["tone -> echo -> back -> echo -> out"]);
    assert!(desk.run(&["check", "p.ron"], 0).contains("no errors"));
    desk.run(&["render", "p.ron", "-o", "a.wav", "--rate", "8000"], 0);
    // The echoes are at -20, -50, -80 and -110 dB, and the last of them ends at 4.5 s.
    assert!((36_000..45_000).contains(&desk.sound("a.wav")[0].len()));
    assert!(
        desk.run(&["render", "p.ron", "-o", "a.wav", "--rate", "8000", "--set", "back.db=0"], 2).contains("--seconds")
    );
}

#[test]
fn wrong_input_exits_with_2_and_leaves_every_file_alone() {
    let desk = Desk::new();
    desk.save_patch(r#""tone": Signal()"#, &["tone -> out"]);
    desk.write("old.wav", "precious");
    let cases: &[(&[&str], &str)] = &[
        (&["render", "p.ron", "-o", "old.wav"], "never ends"),
        (&["render", "p.ron", "-o", "old.wav", "--set", "tone.dv=3"], "did you mean `db`?"),
        (&["render", "p.ron", "-o", "old.wav", "--set", "tune=Gain()"], "did you mean `tone`?"),
        (&["render", "p.ron", "-o", "old.wav", "--block", "100"], "power of two"),
        (&["render", "p.ron", "-o", "old.wav", "--seconds", "NaN"], "seconds"),
        (&["render", "p.ron", "-o", "p.ron", "--seconds", "1"], "is an input"),
        (&["render", "p.ron", "-o", "no/a.wav", "--seconds", "1"], "folder does not exist"),
        (&["run", "p.ron", "--device", "gramophone", "--record", "old.wav"], "no sound card called"),
        (&["render", "p.ron", "-o", "a.flac", "--seconds", "1"], "writes WAV"),
        (&["filters", "sh2bin", "old.wav", "--layout", "Cube", "-o", "old.wav"], "is an input"),
        (&["check", "q.ron"], "did you mean `p.ron`?"),
        (&["check", "old.wav"], "old.wav:1:1"),
        (&["nodes", "Hrirr"], "did you mean `Hrir`?"),
        (&["rendr"], "did you mean `render`?"),
    ];
    for (arguments, words) in cases {
        let said = desk.run(arguments, 2);
        assert!(said.contains(words), "{arguments:?}: {said}");
    }
    assert_eq!(desk.read("old.wav"), "precious");
    assert_eq!(desk.path("").read_dir().unwrap().count(), 2);
}

#[test]
fn no_command_writes_over_anything_that_it_reads() {
    let desk = Desk::new();
    desk.run(&["filters", "scan", "-o", "scan", "--angles", "3"], 0);
    desk.write("turns.csv", "t,yaw_deg\n0,0\n1,90\n");
    desk.write("inner.ron", r#"Patch(nodes: {"head": PoseFile(file: "turns.csv")})"#);
    desk.save_patch(
        &format!(r#"{TONE}, "room": Brir(set: "scan"), "sub": Sub(file: "inner.ron")"#),
        &["tone -> room -> out"],
    );
    let in_scan =
        desk.path("scan").read_dir().unwrap().flatten().find(|file| file.path().extension().unwrap() == "wav");
    let in_scan = format!("./scan/../scan/{}", in_scan.unwrap().file_name().display());
    let before = [&in_scan, "turns.csv"].map(|name| std::fs::read(desk.path(name)).unwrap());
    for arguments in [
        &["render", "p.ron", "-o", &in_scan][..],
        &["run", "p.ron", "--device", "null", "--seconds", "0.1", "--record", &in_scan],
        &["track", r#"PoseFile(file: "turns.csv")"#, "-o", "turns.csv"],
        &["analyze", "spectrum", "p.ron", "-o", "turns.csv"],
    ] {
        assert!(desk.run(arguments, 2).contains("is an input"), "{arguments:?}");
    }
    assert_eq!([&in_scan, "turns.csv"].map(|name| std::fs::read(desk.path(name)).unwrap()), before);
}

#[test]
fn a_patch_cannot_send_escape_codes_to_the_terminal() {
    let desk = Desk::new();
    desk.save_patch(r#""a\u{1b}]0;b": Gain(), "c": Player(file: "\u{1b}[2J\u{9b}.wav")"#, &["\u{1b}[H -> out"]);
    for arguments in [&["check", "p.ron"][..], &["info", "p.ron"], &["render", "p.ron", "-o", "a.wav"]] {
        let said = desk.earpatch(arguments).output().unwrap();
        let said = String::from_utf8([said.stdout, said.stderr].concat()).unwrap();
        assert!(said.contains("001b") && !said.contains(['\u{1b}', '\u{9b}']), "{said:?}");
    }
}

#[test]
fn set_replaces_a_node_of_a_built_in_patch_with_a_file_from_the_working_folder() {
    let desk = Desk::new();
    desk.save_patch(TONE, &["tone -> out"]);
    desk.run(&["render", "p.ron", "-o", "my tone.wav"], 0);
    desk.run(&["render", "help/gain", "-o", "a.wav", "--set", r#"music=Player(file: "my tone.wav")"#], 0);
    desk.run(
        &["render", "help/player", "-o", "b.wav", "--set", "bell.file=my tone.wav", "--set", "bell.looped=false"],
        0,
    );
    assert_eq!(desk.sound("b.wav"), desk.sound("my tone.wav"));
    assert!((desk.sound("a.wav")[0][12] - 0.1 * 10f32.powf(-0.3)).abs() < 1e-6);
}

#[test]
fn new_copies_patches_that_check_and_keeps_what_is_there() {
    let desk = Desk::new();
    desk.run(&["new", "class"], 0);
    desk.run(&["check", "class/help/pose-file.ron"], 0);
    desk.write("class/head-in-space.ron", "mine");
    assert!(desk.run(&["new", "class"], 0).contains("is kept"));
    assert_eq!(desk.read("class/head-in-space.ron"), "mine");
}

#[test]
fn reports_come_as_json() {
    let desk = Desk::new();
    desk.save_patch(r#""a": Gian()"#, &[]);
    let json = |arguments: &[&str]| -> serde_json::Value {
        serde_json::from_slice(&desk.earpatch(arguments).output().unwrap().stdout).unwrap()
    };
    assert_eq!(json(&["check", "p.ron", "--json"])["diagnostics"][0]["column"], 21);
    assert_eq!(json(&["nodes", "gain", "--json"])["nodes"][0]["parameters"][0]["unit"], "dB");
    assert_eq!(json(&["devices", "--json"])["outputs"][0]["id"], "null");
}

#[test]
fn the_node_reference_is_up_to_date() {
    let is_current = Desk::new().run(&["nodes", "--markdown"], 0) == include_str!("../docs/nodes.md");
    assert!(is_current, "run: earpatch nodes --markdown > docs/nodes.md");
}

#[test]
fn info_tells_a_patch_a_test_a_path_and_a_pose_table_apart() {
    let desk = Desk::new();
    let facts =
        |file: &str| serde_json::from_str::<serde_json::Value>(&desk.run(&["info", file, "--json"], 0)).unwrap();
    desk.save_patch(&format!(r#"{TONE}, "up": Gain()"#), &["tone -> up -> out", "tone -> out"]);
    let patch = facts("p.ron");
    assert!(patch["kind"] == "patch" && patch["wires"] == 3 && patch["nodes"][1] == "up: Gain", "{patch}");
    assert_eq!(facts("head-in-space")["kind"], "patch");
    desk.write("t.ron", r#"Test(method: Abx, patch: "p.ron", conditions: {"one": (set: []), "other": (set: [])})"#);
    assert_eq!(facts("t.ron")["conditions"][1], "other");
    desk.write("bad.ron", "Patch(\n    nodes: [");
    assert!(desk.run(&["info", "bad.ron"], 2).contains("bad.ron:2:"));

    desk.write("path.csv", "Two birds\nt;source;azimuth_deg;distance_m\n0;1;0;2\n0;2;90;0,5\n4;1;180;2\n");
    let path = facts("path.csv");
    assert!(path["sources"] == 2 && path["x_m"]["min"] == -2.0 && path["distance_m"]["min"] == 0.5, "{path}");
    for (header, kind) in [("t,x_m", "path table"), ("t,yaw_deg", "pose table"), ("x_m,y_m", "pose table")] {
        desk.write("table.txt", &format!("{header}\n0,1\n"));
        assert_eq!(facts("table.txt")["kind"], kind, "{header}");
    }
}

#[test]
#[cfg(windows)]
fn a_render_onto_a_file_that_a_player_has_open_is_kept_beside_it() {
    use std::os::windows::fs::OpenOptionsExt;
    const SHARE_ONLY_READING: u32 = 1;
    let desk = Desk::new();
    desk.write("heard.wav", "old");
    let _player =
        std::fs::File::options().read(true).share_mode(SHARE_ONLY_READING).open(desk.path("heard.wav")).unwrap();
    let said = desk.run(&["render", "help/gain", "--seconds", "0.5", "-o", "heard.wav"], 2);
    assert!(said.contains("heard-2.wav") && !said.contains(r"\\?\"), "{said}");
    assert_eq!((&*desk.read("heard.wav"), desk.sound("heard-2.wav")[0].len()), ("old", 24_000));
}
