//! `Convolve`, `Room` and the nodes of distance.

mod rig;

use hdf5_pure::{AttrValue, FileBuilder};
use node::{Mode, Value, Vec3};
use rig::{Rig, largest_step, write_wav};

const CLICK: &str = r#""in": Signal(sound: Clicks, db: 0, interval_s: 100)"#;

fn response(node: &str, seconds: f64) -> Vec<Vec<f32>> {
    Rig::render(&format!(r#"{CLICK}, "it": {node}"#), &["in -> it -> out"]).play((375.0 * seconds) as usize)
}

fn energy(samples: &[f32]) -> f64 {
    samples.iter().map(|&sample| f64::from(sample).powi(2)).sum()
}

#[test]
fn the_channels_of_a_file_are_routed_by_their_number() {
    let folder = tempfile::tempdir().unwrap();
    for (input, filters, more, expected) in [
        (&[1.0][..], &[2.0, 3.0][..], "", &[2.0, 3.0][..]),
        (&[1.0, 10.0], &[2.0], "", &[2.0, 20.0]),
        (&[1.0, 10.0], &[2.0, 3.0], "", &[2.0, 30.0]),
        (&[1.0, 10.0], &[2.0, 3.0], "matrix: true", &[32.0]),
        (&[1.0, 10.0], &[2.0, 3.0, 4.0, 5.0], "", &[42.0, 53.0]),
        (&[1.0], &[7.0, 1.0], "normalize: true", &[1.4, 0.2]),
        (&[1.0, 10.0], &[2.0, 3.0, 4.0], "", &[]),
    ] {
        write_wav(&folder.path().join("in.wav"), input.len(), 48000, input.iter().copied());
        write_wav(&folder.path().join("ir.wav"), filters.len(), 48000, filters.iter().copied());
        let nodes = format!(r#""in": Player(file: "in.wav"), "it": Convolve(file: "ir.wav", {more})"#);
        let mut rig = Rig::new(folder.path(), Mode::Render, &nodes, &["in -> it -> out"]);
        if expected.is_empty() {
            assert!(rig.said.contains("ir.wav: 3 filters do not fit 2 channels"), "{}", rig.said);
            continue;
        }
        let heard: Vec<_> = rig.play(1).iter().map(|channel| channel[0]).collect();
        assert!(
            heard.len() == expected.len() && heard.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-4),
            "{heard:?}"
        );
    }
}

#[test]
fn the_direct_sound_and_an_echo_have_their_delay_level_and_direction() {
    // Only the floor reflects. The paths are 3.43 and 6.86 m, which are 480 and 960 samples.
    let height = 3.43 * 0.75f64.sqrt();
    let walls = "absorption: [1, 1, 1, 1, 1, 0.36]";
    let field = response(
        &format!("Room(size: (9, 9, 9), origin: (4, 4, {height}), {walls}, order: 1, positions: Xyz(0, 3.43, 0))"),
        0.03,
    );
    for (frame, level, [left, up]) in [(480, 1.0 / 3.43, [1.0, 0.0]), (960, 0.8 / 6.86, [0.5, -0.75f32.sqrt()])] {
        for (channel, gain) in field.iter().zip([1.0, left, up, 0.0]) {
            assert!((channel[frame] - level * gain).abs() < 1e-4, "at {frame}");
        }
    }
}

#[test]
fn the_decay_is_one_line_through_the_images_and_the_tail_and_is_diffuse() {
    let field = response("Room(size: (9, 7, 3), rt60_s: 1, order: 2, positions: Xyz(2, 1, 0.3))", 0.8);
    // Images pile up in the bass, where they are all in phase. A difference leaves that out, and doubles white noise.
    let treble: Vec<_> = field[0].windows(2).map(|pair| pair[1] - pair[0]).collect();
    for (index, stretch) in treble.chunks_exact(1920).enumerate().skip(1) {
        let diffuse = 4.0 * std::f64::consts::PI * 343.0 / 189.0 * 0.04 * 1e-6f64.powf(0.04 * (index as f64 + 0.5));
        let db = 10.0 * (energy(stretch) / 2.0 / diffuse).log10();
        assert!(db.abs() < 2.5, "stretch {index} is {db:.1} dB off");
    }
    for (channel, share) in [(1, 1.0 / 3.0), (3, 1.0 / 3.0), (4, 0.2), (8, 0.2)] {
        assert!((energy(&field[channel][14_400..]) / energy(&field[0][14_400..]) / share - 1.0).abs() < 0.15);
    }
}

#[test]
fn each_band_has_its_own_decay() {
    let omni = response("Room(rt60_s: (1.2, 1.2, 1.2, 0.4, 0.4, 0.4), order: 0)", 0.8).swap_remove(0);
    let band = |start: usize, hz: f64| {
        let frequencies: Vec<_> = (0..60).map(|step| hz * (0.7 + 0.01 * f64::from(step))).collect();
        dsp::analysis::levels_db(&omni[start..][..4096], 48000.0, &frequencies).iter().sum::<f64>() / 60.0
    };
    for (hz, rt60_s, later) in [(220.0, 1.2, 24_000), (9000.0, 0.4, 9600)] {
        let fall = band(7200, hz) - band(7200 + later, hz);
        assert!((fall / (60.0 * later as f64 / 48000.0 / rt60_s) - 1.0).abs() < 0.2, "{fall} dB at {hz} Hz");
    }
}

#[test]
fn turning_the_head_turns_the_field() {
    let nodes =
        format!(r#"{CLICK}, "head": Puck(yaw: 90, at: Xyz(1, 0, 0)), "it": Room(order: 1, positions: Xyz(2, 0, 0))"#);
    let field = Rig::render(&nodes, &["in -> it -> out", "head -> it"]).play(2);
    assert!(field[0][140] > 0.9 && (field[1][140] + field[0][140]).abs() < 1e-4, "the source is a metre to the right");
}

#[test]
fn neither_steps_nor_leaps_click() {
    for node in ["Room(order: 0, rt60_s: 0.2)", "Propagation()", "AirAbsorption()", "Hrir(near_field: true)"] {
        let nodes = format!(r#""in": Signal(sound: Sine, frequency_hz: 100), "it": {node}"#);
        let (mut rig, mut heard) = (Rig::render(&nodes, &["in -> it -> out"]), Vec::new());
        rig.play(120);
        for step in 0..120 {
            let place = Vec3::new(0.3 + 0.01 * f64::from(step), if step / 30 % 2 == 0 { 0.0 } else { -2.0 }, 0.0);
            assert!(rig.engine.set("it", "positions", &Value::List(vec![Value::Position(place)])));
            heard.extend(rig.play(2).swap_remove(0));
        }
        // A still tone's largest step is 0.013 of its peak.
        assert!(largest_step(&heard) < 0.025 * dsp::level::peak(&heard), "{node}");
    }
}

#[test]
fn distance_delays_and_a_close_source_is_louder_in_the_near_ear() {
    assert!((response("Propagation(positions: Xyz(0, 34.3, 0))", 0.2)[0][4800] - 1.0).abs() < 1e-4);
    let ild = |parameters: &str| {
        let ears = response(&format!("Hrir({parameters})"), 0.01);
        dsp::analysis::ild_db([&ears[0], &ears[1]])
    };
    let far = ild("positions: Aed(90, 0, 0.25)");
    assert!((ild("positions: Aed(90, 0, 1.4), near_field: true") - far).abs() < 0.01, "it was measured at 1.4 m");
    assert!((5.0..10.0).contains(&(ild("positions: Aed(90, 0, 0.25), near_field: true") - far)));
}

#[test]
fn each_distance_in_a_file_is_heard_at_that_distance() {
    let (folder, mut file) = (tempfile::tempdir().unwrap(), FileBuilder::new());
    let places =
        || [0.3, 1.0].into_iter().flat_map(|distance| (0..4).map(move |step| [90.0 * f64::from(step), 0.0, distance]));
    let samples: Vec<_> = places().flat_map(|[_, _, distance]| [distance; 2]).collect();
    file.set_attr("SOFAConventions", AttrValue::String("SimpleFreeFieldHRIR".into()));
    file.create_dataset("Data.IR").with_f64_data(&samples).with_shape(&[8, 2, 1]);
    file.create_dataset("Data.SamplingRate").with_f64_data(&[48000.0]).with_shape(&[1]);
    let sources = file.create_dataset("SourcePosition").with_f64_data(&Vec::from_iter(places().flatten()));
    sources.with_shape(&[8, 3]).set_attr("Type", AttrValue::String("spherical".into()));
    std::fs::write(folder.path().join("near.sofa"), file.finish().unwrap()).unwrap();
    for distance in [0.3, 1.0] {
        let parameters = format!("normalize: false, near_field: true, positions: Aed(90, 0, {distance})");
        let nodes = format!(r#"{CLICK}, "it": Hrir(set: "near.sofa", {parameters})"#);
        let mut rig = Rig::new(folder.path(), Mode::Render, &nodes, &["in -> it -> out"]);
        assert_eq!(rig.said, "");
        assert!(rig.play(1).iter().all(|ear| (ear[0] - distance).abs() < 1e-4));
    }
}

#[test]
fn an_impossible_room_is_refused() {
    for (parameters, words) in [
        ("origin: (10, 1, 1)", "outside a room of 9 by 7 by 3"),
        ("rt60_s: 1, absorption: 0.2", "not both"),
        ("absorption: 0", "ring for over"),
        ("absorption: [0.1, 0.2]", "there are 2 walls"),
        ("order: 20, rt60_s: 20", "a patch may take 2 GB"),
    ] {
        let rig = Rig::render(&format!(r#""it": Room({parameters})"#), &[]);
        assert!(!rig.is_loaded && rig.said.contains(words), "{}", rig.said);
    }
}
