//! Sweeps, filters and analyses that need no sound card.

use crate::program::Desk;
use crate::{levels_db, number, report, run, save};
use dsp::fourier::convolve;
use lab::signals::peak_at;

#[test]
fn a_sweep_gives_a_response_whose_inverse_is_flat() {
    let desk = Desk::new();
    run(&desk, "measure sweep --seconds 1 --silence-s 0.3 -o sweep.wav", 0);
    let room = [vec![0.0; 3000], vec![0.4, 0.0, 0.2]].concat();
    save(&desk, "heard.wav", &[convolve(&desk.sound("sweep.wav")[0], &room)]);
    run(&desk, "measure deconvolve heard.wav --sweep sweep.wav -o late.wav", 0);
    assert_eq!(peak_at(&desk.sound("late.wav")[0]), 3000);
    assert!(
        run(&desk, "measure deconvolve heard.wav --sweep sweep.wav --taps 512 -o x.wav", 0).contains("misses the peak")
    );
    assert!(run(&desk, "measure deconvolve heard.wav --sweep sweep.wav -o heard.wav", 2).contains("is an input"));
    assert!(run(&desk, "measure deconvolve late.wav --sweep sweep.wav -o x.wav", 2).contains("shorter than the sweep"));

    run(&desk, "measure deconvolve heard.wav --sweep sweep.wav --trim --taps 1024 -o room.wav", 0);
    run(&desk, "filters invert room.wav -o inverse.wav", 0);
    let levels = levels_db(&convolve(&room, &desk.sound("inverse.wav")[0]));
    assert!(levels.iter().all(|db| db.abs() < 0.4), "{levels:?}");
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "libmysofa's tools are installed on Linux only")]
fn a_converted_set_opens_in_libmysofa_and_keeps_its_cues() {
    let desk = Desk::new();
    run(&desk, "filters convert builtin:kemar --mirror --rate 44100 --minimum-phase --taps 128 -o head.sofa", 0);
    let opened = desk.command("mysofa2json", &["-c", "-s", "head.sofa"]).output().expect("scripts/test installs it");
    assert!(opened.status.success() && String::from_utf8_lossy(&opened.stdout).contains("MIT Media Laboratory"));
    let errors = report(&desk, "analyze compare head.sofa builtin:kemar --elevations 0 --step 30");
    assert!((number(&errors["itd_share"]) + 1.0).abs() < 0.02, "mirrored: {}", errors["itd_share"]);
}

#[test]
fn a_patch_of_plain_hrirs_has_its_sets_cues_and_first_order_ambisonics_has_not() {
    let desk = Desk::new();
    let nodes = r#""a": Signal(count: 2), "path": Orbit(count: 2), "log": Recorder(file: "heard.wav")"#;
    let wires = ["a -> ears -> out", "path -> ears.positions", "ears -> log"];
    desk.save_patch(&format!(r#"{nodes}, "ears": Hrir()"#), &wires);
    let same = report(&desk, "analyze compare p.ron builtin:kemar --elevations 0,30 --step 30 --plot same.svg");
    assert!(number(&same["itd_error_us"]) < 1.0 && number(&same["spectral_error_db"]) < 0.05, "{same}");
    assert!(desk.read("same.svg").contains("<polyline") && !desk.path("heard.wav").exists());
    let cube =
        report(&desk, "analyze compare embedded-ambisonics builtin:kemar --elevations 0 --step 30 --tone-hz 464");
    assert!((0.2..0.8).contains(&number(&cube["itd_share"])), "{cube}");
    run(&desk, "analyze spectrum builtin:kemar -o spectrum.csv", 0);
    assert!(desk.read("spectrum.csv").starts_with("elevation_deg,frequency_hz,left_db,right_db\n"));
}

#[test]
fn a_known_decay_is_measured_and_every_node_is_timed() {
    let (desk, mut rng) = (Desk::new(), fastrand::Rng::with_seed(1));
    let tail: Vec<_> = (0..48_000).map(|at| (rng.f32() - 0.5) * 1e-3f32.powf(at as f32 / 19_200.0)).collect();
    save(&desk, "room.wav", &[tail.clone(), tail]);
    desk.save_patch(r#""a": Signal(), "room": Convolve(file: "room.wav")"#, &["a -> room -> out"]);
    for subject in ["room.wav", "p.ron"] {
        let all = &report(&desk, &format!("analyze room {subject}"))["rows"][7];
        assert!((number(&all["t30_s"]) - 0.4).abs() < 0.01 && all["iacc_early"] == 1.0, "{all}");
    }
    let times = report(&desk, "analyze cpu p.ron --seconds 0.2");
    let rows = times["rows"].as_array().unwrap();
    assert!(rows.len() == 3 && rows.iter().all(|row| number(&row["mean_us"]) <= number(&row["worst_us"])));
}

#[test]
fn latency_finds_the_crossfade_that_the_patch_has() {
    let crossfade = "--set ears.crossfade_ms=40 --set ears.interpolation=Nearest";
    let parts = report(&Desk::new(), &format!("analyze latency --jumps 2 --block 4096 {crossfade}"));
    // Within one block this is counted in samples, however busy the machine is.
    assert!((18.0..21.0).contains(&number(&parts["rows"][2]["mean_ms"])), "{parts}");
}
