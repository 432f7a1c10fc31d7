use super::*;

/// Feedback, control wires, random numbers, sums of three, sources in order, and names in every section.
const BUSY: &str = r#"Patch(
    nodes: {
        "pluck": Signal(sound: Pluck, db: -20), // the first
        "noise": Signal(db: -30),
        "tone": Signal(sound: Sine, db: -30),
        // The echo.
        "late": Delay(time_ms: 30),
        "soft": Gain(db: -6),
        "tick": Metro(interval_s: 0.05),
        "dice": Random(min: -12, max: -6),
        "left": Source(),
        "right": Source(db: -3),
        "mute": Gain(db: -60),
        "head": Puck(yaw: 20),
        "ears": Sub(positions: [Aed(90, 0, 1), Aed(-40, 0, 2)]),
        "note": Comment(text: "two
  lines"),
        "cues": Cues(cues: [(0.1, "right.db", -20, 0.1)]),
        "table": Cues(file: "cues.csv"),
        "out": Output(),
    },
    wires: [
        "tone -> late", // in
        "late -> soft -> late",
        "pluck -> late -> mute -> left",
        "tick -> dice -> soft.db",
        "noise -> right -> ears -> out",
        "left -> ears",
        "pluck -> right", "tone -> right",
        "head -> ears.listener",
    ],
    bypassed: ["mute"],
    frames: {"Echo": (nodes: ["late", "soft"])},
    panel: [Control(of: "head.yaw"), Meter(of: "late"), Control(of: "ears.positions")],
    presets: {"turned": {"head.yaw": -50, "left.db": -9, "ears.positions": [Aed(0, 0, 1), Aed(170, 0, 1)]}},
)
"#;

fn open_busy() -> (Document, TempDir) {
    let (mut document, folder) = open(BUSY);
    fs::write(folder.path().join("cues.csv"), "t,set,value\n0.2,tone.frequency_hz,900\n").unwrap();
    document.read_again().unwrap();
    (document, folder)
}

fn encapsulate(document: &mut Document, nodes: &[String]) -> String {
    let (commands, name) = document.encapsulating(nodes).unwrap_or_else(|why| panic!("{nodes:?}: {why}"));
    document.apply(&commands).map(|()| name).unwrap()
}

fn expand(document: &mut Document, name: &str) -> Vec<String> {
    let (commands, names) = document.expanding(name).unwrap_or_else(|why| panic!("{why}\n{}", document.text()));
    document.apply(&commands).map(|()| names).unwrap()
}

#[test]
fn any_selection_goes_into_a_subpatch_and_comes_out_with_the_same_samples() {
    let mut rng = fastrand::Rng::with_seed(21);
    let heard = render(&open_busy().0, Some("turned"));
    for _ in 0..8 {
        let (mut document, _folder) = open_busy();
        let groups = [(); 2].map(|()| {
            let all = document.graph().nodes.iter().map(|node| node.text.name.clone());
            let chosen = Vec::from_iter(all.filter(|_| rng.bool()));
            let name = encapsulate(&mut document, &chosen);
            assert!(render(&document, Some("turned")) == heard, "{}", document.text());
            name
        });
        for group in groups.iter().rev() {
            expand(&mut document, group);
            assert!(render(&document, Some("turned")) == heard, "{}", document.text());
        }
        let (graph, text) = (document.graph(), document.text());
        assert_eq!((graph.nodes.len(), graph.panel.len(), graph.frames.len()), (16, 3, 1), "{text}");
        for kept in ["// the first", "// The echo.", "// in\n", "\"two\n  lines\"", "(0.1, \"right.db\""] {
            assert_eq!(text.matches(kept).count(), 1, "{kept}: {text}");
        }
        (0..4).for_each(|_| document.undo());
        assert_eq!(document.text(), BUSY);
    }
}

#[test]
fn a_subpatch_is_written_in_its_node_with_ports_named_for_where_they_lead() {
    let (mut document, _folder) = open(PATCH);
    let places = [("choice", 200.0), ("ears", 400.0)].map(|(name, x)| (name.into(), vec2(x, 100.0)));
    document.apply(&[Command::Place(places.into())]).unwrap();
    encapsulate(&mut document, &names(&["ears"]));
    document.apply(&[Command::Tidy]).unwrap();
    let (before, rest) = document.text().split_once("            canvas: {").unwrap();
    let written = r#"
        "out":    Output(),
        "group": Sub(patch: Patch(
            nodes: {
                "in": Inlet(),
                "listener": Inlet(carries: Pose),
                "ears":   Hrir(
                    positions: [Xyz(1, 2, 0) /* left */], // where
                    taps: 128
                ),
                "out": Outlet(),
            },
            wires: [
                "in -> ears",
                "ears -> out",
                "listener -> ears.listener",
            ],
"#;
    assert!(before.ends_with(written), "{before}");
    let wires = ["voice -> choice.in2", "choice -> group.in", "group.out -> out", "head -> group.listener"];
    assert!(rest.contains("        )),\n    },\n") && wires.iter().all(|wire| rest.contains(wire)), "{rest}");
}

#[test]
fn a_moved_node_keeps_its_address_and_is_edited_inside_with_the_same_undo() {
    let (mut document, _folder) = open_busy();
    let (mut trail, group) = (Trail::default(), encapsulate(&mut document, &names(&["head", "left", "right"])));
    let (mut session, grouped) = (load(&document).0, document.text().to_owned());
    for name in ["head.yaw", "group.head.yaw"] {
        session.set_named(name, node::Value::Number(3.0)).unwrap();
    }
    let heard = render(&document, Some("turned"));
    trail.enter(&mut document, &group).unwrap();
    assert_eq!((trail.prefix().as_str(), trail.is_inline(), document.node("ears").is_none()), ("group.", true, true));
    let rename = |node: &str, to: &str| Command::Rename { node: node.into(), to: to.into() };
    document.apply(&[rename("head", "skull"), rename("right", "r"), rename("pose", "where")]).unwrap();
    assert!(
        ["\"group.skull.yaw\": -50", "\"group.r.db\"", "group.where -> ears"]
            .iter()
            .all(|part| document.text().contains(part))
    );
    assert!(render(&document, Some("turned")) == heard);
    document.apply(&[Command::Remove(names(&["where", "skull"]))]).unwrap();
    assert_eq!(load(&document).2.diagnostics, []);
    (0..5).for_each(|_| document.undo());
    assert_eq!(document.text(), grouped);
    trail.back(&mut document);
    document.undo();
    assert!(trail.is_empty() && document.text() == BUSY && document.node("ears").is_some());
}

#[test]
fn a_file_is_expanded_with_its_args_paths_and_values() {
    let text = r#"Patch(
    nodes: {
        "soft": Signal(sound: Pluck, db: -20),
        "echo": Sub(file: "parts/echo.ron", db: -12, time_ms: 20, args: {"late.max_ms": 50, "tail.late.time_ms": 7}),
        "ears": Sub(file: "builtin:room", order: 1, positions: Aed(40, 0, 1)),
        "out": Output(),
    },
    wires: ["soft -> echo -> ears -> out"],
    panel: [Meter(of: "echo"), Control(of: "echo.soft.db")],
    presets: {"long": {"echo.time_ms": 40, "echo.soft.db": -3}},
)"#;
    let (mut document, folder) = open(text);
    let echo = r#"Patch(args: {"db": -6}, nodes: {"in": Inlet(), "time_ms": Inlet(), "late": Delay(), "soft": Gain(db: Arg("db")),
        "tail": Sub(file: "tail.ron"), "out": Outlet()}, wires: ["in -> out", "in -> late -> soft -> tail -> out", "time_ms -> late.time_ms"])"#;
    let tail = r#"Patch(nodes: {"in": Inlet(), "late": Delay(), "out": Outlet()}, wires: "in -> late -> out")"#;
    fs::create_dir(folder.path().join("parts")).unwrap();
    [("echo", echo), ("tail", tail)]
        .into_iter()
        .for_each(|(name, text)| fs::write(folder.path().join(format!("parts/{name}.ron")), text).unwrap());
    document.read_again().unwrap();
    let heard = render(&document, Some("long"));
    assert_eq!(expand(&mut document, "echo"), ["late", "soft2", "tail"]);
    for part in [
        "Delay(time_ms: 20, max_ms: 50)",
        "Gain(db: -12)",
        "\"parts/tail.ron\"",
        "{\"late.time_ms\": 40, \"soft2.db\": -3}",
    ] {
        assert!(document.text().contains(part), "{part}: {}", document.text());
    }
    for sub in ["tail", "ears"] {
        assert!(render(&document, Some("long")) == heard, "{}", document.text());
        expand(&mut document, sub);
    }
    assert!(render(&document, Some("long")) == heard, "{}", document.text());
}

#[test]
fn what_would_change_the_sound_is_refused() {
    let (mut document, folder) = open_busy();
    assert!(document.encapsulating(&names(&["cues", "table"])).unwrap_err().contains("stay outside"));
    encapsulate(&mut document, &names(&["tone", "soft"]));
    fs::write(folder.path().join("cues.csv"), "t,set,value\n0.2,group.tone.db,-9\n").unwrap();
    assert!(document.expanding("group").unwrap_err().contains("cues.csv name `group.tone`"));
    document.apply(&[Command::Bypass("ears".into(), true)]).unwrap();
    assert!(document.expanding("ears").unwrap_err().contains("bypassed"));
    let bare = r#"Sub(patch: Patch(nodes: {"in": Inlet(), "out": Outlet()}, wires: "in -> out"))"#;
    let (document, _folder) = open(format!(r#"Patch(nodes: {{"a": {bare}}}, wires: "a -> a")"#));
    assert!(document.expanding("a").unwrap_err().contains("closes a loop"));
    let (document, _folder) = open(PATCH.replace("ears.listener", "ears.listner"));
    assert!(document.encapsulating(&names(&["head"])).unwrap_err().contains("Mend or remove the wire"));
}
