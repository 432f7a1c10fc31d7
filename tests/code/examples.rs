//! The manual's examples, and the built-in renderer.

use super::*;
use std::f64::consts::{FRAC_PI_2, TAU};

fn example(name: &str) -> String {
    let page = include_str!("../../docs/code.md");
    let node = page.split(&format!("```ron\n\"{name}\"")).nth(1).unwrap().split("```").next().unwrap();
    format!("\"it\"{}", node.trim_end().trim_end_matches(','))
}

fn impulse() -> Vec<Vec<f32>> {
    vec![(0..4096).map(|frame| f32::from(frame == 0)).collect()]
}

/// The gain in decibels and the phase, from the definition of the Fourier transform.
fn response_at(response: &[f32], hz: f64) -> (f64, f64) {
    let part = |wave: fn(f64) -> f64| {
        response.iter().zip(0..).map(|(&x, n)| f64::from(x) * wave(TAU * hz * f64::from(n) / RATE)).sum::<f64>()
    };
    (20.0 * part(f64::cos).hypot(part(f64::sin)).log10(), part(f64::sin).atan2(part(f64::cos)))
}

#[test]
fn the_peak_filter_has_its_gains_at_its_frequencies() {
    let heard = through(&impulse(), &example("bell"));
    for (hz, db) in [(0.0, 0.0), (1000.0, 6.0), (8000.0, -12.0), (24_000.0, 0.0)] {
        assert!((response_at(&heard[0], hz).0 - db).abs() < 0.02, "{hz} Hz");
    }
}

#[test]
fn the_canceller_gives_each_ear_its_own_channel() {
    let nodes = format!(r#"{}, "l": Pick(channels: [1]), "r": Pick(channels: [2]), "both": Pack()"#, example("xtc"));
    let wires = ["in -> l -> it.left", "in -> r -> it.right", "it.a -> both.in1", "it.b -> both.in2", "both -> out"];
    let input = noise(2, 1024);
    let feeds = playing(&input, &nodes, &wires).0.play(8);
    for ear in 0..2 {
        assert_is(&input[ear], |frame| before(&feeds[ear], frame, 0) + 0.75 * before(&feeds[1 - ear], frame, 3));
    }
}

#[test]
fn width_scales_the_side_and_leaves_the_mid() {
    let input = noise(2, 256);
    let nodes = format!(r#"{}, "knob": Number(value: 2, max: 2)"#, example("wide"));
    let heard = playing(&input, &nodes, &["in -> it -> out", "knob -> it.width"]).0.play(2);
    assert_is(&heard[0], |frame| 1.5 * f64::from(input[0][frame]) - 0.5 * f64::from(input[1][frame]));
}

#[test]
fn distance_delays_and_weakens_each_source() {
    let input = noise(2, 2048);
    let (mut rig, _folder) = playing(
        &input,
        &format!(r#"{}, "at": Rototranslate(positions: [Xyz(3.43, 0, 0), Xyz(0, -6.86, 0)])"#, example("far")),
        &["in -> it -> out", "at -> it.sources"],
    );
    for (source, heard) in rig.play(16).iter().enumerate() {
        assert_is(heard, |frame| before(&input[source], frame, 480 * (source + 1)) / (3.43 * (source + 1) as f64));
    }
}

#[test]
fn the_looper_repeats_the_last_half_second() {
    let input = noise(1, 25_600);
    let (mut rig, _folder) = playing(&input, &example("loop"), &["in -> it -> out"]);
    assert_eq!(rig.play(200), input);
    rig.set("it", "hold", 1.0);
    let heard = rig.play(400).remove(0);
    assert_is(&heard[480..24_000], |frame| input[0][frame + 480 + 1600].into());
    assert_eq!(heard[..24_000], heard[24_000..48_000]);
}

#[test]
fn the_renderer_is_under_forty_lines_and_has_a_spheres_cues() {
    let patch = include_str!("../../patches/code-renderer.ron");
    let node = &patch[patch.find("\"ears\": Code(").unwrap()..patch.find("\"out\": Output").unwrap()];
    assert!(node.trim().lines().count() < 40);
    let nodes = format!(r#"{node} "at": Rototranslate(positions: [Aed(0, 0, 1)]), "head": Puck(yaw: -90)"#);
    let ears =
        playing(&impulse(), &nodes, &["in -> ears -> out", "at -> ears.sources", "head -> ears.listener"]).0.play(32);
    // Woodworth's way round the sphere, and the delay of each ear's shelf, (1 - gain) / 2 of a radius.
    let gains = [2.0, 1.05 + 0.95 * (1.2 * std::f64::consts::PI).cos()];
    let wanted_s = 0.0875 / 343.0 * (1.0 + FRAC_PI_2 + (gains[0] - gains[1]) / 2.0);
    let found_s = (response_at(&ears[1], 20.0).1 - response_at(&ears[0], 20.0).1) / (TAU * 20.0);
    assert!((found_s - wanted_s).abs() < 2e-6, "{found_s} s, not {wanted_s}");
    assert!(response_at(&ears[0], 5000.0).0 - response_at(&ears[1], 5000.0).0 > 12.0);
}
