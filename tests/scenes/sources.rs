use crate::rig::{Rig, largest_step, rms, write_wav};
use crate::*;

const NEAR: &str = r#""near": Source(file: "noise.wav", at: Aed(40, 10, 1))"#;
const FAR: &str = r#""far": Source(file: "other.wav", at: Aed(-100, 0, 2))"#;
const FIELD: &str = r#""r": AmbiEncode(order: 1)"#;

#[test]
fn every_renderer_plays_sources_as_it_plays_channels_with_positions() {
    let (folder, positions) = (folder(), "positions: [Aed(40, 10, 1), Aed(-100, 0, 2)]");
    let subpatches = ["head-in-space", "ambisonics", "vbap", "room", "diy-renderer"]
        .map(|name| format!(r#"Sub(file: "builtin:{name}", "#));
    let nodes = [
        "Hrir(",
        "AmbiEncode(",
        "Vbap(layout: Surround51, ",
        "Room(rt60_s: 0.2, ",
        "DistanceGain(",
        "Propagation(",
        "AirAbsorption(",
    ];
    for renderer in nodes.map(String::from).into_iter().chain(subpatches) {
        let [head, player] = [r#""head": Puck(yaw: 25)"#, r#""in": Player(file: ["noise.wav", "other.wav"])"#];
        let wanted = start(
            &folder,
            &format!(r#"{head}, {player}, "r": {renderer}{positions})"#),
            &["in -> r -> out", "head -> r.listener"],
        )
        .play(40);
        let heard = start(
            &folder,
            &format!(r#"{head}, {NEAR}, {FAR}, "r": {renderer})"#),
            &["near -> r -> out", "far -> r", "head -> r.listener"],
        )
        .play(40);
        assert!(error_db(&heard, &wanted) < -100.0, "{renderer}");
    }
}

#[test]
fn positions_that_are_written_take_the_place_of_the_wires_even_if_they_are_the_default() {
    let folder = folder();
    for (written, degrees) in [("", 40.0), ("positions: Aed(-70, 0, 1)", -70.0), ("positions: [Aed(0, 0, 1)]", 0.0)] {
        let nodes = format!(r#"{NEAR}, "soft": Gain(db: -6), "low": Filter(), "r": AmbiEncode(order: 1, {written})"#);
        assert!(
            (azimuth(&start(&folder, &nodes, &["near -> soft -> low -> r -> out"]).play(10)) - degrees).abs() < 0.01
        );
    }
}

#[test]
fn adding_and_removing_a_source_leaves_the_others_as_they_were_with_all_that_rings() {
    let folder = folder();
    let chain = r#""late": Delay(time_ms: 80), "soft": Gain(db: -3), "way": Propagation(), "head": Puck(yaw: 30), "r": Room(order: 1)"#;
    let wide = r#""near": Source(file: "noise.wav", at: Aed(40, 10, 2), width: 50, directivity: 0.5)"#;
    let (alone, wires) =
        (format!("{wide}, {chain}"), ["near -> late -> soft -> way -> r -> out", "head -> r.listener"]);
    let (mut steady, mut edited) = (start(&folder, &alone, &wires), start(&folder, &alone, &wires));
    // It comes first, so the one that stays changes its channel.
    let joined = format!(r#""mute": Source(file: "other.wav", mute: true), {alone}"#);
    for (nodes, wires) in [(&alone, &wires[..]), (&joined, &["mute -> late", wires[0], wires[1]]), (&alone, &wires)] {
        assert!(edited.load(nodes, wires).is_loaded());
        assert!(error_db(&edited.play(100), &steady.play(100)) < -100.0);
        edited.engine.poll();
    }
}

#[test]
fn a_source_comes_and_goes_with_no_click() {
    let (folder, room) = (folder(), r#""r": Room(order: 0, absorption: 1)"#);
    let one = format!(r#""a": Source(file: "tone.wav", looped: true), {room}"#);
    let two = format!(r#""b": Source(file: "tone.wav", looped: true), {one}"#);
    let mut rig = start(&folder, &one, &["a -> r -> out"]);
    rig.play(21);
    let mut heard = Vec::new();
    for (nodes, wires, peak) in [(&two, &["b -> r", "a -> r -> out"][..], 0.2), (&one, &["a -> r -> out"], 0.1)] {
        rig.load(nodes, wires);
        heard.extend(rig.play(41).remove(0));
        assert!((dsp::level::peak(&heard[heard.len() - 200..]) - peak).abs() < 1e-3, "a new source is in step");
    }
    assert!(largest_step(&heard) < 1.05 * 0.2 * std::f32::consts::TAU / 96.0);
}

#[test]
fn width_spreads_a_source_and_keeps_both_its_pressure_and_its_power() {
    let folder = folder();
    let field = |width: f32| {
        let nodes = format!(r#""a": Source(file: "noise.wav", width: {width}), {FIELD}"#);
        start(&folder, &nodes, &["a -> r -> out"]).play(blocks(1.5))
    };
    let point = field(0.0);
    for width in [10.0, 90.0, 360.0] {
        let (wide, mean_cosine) = (
            field(width),
            [0.125, 0.375].map(|share: f32| (share * width).to_radians().cos()).iter().sum::<f32>() / 2.0,
        );
        assert!(error_db(&wide[..1], &point[..1]) < -100.0);
        assert!((rms(&wide[1..].concat()) / rms(&point[1..].concat()) - 1.0).abs() < 0.02, "{width}");
        assert!((velocity(&wide)[0] - mean_cosine).abs() < 0.02 && velocity(&wide)[1].abs() < 0.02, "{width}");
    }
}

#[test]
fn a_source_faces_the_origin_and_is_heard_from_where_the_listener_stands() {
    let folder = folder();
    let level = |renderer: &str, source: &str, head: &str| {
        let nodes = format!(
            r#""a": Source(file: "noise.wav", at: Xyz(2, 0, 0), {source}), "head": Puck({head}), "r": {renderer}"#
        );
        rms(&start(&folder, &nodes, &["a -> r -> out", "head -> r.listener"]).play(30)[0])
    };
    // From the source, which faces along -x, the second head is on its right.
    for (yaw, head, gain) in
        [(60, "yaw: 70", 0.75), (0, "at: Xyz(2, 2, 0)", 0.5), (-90, "at: Xyz(2, 2, 0), yaw: 40", 1.0)]
    {
        for renderer in ["Hrir()", r#"Sub(file: "builtin:ambisonics")"#, "Room(absorption: 1)"] {
            let ratio = level(renderer, &format!("directivity: 0.5, yaw: {yaw}"), head) / level(renderer, "", head);
            assert!((ratio - gain).abs() < 1e-3, "{renderer} at {yaw} gives {ratio}");
        }
    }
}

#[test]
fn a_cardioid_that_turns_its_back_is_heard_only_from_the_wall_that_it_faces() {
    let folder = folder();
    write_wav(&folder.path().join("click.wav"), 1, 48_000, [1.0]);
    let room = "Room(size: (10, 10, 10), origin: (5, 5, 5), absorption: [0, 1, 1, 1, 1, 1], order: 0)";
    let nodes = format!(r#""a": Source(file: "click.wav", at: Xyz(2, 0, 0), directivity: 0.5, yaw: 180), "r": {room}"#);
    let heard = start(&folder, &nodes, &["a -> r -> out"]).play(10).remove(0);
    let arriving = |metres: f32| heard[(metres / 343.0 * 48_000.0) as usize - 10..][..20].iter().sum::<f32>();
    assert!(
        arriving(2.0).abs() < 1e-4 && (arriving(8.0) - 1.0 / 8.0).abs() < 0.005,
        "{} {}",
        arriving(2.0),
        arriving(8.0)
    );
}

#[test]
fn a_stereo_file_is_a_pair_that_starts_on_its_frame() {
    let folder = folder();
    write_wav(&folder.path().join("pair.wav"), 2, 48_000, [0.5, 0.0, 0.0, 0.25]);
    let nodes = format!(r#""a": Source(file: "pair.wav", at: Aed(90, 0, 1), start_s: 0.01), {FIELD}"#);
    let field = start(&folder, &nodes, &["a -> r -> out"]).play(5);
    assert_eq!(field[0][479..483], [0.0, 0.5, 0.25, 0.0]);
    let at = |frame: usize| field[1][frame].atan2(field[3][frame]).to_degrees().round();
    assert_eq!([at(480), at(481)], [120.0, 60.0]);
}

#[test]
fn a_solo_silences_the_others_from_the_first_frame_and_a_mute_beats_it() {
    let folder = folder();
    let nodes = format!(r#"{NEAR}, "far": Source(file: "other.wav", solo: true)"#);
    let mut rig = start(&folder, &nodes, &["near -> out", "far -> out"]);
    let sounding = |rig: &mut Rig| Vec::from_iter(rig.play(2).iter().map(|channel| rms(channel) > 0.0));
    assert_eq!(sounding(&mut rig), [false, true]);
    for (inlet, value, wanted) in [("mute", 1.0, [false, false]), ("solo", 0.0, [true, false])] {
        rig.set("far", inlet, value);
        rig.play(5);
        assert_eq!(sounding(&mut rig), wanted);
    }
}

#[test]
fn a_source_and_its_echo_are_one_channel() {
    let folder = folder();
    write_wav(&folder.path().join("click.wav"), 1, 48_000, [1.0]);
    let nodes = format!(
        r#""a": Source(file: "click.wav", at: Aed(90, 0, 1)), "late": Delay(time_ms: 10), "soft": Gain(db: -20), {FIELD}"#
    );
    let field = start(&folder, &nodes, &["a -> r -> out", "a -> late -> soft -> late", "soft -> r"]).play(10);
    assert!([(0, 1.0), (480, 0.1), (960, 0.01)].iter().all(|&(frame, gain)| (field[1][frame] - gain).abs() < 1e-6));
}

#[test]
fn a_gain_takes_a_level_for_each_channel() {
    let folder = folder();
    let heard =
        start(&folder, r#""in": Player(file: "noise.wav"), "g": Gain(db: [0, -20])"#, &["in -> g -> out"]).play(4);
    assert!((rms(&heard[1]) / rms(&heard[0]) - 0.1).abs() < 1e-6);
}

#[test]
fn what_is_no_source_is_refused_with_the_cause() {
    let folder = folder();
    write_wav(&folder.path().join("four.wav"), 4, 48_000, [0.5; 4]);
    for (nodes, wires, cause) in [
        (r#""a": Source(file: "four.wav")"#, &["a -> out"][..], "mono or stereo, and this has 4 channels"),
        (
            r#""a": Source(file: "noise.wav"), "b": Source(), "c": Signal()"#,
            &["a -> out", "b -> out", "c -> out"],
            "cannot add mono to 2 sources",
        ),
        (r#""a": Source(file: "noise.wav"), "b": Signal()"#, &["b -> a -> out"], "not both"),
        (r#""a": Source(file: "noise.wav", directivity: "noise.wav")"#, &["a -> out"], "noise.wav: "),
    ] {
        let rig = Rig::new(folder.path(), Mode::Render, nodes, wires);
        assert!(!rig.is_loaded && rig.said.contains(cause), "{}", rig.said);
    }
}

#[test]
fn one_wire_of_sources_adds_to_other_sound_as_plain_channels_with_a_warning() {
    let (folder, wires) = (folder(), ["a -> out", "b -> out"]);
    let nodes = |kind: &str| format!(r#""a": {kind}(file: "noise.wav"), "b": Signal(count: 2)"#);
    let mut rig = Rig::new(folder.path(), Mode::Render, &nodes("Source"), &wires);
    assert!(rig.said.contains("warning: these sources are added to other sound"), "{}", rig.said);
    assert_eq!(rig.play(4), start(&folder, &nodes("Player"), &wires).play(4));
}

#[test]
fn a_source_sounds_the_same_while_its_meters_are_watched() {
    let folder = folder();
    let nodes = format!(r#"{NEAR}, "b": Source(file: "tone.wav", looped: true, start_s: 0.0301, db: -3), {FIELD}"#);
    let [unwatched, watched] = [false, true].map(|is_watched| {
        let mut rig = start(&folder, &nodes, &["near -> r -> out", "b -> r"]);
        rig.engine.watch(is_watched);
        let before = rig.play(100);
        rig.set("b", "solo", 1.0);
        [before, rig.play(30)]
    });
    assert_eq!(unwatched, watched);
}

#[test]
fn a_switch_chooses_between_sources_and_keeps_their_places() {
    let (folder, wires) = (folder(), ["near -> choice.in1", "far -> choice.in2", "choice -> r -> out"]);
    let mut rig = start(&folder, &format!(r#"{NEAR}, {FAR}, "choice": Switch(select: 2), {FIELD}"#), &wires);
    assert!((azimuth(&rig.play(10)) + 100.0).abs() < 0.01);
    let plain = format!(r#"{NEAR}, "far": Signal(), "choice": Switch(), {FIELD}"#);
    assert!(azimuth(&start(&folder, &plain, &wires).play(10)).abs() < 0.01, "beside other sound it is plain");
}
