//! Changing a patch while it plays, and nodes that misbehave.

mod rig;

use devices::{desktop, local};
use node::host::Config;
use node::{Mode, Tone, Value};
use rig::{Rig, largest_step, write_wav};
use std::f64::consts::TAU;
use std::path::Path;

const SINE: &str = r#""tone": Signal(sound: Sine, frequency_hz: 100, db: -20)"#;
/// The largest step between two samples of that sine.
const SLOPE: f32 = 0.1 * 100.0 * TAU as f32 / 48_000.0;
/// 53 ms: a reload is over by then.
const SETTLE: usize = 20;

type Edit<'a> = (&'a str, &'a [&'a str]);

/// The first channel, while each edit is made in turn to a patch that also has the sine.
fn heard_through(edits: &[Edit]) -> Vec<f32> {
    let mut rig = Rig::empty(Path::new(""), nodes::registry(), Config::new(Mode::Live, desktop()));
    let mut heard = Vec::new();
    for (nodes, wires) in edits {
        assert!(rig.load(&format!("{SINE}, {nodes}"), wires).is_loaded(), "{}", rig.said);
        heard.extend(rig.play(SETTLE + 5).swap_remove(0));
        rig.engine.poll();
    }
    heard
}

/// The last samples are those of a sine that never stopped, times `gain` and `delay` frames late.
fn assert_ends_as_sine(heard: &[f32], gain: f64, delay: usize) {
    for (frame, &sample) in heard.iter().enumerate().skip(heard.len() - 480) {
        let wanted = 0.1 * gain * (TAU * (frame - delay) as f64 / 480.0).sin();
        assert!((f64::from(sample) - wanted).abs() < 1e-6, "frame {frame}: {sample}, not {wanted}");
    }
}

#[test]
fn every_kind_of_edit_is_smooth_and_the_source_keeps_its_place() {
    let start: Edit = (r#""a": Gain(), "b": Delay(time_ms: 0)"#, &["tone -> a -> b -> out"]);
    let edits: [(Edit, f64, usize); 9] = [
        ((r#""a": Gain(db: -20), "b": Delay(time_ms: 0)"#, start.1), 0.1, 0),
        ((r#""a": Gain(), "b": Delay(time_ms: 2.5)"#, start.1), 1.0, 120),
        ((r#""a": Gain(), "b": Gain(db: -20)"#, start.1), 0.1, 0),
        ((start.0, &["tone -> b -> a -> out"]), 1.0, 0),
        ((start.0, &["tone -> a"]), 0.0, 0),
        ((r#""c": Delay(time_ms: 5)"#, &["tone -> c -> out"]), 1.0, 240),
        ((r#""a": Pick(channels: [1, 1, 1]), "b": Delay(time_ms: 0)"#, start.1), 1.0, 0),
        ((r#""other": Output()"#, &["tone -> other"]), 1.0, 0),
        ((r#""b": Delay(time_ms: 0), "z": Puck(), "a": Gain()"#, start.1), 1.0, 0),
    ];
    for (edit, gain, delay) in edits {
        let heard = heard_through(&[start, edit]);
        assert!(largest_step(&heard) < 1.2 * SLOPE, "{edit:?} clicks");
        assert_ends_as_sine(&heard, gain, delay);
        let there_and_back = heard_through(&[start, edit, start]);
        assert!(largest_step(&there_and_back) < 1.2 * SLOPE, "undoing {edit:?} clicks");
        assert_ends_as_sine(&there_and_back, 1.0, 0);
    }
}

#[test]
fn a_fade_between_equal_sounds_cannot_be_heard() {
    let plain: Edit = (r#""a": Gain()"#, &["tone -> a -> out"]);
    let renamed = heard_through(&[plain, (r#""b": Gain()"#, &["tone -> b -> out"])]);
    assert!(renamed.iter().zip(heard_through(&[plain, plain])).all(|(a, b)| (a - b).abs() < 1e-7));
}

#[test]
fn a_new_long_delay_starts_softly() {
    let late: Edit = (r#""a": Delay(time_ms: 81)"#, &["tone -> a -> out"]);
    assert!(largest_step(&heard_through(&[(r#""a": Gain()"#, late.1), late, late])) < 1.2 * SLOPE);
}

#[test]
fn levels_that_cancel_never_blast_on_the_way() {
    let one: Edit = (r#""a": Gain()"#, &["tone -> a -> out"]);
    let up: Edit = (r#""a": Gain(db: 40), "b": Gain(db: -40)"#, &["tone -> a -> b -> out"]);
    let down: Edit = (r#""a": Gain(db: -40), "b": Gain(db: 40)"#, up.1);
    assert!(dsp::level::peak(&heard_through(&[one, up, down, one, down, up, one])) < 0.101);
}

#[test]
fn random_rewirings_made_faster_than_they_fade_end_as_a_fresh_load_would() {
    let mut rng = fastrand::Rng::with_seed(3);
    for _ in 0..30 {
        let (mut rig, mut heard, mut gain) = (Rig::render(SINE, &[]), Vec::new(), 0.0);
        heard.extend(rig.play(1).swap_remove(0));
        for _ in 0..6 {
            let mut names = ["a", "b", "c", "d"];
            rng.shuffle(&mut names);
            let chain = &names[..rng.usize(1..=4)];
            let levels: Vec<i32> = chain.iter().map(|_| -rng.i32(0..3)).collect();
            let nodes = chain.iter().zip(&levels).map(|(name, db)| format!(r#", "{name}": Gain(db: {db})"#));
            let wire = format!("tone -> {} -> out", chain.join(" -> "));
            assert!(rig.load(&format!("{SINE}{}", nodes.collect::<String>()), &[&wire]).is_loaded());
            gain = 10f64.powf(f64::from(levels.iter().sum::<i32>()) / 20.0);
            heard.extend(rig.play(rng.usize(1..10)).swap_remove(0));
        }
        heard.extend(rig.play(6 * SETTLE).swap_remove(0));
        assert!(largest_step(&heard) < 1.2 * SLOPE);
        assert_ends_as_sine(&heard, gain, 0);
    }
}

#[test]
fn a_broken_patch_changes_nothing() {
    let mut rig = Rig::render(SINE, &["tone -> out"]);
    let mut heard = rig.play(3).swap_remove(0);
    assert!(!rig.load(r#""tone": Signal(db: 0), "a": Gian()"#, &["tone -> out"]).is_loaded());
    heard.extend(rig.play(SETTLE).swap_remove(0));
    assert_ends_as_sine(&heard, 1.0, 0);
}

#[test]
fn a_value_set_from_outside_lasts_until_the_patch_changes_that_value() {
    let with = |db: i32, more: &str| format!(r#"{SINE}, "a": Gain(db: {db}){more}"#);
    let mut rig = Rig::render(&with(0, ""), &["tone -> a -> out"]);
    rig.set("a", "db", -20.0);
    assert!(!rig.engine.set("a", "db", &Value::Number(f64::NAN)) && !rig.engine.set("a", "in", &Value::Number(0.0)));
    rig.load(&with(0, r#", "b": Puck()"#), &["tone -> a -> out"]);
    let mut heard = rig.play(SETTLE).swap_remove(0);
    assert_ends_as_sine(&heard, 0.1, 0);
    rig.load(&with(-40, ""), &["tone -> a -> out"]);
    heard.extend(rig.play(SETTLE).swap_remove(0));
    assert_ends_as_sine(&heard, 0.01, 0);
}

#[test]
fn taking_out_an_optional_live_value_is_heard_too() {
    let mut rig = Rig::render(r#""room": Brir(order: 3)"#, &[]);
    rig.engine.watch(true);
    let room = rig.engine.node("room").unwrap().clone();
    let order = &room.inlet_probes()[room.ports.inlets.iter().position(|port| port.name == "order").unwrap()];
    rig.play(1);
    assert_eq!(order.number(), 3.0);
    rig.load(r#""room": Brir()"#, &[]);
    rig.play(1);
    assert_eq!(order.number(), 0.0);
}

#[test]
fn an_echo_rings_on_through_an_edit() {
    let nodes = r#""click": Signal(sound: Clicks, interval_s: 100, db: 0), "echo": Delay(), "back": Gain(db: -20)"#;
    let wires = ["click -> echo -> back -> echo", "echo -> out"];
    let mut rig = Rig::render(nodes, &wires);
    // The first echo is on its way back round at the moment of the edit.
    let mut heard = rig.play(38).swap_remove(0);
    rig.load(&format!(r#"{nodes}, "new": Puck()"#), &wires);
    heard.extend(rig.play(100).swap_remove(0));
    assert!([(4800, 1.0), (9600, 0.1), (14_400, 0.01)].iter().all(|&(at, level)| (heard[at] - level).abs() < 1e-6));
}

#[test]
fn a_node_is_built_again_when_its_file_changes() {
    let folder = tempfile::tempdir().unwrap();
    let (file, player) = (folder.path().join("a.wav"), r#""a": Player(file: "a.wav", looped: true)"#);
    write_wav(&file, 1, 48_000, [0.25; 100]);
    let mut rig = Rig::new(folder.path(), Mode::Render, player, &["a -> out"]);
    assert_eq!(rig.play(1)[0].last(), Some(&0.25));
    write_wav(&file, 1, 48_000, [0.5; 101]);
    assert_eq!(rig.load(player, &["a -> out"]).files, [local(file)]);
    assert_eq!(rig.play(SETTLE)[0].last(), Some(&0.5));
}

#[test]
fn a_cut_that_moves_past_a_node_is_never_bypassed() {
    let patch = |[ahead, behind]: [i32; 2]| {
        format!(r#"{SINE}, "a": Gain(db: {ahead}), "ears": Hrir(), "b": Gain(db: {behind})"#)
    };
    let edits = [
        ([-60, 0], "tone -> a -> ears -> out"),
        ([-60, 0], "tone -> ears -> a -> out"),
        ([-60, 0], "tone -> a -> ears -> b -> out"),
        ([0, -60], "tone -> a -> ears -> b -> out"),
        ([-60, -60], "tone -> a -> ears -> out"),
        ([-60, -60], "tone -> ears -> b -> out"),
    ];
    let mut rig = Rig::render(&patch(edits[0].0), &[edits[0].1]);
    let steady = dsp::level::peak(&rig.play(40)[0]);
    for (levels, wire) in edits {
        rig.load(&patch(levels), &[wire]);
        assert!(dsp::level::peak(&rig.play(40)[0]) < 1.5 * steady, "{levels:?}, {wire}");
    }
}

mod faulty {
    use node::*;

    node! {
        /// A low-pass filter, which would hold a NaN for ever, with faults to order.
        Faulty {
            live {
                /// 1 gives NaN, and 2 panics.
                fault: usize = 0,
            }
            inlets {
                /// Mono.
                input as "in": Audio => [main],
            }
            outlets {
                /// Mono.
                out: Audio => [main],
            }
        }
    }

    impl Node for Faulty {
        fn build(&self, _: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
            Ok(State(0.0))
        }
    }

    struct State(f32);

    impl Process<Faulty> for State {
        fn process(&mut self, inlets: Inlets, outlets: Outlets) {
            assert_ne!(inlets.fault, 2, "a fault to order");
            for (out, input) in outlets.out.samples_mut().iter_mut().zip(inlets.input.samples()) {
                self.0 = if inlets.fault == 1 { f32::NAN } else { 0.5 * (self.0 + input) };
                *out = self.0;
            }
        }

        fn reset(&mut self) {
            self.0 = 0.0;
        }
    }
}

fn with_faulty_node(wires: &[&str]) -> Rig {
    let mut registry = nodes::registry();
    registry.add::<faulty::Faulty>("Tests");
    let mut rig = Rig::empty(Path::new(""), registry, Config::new(Mode::Render, desktop()));
    rig.load(&format!(r#"{SINE}, "bad": Faulty(), "click": Signal(sound: Clicks)"#), wires);
    rig
}

#[test]
fn a_nan_neither_sticks_nor_reaches_the_ears() {
    let mut rig = with_faulty_node(&["tone -> bad -> out"]);
    rig.set("bad", "fault", 1.0);
    assert_eq!(rig.play(2)[0], [0.0; 256]);
    rig.set("bad", "fault", 0.0);
    assert!((dsp::level::peak(&rig.play(5)[0]) - 0.1).abs() < 1e-3);
    let news = rig.engine.poll();
    assert_eq!((news.len(), &*news[0].node, news[0].tone), (1, "bad", Tone::Warning));
}

#[test]
fn a_node_that_panics_is_silenced_and_the_rest_plays_on() {
    let mut rig = with_faulty_node(&["tone -> bad -> out", "tone -> out"]);
    rig.set("bad", "fault", 2.0);
    assert_ends_as_sine(&rig.play(5)[0], 1.0, 0);
    assert_eq!(rig.engine.poll()[0].tone, Tone::Failure);
}

#[test]
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64", target_abi = "eabihf"))]
fn a_decay_goes_to_zero_without_passing_through_denormals() {
    let heard = with_faulty_node(&["click -> bad -> out"]).play(2).swap_remove(0);
    assert!(heard[100] > 0.0 && heard.iter().all(|sample| !sample.is_subnormal()));
}

#[test]
fn a_branch_that_leads_nowhere_rests_unless_it_is_watched_and_comes_back_with_no_old_sound() {
    let nodes = r#""in": Signal(sound: Sine, db: -20), "level": Gain(), "late": Delay(time_ms: 200)"#;
    let mut rig = Rig::render(nodes, &["in -> level -> late -> out"]);
    rig.play(100);
    rig.load(nodes, &["in -> level -> late"]);
    rig.play(100);
    let peak_after = |rig: &mut Rig, watched| {
        rig.engine.watch(watched);
        rig.play(4);
        rig.engine.node("late").unwrap().outlet_probes()[0].take_peaks().sum::<f32>()
    };
    assert!(peak_after(&mut rig, true) > 0.05, "the meters move");
    peak_after(&mut rig, false);
    rig.set("level", "db", -200.0);
    // Long enough to empty the delay, if it ran.
    rig.play(200);
    assert!(peak_after(&mut rig, true) > 0.05, "it rested");
    rig.engine.watch(false);
    rig.load(&nodes.replace("Gain()", "Gain(db: -200)"), &["in -> level -> late -> out"]);
    assert!(dsp::level::peak(&rig.play(100).concat()) < 1e-6);
}
