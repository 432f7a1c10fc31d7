//! The patch language: what it accepts, and what it says of the rest.

mod rig;

use devices::desktop;
use node::Mode;
use node::host::Config;
use patch::graph::Graph;
use patch::{Form, Patch, Source, Syntax};
use rig::Rig;
use std::path::Path;

fn said_of(text: &str) -> String {
    let mut rig = Rig::empty(Path::new(""), nodes::registry(), Config::new(Mode::Check, desktop()));
    rig.load_text(text.to_owned());
    rig.said
}

fn parse(text: &str) -> Patch {
    Patch::parse(Source { text: text.into(), ..Source::default() })
}

#[test]
fn the_short_ways_of_writing_mean_what_the_long_ways_do() {
    let long = r#"#![enable(implicit_some)] Patch(version: 1, nodes: {
        "a": DistanceGain(positions: [Xyz(2.0, 0.0, 0.0)], max: Some(5.0)), /* no wires */ "b": Output(),
    }, wires: ["a.out -> b.in"], canvas: {"a": (40, 80.5)})"#;
    let short = "(nodes: {a: DistanceGain(max: 5, positions: Aed(0, 0, 2)), b: Output}, wires: \"a->b\") // end";
    let [long, short] = [long, short].map(|text| Graph::new(&parse(text), &nodes::registry()));
    assert_eq!((&long.diagnostics[..], &short.diagnostics[..]), (&[][..], &[][..]));
    assert_eq!(long.nodes[0].values, short.nodes[0].values);
    assert_eq!((long.links[0].from, long.links[0].to), (short.links[0].from, short.links[0].to));
}

#[test]
fn each_mistake_is_marked_where_it_is_and_explained() {
    // The mistake is where the caret is, which is taken out before reading.
    let cases: &[(&str, &str, &[&str])] = &[
        (r#""a": ^Hrirr()"#, "", &["did you mean `Hrir`?"]),
        (r#""a": Hrir(^crossfade: 5)"#, "", &["did you mean `crossfade_ms`?"]),
        (r#""a": Hrir(interpolation: ^Neerest)"#, "", &["did you mean `Nearest`?"]),
        (r#""a": Hrir(normalize: ^1)"#, "", &["true or false"]),
        (r#""a": Hrir(positions: ^[])"#, "", &["from 1 to"]),
        (r#""a": Hrir(positions: [^Aed(1, 2)])"#, "", &["three numbers"]),
        (r#""a": Hrir(positions: Aed(1, 2, ^-1))"#, "", &["negative"]),
        (r#""a": Gain(db: ^"loud")"#, "", &["takes a number"]),
        (r#""a": Gain(db: ^NaN)"#, "", &["takes a number"]),
        (r#""a": Gain(db: ^1e400)"#, "", &["range is -200 to 60 dB"]),
        (r#""a": Gain(^-6)"#, "", &["parameter's name"]),
        (r#""a": Gain(db: 1, ^db: 2)"#, "", &["twice"]),
        (r#""a": Gain^(db: 1"#, "", &["not closed"]),
        (
            r#""a": Puck^(
            "b": Gain(),
            "c": Gain()"#,
            "",
            &["not closed"],
        ),
        (r#""a": ^Player()"#, "", &["needs the parameter `file`"]),
        (r#""a": Player(file: ^"gone.wav")"#, "", &["no file `gone.wav`"]),
        (r#""a": Recorder(file: ^"../a.wav")"#, "", &["below the patch's folder"]),
        (r#""a": Recorder(file: ^"/a.wav")"#, "", &["below the patch's folder"]),
        (r#""größe": Gain(), "ध्वनि": Gain(), "ซ้าย": Gain(), ^"a b": Gain()"#, "", &["letters, digits"]),
        (r#""a": Gain(), ^"a": Gain()"#, "", &["used twice"]),
        (r#""level": Gain()"#, r#""^levle -> out""#, &["did you mean `level`?"]),
        (r#""a": Hrir(), "h": Puck()"#, r#""h -> ^a.listner""#, &["did you mean `listener`?"]),
        (r#""a": Hrir(), "h": Puck()"#, r#""h -> ^a.set""#, &["cannot change while playing"]),
        (r#""h": Puck()"#, r#""^h -> out""#, &["gives pose", "takes audio"]),
        (r#""a": Gain(), "s": Switch()"#, r#""^a -> s""#, &["`s.in1`, `s.in2`"]),
        (r#""h": Puck(), "s": Switch()"#, r#""^s -> out", "h -> s.in1""#, &["gives pose"]),
        (r#""a": Gain()"#, r#""a -> out", "^a -> out""#, &["twice"]),
        (r#""a": Gain()"#, r#"^"a""#, &["leads nowhere"]),
        (r#""a": Gain(), "b": Gain()"#, r#""a -> ^b -> a""#, &["`a`, `b`", "Delay"]),
        (r#""g": Puck(), "h": Puck(), "a": Hrir()"#, r#""g -> a", "^h -> a""#, &["already has a wire, from `g`"]),
        (r#""a": Signal(count: 2), "b": Signal(count: 3)"#, r#""a -> out", "^b -> out""#, &["add 3 channels to 2"]),
        (r#""a": Signal(count: 3), "o": Orbit(count: 2), "e": Hrir()"#, r#""a -> e", "^o -> e""#, &["2 positions"]),
        (r#""h": Puck(), "r": Rototranslate(), "e": Hrir()"#, r#""h -> r -> e", "^h -> e""#, &["warning", "twice"]),
        (r#""d": Delay(time_ms: ^1)"#, r#""d -> d""#, &["warning", "one block"]),
    ];
    for (nodes, wires, words) in cases {
        let text = format!("Patch(\n  nodes: {{\n    {nodes},\n    \"out\": Output(),\n  }},\n  wires: [{wires}],\n)");
        let before = &text[..text.find('^').unwrap()];
        let (line, column) = (before.lines().count(), before.lines().last().unwrap().chars().count() + 1);
        let said = said_of(&text.replace('^', ""));
        assert!(said.starts_with(&format!("p.ron:{line}:{column}: ")), "{text}\n{said}");
        assert!(words.iter().all(|word| said.contains(word)) && said.matches("p.ron:").count() == 1, "{said}");
    }
}

#[test]
fn all_mistakes_are_found_at_once_and_none_is_an_echo_of_another() {
    let said = said_of(
        r#"Patch(
            nodes: {
                "a": Gian(),
                "b": Gain(db: 0)
                "c": Hrir(set: "builtin:nobody"),
                "d": Gain(db: 0,
                "e": Signal(count: 0),
                "out": Output(),
            },
            wires: ["e -> a -> b -> c -> d -> out", "x -> out"],
            canvass: {},
        )"#,
    );
    let lines: Vec<&str> = said.lines().filter_map(|line| line.strip_prefix("p.ron:")?.split(':').next()).collect();
    assert_eq!(lines, ["3", "4", "5", "6", "7", "10", "11"], "{said}");
}

#[test]
fn a_later_version_is_refused_as_such() {
    let said = said_of("Patch(version: 2, nodes: {\"a\": Unheard()})");
    assert!(said.contains("version 1, not 2") && !said.contains("kind of node"), "{said}");
}

#[test]
fn nesting_without_end_is_an_error_and_not_a_crash() {
    assert!(said_of(&"[".repeat(100_000)).contains("error"));
    assert!(said_of(&format!("{}{}", "[".repeat(5000), "]".repeat(5000))).contains("nested too deeply"));
}

/// Writes a random value with random spacing, and notes the text of each value in it, outermost last.
fn write_value(rng: &mut fastrand::Rng, depth: usize, written: &mut Vec<String>) -> String {
    let gap = |rng: &mut fastrand::Rng| rng.choice(["", " ", "\n\t", " /* (é */ ", " // \"]\n"]).unwrap();
    let text = if depth == 0 || rng.u8(..4) == 0 {
        rng.choice(["1", "-2.5e3", "\"é // \\\" )\"", "r#\"a\"b\"#", "true", "Smooth", "Gain()"]).unwrap().to_owned()
    } else {
        let (open, close, key) = rng.choice([("[", "]", ""), ("Xyz(", ")", ""), ("Hrir(", ")", "taps:")]).unwrap();
        let item = |_| format!("{}{key}{}{}{}", gap(rng), gap(rng), write_value(rng, depth - 1, written), gap(rng));
        format!("{open}{}{close}", (0..=depth).map(item).collect::<Vec<_>>().join(","))
    };
    written.push(text.clone());
    text
}

fn spans(syntax: &Syntax, found: &mut Vec<String>) {
    match &syntax.form {
        Form::List(items) | Form::Tuple(_, items) => items.iter().for_each(|item| spans(item, found)),
        Form::Struct(_, fields) => fields.iter().for_each(|field| spans(&field.value, found)),
        _ => {}
    }
    found.push(syntax.place.text().to_owned());
}

#[test]
fn every_span_is_exactly_what_was_written() {
    let mut rng = fastrand::Rng::with_seed(4);
    for _ in 0..300 {
        let (mut written, mut found) = (Vec::new(), Vec::new());
        let text = write_value(&mut rng, 3, &mut written);
        spans(&parse(&format!(" // ü\n{text} ")).root.unwrap_or_else(|| panic!("{text}")), &mut found);
        assert_eq!(found, written);
    }
}

#[test]
fn no_damage_to_a_patch_makes_reading_or_reporting_panic() {
    let mut rng = fastrand::Rng::with_seed(5);
    let (whole, registry) = (include_str!("../patches/help/distance-gain.ron"), nodes::registry());
    let debris: Vec<char> = "()[]{}\",:.->/*\\#'0e_r é“\n\0".chars().collect();
    let mut refused = 0;
    for _ in 0..4000 {
        let mut text: Vec<char> = whole.chars().collect();
        for _ in 0..rng.usize(1..4) {
            let at = rng.usize(..=text.len());
            let end = (at + rng.choice([0, 0, 1, 1, 9, 999]).unwrap()).min(text.len());
            text.splice(at..end, rng.choice(&debris).copied().filter(|_| rng.bool()));
        }
        let graph = Graph::new(&parse(&String::from_iter(text)), &registry);
        assert!(graph.diagnostics.iter().all(|diagnostic| diagnostic.to_string().contains('^')));
        refused += usize::from(!graph.diagnostics.is_empty());
    }
    assert!(refused > 2000);
}
