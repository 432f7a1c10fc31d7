use super::*;
use patch::{Frame, FrameColour, PanelItem, Severity, Shown};
use session::MidiControl;

const MARKED: &str = r#"Patch(
    nodes: {
        "voice": Signal(),
        "level": Gain(db: -6),
        "cues": Cues(cues: [(1, "level.db", -20), (2, "voice.db", -20)]),
        "out": Output(),
    },
    wires: ["voice -> level -> out"],
    bypassed: ["level"],
    collapsed: "level",
    frames: {"One": (nodes: ["level"]), "Both": (colour: Blue, nodes: ["voice", "level"])},
    panel: [
        Control(of: "level.db", label: "Level"), // the only knob
        Meter(of: "level.out"),
        Space,
    ],
    presets: {"soft": {"level.db": -30, "voice.db": -20}},
)
"#;

/// The commands change these parts of a text, and not a letter else.
#[track_caller]
fn assert_change(text: &str, commands: &[Command], changes: &[(&str, &str)]) {
    let (mut document, _folder) = open(text);
    document.apply(commands).unwrap();
    assert_eq!(document.text(), changes.iter().fold(text.to_owned(), |text, (old, new)| text.replacen(old, new, 1)));
    assert_eq!(load(&document).2.diagnostics, []);
}

#[test]
fn the_sections_are_read() {
    let (document, _folder) = open(MARKED);
    let (graph, level) = (document.graph(), document.node("level").unwrap());
    assert!(level.is_bypassed && level.is_collapsed && !graph.nodes[0].is_bypassed);
    assert_eq!(
        graph.frames[1],
        Frame { title: "Both".into(), colour: FrameColour::Blue, nodes: names(&["voice", "level"]) }
    );
    assert_eq!(graph.panel[1].shows, Shown::Meter { node: "level".into(), outlet: Some("out".into()) });
    assert_eq!((&*graph.presets[0].name, &*graph.presets[0].values[1].node), ("soft", "voice"));
}

#[test]
fn every_section_follows_a_rename() {
    let (mut document, _folder) = open(MARKED);
    document.apply(&[Command::Rename { node: "level".into(), to: "fader".into() }]).unwrap();
    assert_eq!(document.text(), MARKED.replace("level", "fader"));
}

#[test]
fn every_section_follows_a_removal_and_a_replacement() {
    let changes = [
        ("        \"level\": Gain(db: -6),\n", ""),
        ("(1, \"level.db\", -20), ", ""),
        ("\"voice -> level -> out\"", ""),
        ("    bypassed: [\"level\"],\n    collapsed: \"level\",\n", ""),
        ("\"One\": (nodes: [\"level\"]), ", ""),
        (", \"level\"]", "]"),
        ("Control(of: \"level.db\", label: \"Level\"), ", ""),
        ("        Meter(of: \"level.out\"),\n", ""),
        ("\"level.db\": -30, ", ""),
    ];
    assert_change(MARKED, &[Command::Remove(names(&["level"]))], &changes);
    let replace = Command::Replace { node: "level".into(), kind: "Delay".into() };
    assert_change(MARKED, &[replace], &[("Gain(db: -6)", "Delay()"), changes[1], changes[6], changes[8]]);
}

#[test]
fn a_mark_that_is_taken_off_again_leaves_the_same_bytes() {
    let marks = |is_on| {
        [
            Command::Bypass("ears".into(), is_on),
            Command::Bypass("choice".into(), is_on),
            Command::Collapse("head".into(), is_on),
        ]
    };
    assert_edit(
        &marks(true),
        &[("    ],\n)", "    ],\n    bypassed: [\"ears\", \"choice\"],\n    collapsed: [\"head\"],\n)")],
    );
    assert_edit(&[marks(true), marks(false)].concat(), &[]);
    assert!(open(PATCH).0.apply(&[Command::Bypass("voice".into(), true)]).unwrap_err().contains("no inlet of it fits"));
}

#[test]
fn frames_panel_items_and_presets_are_changed_in_place() {
    let frame = Frame { title: "Both".into(), colour: FrameColour::Red, nodes: names(&["level"]) };
    assert_change(
        MARKED,
        &[Command::Frame(Some(0), Some(frame))],
        &[("\"One\"", "\"Both 2\""), ("[\"level\"])", "[\"level\"], colour: Red)")],
    );
    assert_change(MARKED, &[Command::Frame(Some(0), None)], &[("\"One\": (nodes: [\"level\"]), ", "")]);

    let item = |shows| PanelItem { shows, label: None, at: Some([10.0, 20.4]), size: None };
    let knob = item(Shown::Control { node: "level".into(), param: "db".into() });
    assert_change(MARKED, &[Command::Panel(Some(0), Some(knob))], &[("label: \"Level\"", "at: (10, 20)")]);
    assert_change(MARKED, &[Command::Panel(Some(2), Some(item(Shown::Space)))], &[("Space", "Space(at: (10, 20))")]);
    let words = [("Space,\n", "Space,\n        Text(text: \"Say \\\"ah\\\"\", at: (10, 20)),\n")];
    assert_change(MARKED, &[Command::Panel(None, Some(item(Shown::Text("Say \"ah\"".into()))))], &words);
    let tiny = PanelItem { size: Some([0.0, 0.0]), ..item(Shown::Space) };
    assert!(
        open(MARKED).0.apply(&[Command::Panel(None, Some(tiny))]).unwrap_err().contains("a size on a panel is from 1")
    );

    let values = vec![(jack("voice.db"), "-21".into()), (jack("voice.frequency_hz"), "200".into())];
    let changes = [("\"level.db\": -30, \"voice.db\": -20", "\"voice.db\": -21, \"voice.frequency_hz\": 200")];
    assert_change(MARKED, &[Command::Preset { name: "soft".into(), values: Some(values) }], &changes);
    let line = "    presets: {\"soft\": {\"level.db\": -30, \"voice.db\": -20}},\n";
    assert_change(MARKED, &[Command::Preset { name: "soft".into(), values: None }], &[(line, "")]);
}

#[test]
fn the_top_comment_and_the_whole_text_can_be_replaced() {
    let old = "// A voice,\n// in the room.\n";
    assert_edit(&[Command::Introduce("Listen.\n\nThen turn.".into())], &[(old, "// Listen.\n//\n// Then turn.\n")]);
    assert_edit(&[Command::Introduce(String::new())], &[(old, "")]);

    let (mut document, _folder) = open(PATCH);
    document.apply(&[Command::Rewrite("Patch(nodes: {\r\n".into())]).unwrap();
    assert_eq!((document.text(), document.graph().nodes.len()), ("Patch(nodes: {\n", 5));
    document.apply(&[Command::Rewrite(MARKED.into()), set("level", "db", Some("-7"))]).unwrap();
    assert_eq!(document.text(), MARKED.replace("-6", "-7"));
    (0..2).for_each(|_| document.undo());
    assert_eq!(document.text(), PATCH);
}

#[test]
fn a_box_goes_into_a_wire_and_a_wire_makes_its_inlet() {
    let (mut document, _folder) = open(PATCH);
    document.apply(&[add("gain", "Gain()"), add("steady", "Steady()"), add("other", "Switch()")]).unwrap();
    let (sound, pose) = ((&jack("choice.out"), &jack("ears.in")), (&jack("head.pose"), &jack("ears.listener")));
    assert_eq!((document.inserting("gain", pose), document.inserting("steady", sound)), (None, None));
    for (node, wire) in [("gain", sound), ("other", pose)] {
        document.apply(&document.inserting(node, wire).unwrap()).unwrap();
    }
    let wires = [
        "voice -> choice.in2",
        "choice -> gain",
        "gain -> ears",
        "ears -> out",
        "head -> other.in1",
        "other -> ears.listener",
    ];
    assert_eq!(Vec::from_iter(document.patch().wires.iter().map(|chain| chain.place.text().trim_matches('"'))), wires);

    assert_eq!((document.spare_inlet("choice").as_deref(), document.spare_inlet("voice")), (Some("in3"), None));
    let changes =
        [("Switch()", "Switch(count: 3)"), ("listener\",\n", "listener\",\n        \"voice -> choice.in3\",\n")];
    assert_edit(&[Command::Connect(jack("voice.out"), jack("choice.in3"))], &changes);
    assert_eq!(open(PATCH.replace("Switch()", "Switch(count: 64)")).0.spare_inlet("choice"), None);
}

#[test]
fn a_knob_is_learnt_over_its_parameters_range_and_takes_the_place_of_another() {
    let (mut document, _folder) = open(PATCH);
    let learn = |document: &mut Document, target: &str, controller| {
        let control = MidiControl { device: "nanoKONTROL".into(), channel: 2, controller };
        document.learning(&jack(target), &control).and_then(|commands| document.apply(&commands))
    };
    document.apply(&[add("level", "Gain()"), add("amount", "Number(min: 2, max: 5)")]).unwrap();
    [("level.db", 7), ("amount.value", 8), ("level.db", 9)]
        .into_iter()
        .for_each(|(target, knob)| learn(&mut document, target, knob).unwrap());
    let node = r#""knobs": MidiMap(device: "nanoKONTROL", channel: 2, knobs: [(8, "amount.value", 2, 5), (9, "level.db", -60, 12)]),"#;
    assert!(document.text().contains(node), "{}", document.text());
    assert_eq!(load(&document).2.diagnostics, []);
    assert!(learn(&mut document, "ears.taps", 1).unwrap_err().contains("cannot change while playing"));
    assert!(learn(&mut document, "ears.positions", 1).unwrap_err().contains("a knob gives one number"));
}

#[test]
fn no_new_node_holds_up_the_patch_and_only_a_window_lets_it_rest() {
    let (mut document, _folder) = open(PATCH);
    document.apply(&[set("choice", "select", Some("2"))]).unwrap();
    let before = render(&document, None);
    for kind in nodes::registry().kinds().iter().filter(|kind| kind.name != "Input") {
        document.apply(&[add("new", &format!("{}()", kind.name))]).unwrap();
        assert_eq!(load(&document).2.warnings().err().map(|failure| failure.cause), None);
        document.undo();
    }
    // Without the player's channels, there would be too many positions.
    let half_made =
        [add("new", "Player()"), add("soft", "Gain()"), add("pair", "Hrir(positions: [Aed(9, 0, 1), Aed(0, 0, 1)])")];
    let wires = [("new.out", "soft.in"), ("soft.out", "pair.in"), ("pair.out", "out.in")]
        .map(|(from, to)| Command::Connect(jack(from), jack(to)));
    let preset = Command::Preset { name: "stop".into(), values: Some(vec![(jack("new.playing"), "false".into())]) };
    document.apply(&[&half_made[..], &wires, &[preset]].concat()).unwrap();
    let (mut session, mut sound, report) = load(&document);
    let hint = &report.diagnostics[0];
    assert_eq!(
        (hint.severity, hint.node.as_deref(), &*hint.cause),
        (Severity::Warning, Some("new"), "it rests until it has a file")
    );
    assert_eq!(Vec::from_iter((0..125).flat_map(|_| sound.process().samples().to_vec())), before);
    let refusal = session.load(&document.file().parse(document.text().into())).warnings().unwrap_err();
    assert!(refusal.cause.contains("`Player` needs the parameter `file`"));
}

#[test]
fn a_subpatch_rests_until_its_file_is_made() {
    let (mut document, folder) = open(
        PATCH
            .replace("in2", "in1")
            .replace("-> ears ->", "-> ears -> echo ->")
            .replace("\"out\":  ", "\"echo\": Sub(file: \"parts/echo.ron\"), \"out\":"),
    );
    assert!(load(&document).2.warnings().unwrap()[0].contains("there is no patch `parts/echo.ron` yet"));
    document.making_subpatch("echo").unwrap();
    assert_eq!(render(&document, None), render(&open(PATCH.replace("in2", "in1")).0, None));
    fs::write(folder.path().join("parts/echo.ron"), "mine").unwrap();
    assert!(document.making_subpatch("echo").unwrap_err().contains("already"));
    document.apply(&[set("echo", "file", Some("\"../echo.ron\""))]).unwrap();
    assert!(document.making_subpatch("echo").unwrap_err().contains("not below"));
}

#[test]
fn saving_as_makes_the_folder_and_shortens_the_paths_below_it() {
    let (mut document, folder) = open(PATCH);
    fs::create_dir(folder.path().join("sounds")).unwrap();
    fs::write(folder.path().join("sounds/a.wav"), "").unwrap();
    let whole = write::quoted(&folder.path().join("sounds/a.wav").to_string_lossy());
    document.apply(&[add("inner", &format!("Sub(patch: Patch(nodes: {{\"a\": Player(file: {whole})}}))"))]).unwrap();
    document.save_as(&local(folder.path().join("q.ron"))).unwrap();
    assert!(document.text().contains("file: \"sounds/a.wav\""));
    document.save_as(&local(folder.path().join("new/q.ron"))).unwrap();
    assert!(fs::read_to_string(folder.path().join("new/q.ron")).unwrap().contains("file: \"../sounds/a.wav\""));
}
