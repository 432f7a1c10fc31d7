mod clipboard;
mod random;
mod sections;
mod subpatches;
mod typed;

use super::*;
use devices::local;
use dsp::Vec3;
use formats::pack::{Entry, Pack};
use glam::vec2;
use session::PatchFile;
use std::fs;
use tempfile::TempDir;

const PATCH: &str = r#"// A voice,
// in the room.
Patch(
    nodes: {
        "voice":  Signal(sound: Pluck, db: -9), // the source
        /* the head */
        "head":   Puck,
        "choice": Switch(),
        "ears":   Hrir(
            positions: [Xyz(1, 2, 0) /* left */], // where
            taps: 128
        ),
        "out":    Output(),
    },
    wires: [
        "voice -> choice.in2 -> ears -> out", // the sound
        "head -> ears.listener",
    ],
)
"#;

fn open(text: impl AsRef<[u8]>) -> (Document, TempDir) {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("p.ron"), text).unwrap();
    let file = PatchFile::find(&local(folder.path().join("p.ron")), &[]).unwrap();
    (Document::open(file, nodes::registry()).unwrap(), folder)
}

fn jack(text: &str) -> Jack {
    let (node, port) = text.split_once('.').unwrap();
    Jack { node: node.into(), port: port.into() }
}

fn set(node: &str, param: &str, value: Option<&str>) -> Command {
    Command::Set { node: node.into(), param: param.into(), value: value.map(Into::into) }
}

fn add(name: &str, node: &str) -> Command {
    Command::Add { name: name.into(), node: node.into() }
}

fn names(all: &[&str]) -> Vec<String> {
    all.iter().map(|&name| name.into()).collect()
}

/// As the window plays it.
fn load(document: &Document) -> (session::Session, session::Sound, session::Report) {
    let config = session::Config::new(node::Mode::Render, devices::desktop());
    let (mut session, sound) = session::Session::new(nodes::registry(), config);
    let report = session.load(document.whole());
    (session, sound, report)
}

/// A third of a second, after a preset is recalled if one is named.
#[track_caller]
fn render(document: &Document, preset: Option<&str>) -> Vec<f32> {
    let (mut session, mut sound, report) = load(document);
    assert_eq!(report.warnings().map_err(|failure| failure.cause), Ok(Vec::new()), "{}", document.text());
    preset.into_iter().for_each(|preset| session.recall(preset, 0.1).unwrap());
    let heard = Vec::from_iter((0..125).flat_map(|_| sound.process().samples().to_vec()));
    assert!(dsp::level::peak(&heard) > 1e-3, "it is silent: {}", document.text());
    heard
}

/// The commands change these parts of the text, and not a letter else.
#[track_caller]
fn assert_edit(commands: &[Command], changes: &[(&str, &str)]) {
    let (mut document, _folder) = open(PATCH);
    document.apply(commands).unwrap();
    assert_eq!(document.text(), changes.iter().fold(PATCH.to_owned(), |text, (old, new)| text.replacen(old, new, 1)));
    assert_eq!(document.graph().diagnostics, []);
}

#[test]
fn parameters_are_written_where_and_how_a_person_would() {
    assert_edit(&[set("voice", "db", Some("-3 // louder"))], &[("-9", "-3")]);
    assert_edit(&[set("voice", "db", None)], &[(", db: -9", "")]);
    assert_edit(&[set("voice", "sound", None)], &[("sound: Pluck, ", "")]);
    assert_edit(&[set("voice", "count", Some("1"))], &[("-9", "-9, count: 1")]);
    assert_edit(&[set("head", "yaw", Some("30"))], &[("Puck", "Puck(yaw: 30)")]);
    assert_edit(&[set("choice", "select", Some("2"))], &[("Switch()", "Switch(select: 2)")]);
    assert_edit(&[set("ears", "mirror", Some("false"))], &[("128\n", "128,\n            mirror: false,\n")]);
    assert_edit(&[set("ears", "taps", None)], &[("            taps: 128\n", "")]);
}

#[test]
fn a_dragged_source_keeps_its_form_and_its_comment() {
    let command = open(PATCH).0.positioning("ears", "positions", 0, Vec3::new(0.504, -0.001, 3.0)).unwrap();
    assert_edit(&[command], &[("Xyz(1, 2, 0)", "Xyz(0.5, 0, 3)")]);
}

#[test]
fn a_new_node_and_its_wire_get_lines_of_their_own() {
    assert_edit(
        &[add("gain", "Gain()"), Command::Connect(jack("gain.out"), jack("choice.in1"))],
        &[
            ("Output(),\n", "Output(),\n        \"gain\": Gain(),\n"),
            ("listener\",\n", "listener\",\n        \"gain -> choice.in1\",\n"),
        ],
    );
}

#[test]
fn cutting_a_chain_splits_it_and_each_port_stays_with_its_arrow() {
    let chain = "\"voice -> choice.in2 -> ears -> out\"";
    let cut = |from, to| [Command::Disconnect(jack(from), jack(to))];
    assert_edit(&cut("choice.out", "ears.in"), &[(chain, "\"voice -> choice.in2\",\n        \"ears -> out\"")]);
    assert_edit(&cut("voice.out", "choice.in2"), &[(chain, "\"choice -> ears -> out\"")]);
}

#[test]
fn a_second_pose_takes_the_place_of_the_first() {
    assert_edit(
        &[add("b", "Puck()"), Command::Connect(jack("b.pose"), jack("ears.listener"))],
        &[("Output(),\n", "Output(),\n        \"b\": Puck(),\n"), ("\"head -> ", "\"b -> ")],
    );
}

#[test]
fn removing_a_node_takes_its_wires_and_leaves_the_comments() {
    assert_edit(
        &[Command::Remove(vec!["voice".into(), "head".into()])],
        &[
            ("\"voice\":  Signal(sound: Pluck, db: -9), ", ""),
            ("        \"head\":   Puck,\n", ""),
            ("voice -> choice.in2", "choice"),
            ("        \"head -> ears.listener\",\n", ""),
        ],
    );
}

#[test]
fn replacing_a_kind_keeps_what_still_fits() {
    let replace = |node: &str, kind: &str| [Command::Replace { node: node.into(), kind: kind.into() }];
    assert_edit(&replace("ears", "DistanceGain"), &[("Hrir", "DistanceGain"), ("            taps: 128\n", "")]);
    assert_edit(
        &replace("choice", "Gain"),
        &[
            ("Switch", "Gain"),
            ("voice -> choice.in2 -> ears", "ears"),
            ("listener\",\n", "listener\",\n        \"voice -> choice\",\n        \"choice -> ears\",\n"),
        ],
    );
}

#[test]
fn any_entries_can_be_taken_out_of_any_layout() {
    let layouts = ["a,b,c,d", "\n a, b,\n c, d,\n", "a\n, b\n, c\n, d", "\n a, // x\n b, c, /* y */ d\n"];
    for (layout, chosen) in layouts.into_iter().flat_map(|layout| (0..16).map(move |chosen| (layout, chosen))) {
        let nodes =
            ["a", "b", "c", "d"].iter().fold(layout.to_owned(), |text, name| text.replace(name, &format!("{name}: X")));
        let (gone, kept) = (0..4).partition::<Vec<u8>, _>(|at| chosen >> at & 1 == 1);
        let [gone, kept] =
            [gone, kept].map(|all| Vec::from_iter(all.iter().map(|at| char::from(b'a' + at).to_string())));
        for command in [Command::Remove(gone.clone()), Command::Cut(gone)] {
            let (mut document, _folder) = open(format!("Patch(nodes: {{{nodes}}})"));
            document.apply(&[command]).unwrap_or_else(|why| panic!("{why}: {nodes}, {kept:?}"));
            assert_eq!(Vec::from_iter(document.patch().nodes.iter().map(|node| node.name.clone())), kept);
        }
    }
}

#[test]
fn renaming_reaches_every_mention() {
    let rename = |to: &str| [Command::Rename { node: "head".into(), to: to.into() }];
    assert_edit(&rename("tête"), &[("\"head\"", "\"tête\""), ("\"head ->", "\"tête ->")]);
    assert!(["out", "a b", ""].iter().all(|name| open(PATCH).0.apply(&rename(name)).is_err()));
}

#[test]
fn sections_are_made_as_they_are_needed() {
    let (mut document, _folder) = open("Patch()");
    let place = Command::Place(vec![("a".into(), vec2(1.4, -20.0))]);
    document
        .apply(&[add("a", "Signal()"), add("b", "Output()"), Command::Connect(jack("a.out"), jack("b.in")), place])
        .unwrap();
    let wanted = "Patch(\n    nodes: {\n        \"a\": Signal(),\n        \"b\": Output(),\n    },\n    \
        wires: [\n        \"a -> b\",\n    ],\n    canvas: {\n        \"a\": (1, -20),\n    },\n)";
    assert_eq!(document.text(), wanted);
}

#[test]
fn a_gesture_is_one_step_of_undo_and_a_refused_edit_is_none() {
    let (mut document, _folder) = open(PATCH);
    let boxes = document.boxes().to_vec();
    assert!(document.apply(&[set("voice", "db", Some("-1")), set("voice", "db", Some("1, count: 2"))]).is_err());
    assert!(!document.can_undo() && !document.has_unsaved_edits());
    for x in [100.0, 200.0, 300.0] {
        document.apply_in_gesture(&[document.placing(vec![("out".into(), vec2(x, 500.0))])]).unwrap();
    }
    assert_eq!(document.boxes()[..4], boxes[..4], "the others stay where they were");
    let moved = document.text().to_owned();
    document.undo();
    assert_eq!((document.text(), document.boxes()), (PATCH, &boxes[..]));
    document.redo();
    assert_eq!(document.text(), moved);
}

#[test]
fn random_edits_keep_every_comment_and_all_undo() {
    let mut rng = fastrand::Rng::with_seed(6);
    let one_line = PATCH.lines().map(|line| line.split("//").next().unwrap().trim()).collect::<String>();
    for start in [PATCH, &one_line].repeat(12) {
        let (mut document, _folder) = open(start);
        for _ in 0..25 {
            let graph = document.graph();
            let [a, b] = [(); 2].map(|()| rng.choice(&graph.nodes).unwrap());
            let (name, kind) = (a.text.name.clone(), rng.choice(["Gain", "Switch", "Puck", "Orbit", "Delay"]).unwrap());
            let port = |node: &str, ports: &[node::Port], rng: &mut fastrand::Rng| {
                rng.choice(ports).map(|port| Jack { node: node.into(), port: port.name.clone() })
            };
            let ends = port(&name, &a.ports.outlets, &mut rng).zip(port(&b.text.name, &b.ports.inlets, &mut rng));
            let link =
                rng.choice(&graph.links).map(|link| (Jack::outlet(graph, link.from), Jack::inlet(graph, link.to)));
            let command = match (rng.u8(..9), ends, link) {
                (0 | 1, Some((from, to)), _) => Command::Connect(from, to),
                (2, _, Some((from, to))) => Command::Disconnect(from, to),
                (3, ..) if name != "ears" => Command::Remove(vec![name]),
                (4, ..) if name != "ears" => Command::Replace { node: name, kind: kind.into() },
                (5, ..) => Command::Duplicate(vec![(name.clone(), document.fresh_name(&name, &[]))]),
                (6, ..) => document.placing(vec![(name, vec2(rng.f32(), rng.f32()) * 900.0)]),
                (7, ..) => Command::Tidy,
                _ => add(&document.fresh_name(kind, &[]), &format!("{kind}()")),
            };
            document
                .apply(std::slice::from_ref(&command))
                .unwrap_or_else(|why| panic!("{command:?}: {why}\n{}", document.text()));
        }
        for comment in ["// A voice,", "// the source", "/* the head */", "/* left */", "// where", "// the sound"] {
            assert_eq!(document.text().contains(comment), start.contains(comment), "{}", document.text());
        }
        (0..25).for_each(|_| document.undo());
        assert_eq!(document.text(), start);
    }
}

#[test]
fn saving_keeps_the_encoding_and_the_line_ends() {
    let windows = |text: &str| {
        format!("\u{feff}{}", text.replace('\n', "\r\n")).encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>()
    };
    let (mut document, folder) = open(windows(PATCH));
    document.apply(&[set("voice", "db", Some("-3"))]).and_then(|()| document.save()).unwrap();
    assert_eq!(fs::read(folder.path().join("p.ron")).unwrap(), windows(&PATCH.replace("-9", "-3")));
    assert!(!document.has_unsaved_edits() && folder.path().read_dir().unwrap().count() == 1);
}

#[test]
fn an_edit_in_a_text_editor_is_taken_and_a_broken_one_leaves_the_picture() {
    let (mut document, folder) = open(PATCH);
    for (text, nodes) in [(PATCH.replace("\"out\": ", "\"x\": Gain(), \"out\":"), 6), ("Patch(nodes: {".into(), 6)] {
        fs::write(folder.path().join("p.ron"), &text).unwrap();
        document.read_again().unwrap();
        assert_eq!(
            (document.text(), document.graph().nodes.len(), document.has_unsaved_edits()),
            (&*text, nodes, false)
        );
    }
    assert!(document.apply(&[Command::Tidy]).unwrap_err().contains("syntax error"));
}

#[test]
fn when_both_sides_change_neither_is_lost() {
    let (ours, theirs) = (PATCH.replace("-9", "-3"), PATCH.replace("128", "64"));
    for (winner, kept, set_aside) in [(Side::Canvas, &ours, &theirs), (Side::File, &theirs, &ours)] {
        let (mut document, folder) = open(PATCH);
        document.apply(&[set("voice", "db", Some("-3"))]).unwrap();
        fs::write(folder.path().join("p.ron"), &theirs).unwrap();
        assert!(document.save().is_err() && document.is_in_conflict());
        assert_eq!(fs::read_to_string(document.settle(winner).unwrap()).unwrap(), *set_aside);
        assert_eq!([document.text(), &fs::read_to_string(folder.path().join("p.ron")).unwrap()], [kept, kept]);
        assert!(!document.is_in_conflict() && !document.has_unsaved_edits());
    }
}

#[test]
fn a_dropped_sound_takes_the_place_of_a_signal_and_its_path_survives_a_move() {
    let (mut document, folder) = open(PATCH);
    // Windows allows no quotation mark in a name.
    let name = if cfg!(windows) { "my 'voice'.WAV" } else { "my \"voice\".WAV" };
    let sound = folder.path().join(name);
    fs::write(&sound, "").unwrap();
    let (node, commands) = document.using(&local(&sound), None).unwrap();
    document.apply(&commands).unwrap();
    assert!(node == "voice" && document.text().contains(&format!("Player(file: {name:?}, looped: true), // the")));
    fs::create_dir(folder.path().join("copy")).unwrap();
    document.save_as(&local(folder.path().join("copy/q.ron"))).unwrap();
    assert!(document.text().contains(r#"file: "../my "#) && document.graph().diagnostics.is_empty());
    assert_eq!(document.using(&local(folder.path().join("a.sofa")), Some("voice")).unwrap().0, "ears");
    assert!(document.using(&local(folder.path().join("a.pdf")), None).is_err());
}

#[test]
fn a_built_in_patch_takes_its_files_along_and_undo_still_finds_them() {
    for name in ["sh2bin-compare", "video-360", "help/faust"] {
        let path = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("../../patches/{name}.ron"));
        let file = PatchFile { is_cached: true, ..PatchFile::find(&local(&path), &[]).unwrap() };
        let (mut document, folder) = (Document::open(file, nodes::registry()).unwrap(), tempfile::tempdir().unwrap());
        document
            .apply(&[add("more", "Gain()")])
            .and_then(|()| document.save_as(&local(folder.path().join("mine.ron"))))
            .unwrap();
        for _ in ["as saved", "undone"] {
            let graph = document.graph();
            assert!(graph.diagnostics.is_empty() && !graph.files.is_empty() && !document.text().contains("../"));
            assert!(graph.files.iter().all(|file| file.starts_with(folder.path())), "{name}");
            document.undo();
        }
        assert_eq!(folder.path().join("ping-pong.dsp.wasm").exists(), name == "help/faust");
    }
}

#[test]
fn a_pack_is_saved_with_the_files_of_its_subpatches_and_replaces_none_of_the_users() {
    let folder = platform::FilePath::default();
    let entries = [
        ("main/p.ron", r#"Patch(nodes: {"sub": Sub(file: "../parts/sub.ron")})"#),
        ("parts/sub.ron", r#"Patch(nodes: {"head": PoseFile(file: "turns.csv")})"#),
        ("parts/turns.csv", "t,yaw\n0,0\n1,90\n"),
    ];
    let entries = entries.map(|(name, text)| (name.into(), Entry::Text(text.into()))).into();
    Pack { patch: "main/p.ron".into(), entries }.write(folder.child("given.earpatch").create().unwrap()).unwrap();
    formats::Draft::write(&folder.child("given-files"), b"mine").unwrap();

    let file = PatchFile::find(&folder.child("given.earpatch"), &[]).unwrap();
    let mut document = Document::open(file, nodes::registry()).unwrap();
    document.save_as(&folder.child("mine.ron")).unwrap();
    assert!(document.text().contains(r#""given-files-2/parts/sub.ron""#), "{}", document.text());
    assert!(folder.child("given-files-2/parts/turns.csv").is_file());
    assert_eq!(formats::text::read(&folder.child("given-files")).unwrap(), "mine");
}

#[test]
fn the_top_comment_is_the_introduction() {
    assert_eq!(open(PATCH).0.introduction(), "A voice, in the room.\n");
}

#[test]
fn a_cue_or_a_keyframe_is_moved_in_its_text_and_a_table_is_left_as_it_was() {
    let nodes = r#""g": Gain(), "listed": Path(keyframes: [(0, Xyz(1, 0, 0)), /* far */ (2, Aed(90, 0, 3))]), "cues": Cues(file: "cues.csv")"#;
    let (folder, table) = (tempfile::tempdir().unwrap(), "t,set,value,fade_s\n1,g.db,-6,0.5\n");
    std::fs::write(folder.path().join("cues.csv"), table).unwrap();
    std::fs::write(folder.path().join("p.ron"), format!("Patch(nodes: {{{nodes}}})")).unwrap();
    let mut document =
        Document::open(PatchFile::at(&local(folder.path().join("p.ron")), &[]), nodes::registry()).unwrap();
    let path = dsp::path::Trajectory::new(vec![(0.0, dsp::Vec3::X), (2.0, 3.0 * dsp::Vec3::Y)], Default::default());
    document.apply(&document.moving_keyframe("listed", &[path], 1, 2.75).unwrap()).unwrap();
    assert!(document.text().contains("/* far */ (2.75, Aed(90, 0, 3))"));
    let cue = node::Cue { time_s: 1.0, set: "g.db".into(), value: "-6".into(), fade_s: 0.5, place: String::new() };
    document.apply(&document.moving_cue("cues", &[cue], 0, 4.0).unwrap()).unwrap();
    assert!(document.text().contains(r#"(4, "g.db", -6, 0.5)"#) && !document.text().contains("cues.csv"));
    assert!(document.graph().diagnostics.is_empty());
    assert_eq!(std::fs::read_to_string(folder.path().join("cues.csv")).unwrap(), table);
}

#[test]
fn cues_follow_a_node_that_is_renamed_and_go_with_one_that_is_removed() {
    let mut document =
        Document::open(PatchFile::builtin("scene", &Default::default()).unwrap(), nodes::registry()).unwrap();
    document
        .apply(&[Command::Rename { node: "voice".into(), to: "guide".into() }, Command::Remove(vec!["rain".into()])])
        .unwrap();
    assert!(document.text().contains(r#"(4, "guide.yaw", 150, 2)"#) && !document.text().contains("rain"));
    assert!(document.graph().diagnostics.is_empty());
}
