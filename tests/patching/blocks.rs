//! The sound building blocks, and the renderer that is made of them.

use crate::rig::{Rig, largest_step};
use crate::{assert_near, gain_db};
use dsp::analysis::itd_us;
use dsp::level::peak;
use node::Mode;
use std::f64::consts::{PI, TAU};

const CLICK: &str = r#""in": Signal(sound: Clicks, db: 0, interval_s: 100)"#;
const SINE: &str = r#""in": Signal(sound: Sine, frequency_hz: 100, db: 0)"#;

fn response(node: &str) -> Vec<Vec<f32>> {
    Rig::render(&format!(r#"{CLICK}, "it": {node}"#), &["in -> it -> out"]).play(64)
}

#[test]
fn a_filter_has_the_gains_of_its_analogue_model() {
    // At 5 Hz, at its frequency, and at half the rate. -99 stands for nothing.
    for (curve, wanted) in [
        ("LowPass", [0.0, 6.02, -99.0]),
        ("HighPass", [-99.0, 6.02, 0.0]),
        ("BandPass", [-99.0, 0.0, -99.0]),
        ("Notch", [0.0, -99.0, 0.0]),
        ("AllPass", [0.0, 0.0, 0.0]),
        ("Peak", [0.0, 12.0, 0.0]),
        ("LowShelf", [12.0, 6.0, 0.0]),
        ("HighShelf", [0.0, 6.0, 12.0]),
    ] {
        let heard = response(&format!("Filter(curve: {curve}, frequency_hz: 1000, q: 2, db: 12)"));
        let found = [5.0, 1000.0, 23_990.0].map(|hz| gain_db(&heard[0], hz));
        let fits =
            |(found, wanted): (&f64, f64)| if wanted < -90.0 { *found < -30.0 } else { (found - wanted).abs() < 0.1 };
        assert!(found.iter().zip(wanted).all(fits), "{curve}: {found:?}");
    }
}

#[test]
fn a_filter_that_is_thrown_about_neither_clicks_nor_blasts() {
    let nodes = format!(r#"{SINE}, "jump": Lfo(wave: Square, frequency_hz: 7, min: 400, max: 20000), "it": Filter()"#);
    let heard = &Rig::render(&nodes, &["in -> it -> out", "jump -> it"]).play(375)[0];
    assert!(peak(heard) < 1.1 && largest_step(heard) < 1.3 * TAU as f32 / 480.0, "{}", largest_step(heard));
}

#[test]
fn a_matrix_multiplies() {
    let nodes = format!(r#"{CLICK}, "two": Matrix(gains: [1, 0.5]), "three": Matrix(gains: [1, 2, 0, -1, 0.25, 0])"#);
    let heard = Rig::render(&nodes, &["in -> two -> three -> out"]).play(1);
    assert_eq!(Vec::from_iter(heard.iter().map(|channel| channel[0])), [2.0, -0.5, 0.25]);
    let odd = Rig::render(&nodes.replace(", 0])", "])"), &["in -> two -> three -> out"]);
    assert!(odd.said.contains("each output needs 2 gains"), "{}", odd.said);
}

#[test]
fn each_channel_is_delayed_by_its_own_fraction_of_a_sample() {
    let heard = Rig::render(&format!(r#"{SINE}, "it": Delay(time_ms: [1.01, 2.345])"#), &["in -> it -> out"]).play(8);
    for (channel, delay_ms) in heard.iter().zip([1.01, 2.345]) {
        for (frame, &sample) in channel.iter().enumerate().skip(200) {
            assert_near(sample.into(), (TAU * (frame as f64 - 48.0 * delay_ms) / 480.0).sin(), 1e-4);
        }
    }
}

#[test]
fn a_delay_that_grows_steadily_lowers_the_pitch_as_doppler_says() {
    let nodes = format!(r#"{SINE}, "away": Ramp(from: 1, to: 201, duration_s: 2), "it": Delay(glide: true)"#);
    let heard = &Rig::render(&nodes, &["in -> it -> out", "away -> it"]).play(750)[0];
    let cycles = heard[24_000..72_000].windows(2).filter(|pair| pair[0] < 0.0 && pair[1] >= 0.0).count();
    assert!(cycles == 90 && largest_step(heard) < 1.05 * TAU as f32 / 480.0, "{cycles}");
}

#[test]
fn a_meter_reads_a_sine() {
    let nodes = r#""in": Signal(sound: Sine, frequency_hz: 750, db: -20), "it": Meter(time_ms: 20)"#;
    let mut rig = Rig::watched(Mode::Render, nodes, &["in -> it"]);
    rig.play(100);
    assert_near(rig.probe("it.db").number(), -23.01, 0.01);
    assert_near(rig.probe("it.peak_db").number(), -20.0, 0.01);
}

#[test]
fn the_diy_renderer_has_the_time_and_the_shadow_of_a_sphere() {
    for azimuth in [0.0, 30.0, -60.0, 90.0f64] {
        let ears = response(&format!(r#"Sub(file: "builtin:diy-renderer", positions: [Aed({azimuth}, 0, 1)])"#));
        // The shelves shift the phase too, so the delay is read from the wave's front.
        let front = |ear: &[f32]| ear.iter().position(|sample| sample.abs() > 0.4 * peak(ear)).unwrap() as f64;
        let woodworth = 0.0875 / 343.0 * (azimuth.to_radians() + azimuth.to_radians().sin());
        assert_near(front(&ears[1]) - front(&ears[0]), 48_000.0 * woodworth, 1.5);
        assert_eq!(itd_us([&ears[0], &ears[1]], 48_000.0) > 50.0, azimuth > 0.0);
        for (ear, side) in ears.iter().zip([90.0, -90.0]) {
            let angle = (azimuth - side).abs() * PI / 180.0;
            let gains = [30.0, 14_000.0].map(|hz| gain_db(ear, hz));
            assert_near(gains[0], 0.0, 0.1);
            assert_near(gains[1], 20.0 * (1.05 + 0.95 * (1.2 * angle).cos()).log10(), 1.0);
        }
    }
}
