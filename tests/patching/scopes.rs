//! Scopes in patches, against signals that are known.

use crate::assert_near;
use crate::rig::Rig;
use dsp::scopes::Plot;
use node::Mode;

const TONES: &str = r#""low": Signal(sound: Sine, frequency_hz: 250, db: -6), "high": Signal(sound: Sine, frequency_hz: 3000, db: -30),
    "both": Pack()"#;
const PACKED: [&str; 3] = ["low -> both.in1", "high -> both.in2", "both -> it"];

#[test]
fn a_scope_shows_the_channels_that_it_is_asked_for() {
    let mut rig = Rig::render(&format!(r#"{TONES}, "it": Scope(channels: [2, 1], trigger: 2, time_ms: 8)"#), &PACKED);
    rig.play(100);
    let trace = rig.trace("it");
    let Plot::Sweep(sweep) = &trace.plot else { panic!("{trace:?}") };
    let rises = |lane: &Vec<[f32; 2]>| lane.windows(2).filter(|pair| pair[0][1] <= 0.0 && pair[1][1] > 0.0).count();
    assert_eq!((&trace.names[..], rises(&sweep.lanes[1])), (&["R".to_owned(), "L".to_owned()][..], 2));
    assert!((23..=24).contains(&rises(&sweep.lanes[0])));
    // A quarter of a period after the trigger.
    assert_near((sweep.top * sweep.lanes[1][3 * sweep.lanes[1].len() / 8][1]).into(), 10f64.powf(-6.0 / 20.0), 0.004);
}

#[test]
fn a_frozen_spectrum_keeps_its_picture_and_a_silent_scope_makes_no_new_ones() {
    let mut rig = Rig::render(&format!(r#"{TONES}, "it": Spectrum(time_ms: 10, channels: [2])"#), &PACKED);
    let look = |rig: &mut Rig| {
        rig.play(100);
        let trace = rig.trace("it");
        let Plot::Spectrum(spectrum) = &trace.plot else { panic!("{trace:?}") };
        (spectrum.peak, trace.is_frozen)
    };
    look(&mut rig);
    assert_eq!(look(&mut rig), (Some([3000.0, -30.0]), false));
    rig.set("it", "freeze", 1.0);
    rig.set("high", "frequency_hz", 5000.0);
    assert_eq!(look(&mut rig), (Some([3000.0, -30.0]), true));
    rig.set("it", "freeze", 0.0);
    look(&mut rig);
    assert_eq!(look(&mut rig), (Some([5000.0, -30.0]), false));

    for kind in ["Scope", "Spectrum", "Spectrogram", "Interaural", "EnergyMap"] {
        let mut unwired = Rig::render(&format!(r#""it": {kind}()"#), &[]);
        let [first, second] = [(); 2].map(|()| (unwired.play(50), unwired.trace("it")).1);
        assert_eq!(first, second, "{kind}");
    }
}

#[test]
fn the_ears_outlets_have_their_delay_gain_and_coherence_with_nobody_looking() {
    let measured = |nodes: &str, wires: &[&str]| {
        let mut rig = Rig::watched(Mode::Render, &format!(r#"{nodes}, "it": Interaural(time_ms: 1000)"#), wires);
        rig.play(1000);
        ["it.itd_us", "it.ild_db", "it.coherence"].map(|outlet| rig.probe(outlet).number())
    };
    let nodes = r#""noise": Signal(), "late": Delay(time_ms: 0.375), "soft": Gain(db: -9), "ears": Pack()"#;
    let [itd_us, ild_db, coherence] =
        measured(nodes, &["noise -> ears.in1", "noise -> late -> soft -> ears.in2", "ears -> it"]);
    assert_near(itd_us, 375.0, 2.0);
    assert_near(ild_db, 9.0, 0.05);
    assert_near(coherence, 1.0, 0.005);
    let [_, ild_db, coherence] = measured(r#""noise": Signal(sound: White, count: 2)"#, &["noise -> it"]);
    assert!(ild_db.abs() < 0.1 && coherence < 0.02, "{ild_db} {coherence}");
    assert_eq!(measured(r#""noise": Signal()"#, &[]), [0.0; 3]);
}

#[test]
fn a_map_finds_the_louder_of_two_sources_in_a_field_of_any_order() {
    let nodes = format!(
        r#"{TONES}, "field": AmbiEncode(order: 9, positions: [Aed(-100, 35, 1), Aed(60, 0, 1)]), "it": EnergyMap(time_ms: 20)"#
    );
    let mut rig = Rig::render(&nodes, &["low -> both.in1", "high -> both.in2", "both -> field -> it"]);
    let trace = (0..20).map(|_| (rig.play(12), rig.trace("it")).1).last().unwrap();
    let Plot::EnergyMap(map) = &trace.plot else { panic!("{trace:?}") };
    let [azimuth, elevation, db] = map.peak.unwrap();
    assert_eq!((map.order, azimuth, elevation), (7, -100.0, 35.0));
    assert_near(db.into(), -9.01, 0.15);
}

#[test]
fn what_a_scope_cannot_show_is_refused() {
    for (scope, cause) in [
        ("Scope(channels: [4])", "there is no channel 4"),
        ("Scope(trigger: 3)", "the channels that are shown end at 2"),
        ("Spectrum(channels: [1, 1, 1, 1, 1])", "at most 4"),
        ("Spectrogram(size: 1000)", "try 1024"),
        ("Interaural()", "takes two ears"),
        ("EnergyMap()", "ambisonic"),
    ] {
        let rig = Rig::render(&format!(r#""noise": Signal(count: 3), "it": {scope}"#), &["noise -> it"]);
        assert!(!rig.is_loaded && rig.said.contains(cause), "{scope}: {}", rig.said);
    }
}
