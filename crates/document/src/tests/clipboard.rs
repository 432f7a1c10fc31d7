use super::*;

const BLANK: &str = "Patch(\n    nodes: {},\n    wires: [],\n)\n";

fn paste(document: &mut Document, text: &str) -> Result<Vec<String>, Refusal> {
    let (commands, names) = document.pasting(text, Some(vec2(500.0, 300.0)))?;
    document.apply(&commands).map(|()| names)
}

#[test]
fn a_copy_is_a_patch_with_the_nodes_comments_wires_and_marks() {
    let (mut document, _folder) = open(PATCH);
    let places = vec![("head".into(), vec2(10.0, 20.0)), ("ears".into(), vec2(300.0, 40.0))];
    document.apply(&[Command::Place(places), Command::Collapse("head".into(), true)]).unwrap();
    let copy = r#"Patch(
    nodes: {
        /* the head */
        "head":   Puck,
        "ears":   Hrir(
            positions: [Xyz(1, 2, 0) /* left */], // where
            taps: 128
        ),
    },
    wires: [
        "head -> ears.listener",
    ],
    canvas: {
        "head": (10, 20),
        "ears": (300, 40),
    },
    collapsed: ["head"],
)
"#;
    assert_eq!(document.copy(&names(&["head", "ears"])), copy);
    assert_eq!(paste(&mut document, copy).unwrap(), ["head2", "ears2"]);
    assert!(
        document.text().contains("/* the head */\n        \"head2\":   Puck,")
            && document.text().contains("\"head2 -> ears2.listener\"")
    );
    assert_eq!([document.patch().canvas["head2"], document.patch().canvas["ears2"]], [[500.0, 300.0], [790.0, 320.0]]);
    assert!(document.node("head2").unwrap().is_collapsed && document.graph().diagnostics.is_empty());

    document.apply(&[Command::Cut(names(&["voice", "head", "head2"]))]).unwrap();
    assert!(!document.text().contains("the source") && !document.text().contains("the head"), "{}", document.text());
}

#[test]
fn a_patch_that_has_been_through_chat_or_mail_sounds_the_same() {
    let (original, _folder) = open(PATCH);
    let (copy, heard) = (original.copy(&names(&["voice", "head", "choice", "ears", "out"])), render_chosen(PATCH));
    let mut quotes = ['“', '”'].into_iter().cycle();
    let lines = "\"voice\": Signal(sound: Pluck, db: −9)\n\"voice → ears -> out\"\n\"ears\": Hrir(positions: [Xyz(1, 2, 0)], taps: 128)\n\"out\": Output()";
    for text in [
        format!("Try this:\n```ron\n{copy}```\nIt (mostly) works."),
        format!("\u{feff}{}", copy.replace('\n', "\r\n").replace("  ", "\u{a0} ")),
        copy.chars().map(|one| if one == '"' { quotes.next().unwrap() } else { one }).collect(),
        format!("On Monday, Ada wrote:\n> {}", copy.replace('\n', "\n> ")),
        format!("Hello,\n{copy}\nAda (sent from a train)"),
        copy.trim().trim_start_matches("Patch(").trim_end_matches(')').into(),
        lines.into(),
    ] {
        let (mut document, _folder) = open(BLANK);
        paste(&mut document, &text).unwrap_or_else(|refusal| panic!("{refusal}\n{text}"));
        _ = document.apply(&[set("choice", "select", Some("2"))]);
        assert!(render(&document, None) == heard, "{text}");
    }
}

fn render_chosen(text: &str) -> Vec<f32> {
    render(&open(text.replace("Switch()", "Switch(select: 2)")).0, None)
}

#[test]
fn what_is_no_patch_is_refused_with_its_line() {
    let (mut document, _folder) = open(BLANK);
    assert_eq!(paste(&mut document, "`Gain(db: -6)`").unwrap(), ["gain"]);
    for (text, cause) in [
        ("", "no nodes or wires"),
        ("Dear Ada, see you soon", "no nodes or wires"),
        ("\"a\": Gain(db = 3),", "unexpected `=`, in `\"a\": Gain(db = 3),`"),
        ("Patch(nodes: {\"a\": Gain()}, pannel: [])", "no section `pannel`"),
        (&"é".repeat(3 << 20), "4 MB"),
    ] {
        assert!(paste(&mut document, text).unwrap_err().contains(cause), "{:?}", paste(&mut document, text));
    }
}

#[test]
fn a_pasted_path_leads_to_the_same_file_and_an_arg_has_its_value() {
    let (original, folder) = open(r#"Patch(args: {"db": -3}, nodes: {"a": Source(file: "a.wav", db: Arg("db"))})"#);
    fs::write(folder.path().join("a.wav"), "").unwrap();
    fs::create_dir(folder.path().join("other")).unwrap();
    let (mut document, _folder) = open(BLANK);
    document.save_as(&local(folder.path().join("other/q.ron"))).unwrap();
    paste(&mut document, &original.copy(&names(&["a"]))).unwrap();
    assert!(document.text().contains("\n        \"a\": Source(file: \"../a.wav\", db: -3),\n"), "{}", document.text());
}
