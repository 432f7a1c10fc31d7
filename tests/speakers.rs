//! Loudspeakers, real and virtual, their files, and headphone corrections.

mod rig;

use dsp::level::peak;
use node::Mode;
use rig::{Rig, write_wav};
use std::path::Path;
use tempfile::tempdir;

/// The amplitude of each channel once a tone of amplitude 1 has settled.
fn levels(folder: &Path, hz: f64, nodes: &str, wires: &[&str]) -> Vec<f32> {
    let nodes = format!(r#""in": Signal(sound: Sine, db: 0, frequency_hz: {hz}), {nodes}"#);
    let heard = Rig::new(folder, Mode::Render, &nodes, wires).play(150);
    heard
        .iter()
        .map(|channel| (channel[9600..].iter().map(|sample| sample * sample).sum::<f32>() / 4800.0).sqrt())
        .collect()
}

fn decoded(file: &str, hz: f64) -> Vec<f32> {
    let folder = tempdir().unwrap();
    std::fs::write(folder.path().join("rig"), file).unwrap();
    let nodes = r#""field": AmbiEncode(positions: Aed(90, 0, 1)), "feeds": AmbiDecode(layout: "rig")"#;
    levels(folder.path(), hz, nodes, &["in -> field -> feeds -> out"])
}

#[track_caller]
fn assert_near(got: &[f32], expected: &[f32]) {
    assert!(got.len() == expected.len() && got.iter().zip(expected).all(|(a, b)| (a - b).abs() < 0.01), "{got:?}");
}

#[test]
fn subwoofers_share_the_bass_and_leave_the_rest() {
    let nodes =
        r#""pan": Vbap(layout: Surround51, subwoofers: Xyz(0, 1, 0), crossover_hz: 120, positions: Aed(110, 0, 1))"#;
    for (hz, bass) in [(20.0, 1.0), (120.0, 0.5), (2000.0, 0.0)] {
        let expected = [0.0, 0.0, 0.0, bass / 2.0, 1.0 - bass, 0.0, bass / 2.0];
        assert_near(&levels(Path::new(""), hz, nodes, &["in -> pan -> out"]), &expected);
    }
}

#[test]
fn a_near_loudspeaker_is_held_back() {
    let nodes = r#""in": Signal(sound: Clicks, db: 0), "pan": Vbap(layout: [Aed(0, 0, 0.343), Aed(90, 0, 0.686)], align: true)"#;
    assert_near(&Rig::render(nodes, &["in -> pan -> out"]).play(1)[0][47..50], &[0.0, 0.5, 0.0]);
}

const IEM: &str = r#"{"Decoder": {"ExpectedInputNormalization": "N3D", "Weights": "maxrE", "WeightsAlreadyApplied": false,
    "Matrix": [[0.5, 0.25, 0, 0], [0.5, -0.25, 0, 0]], "Routing": [3, 1]}}"#;
const AMBDEC: &str = "/version 3\n/dec/chan_mask b\n/dec/coeff_scale fuma\n/opt/xover_freq 400\n\
    add_spkr L 1 90 0\nadd_spkr R 1 -90 0 # right\n\
    /lfmatrix/{\norder_gain 1 1\nadd_row 0.7071 0.5 0\nadd_row 0.7071 -0.5 0\n/}\n\
    /hfmatrix/{\norder_gain 1 0.5\nadd_row 0.7071 0.5 0\nadd_row 0.7071 -0.5 0\n/}\n/end\n";

#[test]
fn stored_decoders_keep_their_routing_weights_and_bands() {
    // At first order, the max-rE weight undoes N3D's.
    assert_near(&decoded(IEM, 1000.0), &[0.25, 0.0, 0.75]);
    assert_near(&decoded(AMBDEC, 50.0), &[1.0, 0.0]);
    assert_near(&decoded(AMBDEC, 5000.0), &[0.75, 0.25]);
}

#[test]
fn a_faulty_layout_is_explained() {
    let folder = tempdir().unwrap();
    for (text, layout, words) in [
        (IEM.replace("[3, 1]", "[3, 0]"), r#""rig""#, "counted from 1"),
        (IEM.replace("-0.25, 0", "-0.25"), r#""rig""#, "`Matrix`"),
        (AMBDEC.replace("1 -90", "1 right"), r#""rig""#, "rig:6: expected a number"),
        (AMBDEC[..200].into(), r#""rig""#, "cut short"),
        (String::new(), "[Aed(30, 0, 1), Aed(30, 0, 2)]", "1 and 2 are in the same direction"),
    ] {
        std::fs::write(folder.path().join("rig"), text).unwrap();
        let rig = Rig::new(folder.path(), Mode::Render, &format!(r#""feeds": AmbiDecode(layout: {layout})"#), &[]);
        assert!(!rig.is_loaded && rig.said.contains(words), "{}", rig.said);
    }
}

#[test]
fn a_hesuvi_file_gives_each_loudspeaker_its_own_pair() {
    let folder = tempdir().unwrap();
    for (channels, azimuth, expected) in [
        (14, 0, [7.0, 14.0]),
        (14, -30, [9.0, 8.0]),
        (14, 135, [5.0, 6.0]),
        (7, -90, [4.0, 3.0]),
        // Impulcifer's are in WAV's order of loudspeakers, the subwoofer's among them.
        (16, -30, [3.0, 4.0]),
        (16, 135, [9.0, 10.0]),
        (16, -90, [15.0, 16.0]),
    ] {
        write_wav(&folder.path().join("room.wav"), channels, 48000, (1..=channels).map(|channel| channel as f32));
        let pan = format!("Vbap(layout: Surround71, crossover_hz: 0, positions: Aed({azimuth}, 0, 1))");
        let nodes = format!(r#""pan": {pan}, "ears": VirtualSpeakers(set: "room.wav", normalize: false)"#);
        assert_near(&levels(folder.path(), 1000.0, &nodes, &["in -> pan -> ears -> out"]), &expected);
    }
}

#[test]
fn a_virtual_loudspeaker_is_an_hrir_source() {
    let ears = |nodes: &str, chain| {
        Rig::render(&format!(r#""in": Signal(), "head": Puck(yaw: 25), {nodes}"#), &[chain, "head -> ears"])
            .play(8)
            .concat()
    };
    let direct = ears(r#""ears": Hrir(positions: Aed(45, 0, 1))"#, "in -> ears -> out");
    let panned = ears(
        r#""pan": Vbap(layout: Quad, positions: Aed(45, 0, 1)), "ears": VirtualSpeakers()"#,
        "in -> pan -> ears -> out",
    );
    assert!(peak(&direct.iter().zip(panned).map(|(a, b)| a - b).collect::<Vec<_>>()) < 1e-4 * peak(&direct));
}

#[test]
fn headphone_corrections_have_their_gains() {
    let folder = tempdir().unwrap();
    std::fs::write(folder.path().join("eq.txt"), "Preamp: -20 dB\nFilter 1: ON PK Fc 3000 Hz Gain 6.02 dB Q 2\n")
        .unwrap();
    write_wav(&folder.path().join("eq.wav"), 2, 48000, [0.5, 0.25]);
    std::fs::write(folder.path().join("right.txt"), "Channel: R\nPreamp: -6.02 dB\n").unwrap();
    std::fs::write(folder.path().join("graph.txt"), "GraphicEQ: 100 0; 10000 -20\n").unwrap();
    for (parameters, hz, expected) in [
        (r#"file: "right.txt""#, 100.0, [1.0, 0.5]),
        (r#"file: "graph.txt""#, 1000.0, [0.316, 0.316]),
        (r#"file: "graph.txt""#, 15_000.0, [0.1, 0.1]),
        (r#"file: "eq.txt""#, 3000.0, [0.2, 0.2]),
        (r#"file: "eq.txt""#, 100.0, [0.1, 0.1]),
        (r#"file: "eq.wav""#, 100.0, [0.5, 0.25]),
        (r#"file: "eq.wav", on: false"#, 100.0, [1.0, 1.0]),
    ] {
        assert_near(
            &levels(folder.path(), hz, &format!(r#""eq": HeadphoneEq({parameters})"#), &["in -> eq -> out"]),
            &expected,
        );
    }
}
