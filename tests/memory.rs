//! A patch's memory budget. The test is alone in its program, since it counts what all threads allocate.

mod rig;

use node::Mode;
use peak_alloc::PeakAlloc;
use rig::{Rig, write_wav};

#[global_allocator]
static HEAP: PeakAlloc = PeakAlloc;

/// The most that was held meanwhile, above what was held before.
fn peak_bytes<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let before = HEAP.current_usage();
    HEAP.reset_peak_usage();
    (work(), (HEAP.peak_usage() - before) as f64)
}

#[test]
fn nodes_take_about_what_they_declare_and_a_patch_over_the_budget_is_refused_before_it_takes_any() {
    let folder = tempfile::tempdir().unwrap();
    let mut rng = fastrand::Rng::with_seed(1);
    write_wav(&folder.path().join("hall.wav"), 1, 48_000, (0..96_000).map(|_| rng.f32() - 0.5));
    for (count, node) in [
        (64, "Delay(time_ms: 10000)"),
        (64, r#"Convolve(file: "hall.wav")"#),
        (64, "Recorder(recording: false)"),
        (64, "Propagation(max: 1000, positions: PLACES)"),
        (2048, "Hrir(positions: PLACES)"),
        (2048, "AirAbsorption(positions: PLACES)"),
        (2048, "AmbiEncode(order: 20, positions: PLACES)"),
        (2048, "Vbap(layout: Dodecahedron, positions: PLACES)"),
        (32, "Room(order: 5, positions: PLACES)"),
    ] {
        let places = format!("[{}]", "Aed(10, 0, 1), ".repeat(count));
        let nodes = format!(r#""in": Signal(count: {count}), "it": {}"#, node.replace("PLACES", &places));
        let (rig, taken) = peak_bytes(|| Rig::new(folder.path(), Mode::Live, &nodes, &["in -> it"]));
        assert!(rig.is_loaded, "{}", rig.said);
        let declared: f64 = rig.engine.nodes().map(|node| node.bytes()).sum();
        assert!(taken < 1.2 * declared + 2e7 && declared < 2.0 * taken, "{node} declares {declared} and takes {taken}");
    }

    // Each delay is well within the budget, and together they need 25 GB.
    let mut rig = Rig::render(r#""in": Signal(sound: Clicks, db: 0)"#, &["in -> out"]);
    let delays = String::from_iter((0..40).map(|number| format!(r#", "d{number}": Delay(time_ms: 10000)"#)));
    let wires = Vec::from_iter((0..40).map(|number| format!("in -> d{number} -> out")));
    let wires = Vec::from_iter(wires.iter().map(String::as_str));
    let (report, taken) = peak_bytes(|| rig.load(&format!(r#""in": Signal(count: 300){delays}"#), &wires));
    assert!(!report.is_loaded() && rig.said.contains("a patch may take 2 GB"), "{}", rig.said);
    assert!(taken < 2e7, "{taken}");
    assert_eq!(dsp::level::peak(&rig.play(2).concat()), 1.0, "the last patch plays on");
}
