use crate::program::{Desk, Running, await_recording};
use crate::rig::{largest_step, rms};
use dsp::level::peak;

#[test]
fn the_tracker_the_renderer_and_a_script_are_changed_while_a_tone_plays_with_no_gap() {
    let desk = Desk::new();
    desk.write("turned.csv", "t,yaw_deg\n0,120\n");
    desk.write("place.rhai", "source = aed(60, 0, 1);");
    let save = |tracker: &str, renderer: &str| {
        let nodes = format!(
            r#""tone": Signal(sound: Sine, frequency_hz: 500, db: -20), "head": {tracker}, "ears": {renderer},
            "place": Script(file: "place.rhai", outlets: {{"source": Positions}})"#
        );
        desk.save_patch(&nodes, &["tone -> ears -> out", "head -> ears.listener", "place -> ears.positions"]);
    };
    save("Puck()", "Hrir()");
    let mut live = Running::start(&mut desk.earpatch(&["run", "p.ron", "--device", "null", "--record", "heard.wav"]));
    let table = r#"PoseFile(file: "turned.csv")"#;
    // With each edit, the side on which the tone should then be.
    let edits: [(&dyn Fn(), f64); 5] = [
        (&|| (), 1.0),
        (&|| save(table, "Hrir()"), -1.0),
        (&|| save(table, r#"Sub(file: "builtin:ambisonics")"#), -1.0),
        (&|| save(table, r#"Sub(file: "builtin:diy-renderer")"#), -1.0),
        (&|| desk.write("place.rhai", "source = aed(180, 0, 1);"), 1.0),
    ];
    let mut marks = Vec::new();
    for (edit, side) in edits {
        edit();
        live.await_line(if marks.is_empty() { "null clock" } else { "p.ron: reloaded" });
        await_recording(&desk, "heard.wav", 24_000);
        marks.push((desk.path("heard.wav").metadata().unwrap().len() as usize / 8 - 100, side));
    }
    live.interrupt();

    let heard = desk.sound("heard.wav");
    for &(end, side) in &marks {
        let itd = dsp::analysis::itd_us([0, 1].map(|ear| &heard[ear][end - 4800..end]), 48_000.0);
        assert!((400.0..900.0).contains(&(side * itd)), "{itd} µs at frame {end}");
    }
    let played = 960..marks[4].0;
    for ear in &heard {
        let step = largest_step(&ear[played.clone()]) / peak(ear);
        assert!(step < 1.2 * std::f32::consts::TAU / 96.0, "a step of {step} of the peak");
    }
    // In a crossfade, one ear's two tones may cancel for a moment. In a gap, both ears are silent.
    let [left, right] = [0, 1].map(|ear| heard[ear][played.clone()].chunks_exact(96).map(rms));
    let quietest = left.zip(right).map(|(left, right)| left.hypot(right)).fold(1.0, f32::min);
    assert!(quietest > 0.01, "{quietest}");
}

#[test]
fn a_file_that_is_missing_empty_or_half_written_for_a_moment_never_replaces_the_patch() {
    let desk = Desk::new();
    let text = |save: usize| {
        format!(
            r#"Patch(nodes: {{"a": Signal(sound: Sine, frequency_hz: 100, db: -20), "b": Output()}}, wires: ["a -> b"]) // {save}"#
        )
    };
    desk.write("p.ron", &text(0));
    let mut live = Running::start(&mut desk.earpatch(&["run", "p.ron", "--device", "null", "--record", "heard.wav"]));
    live.await_line("null clock");
    for save in 1..=9 {
        match save % 3 {
            0 => std::fs::rename(desk.path("p.ron"), desk.path("p.ron~")).unwrap(),
            1 => desk.write("p.ron", ""),
            _ => desk.write("p.ron", &text(save)[..60]),
        }
        std::thread::sleep(std::time::Duration::from_millis(30));
        desk.write("p.ron", &text(save));
        live.await_line("p.ron: reloaded");
    }
    live.interrupt();
    let heard = &desk.sound("heard.wav")[0];
    assert!(heard[..heard.len() - 960].chunks_exact(480).all(|cycle| (peak(cycle) - 0.1).abs() < 1e-5));
}
