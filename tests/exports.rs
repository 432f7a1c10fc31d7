//! Parts of a render, other forms of it, and the files that say what they hold.

mod program;
mod rig;

use assert_no_alloc::{AllocDisabler, assert_no_alloc, violation_count};
use node::Mode;
use patch::{Patch, Source};
use program::Desk;
use rig::{Rig, until, write_wav};
use session::{Config, Export, ExportKind, Exporting};

#[global_allocator]
static ALLOCATOR: AllocDisabler = AllocDisabler;

const SOURCES: &str = r#""a": Source(file: "a.wav", at: Aed(30, 0, 2)), "b": Source(file: "b.wav", at: Aed(-110, 0, 1)),
    "head": Puck(yaw: 70), "ears": Hrir()"#;
const WIRES: [&str; 3] = ["a -> ears -> out", "b -> ears", "head -> ears.listener"];

/// Two files of an odd length, which hold 0.5 and 0.25 throughout.
fn desk() -> Desk {
    let desk = Desk::new();
    write_wav(&desk.path("a.wav"), 1, 48000, [0.5; 4801]);
    write_wav(&desk.path("b.wav"), 1, 48000, [0.25; 4801]);
    desk
}

fn render(desk: &Desk, flags: &str, status: i32) -> String {
    desk.run(&Vec::from_iter("render p.ron -o out.wav".split(' ').chain(flags.split_whitespace())), status)
}

#[track_caller]
fn assert_levels(desk: &Desk, expected: &[f64]) {
    let got = Vec::from_iter(desk.sound("out.wav").iter().map(|channel| f64::from(channel[4000])));
    assert!(got.len() >= expected.len() && got.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-3), "{got:?}");
}

/// The texts that follow each `start`, up to a quote or a tag.
fn after(desk: &Desk, file: &str, start: &str) -> Vec<String> {
    let bytes = std::fs::read(desk.path(file)).unwrap();
    let text = String::from_utf8_lossy(&bytes);
    text.split(start).skip(1).map(|rest| rest.split(['"', '<']).next().unwrap().to_owned()).collect()
}

fn numbers(desk: &Desk, file: &str, start: &str) -> Vec<f64> {
    after(desk, file, start).iter().map(|text| text.trim_start_matches("00:00:").parse().unwrap()).collect()
}

#[test]
fn a_part_is_exactly_that_part_of_the_whole() {
    let desk = desk();
    let nodes = r#""noise": Signal(duration_s: 0.5), "path": Orbit(deg_per_s: 200), "ears": Hrir()"#;
    desk.save_patch(nodes, &["noise -> ears -> out", "path -> ears.positions"]);
    render(&desk, "", 0);
    let whole = desk.sound("out.wav").swap_remove(0);
    for (flags, part) in [("--start 0.101", &whole[4848..]), ("--start 0.25 --seconds 0.001", &whole[12_000..12_048])] {
        render(&desk, flags, 0);
        assert!(desk.sound("out.wav")[0] == part, "{flags}");
    }
    assert!(render(&desk, "--start 9", 2).contains("nothing after the start"));
}

#[test]
fn each_form_is_made_from_the_sources_with_no_head() {
    let desk = desk();
    desk.save_patch(SOURCES, &WIRES);
    let [(sin_a, cos_a), (sin_b, cos_b)] = [30f64, -110.0].map(|azimuth| azimuth.to_radians().sin_cos());
    assert_eq!(render(&desk, "--as ambix", 0), "");
    assert_levels(&desk, &[0.75, 0.5 * sin_a + 0.25 * sin_b, 0.0, 0.5 * cos_a + 0.25 * cos_b]);
    assert!(desk.run(&["info", "out.wav"], 0).contains("AmbiX of order 3"));
    render(&desk, "--as speakers --layout surround714", 0);
    assert_eq!(desk.sound("out.wav").len(), 12);

    render(&desk, "--as binaural", 0);
    let ears = desk.sound("out.wav");
    render(&desk, "", 0);
    assert!(ears == desk.sound("out.wav"));

    render(&desk, "--as adm", 0);
    let samples = hound::WavReader::open(desk.path("out.wav")).unwrap().into_samples::<i32>();
    assert_eq!(Vec::from_iter(samples.map(Result::unwrap)), [1 << 22, 1 << 21].repeat(4801));
    assert_eq!(after(&desk, "out.wav", "audioObjectName=\""), ["a", "b"]);
    assert_eq!(numbers(&desk, "out.wav", "\"azimuth\">"), [30.0, -110.0]);
    assert_eq!(numbers(&desk, "out.wav", "<absoluteDistance>"), [2.0, 1.0]);
}

#[test]
fn a_patch_s_own_field_and_loudspeakers_are_taken_and_what_is_left_out_is_named() {
    let desk = desk();
    let nodes = r#""a": Source(file: "a.wav", at: Aed(90, 0, 1)), "head": Puck(yaw: 70), "music": Player(file: "b.wav"),
        "ears": Sub(file: "builtin:room", order: 1, rt60_s: 0.1)"#;
    desk.save_patch(nodes, &["a -> ears -> out", "music -> out", "head -> ears.listener"]);
    assert!(render(&desk, "--as ambix", 0).contains("`music.out` never has this format"));
    let field = desk.sound("out.wav");
    let nodes =
        r#""a": Source(file: "a.wav", at: Aed(90, 0, 1)), "room": Room(order: 1, rt60_s: 0.1, size: (9, 7, 3))"#;
    desk.save_patch(nodes, &["a -> room -> out"]);
    render(&desk, "", 0);
    assert!(field.len() == 4 && field == desk.sound("out.wav"));

    let nodes = r#""a": Player(file: "a.wav"), "pan": Vbap(layout: Quad, positions: [Aed(135, 0, 1)]), "ears": VirtualSpeakers()"#;
    desk.save_patch(nodes, &["a -> pan -> ears -> out"]);
    render(&desk, "--as speakers --layout Cube", 0);
    assert_levels(&desk, &[0.0, 0.0, 0.5, 0.0]);
    assert!(render(&desk, "--as adm", 2).contains("no wire of sources"));
    assert_eq!(desk.sound("out.wav").len(), 4);
}

#[test]
fn a_recorder_writes_a_moving_source_as_blocks_that_join_up_without_allocating() {
    let desk = desk();
    let nodes = r#""bee": Source(width: 40), "path": Orbit(deg_per_s: 90), "take": Recorder(file: "take.wav")"#;
    let mut rig = Rig::new(&desk.path(""), Mode::Live, nodes, &["path -> bee.at", "bee -> take"]);
    (0..375).for_each(|_| _ = assert_no_alloc(|| rig.runner.process()));
    rig.engine.finish();
    assert_eq!(violation_count(), 0);
    let [starts, lengths, azimuths, widths] =
        ["rtime=\"", "\" duration=\"", "\"azimuth\">", "<width>"].map(|start| numbers(&desk, "take.wav", start));
    assert!((30..40).contains(&starts.len()) && widths == vec![40.0; starts.len()], "{starts:?}");
    // The first length is the object's.
    let ends = Vec::from_iter(starts.iter().zip(&lengths[1..]).map(|(start, length)| start + length));
    assert!(ends.iter().zip(starts[1..].iter().chain([&1.0])).all(|(end, next)| (end - next).abs() < 1e-9));
    assert!(ends.iter().zip(azimuths).all(|(end, azimuth)| (azimuth - 90.0 * end).abs() < 0.3));
}

#[test]
fn a_name_cannot_break_out_of_its_xml() {
    let desk = Desk::new();
    let file = devices::writer(std::fs::File::create(desk.path("out.wav")).unwrap());
    let label = formats::wav::Label::Objects(vec!["\"R&B\" <é>\0".into()]);
    let mut writer = formats::wav::Writer::labelled(file, 1, 48000, label).unwrap();
    writer.write(&[2.0, -2.0, 0.0]).and_then(|()| writer.finish()).unwrap();
    assert_eq!(after(&desk, "out.wav", "audioObjectName=\""), ["&quot;R&amp;B&quot; &lt;é&gt; "]);
    let samples = hound::WavReader::open(desk.path("out.wav")).unwrap().into_samples::<i32>();
    assert_eq!(Vec::from_iter(samples.map(Result::unwrap)), [(1 << 23) - 1, -(1 << 23), 0]);
}

fn export(config: &Config, folder: &std::path::Path, nodes: &str, seconds: Option<f64>, target: &str) -> Exporting {
    let folder = config.platform.path(folder);
    let text = format!(r#"Patch(nodes: {{ {nodes}, "out": Output() }}, wires: ["a -> out"])"#);
    let (target, patch) = (folder.child(target), Patch::parse(Source::new("p.ron", text, folder)));
    let export = Export { patch, kind: ExportKind::AmbiX, start_s: 0.0, seconds, layout: String::new(), target };
    Exporting::start(export, nodes::registry(), config).unwrap()
}

#[test]
fn an_export_in_the_background_ends_once_spares_its_inputs_and_leaves_nothing_if_cancelled() {
    let (desk, config) = (desk(), Config::new(Mode::Live, devices::desktop()));
    let start = |seconds, target| export(&config, &desk.path(""), r#""a": Source(file: "a.wav")"#, seconds, target);
    let outcome = |mut exporting: Exporting| {
        let mut outcome = None;
        until(|| {
            outcome = exporting.outcome();
            outcome.is_some()
        });
        assert!(exporting.outcome().is_none());
        outcome.unwrap().map(|warnings| (warnings.len(), exporting.share()))
    };
    assert_eq!(outcome(start(None, "out.wav")), Ok((0, 1.0)));
    assert!(outcome(start(None, "a.wav")).unwrap_err().cause.contains("is an input"));

    let endless = start(Some(1e5), "out.wav");
    until(|| endless.share() > 0.0);
    drop(endless);
    let files = || desk.path("").read_dir().unwrap().count();
    // Windows lists a file that has been removed until its writer closes it.
    until(|| !cfg!(windows) || files() == 3);
    assert_eq!(files(), 3);
    assert_levels(&desk, &[0.5, 0.0, 0.0, 0.5]);
}
