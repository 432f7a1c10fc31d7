//! Any run of edits undoes to the same bytes.

use super::*;
use fastrand::Rng;
use patch::{Frame, FrameColour, PanelItem, Shown};
use session::MidiControl;
use std::collections::HashSet;

const ODD: &str = "/* Größe */ patch ( WIRES : \"a->b\t-> out\" // lone\n, Nodes:{a:Signal /* x */ , // y\n\t// above\n\t\"b\" : Gain( db : -1, )\n\n\
    ,\"note\":Comment(text:r#\"say \"ah\"\n// no comment\"#) /* over\n// two lines */,\n\"out\":Output}\n,collapsed:b,\
    panel:Control(of:\"b.db\"),frames:{F:(color:gray,nodes:a)},presets:{p:{\"b.db\":-3,},}\n// last\n) // end";
const SORTS: u8 = 25;

fn edit(document: &Document, sort: u8, rng: &mut Rng) -> Option<Vec<Command>> {
    let graph = document.graph();
    let (node, other) = (rng.choice(&graph.nodes)?, rng.choice(&graph.nodes)?);
    let (name, kind) =
        (node.text.name.clone(), rng.choice(["Gain", "Switch", "Pack", "Puck", "Delay", "Player", "Sub"])?);
    let some = Vec::from_iter(
        graph.nodes.iter().map(|node| node.text.name.clone()).filter(|one| *one == name || rng.u8(..3) == 0),
    );
    let outlet = rng.choice(&other.ports.outlets).map(|port| Jack::new(&other.text.name, &port.name));
    let inlet = rng.choice(&node.ports.inlets).map(|port| Jack::new(&name, &port.name));
    let knob = node.inlet_index("db").map(|_| Jack::new(&name, "db"));
    let wire = rng.choice(&graph.links).map(|link| (Jack::outlet(graph, link.from), Jack::inlet(graph, link.to)));
    let (at, is_on, title) =
        (vec2(rng.f32(), rng.f32()) * 900.0, rng.u8(..3) > 0, rng.choice(["a", "\"B\" \\ é", "p"])?);
    let index = |count: usize, rng: &mut Rng| rng.choice(0..count).filter(|_| rng.bool());
    Some(vec![match sort {
        0 => add(&document.fresh_name(kind, &[]), &document.typed_node(kind, "").unwrap()),
        1 => Command::Remove(vec![name]),
        2 => Command::Cut(vec![name]),
        3 => Command::Duplicate(vec![(name.clone(), document.fresh_name(&name, &[]))]),
        4 => Command::Replace { node: name, kind: kind.into() },
        5 => Command::Rename { node: name, to: document.fresh_name("größe", &[]) },
        6 => set(&knob?.node, "db", is_on.then_some("-3 /* less */")),
        7 => Command::Connect(outlet?, node.spare_inlet().map(|spare| Jack::new(&name, &spare)).or(inlet)?),
        8 => wire.map(|(from, to)| Command::Disconnect(from, to))?,
        9 => Command::RemoveBrokenWire(rng.choice(&document.patch().wires)?.place.span.start),
        10 => document.placing(vec![(name, at)]),
        11 => Command::Tidy,
        12 => node.bypass_ports().map(|_| Command::Bypass(name, is_on))?,
        13 => Command::Collapse(name, is_on),
        14 => {
            let frame = Frame { title: title.into(), colour: rng.choice(FrameColour::ALL)?, nodes: some };
            Command::Frame(index(graph.frames.len(), rng), is_on.then_some(frame))
        }
        15 => {
            let control = knob.map_or(Shown::Presets, |Jack { node, port }| Shown::Control { node, param: port });
            let shows = rng.choice([control, Shown::Meter { node: name, outlet: None }, Shown::Text(title.into())])?;
            let item = PanelItem {
                shows,
                label: rng.bool().then(|| title.into()),
                at: rng.bool().then(|| at.into()),
                size: None,
            };
            Command::Panel(index(graph.panel.len(), rng), is_on.then_some(item))
        }
        16 => Command::Preset {
            name: title.into(),
            values: is_on.then(|| Vec::from_iter(knob.map(|knob| (knob, "-9".into())))),
        },
        17 => Command::Introduce(if is_on { format!("{title}\r\n\n*/ more") } else { String::new() }),
        18 => Command::Rewrite(document.text().replacen('(', "( /* typed */ ", 1)),
        19 => return Some(document.pasting(&document.copy(&some), is_on.then_some(at)).unwrap().0),
        20 => return document.encapsulating(&some).ok().map(|edit| edit.0),
        21 => {
            return document
                .expanding(&graph.nodes.iter().rfind(|node| node.inside.is_some())?.text.name)
                .ok()
                .map(|edit| edit.0);
        }
        22 => return wire.and_then(|(from, to)| document.inserting(&name, (&from, &to))),
        23 => {
            return document
                .learning(&knob?, &MidiControl { device: "x".into(), channel: 1, controller: rng.u8(..3) })
                .ok();
        }
        _ => {
            return Some(
                some.iter()
                    .flat_map(|name| [Command::Collapse(name.clone(), is_on), Command::Place(vec![(name.clone(), at)])])
                    .collect(),
            );
        }
    }])
}

#[test]
fn any_run_of_edits_undoes_to_the_same_bytes_and_redoes_again() {
    let one_line = PATCH.lines().map(|line| line.split("//").next().unwrap().trim()).collect::<String>();
    let (starts, mut made) = ([PATCH.into(), one_line, ODD.into(), ODD.replace('\n', "\r\n")], HashSet::new());
    for (seed, start) in (0..24).zip(starts.iter().cycle()) {
        let ((mut document, folder), mut rng, mut trail) = (open(start), Rng::with_seed(seed), Trail::default());
        let mut texts = vec![document.text().to_owned()];
        for _ in 0..60 {
            let sort = rng.u8(..SORTS);
            let Some(commands) = edit(&document, sort, &mut rng) else { continue };
            let applied = document.apply(&commands);
            let told = format!("seed {seed}, {commands:?}\n{}\n{}", texts.last().unwrap(), document.text());
            assert_eq!((applied, &document.patch().diagnostics[..]), (Ok(()), &[][..]), "{told}");
            let mistakes = patch::graph::Graph::new(document.whole(), document.registry()).diagnostics;
            assert!(!mistakes.iter().any(|found| found.cause.contains("no node named")), "{mistakes:?}\n{told}");
            if texts.last().unwrap() != document.text() {
                texts.push(document.text().into());
                made.insert(sort);
            }
            let inline =
                document.graph().nodes.iter().find(|node| node.text.inline_patch().is_some() && node.inside.is_some());
            match (rng.u8(..6), inline.map(|node| node.text.name.clone())) {
                (0, Some(door)) => trail.enter(&mut document, &door).unwrap(),
                (1, _) => trail.back(&mut document),
                _ => {}
            }
        }
        while !trail.is_empty() {
            trail.back(&mut document);
        }
        for text in texts.iter().rev().skip(1) {
            document.undo();
            assert_eq!(document.text(), text);
        }
        document.save().unwrap();
        assert_eq!(
            (fs::read(folder.path().join("p.ron")).unwrap(), document.can_undo()),
            (start.clone().into_bytes(), false)
        );
        for text in &texts[1..] {
            document.redo();
            assert_eq!(document.text(), text);
        }
    }
    assert_eq!(made.len(), usize::from(SORTS), "each sort of edit has changed a text: {made:?}");
}
