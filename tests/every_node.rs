//! One set of checks, run over the help patch of every registered node.

mod rig;

use assert_no_alloc::{AllocDisabler, assert_no_alloc, reset_violation_count, violation_count};
use devices::desktop;
use node::host::{Config, Kind};
use node::{Mode, Shape, Tone, Value, Vec3};
use platform::memory::Memory;
use rig::Rig;
use std::path::{Path, PathBuf};
use std::sync::Arc;

#[global_allocator]
static ALLOCATOR: AllocDisabler = AllocDisabler;

fn help_folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("patches/help")
}

fn help_patches() -> impl Iterator<Item = (Arc<Kind>, String)> {
    let files: Vec<PathBuf> = help_folder().read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    let all = nodes::registry().kinds().to_vec().into_iter().map(move |kind| {
        let wanted = format!("{}.ron", kind.name.to_lowercase());
        let file = files.iter().find(|file| file.file_name().unwrap().to_string_lossy().replace('-', "") == wanted);
        let file = file.unwrap_or_else(|| panic!("{} has no patch in patches/help", kind.name));
        (kind, std::fs::read_to_string(file).unwrap())
    });
    // A lean build rightly warns of these.
    all.filter(|(_, text)| cfg!(feature = "camera") || !text.contains("FaceTracker"))
}

fn opens_a_device(patch: &str) -> bool {
    ["Tracker(", "Input(", "Osc", "PoseSend(", "Midi"].iter().any(|kind| patch.contains(kind))
}

/// The patch runs in a copy of its folder, where it may write.
fn start(text: &str, mut config: Config) -> (Rig, tempfile::TempDir) {
    let folder = tempfile::tempdir().unwrap();
    for file in help_folder().read_dir().unwrap().flatten().filter(|entry| entry.path().is_file()) {
        std::fs::copy(file.path(), folder.path().join(file.file_name())).unwrap();
    }
    if opens_a_device(text) && config.mode == Mode::Live {
        // Its workers never get a step, so no device is opened.
        config.platform.threads = Arc::new(Memory::default());
    }
    let mut rig = Rig::empty(folder.path(), nodes::registry(), config);
    rig.load_text(text.to_owned());
    assert_eq!(rig.said, "");
    (rig, folder)
}

/// Subpatches and their ports are gone by the time that a patch plays, so a node from inside stands for them.
fn name_of(rig: &Rig, kind: &Kind) -> String {
    let is_gone = ["Sub", "Inlet", "Outlet"].contains(&kind.name);
    let node = rig.engine.nodes().find(|node| node.kind.name == kind.name || is_gone && node.name.contains('.'));
    node.unwrap_or_else(|| panic!("the help patch of {} does not use it", kind.name)).name.clone()
}

#[test]
fn each_is_documented() {
    for (kind, text) in help_patches() {
        assert!(text.starts_with("// "), "{}: a help patch starts by saying what to listen for", kind.name);
        let ports = kind.ports.inlets.iter().chain(&kind.ports.outlets).map(|port| &port.help);
        for help in ports.chain(kind.params.iter().map(|param| &param.help)).chain([&kind.help]) {
            assert!(help.trim_end().ends_with('.'), "{}: {help}", kind.name);
        }
    }
}

#[test]
fn each_renders_finite_sound_below_full_scale_at_any_rate() {
    for (kind, text) in help_patches() {
        for rate in [8000, 48_000, 192_000] {
            let (mut rig, _folder) = start(&text, Config { rate, ..Config::new(Mode::Render, desktop()) });
            name_of(&rig, &kind);
            let peak = dsp::level::peak(&rig.play(rate as usize / 256).concat());
            assert!(peak < 1.0, "{} at {rate} Hz peaks at {peak}", kind.name);
            assert!(peak > 0.003 || kind.name == "Input", "{} at {rate} Hz is silent", kind.name);
            assert_eq!(rig.engine.poll(), [], "{}", kind.name);
        }
    }
}

/// A help patch has a line for each wire.
fn without_wires_from(text: &str, nodes: &[&str]) -> String {
    let is_cut = |line: &str| {
        line.trim().split(" -> ").any(|end| nodes.contains(&end.trim_matches('"').split('.').next().unwrap()))
    };
    String::from_iter(text.lines().filter(|line| !is_cut(line)).map(|line| format!("{line}\n")))
}

#[test]
fn the_block_size_does_not_change_a_static_result() {
    const MOVERS: [&str; 7] = ["PoseFile", "Path", "Lfo", "Ramp", "Metro", "Meter", "Script"];
    for (kind, text) in help_patches() {
        let (rig, _folder) = start(&text, Config::new(Mode::Render, desktop()));
        let movers = rig.engine.nodes().filter(|node| MOVERS.contains(&node.kind.name));
        let text = without_wires_from(&text, &Vec::from_iter(movers.map(|node| &*node.name)));
        let [small, large] = [16, 1024].map(|block| {
            let (mut rig, _folder) = start(&text, Config { block, ..Config::new(Mode::Render, desktop()) });
            // Positions are sampled once a block, so they are held still.
            let nodes: Vec<_> = rig.engine.nodes().cloned().collect();
            nodes.iter().for_each(|node| _ = rig.engine.set(&node.name, "deg_per_s", &Value::Number(0.0)));
            rig.play(16_384 / block).concat()
        });
        assert!(small.len() == large.len() && dsp::level::peak(&small) > 0.0 || kind.name == "Input", "{}", kind.name);
        let difference = small.iter().zip(&large).map(|(a, b)| (a - b).abs()).fold(0.0, f32::max);
        assert!(difference < 1e-5, "{} differs by {difference}", kind.name);
    }
}

/// Plays on this thread as the audio thread would, and then does the control thread's part.
fn play_without_allocating(rig: &mut Rig, blocks: usize, what: &str) {
    reset_violation_count();
    assert_no_alloc(|| (0..blocks).for_each(|_| _ = rig.runner.process()));
    assert_eq!(violation_count(), 0, "{what} allocates or frees on the audio thread");
    assert_eq!(rig.engine.poll().into_iter().find(|news| news.tone != Tone::Fine), None, "{what}");
}

#[test]
fn none_allocates_while_playing_or_across_a_reload() {
    reset_violation_count();
    assert_no_alloc(|| drop(std::hint::black_box(Box::new(1))));
    assert_eq!(violation_count(), 2, "the check itself works");

    let all: Vec<_> = help_patches().collect();
    for (index, (kind, text)) in all.iter().enumerate() {
        let (mut rig, _folder) = start(text, Config::new(Mode::Live, desktop()));
        rig.engine.watch(true);
        let _scope = rig.engine.tap(&name_of(&rig, kind), 0);
        for _ in 0..20 {
            play_without_allocating(&mut rig, 10, kind.name);
            // The workers' turn.
            std::thread::sleep(std::time::Duration::from_millis(2));
        }
        let other = all.iter().cycle().skip(index + 1).find(|other| !opens_a_device(&other.1)).unwrap();
        for next in [text, &other.1, text, "Patch()"] {
            assert!(rig.load_text(next.to_owned()).is_loaded(), "{}", rig.said);
            play_without_allocating(&mut rig, 30, &format!("reloading {}", kind.name));
        }
    }
}

#[test]
fn code_does_not_allocate_as_it_takes_state_over_blows_up_or_asks_for_too_much() {
    let mut rig = Rig::empty(Path::new(""), nodes::registry(), Config::new(Mode::Live, desktop()));
    let edits = [("x", ""), ("tanh(x)", ""), ("1 / (x - x)", "blew up"), ("past(x, 9 * time * rate, 1)", "holds 1")];
    for (sound, news) in edits {
        let code = format!("let t = table(9000); t[state.n] = x; state.n += 1; y = {sound} + 0.5 * past(y, 5000);");
        rig.load(&format!(r#""in": Signal(count: 3), "it": Code(code: "{code}")"#), &["in -> it -> out"]);
        reset_violation_count();
        assert_no_alloc(|| (0..30).for_each(|_| _ = rig.runner.process()));
        assert_eq!((violation_count(), &*rig.said), (0, ""), "{sound}");
        rig::until(|| news.is_empty() || rig.says("it", news));
        rig.engine.poll();
    }
}

#[test]
fn streaming_resampling_and_recording_do_not_allocate() {
    let folder = tempfile::tempdir().unwrap();
    // Long files are streamed by a worker, and short ones are resampled on the audio thread.
    for (rate, frames, format) in [(48_000, 600_000, "Auto"), (44_100, 600_000, "FuMa"), (44_100, 5000, "Auto")] {
        rig::write_wav(&folder.path().join("a.wav"), 4, rate, std::iter::repeat_n(0.25, 4 * frames));
        let nodes = format!(r#""in": Player(file: "a.wav", looped: true, format: {format}), "tape": Recorder()"#);
        let mut rig = Rig::new(folder.path(), Mode::Live, &nodes, &["in -> out", "in -> tape"]);
        for (seek_s, recording) in [(0.0, 1.0), (12.4, 0.0), (3.0, 1.0)] {
            rig.set("in", "seek_s", seek_s);
            rig.set("tape", "recording", recording);
            reset_violation_count();
            let sounding = (0..50_000).filter(|_| {
                std::thread::sleep(std::time::Duration::from_micros(200));
                assert_no_alloc(|| rig.runner.process().samples()[0]) > 0.2
            });
            assert_eq!(sounding.take(100).count(), 100);
            assert_eq!(violation_count(), 0, "{frames} frames at {rate} Hz");
        }
        drop(rig.runner);
        assert!(rig.engine.finish().iter().any(|news| news.text.starts_with("saved")));
    }
}

#[test]
fn no_live_value_however_odd_allocates_or_gives_a_nan() {
    let mut rng = fastrand::Rng::with_seed(2);
    let odd = [0.0, 1.0, 2.0, -1.0, 0.5, 90.0, -180.0, 1e-30, 1e9, -1e9];
    for (kind, text) in help_patches() {
        let (mut rig, _folder) = start(&text, Config::new(Mode::Live, desktop()));
        let node = rig.engine.node(&name_of(&rig, &kind)).unwrap().clone();
        for _ in 0..40 {
            for (inlet, shape) in node.ports.inlets.iter().zip(&node.inlet_shapes) {
                let mut number = || rng.choice(odd).unwrap();
                let value = match shape {
                    Shape::Positions { count, .. } => Value::List(
                        (0..*count).map(|_| Value::Position(Vec3::new(number(), number(), number()))).collect(),
                    ),
                    _ => Value::List((0..shape.width()).map(|_| Value::Number(number())).collect()),
                };
                rig.engine.set(&node.name, &inlet.name, &value);
            }
            play_without_allocating(&mut rig, 3, kind.name);
        }
    }
}

#[test]
fn no_place_or_pose_however_odd_gives_a_blast() {
    let mut rng = fastrand::Rng::with_seed(3);
    let odd = [0.0, 0.0, 0.0, 1e-300, 1e-9, -0.09, 0.09, 1.0, -2.0, 90.0, -180.0, 1e9, -1e30, 1e300, f64::MAX];
    for (kind, text) in help_patches() {
        let (mut rig, _folder) = start(&text, Config::new(Mode::Render, desktop()));
        let (usual, nodes) = (dsp::level::peak(&rig.play(200).concat()), Vec::from_iter(rig.engine.nodes().cloned()));
        for _ in 0..25 {
            for node in &nodes {
                for (inlet, shape) in node.ports.inlets.iter().zip(&node.inlet_shapes) {
                    let mut number = || rng.choice(odd).unwrap();
                    let value = match shape {
                        Shape::Positions { count, .. } => Value::List(
                            (0..*count).map(|_| Value::Position(Vec3::new(number(), number(), number()))).collect(),
                        ),
                        _ if ["yaw", "pitch", "roll", "radius", "deg_per_s"].contains(&&*inlet.name) => {
                            Value::Number(number())
                        }
                        _ => continue,
                    };
                    rig.engine.set(&node.name, &inlet.name, &value);
                }
            }
            // A source in the ear is rightly 20 dB louder than at a metre, and may have begun further off.
            let peak = dsp::level::peak(&rig.play(8).concat());
            assert!(peak <= 50.0 * usual.max(0.05), "{} goes from {usual} to {peak}", kind.name);
            assert_eq!(rig.engine.poll(), [], "{}", kind.name);
        }
    }
}
