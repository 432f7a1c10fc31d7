//! Multiplying, splitting, decorrelating, compressing and measuring, against arithmetic and ffmpeg.

mod rig;

use devices::desktop;
use dsp::fourier::{Complex64, Fourier};
use dsp::level::{db_to_gain, gain_to_db, peak, power};
use node::host::Config;
use node::{Mode, Value};
use rig::{Rig, largest_step, write_wav};
use std::f64::consts::{PI, TAU};
use std::path::Path;
use std::process::Command;

const CLICK: &str = r#""in": Signal(sound: Clicks, db: 0, interval_s: 100)"#;
/// Second order, from a direction in which no channel is silent.
const FIELD: &str = r#""field": AmbiEncode(order: 2, positions: Aed(50, 20, 1))"#;

fn rig_at(folder: &Path, rate: u32, block: usize, nodes: &str, wires: &[&str]) -> Rig {
    let mut rig = Rig::empty(folder, nodes::registry(), Config { rate, block, ..Config::new(Mode::Render, desktop()) });
    rig.load(nodes, wires);
    rig.engine.watch(true);
    rig
}

fn rig(nodes: &str, wires: &[&str]) -> Rig {
    Rig::watched(Mode::Render, nodes, wires)
}

fn tone(hz: f64, db: f64) -> String {
    format!(r#""in": Signal(sound: Sine, frequency_hz: {hz}, db: {db})"#)
}

/// With a player called `in` of these mono samples.
fn playing(samples: &[f32], rate: u32, nodes: &str, wires: &[&str]) -> (Rig, tempfile::TempDir) {
    let folder = tempfile::tempdir().unwrap();
    write_wav(&folder.path().join("in.wav"), 1, rate, samples.iter().copied());
    (rig_at(folder.path(), rate, 128, &format!(r#""in": Player(file: "in.wav"), {nodes}"#), wires), folder)
}

fn formats(rig: &Rig) -> Vec<String> {
    let node = rig.engine.node("it").unwrap_or_else(|| panic!("{}", rig.said));
    node.outlet_shapes.iter().map(ToString::to_string).collect()
}

fn number_after(rig: &mut Rig, blocks: usize, outlet: &str) -> f64 {
    rig.play(blocks);
    rig.probe(outlet).number()
}

#[track_caller]
fn assert_near(got: f64, wanted: f64, within: f64) {
    assert!((got - wanted).abs() <= within, "{got}, not {wanted}");
}

#[track_caller]
fn assert_same(got: &[f32], wanted: impl IntoIterator<Item = f32>, within: f32) {
    let errors = Vec::from_iter(got.iter().zip(wanted).map(|(got, wanted)| got - wanted));
    assert!(errors.len() == got.len() && peak(got) > 0.0 && peak(&errors) <= within, "off by {}", peak(&errors));
}

#[track_caller]
fn assert_refused(nodes: &str, wires: &[&str], words: &str) {
    let rig = rig(nodes, wires);
    assert!(!rig.is_loaded && rig.said.contains(words) && rig.said.starts_with("p.ron:"), "{}", rig.said);
}

/// A click leaves a step in a low tone's slope, which its own curvature is far below.
fn largest_bend(samples: &[f32]) -> f32 {
    largest_step(&Vec::from_iter(samples.windows(2).map(|pair| pair[1] - pair[0])))
}

#[test]
fn two_sines_multiply_to_their_sum_and_difference() {
    let nodes =
        format!(r#"{}, "by": Signal(sound: Sine, frequency_hz: 300, db: 0), "it": Multiply()"#, tone(1000.0, 0.0));
    let cosine = |hz: f64, frame: i32| (TAU * hz * f64::from(frame) / 48_000.0).cos() as f32;
    let heard = rig(&nodes, &["in -> it -> out", "by -> it.by"]).play(10);
    assert_same(&heard[0], (0..).map(|frame| (cosine(700.0, frame) - cosine(1300.0, frame)) / 2.0), 1e-6);
}

#[test]
fn a_product_keeps_the_format_that_is_still_true() {
    let nodes = format!(
        r#""mono": Signal(sound: Sine), {FIELD}, "nine": Signal(count: 9), "two": Signal(count: 2), "ears": Hrir(),
        "source": Source(), "it": Multiply()"#
    );
    for (sound, by, format) in [
        ("field", "mono", "ambisonic order 2"),
        ("mono", "field", "ambisonic order 2"),
        ("field", "nine", "9 channels"),
        ("ears", "two", "binaural"),
        ("two", "ears", "binaural"),
        ("source", "mono", "1 source"),
        ("source", "two", "2 channels"),
    ] {
        let play = |last: &str| {
            let (first, second) = (format!("{sound} -> it.in"), format!("{by} -> it.by"));
            let mut rig = rig(&nodes, &["mono -> field", "mono -> ears", "mono -> source", &first, &second, last]);
            assert_eq!(formats(&rig), [format], "{sound} by {by}");
            rig.play(4)
        };
        let [sounds, factors, products] = [sound, by, "it"].map(|node| play(&format!("{node} -> out")));
        for (channel, product) in products.iter().enumerate() {
            let pairs = sounds[channel % sounds.len()].iter().zip(&factors[channel % factors.len()]);
            assert_same(product, pairs.map(|(a, b)| a * b), 0.0);
        }
    }
    assert_refused(&nodes, &["nine -> it", "two -> it.by"], "cannot multiply 9 channels by 2 channels");
}

#[test]
fn bands_have_the_linkwitz_riley_magnitudes_are_in_phase_and_sum_flat() {
    let wires =
        ["in -> it.in", "it.low -> p.in1", "it.mid -> p.in2", "it.mid2 -> p.in3", "it.high -> p.in4", "p -> out"];
    for (order, rate) in [(2, 48_000), (4, 8000), (4, 48_000), (4, 192_000), (8, 44_100)] {
        let nodes = format!(
            r#"{CLICK}, "it": Crossover(slope: Lr{order}, frequency_hz: [3000, 200, 500]), "p": Pack(count: 4)"#
        );
        let mut rig = rig_at(Path::new(""), rate, 128, &nodes, &wires);
        let (bands, fourier) = (rig.play(128), Fourier::new(16_384));
        let tail = rig.engine.node("it").unwrap().tail as usize;
        assert!(bands.iter().all(|band| peak(&band[tail..]) < 1e-6));
        let spectra = Vec::from_iter(bands.iter().map(|band| fourier.spectrum(band)));
        let warped = |hz: f64| (PI * hz / f64::from(rate)).tan();
        for (bin, hz) in fourier.frequencies(rate).enumerate().take(8192) {
            let sum: Complex64 = spectra.iter().map(|spectrum| spectrum[bin]).sum();
            let lows = [200.0, 500.0, 3000.0].map(|split| 1.0 / (1.0 + (warped(hz) / warped(split)).powi(order)));
            let mut rest = 1.0;
            assert_near(sum.norm(), 1.0, 1e-5);
            for (spectrum, low) in spectra.iter().zip(lows.into_iter().chain([1.0])) {
                assert_near((spectrum[bin] - sum * rest * low).norm(), 0.0, 1e-5);
                rest *= 1.0 - low;
            }
        }
    }
}

#[test]
fn a_crossover_leaps_across_a_tone_with_no_click() {
    for slope in ["Lr2", "Lr4", "Lr8"] {
        let nodes = format!(r#"{}, "it": Crossover(slope: {slope}), "p": Pack()"#, tone(100.0, 0.0));
        let mut rig = rig(&nodes, &["in -> it.in", "it.low -> p.in1", "it.high -> p.in2", "p -> out"]);
        let mut heard = [(); 2].map(|()| Vec::new());
        for hz in [1000.0, 20.0, 20_000.0, 100.0, 96_000.0, 10.0] {
            rig.set("it", "frequency_hz", hz);
            heard.iter_mut().zip(rig.play(60)).for_each(|(heard, band)| heard.extend(band));
        }
        // The tone's own bend is 0.00017, and its slope, which a click would break, is 0.013.
        for band in heard.each_ref().map(|band| &band[2000..]) {
            assert!(largest_bend(band) < 0.002 && peak(band) < 1.5, "{slope}: {} {}", largest_bend(band), peak(band));
        }
    }
}

#[test]
fn bands_go_on_ringing_when_a_source_is_added() {
    let nodes = format!(
        r#"{}, "a": Source(), "quiet": Signal(db: -200), "b": Source(), "it": Crossover(frequency_hz: 30), "ears": Hrir()"#,
        tone(30.0, -6.0)
    );
    let wires = ["in -> a -> it.in", "quiet -> b", "it.high -> ears -> out"];
    let [mut kept, mut edited] = [(); 2].map(|()| rig(&nodes, &wires));
    assert_eq!(kept.play(50), edited.play(50));
    assert!(edited.load(&nodes, &[&wires[..], &["b -> it.in"]].concat()).is_loaded());
    assert_same(&edited.play(50).concat(), kept.play(50).concat(), 1e-5);
}

#[test]
fn a_crossovers_outlets_follow_the_frequencies_that_are_written() {
    let nodes = |hz: &str| format!(r#"{CLICK}, {FIELD}, "hz": Number(), "it": Crossover(frequency_hz: {hz})"#);
    assert_eq!(formats(&rig(&nodes("[100, 900]"), &["in -> field -> it.in"])), ["ambisonic order 2"; 3]);
    assert_refused(&nodes("[10, 20, 30, 40, 50, 60, 70, 80]"), &[], "from 1 to 7 frequencies, not 8");
    let mut rig = rig(&nodes("100"), &["hz -> it.frequency_hz"]);
    assert!(rig.is_loaded && !rig.load(&nodes("[100, 900]"), &["hz -> it.frequency_hz"]).is_loaded());
    assert!(rig.said.contains("3 bands need a list of 2, and this wire carries 1"), "{}", rig.said);
}

/// The spectra of a decorrelator's channels, in bins of 1 / 0.256 Hz.
fn decorrelated(parameters: &str, rate: u32) -> Vec<Vec<Complex64>> {
    let nodes = format!(r#"{CLICK}, "it": Decorrelator({parameters})"#);
    let mut rig = rig_at(Path::new(""), rate, 128, &nodes, &["in -> it -> out"]);
    let (responses, fourier) = (rig.play(rate as usize / 500), Fourier::exactly(rate as usize * 256 / 1000));
    assert!(responses.iter().all(|response| peak(&response[rig.engine.node("it").unwrap().tail as usize..]) < 1e-6));
    responses.iter().map(|response| fourier.spectrum(response)).collect()
}

/// The largest normalised correlation within 1 ms, at 48 kHz, of noise whose power goes with this power of frequency.
fn coherence(a: &[Complex64], b: &[Complex64], slope: i32) -> f64 {
    let weight = |bin: usize| if (6..=5120).contains(&bin) { (bin as f64).powi(slope) } else { 0.0 };
    let fourier = Fourier::exactly(12_288);
    let cross = fourier.signal((0..a.len()).map(|bin| a[bin] * b[bin].conj() * weight(bin)).collect());
    let whole = fourier.signal((0..a.len()).map(|bin| weight(bin).into()).collect())[0];
    (peak(&cross[..=48]).max(peak(&cross[12_288 - 48..])) / whole).into()
}

#[test]
fn a_decorrelator_is_flat_at_any_amount_and_rate() {
    for (amount, rate) in [(1.0, 8000), (0.01, 48_000), (0.5, 48_000), (1.0, 48_000), (1.0, 192_000)] {
        let spectra = decorrelated(&format!("channels: 9, amount: {amount}"), rate);
        assert_eq!(spectra.len(), 9);
        spectra.iter().flatten().for_each(|bin| assert_near(gain_to_db(bin.norm()), 0.0, 0.02));
    }
}

#[test]
fn coherence_falls_with_the_amount_and_is_low_between_any_two_channels() {
    let pairs = [0.0, 0.1, 0.25, 0.5, 1.0].map(|amount| decorrelated(&format!("amount: {amount}"), 48_000));
    let falling = pairs.each_ref().map(|pair| coherence(&pair[0], &pair[1], -1));
    assert!(pairs[0].iter().flatten().all(|bin| (bin - 1.0).norm() < 1e-9), "0 leaves the sound untouched");
    assert!(falling.is_sorted_by(|a, b| a > b) && falling[1] > 0.9 && falling[4] < 0.2, "{falling:?}");
    let many = decorrelated("channels: 16", 48_000);
    for (first, second) in (0..16).flat_map(|first| (0..first).map(move |second| (first, second))) {
        let [white, pink] = [0, -1].map(|slope| coherence(&many[first], &many[second], slope));
        assert!(white.max(pink) < 1.0 / 3.0, "{first} and {second}: {white}, {pink}");
    }
    assert_eq!(decorrelated("first_filter: 8", 48_000), many[7..9]);
}

#[test]
fn the_phase_between_decorrelated_channels_is_the_same_at_any_rate() {
    let usual = decorrelated("", 48_000);
    for rate in [16_000, 32_000, 96_000, 192_000] {
        let other = decorrelated("", rate);
        for bin in 0..(rate.min(48_000) as usize * 256 / 1000) / 3 {
            let error = (usual[0][bin] / usual[1][bin] / (other[0][bin] / other[1][bin])).arg().to_degrees();
            assert!(error.abs() < 10.0, "{error} degrees in bin {bin} at {rate} Hz");
        }
    }
}

#[test]
fn a_decorrelator_filters_each_channel_of_a_wire_apart() {
    let nodes = |it: &str| format!(r#"{CLICK}, "p": Pack(count: 3), {FIELD}, "it": Decorrelator({it})"#);
    let alone = rig(&nodes("channels: 6"), &["in -> it -> out"]).play(20);
    let heard = rig(&nodes("channels: 6"), &["in -> p.in2", "p -> it -> out"]).play(20);
    for (channel, heard) in heard.iter().enumerate() {
        assert!(if channel % 3 == 1 { *heard == alone[channel] } else { peak(heard) == 0.0 });
    }
    assert_eq!(formats(&rig(&nodes(""), &["in -> field -> it"])), ["ambisonic order 2"]);
    assert_refused(&nodes("channels: 4"), &["p -> it"], "cannot make 4 channels of 3 channels");
}

#[test]
fn the_amount_leaps_with_no_click() {
    let mut rig = rig(&format!(r#"{}, "it": Decorrelator()"#, tone(100.0, 0.0)), &["in -> it -> out"]);
    let mut heard = Vec::new();
    rig.play(100);
    for amount in [1.0, 0.0, 1.0, 0.1, 0.9, 0.0] {
        rig.set("it", "amount", amount);
        heard.extend(rig.play(40).swap_remove(1));
    }
    assert!(largest_bend(&heard) < 0.002 && peak(&heard) < 1.5, "{} {}", largest_bend(&heard), peak(&heard));
}

#[test]
fn a_compressor_has_its_static_curve() {
    // The middle of a knee of W dB is turned down by (1 - 1/ratio) W / 8.
    for (parameters, db, reduction) in [
        ("knee_db: 0", -21.0, 0.0),
        ("knee_db: 0", -8.0, 9.0),
        ("knee_db: 8", -24.0, 0.0),
        ("knee_db: 8", -20.0, 0.75),
        ("knee_db: 8", -16.0, 3.0),
        ("ratio: 1", 0.0, 0.0),
        ("ratio: 10, threshold_db: -40", 0.0, 36.0),
        ("ratio: 2, detector: Rms", -6.99, 5.0),
    ] {
        let nodes = format!(r#"{}, "it": Compressor(makeup_db: 2, release_ms: 500, {parameters})"#, tone(1000.0, db));
        let mut rig = rig(&nodes, &["in -> it -> out"]);
        assert_near(number_after(&mut rig, 100, "it.reduction_db"), reduction, 0.05);
        assert_near(gain_to_db(peak(&rig.play(3)[0]).into()), db - reduction + 2.0, 0.05);
    }
}

/// Silence, a level and a lower one, for 0.1, 0.4 and 0.4 s.
fn steps(rate: usize, high: f32, low: f32) -> Vec<f32> {
    [vec![0.0; rate / 10], vec![high; 4 * rate / 10], vec![low; 4 * rate / 10]].concat()
}

#[test]
fn attack_and_release_are_time_constants_at_any_rate() {
    let nodes = r#""squeeze": Compressor(ratio: 2, knee_db: 0, attack_ms: 20, release_ms: 80),
        "follow": Envelope(attack_ms: 20, release_ms: 80), "p": Pack()"#;
    for rate in [8000, 96_000] {
        let wires = ["in -> squeeze -> p.in1", "in -> follow.in", "follow.out -> p.in2", "p -> out"];
        let heard = playing(&steps(rate, 1.0, 0.01), rate as u32, nodes, &wires).0.play(rate / 128);
        let at = |channel: usize, ms: usize| f64::from(heard[channel][ms * rate / 1000 - 1]);
        for constants in [1, 2, 4] {
            let left = (-(constants as f64)).exp();
            assert_near(gain_to_db(at(0, 100 + 20 * constants)), -10.0 * (1.0 - left), 1e-3);
            assert_near(gain_to_db(at(0, 500 + 80 * constants) / 0.01), -10.0 * left, 1e-3);
            assert_near(at(1, 100 + 20 * constants), 1.0 - left, 1e-5);
            assert_near(at(1, 500 + 80 * constants), 0.01 + 0.99 * left, 1e-5);
        }
    }
}

#[test]
fn compressing_and_turning_a_field_can_change_places() {
    let nodes = r#""in": Signal(sound: [Drums, Pluck], db: 0), "it": Compressor(threshold_db: -30),
        "field": AmbiEncode(positions: [Aed(0, 0, 1), Aed(100, 40, 1)]),
        "head": Puck(yaw: 37, pitch: -50, roll: 20), "turn": AmbiRotate()"#;
    let play =
        |chain: &str| rig(nodes, &[&format!("in -> field -> {chain} -> out"), "head -> turn.listener"]).play(100);
    let [before, after, dry] = ["it -> turn", "turn -> it", "turn"].map(play);
    assert_same(&before.concat(), after.concat(), 1e-5);
    assert!(power(&after[0]) < 0.25 * power(&dry[0]));
    // One gain for all: each channel keeps its ratio to the first.
    for (wet, own) in after.iter().zip(&dry) {
        let crossed = Vec::from_iter(wet.iter().zip(&dry[0]).map(|(a, b)| a * b));
        assert_same(&crossed, own.iter().zip(&after[0]).map(|(a, b)| a * b), 1e-6);
    }
}

#[test]
fn a_side_chain_takes_the_place_of_the_sound_and_an_edit_keeps_the_reduction() {
    let nodes = |detector: &str| {
        format!(
            r#"{}, {FIELD}, "quiet": Signal(count: 2, db: -40),
            "it": Compressor(ratio: 2, attack_ms: 100, release_ms: 2000, detector: {detector})"#,
            tone(1000.0, 0.0)
        )
    };
    let wires = ["quiet -> it -> out", "in -> field -> it.side_chain"];
    let [mut ducked, mut dry] = [&wires[..], &["quiet -> out"]].map(|wires| rig(&nodes("Peak"), wires));
    assert_near(number_after(&mut ducked, 400, "it.reduction_db"), 10.0, 0.01);
    dry.play(400);
    assert_same(&ducked.play(2).concat(), dry.play(2).concat().iter().map(|x| x * db_to_gain(-10.0) as f32), 1e-5);
    ducked.load(&nodes("Rms"), &wires);
    assert!(ducked.numbers("it.reduction_db", 30).iter().all(|db| (9.5..10.0).contains(db)));
}

#[test]
fn a_compressors_curve_leaps_with_no_click_even_with_no_attack() {
    let (mut rig, _folder) = playing(&[1.0; 48_000], 48_000, r#""it": Compressor(attack_ms: 0)"#, &["in -> it -> out"]);
    let mut heard = rig.play(10).swap_remove(0).split_off(1000);
    for (parameter, value) in [("threshold_db", -60.0), ("ratio", 1.0), ("ratio", 20.0), ("makeup_db", 40.0)] {
        rig.set("it", parameter, value);
        heard.extend(rig.play(80).swap_remove(0));
    }
    assert!(largest_step(&heard) < 0.005, "{}", largest_step(&heard));
}

#[test]
fn an_envelope_reads_a_tones_peak_or_its_rms() {
    let nodes =
        |it: &str| format!(r#"{}, {FIELD}, "two": Gain(db: [-20, 0]), "it": Envelope({it})"#, tone(1000.0, -6.0));
    for (parameters, db) in [("", -6.0), ("attack_ms: 30", -6.0), ("detector: Rms", -9.01)] {
        for chain in ["in -> it", "in -> field -> it", "in -> two -> it"] {
            let mut rig = rig(&nodes(parameters), &[chain, "it.out -> out"]);
            assert_near(number_after(&mut rig, 150, "it.db"), db, 0.05);
            let last = *rig.play(1)[0].last().unwrap();
            assert_near(rig.probe("it.amplitude").number(), last.into(), 1e-6);
            assert_near(gain_to_db(last.into()), db, 0.05);
        }
    }
    let mut apart = rig(&nodes("linked: false"), &["in -> two -> it.in", "it.out -> out"]);
    assert_eq!(formats(&apart), ["2 numbers", "2 numbers", "2 channels"]);
    apart.play(50).iter().zip([-26.0, -6.0]).for_each(|(out, db)| assert_near(gain_to_db(peak(out).into()), db, 0.05));
    assert_eq!(number_after(&mut rig(&nodes(""), &[]), 2, "it.db"), -120.0);
}

#[test]
fn loudness_weights_each_channel_by_the_wires_format() {
    // BS.1770: a full-scale 997 Hz tone in one frontal channel reads -3.01.
    let (front, side) = (-3.01, -3.01 + 10.0 * 1.41f64.log10());
    for (between, lufs) in [
        ("Gain()", front),
        ("Gain(db: [0, 0])", 0.0),
        ("AmbiEncode(positions: Aed(100, 30, 1))", front),
        ("Vbap(layout: Surround51)", front),
        ("Vbap(layout: Surround51, positions: Aed(110, 0, 1))", side),
        ("Vbap(layout: Surround714, positions: Aed(-90, 0, 1))", side),
        ("Vbap(layout: Surround714, positions: Aed(135, 0, 1))", front),
    ] {
        let nodes = format!(r#"{}, "between": {between}, "it": Loudness()"#, tone(997.0, 0.0));
        assert_near(number_after(&mut rig(&nodes, &["in -> between -> it"]), 200, "it.momentary_lufs"), lufs, 0.01);
    }
    // Case 6 of EBU Tech 3341, with a loud LFE beside it.
    let nodes = format!(
        r#"{}, "six": Gain(db: [-28, -28, -24, 0, -30, -30]), "it": Loudness(weights: [1, 1, 1, 0, 1.41, 1.41])"#,
        tone(1000.0, 0.0)
    );
    assert_near(number_after(&mut rig(&nodes, &["in -> six -> it"]), 400, "it.integrated_lufs"), -23.0, 0.1);
    assert_refused(&nodes, &["in -> it"], "there are 6 weights, but the sound is mono");
}

#[test]
fn loudness_is_reset_shown_and_printed_at_the_end() {
    let mut rig = rig(&format!(r#"{}, "it": Loudness()"#, tone(997.0, -10.0)), &["in -> it"]);
    assert_near(number_after(&mut rig, 200, "it.integrated_lufs"), -13.01, 0.01);
    rig.set("in", "db", -30.0);
    assert!(number_after(&mut rig, 200, "it.integrated_lufs") > -20.0);
    rig.set("it", "reset", 1.0);
    assert_eq!(number_after(&mut rig, 1, "it.integrated_lufs"), -120.0);
    assert_near(number_after(&mut rig, 1300, "it.max_short_term_lufs"), -33.01, 0.01);
    assert!(rig.says("it", "M -33.0, S -33.0, I -33.0 LUFS"));
    drop(rig.runner);
    assert!(rig.engine.finish().iter().any(|news| news.text == "integrated loudness -33.0 LUFS, range 0.0 LU"));
}

#[test]
fn loudness_agrees_with_ffmpeg() {
    for (layout, channels, rate) in [("stereo", 2, 44_100), ("5.1", 6, 48_000)] {
        // Noise whose level and colour change four times a second, by enough for the gate to matter.
        let (folder, mut rng) = (tempfile::tempdir().unwrap(), fastrand::Rng::with_seed(5));
        let (mut lows, mut samples) = (vec![0.0; channels], Vec::new());
        for part in 0..32 {
            let (gain, pole) = (if part / 4 == 5 { 0.003 } else { 0.02 + 0.3 * rng.f32() }, rng.f32().powf(0.1));
            for channel in (0..channels).cycle().take(channels * rate / 4) {
                lows[channel] = pole * lows[channel] + (1.0 - pole * pole).sqrt() * (rng.f32() - 0.5);
                samples.push(gain * lows[channel] * (1.0 + channel as f32 / 4.0));
            }
        }
        write_wav(&folder.path().join("plain.wav"), channels, rate as u32, samples);
        let filter =
            format!("channelmap=channel_layout={layout},asplit[copy],ebur128=metadata=1,ametadata=print:file=-");
        let mut ffmpeg = Command::new("ffmpeg");
        ffmpeg.current_dir(folder.path()).args(["-v", "error", "-i", "plain.wav", "-filter_complex", &filter]);
        ffmpeg.args(["-f", "null", "-", "-map", "[copy]", "-c:a", "pcm_f32le", "named.wav"]);
        let said = ffmpeg.output().expect("this test needs ffmpeg");
        assert!(said.status.success(), "{}", String::from_utf8_lossy(&said.stderr));
        let theirs = |key: &str| -> Vec<f64> {
            let lines = str::from_utf8(&said.stdout).unwrap().lines();
            lines.filter_map(|line| line.strip_prefix(&format!("lavfi.r128.{key}="))?.parse().ok()).collect()
        };

        let nodes = r#""in": Player(file: "named.wav"), "it": Loudness()"#;
        let (mut rig, mut blocks) = (rig_at(folder.path(), rate as u32, 128, nodes, &["in -> it"]), 0);
        let [momentary, short_term, integrated] = ["M", "S", "I"].map(theirs);
        assert_eq!(momentary.len(), 80);
        for tenth in 4..=80 {
            let before = std::mem::replace(&mut blocks, (tenth * rate / 10).div_ceil(128));
            assert_near(number_after(&mut rig, blocks - before, "it.momentary_lufs"), momentary[tenth - 1], 0.02);
            if tenth >= 30 {
                assert_near(rig.probe("it.short_term_lufs").number(), short_term[tenth - 1], 0.02);
            }
        }
        assert_near(rig.probe("it.integrated_lufs").number(), integrated[79], 0.02);
    }
}

const ALL: &str = r#""split": Crossover(frequency_hz: [300, 2000]), "wide": Decorrelator(), "follow": Envelope(detector: Rms),
    "squeeze": Compressor(threshold_db: -40, detector: Rms, release_ms: 20), "loud": Loudness(), "p": Pack(count: 4)"#;
const THROUGH_ALL: [&str; 8] = [
    "in -> split.in",
    "split.mid -> p.in1",
    "in -> wide -> p.in2",
    "in -> squeeze -> p.in3",
    "in -> follow.in",
    "follow.out -> p.in4",
    "p -> out",
    "in -> loud",
];

#[test]
fn the_block_size_changes_nothing_even_in_a_glide() {
    let [small, large] = [16, 4096].map(|block| {
        let mut rig =
            rig_at(Path::new(""), 44_100, block, &format!(r#""in": Signal(sound: Drums), {ALL}"#), &THROUGH_ALL);
        rig.play(8192 / block);
        assert!(rig.engine.set("split", "frequency_hz", &Value::List([5000.0, 80.0].map(Value::Number).into())));
        rig.set("wide", "amount", 0.3);
        rig.set("squeeze", "ratio", 9.0);
        rig.set("loud", "reset", 1.0);
        (rig.play(32_768 / block).concat(), rig.probe("loud.integrated_lufs").number())
    });
    assert_same(&small.0, large.0, 0.0);
    assert!(small.1 == large.1 && small.1 > -70.0);
}

#[test]
fn all_recover_from_the_largest_numbers_that_a_wire_carries() {
    let sine = |frame: usize| 0.1 * (TAU * frame as f64 / 8.0).sin() as f32;
    let [clean, struck] = [0.0, f32::MAX].map(|blow| {
        let sound = Vec::from_iter((0..40_000).map(|frame| if frame / 500 == 1 { blow } else { sine(frame) }));
        let (mut rig, _folder) = playing(&sound, 8000, ALL, &THROUGH_ALL);
        rig.set("follow", "release_ms", 5.0);
        assert!(peak(&rig.play(300).concat()).is_finite());
        (rig.play(2).concat(), rig.probe("loud.short_term_lufs").number())
    });
    assert_same(&struck.0, clean.0, 1e-5);
    assert_near(struck.1, clean.1, 1e-3);
}
