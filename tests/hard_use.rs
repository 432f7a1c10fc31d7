//! The engine under floods of changes and mistakes, and with values that overflow.

mod rig;

use devices::desktop;
use node::Mode;
use patch::{Patch, Source};
use rig::{Rig, until};
use std::sync::Arc;

/// A cycle in every block, with a peak of 1.
const TONE: &str = r#""one": Signal(sound: Sine, frequency_hz: 375, db: 0)"#;

fn peak_of_next(rig: &mut Rig, blocks: usize) -> f32 {
    rig.play(blocks);
    dsp::level::peak(&rig.play(1)[0])
}

#[test]
fn a_bang_from_outside_reaches_an_inlet_that_also_has_a_wire() {
    let mut rig = Rig::watched(Mode::Render, r#""go": Bang(), "state": Toggle()"#, &["go -> state.flip"]);
    rig.set("state", "flip", 1.0);
    assert_eq!(rig.numbers("state.out", 3), [1.0; 3]);
}

#[test]
fn a_sum_that_overflows_reaches_no_node() {
    let gains = String::from_iter((0..12).map(|number| format!(r#", "g{number}": Gain(db: 60)"#)));
    let nodes = format!(
        r#""one": Signal(sound: Clicks, db: 0){gains}, "a": Gain(db: 49), "b": Gain(db: 49), "level": Meter()"#
    );
    let chain = String::from_iter((0..12).map(|number| format!(" -> g{number}")));
    // Each wire carries 2.8e38, and the largest float is 3.4e38.
    let wires = [&format!("one{chain} -> a -> level"), "g11 -> b -> level"];
    let mut rig = Rig::watched(Mode::Render, &nodes, &wires);
    assert_eq!(rig.numbers("level.peak_db", 3), [-120.0; 3]);
}

#[test]
fn values_go_on_being_set_by_a_host_that_never_polls() {
    let mut rig = Rig::render(&format!(r#"{TONE}, "a": Gain()"#), &["one -> a -> out"]);
    for step in 0..10_000 {
        rig.set("a", "db", f64::from(step % 7));
        rig.play(1);
    }
    rig.set("a", "db", -20.0);
    assert!((peak_of_next(&mut rig, 20) - 0.1).abs() < 1e-6);
}

#[test]
fn saves_do_not_pile_up_behind_a_runner_that_has_stalled() {
    let (mut rig, mut loaded) = (Rig::render(TONE, &["one -> out"]), Vec::new());
    for number in 1..=200 {
        rig.load(&format!(r#"{TONE}, "a{number}": Gain(db: -{number}e-1)"#), &[&format!("one -> a{number} -> out")]);
        loaded.extend(rig.engine.node(&format!("a{number}")).map(Arc::downgrade));
    }
    assert!(loaded.len() < 10, "{} patches wait", loaded.len());
    for _ in 0..300 {
        rig.play(1);
        rig.engine.poll();
    }
    assert!((peak_of_next(&mut rig, 0) - 0.1).abs() < 1e-6, "the newest is heard in the end");
}

#[test]
fn thousands_of_mistakes_are_counted_and_not_listed() {
    let nodes = Vec::from_iter((0..5000).map(|number| format!(r#""n{number}": Gian()"#)));
    let rig = Rig::render(&nodes.join(",\n"), &[]);
    assert_eq!(rig.said.matches("did you mean `Gain`?").count(), 200);
    assert!(rig.said.contains("4800 more errors"));
}

#[test]
fn a_loop_keeps_the_channels_that_enter_it() {
    let nodes = r#""two": Signal(sound: Clicks, count: 2, db: 0), "echo": Delay(time_ms: 5),
        "swap": Pick(channels: [2, 1]), "back": Gain(db: -20)"#;
    let wires = ["two -> echo -> swap -> back -> echo", "echo -> out"];
    let heard = Rig::render(nodes, &wires).play(4);
    assert!(heard.len() == 2 && heard.iter().all(|ear| ear[240] == 1.0 && (ear[480] - 0.1).abs() < 1e-6));
}

mod slow {
    use node::*;
    use std::sync::Barrier;

    pub static GATE: Barrier = Barrier::new(2);

    node! {
        /// Loads once the test lets it, and gives NaN, which its reset then panics at.
        Slow {
            outlets {
                /// Not a number.
                out: Audio => [main],
            }
        }
    }

    impl Node for Slow {
        fn build(&self, _: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
            GATE.wait();
            Ok(State)
        }
    }

    struct State;

    impl Process<Slow> for State {
        fn process(&mut self, _: Inlets, outlets: Outlets) {
            outlets.out.samples_mut().fill(f32::NAN);
        }

        fn reset(&mut self) {
            panic!("a fault to order");
        }
    }
}

#[test]
fn a_patch_is_steered_while_the_next_loads_and_a_panic_in_a_reset_is_survived() {
    let mut registry = nodes::registry();
    registry.add::<slow::Slow>("Tests");
    let mut rig = Rig::empty("".as_ref(), registry, node::host::Config::new(Mode::Live, desktop()));
    rig.load(&format!(r#"{TONE}, "a": Gain()"#), &["one -> a -> out"]);
    let text = format!(
        r#"Patch(nodes: {{{TONE}, "a": Gain(), "slow": Slow(), "out": Output()}}, wires: ["one -> a -> out", "slow -> out"])"#
    );
    let source = Source::new("p.ron", text, Default::default());
    rig.engine.load_in_background(Patch::parse(source));
    assert!(rig.engine.finished_load(std::task::Waker::noop()).is_none());
    rig.set("a", "db", -20.0);
    assert!((peak_of_next(&mut rig, 20) - 0.1).abs() < 1e-6);

    slow::GATE.wait();
    until(|| rig.engine.finished_load(std::task::Waker::noop()).is_some());
    assert!((peak_of_next(&mut rig, 40) - 0.1).abs() < 1e-6, "the value outlasts the load");
    assert!(rig.engine.poll()[0].text.contains("crashed"));
}
