//! Beams from a sound field, loudness by direction, and mirrors.

mod rig;

use dsp::geometry::direction;
use dsp::level::{db_to_gain, gain_to_db, peak};
use node::Value;
use rig::{Rig, largest_step, rms};

/// A tone of amplitude 1 from an azimuth and an elevation, through a node called `it`.
fn through(order: usize, [azimuth, elevation]: [f64; 2], node: &str) -> Rig {
    let field = format!("AmbiEncode(order: {order}, positions: Aed({azimuth}, {elevation}, 2))");
    let nodes = format!(r#""in": Signal(sound: Sine, frequency_hz: 50, db: 0), "field": {field}, "it": {node}"#);
    Rig::render(&nodes, &["in -> field -> it -> out"])
}

/// The gain to each channel, with its sign.
fn gains(order: usize, source: [f64; 2], node: &str) -> Vec<f64> {
    let tone = through(0, source, "Gain()").play(15).remove(0);
    let along = |channel: &Vec<f32>| channel.iter().zip(&tone).map(|(a, b)| f64::from(a * b)).sum::<f64>();
    through(order, source, node).play(15).iter().map(|channel| along(channel) / along(&tone)).collect()
}

#[track_caller]
fn assert_near(got: &[f64], expected: &[f64]) {
    let is_near = got.len() == expected.len() && got.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-5);
    assert!(is_near, "{got:?} is not {expected:?}");
}

/// A tone of 50 Hz steps by 0.0065 of its peak, and a fade of 10 ms between opposite signs by 0.0042 more.
#[track_caller]
fn assert_no_click(mut rig: Rig, changes: &[(&str, Value)]) {
    let mut heard = rig.play(10);
    for (inlet, value) in changes {
        assert!(rig.engine.set("it", inlet, value));
        heard.iter_mut().zip(rig.play(17)).for_each(|(channel, more)| channel.extend(more));
    }
    let step = heard.iter().map(|channel| largest_step(channel)).fold(0.0, f32::max);
    assert!(step < 0.011 * peak(&heard.concat()), "{step}");
}

#[test]
fn beams_have_their_textbook_patterns() {
    let source = [50.0, -20.0];
    let cosines = [1.0, direction(50.0, -20.0).dot(direction(-10.0, 35.0)), -1.0];
    let root = 3f64.sqrt();
    type ByCosine<'a> = &'a dyn Fn(f64) -> f64;
    let patterns: [(usize, &str, ByCosine); 8] = [
        (1, "Cardioid", &|x| 0.5 + 0.5 * x),
        (7, "Cardioid", &|x| (0.5 + 0.5 * x).powi(7)),
        (1, "Supercardioid", &|x| (1.0 + root * x) / (1.0 + root)),
        (1, "MaxRe", &|x| (1.0 + root * x) / (1.0 + root)),
        (2, "MaxRe", &|x| (x * x + 0.6f64.sqrt() * x) / (1.0 + 0.6f64.sqrt())),
        (1, "Hypercardioid", &|x| 0.25 + 0.75 * x),
        (3, "Hypercardioid, order: 2", &|x| (5.0 * x * x + 2.0 * x - 1.0) / 6.0),
        (3, "Cardioid, order: 0", &|_| 1.0),
    ];
    for (order, pattern, gain) in patterns {
        let node =
            format!("AmbiBeam(directions: [Aed(50, -20, 9), Aed(-10, 35, 1), Aed(230, 20, 1)], pattern: {pattern})");
        assert_near(&gains(order, source, &node), &cosines.map(gain));
    }
}

#[test]
fn every_beam_is_unity_on_its_axis_at_the_highest_order() {
    for pattern in ["Cardioid", "Supercardioid", "MaxRe", "Hypercardioid"] {
        let node = format!("AmbiBeam(directions: Aed(-130, 55, 1), pattern: {pattern})");
        assert_near(&gains(20, [-130.0, 55.0], &node), &[1.0]);
    }
}

#[test]
fn a_beam_turns_and_changes_its_pattern_with_no_click() {
    let toward = |azimuth| ("directions", Value::List(vec![Value::Position(direction(azimuth, 0.0))]));
    let changes = [toward(180.0), ("pattern", Value::Number(4.0)), toward(0.0), toward(90.0)];
    assert_no_click(through(3, [0.0; 2], "AmbiBeam()"), &changes);
}

#[test]
fn a_beam_of_more_order_than_its_field_says_so() {
    let rig = through(1, [0.0; 2], "AmbiBeam(order: 3)");
    assert!(rig.is_loaded && rig.said.contains("only order 1"), "{}", rig.said);
}

#[test]
fn a_region_at_0_db_changes_no_bit_even_after_it_was_turned_down() {
    let [mut region, mut plain] =
        ["AmbiLoudness(direction: Aed(20, 0, 1))", "Gain()"].map(|it| through(3, [30.0, 10.0], it));
    assert!(region.play(10) == plain.play(10));
    region.set("it", "db", -12.0);
    assert!(region.play(10) != plain.play(10));
    region.set("it", "db", 0.0);
    assert!(region.play(4) != plain.play(4) && region.play(10) == plain.play(10));
}

#[test]
fn a_source_at_the_centre_of_a_region_changes_by_its_level_and_stays_in_place() {
    for (order, width, db, outside_db) in [(1, 90, -20.0, 0), (3, 0, 12.0, 0), (3, 120, 0.0, -60), (7, 45, -200.0, 6)] {
        let node =
            format!("AmbiLoudness(direction: Aed(-70, 40, 3), width: {width}, db: {db}, outside_db: {outside_db})");
        let scaled = Vec::from_iter(gains(order, [-70.0, 40.0], "Gain()").iter().map(|gain| gain * db_to_gain(db)));
        assert_near(&gains(order, [-70.0, 40.0], &node), &scaled);
    }
}

#[test]
fn a_region_has_its_edge_at_half_its_width() {
    // What a beam at the source hears of it. On the edge, half of the source is inside.
    let kept = |azimuth: f64| {
        let nodes = format!(
            r#""in": Signal(sound: Sine, frequency_hz: 50, db: 0), "field": AmbiEncode(order: 10, positions: Aed({azimuth}, 0, 1)),
            "it": AmbiLoudness(direction: Aed(20, 0, 1), width: 140, db: -200), "beam": AmbiBeam(directions: Aed({azimuth}, 0, 1))"#
        );
        f64::from(rms(&Rig::render(&nodes, &["in -> field -> it -> beam -> out"]).play(15)[0])) * 2f64.sqrt()
    };
    for side in [1.0, -1.0] {
        let [inside, edge, outside, opposite] = [45.0, 70.0, 95.0, 180.0].map(|angle| kept(20.0 + side * angle));
        assert!(inside < 0.05 && (edge - 0.5).abs() < 0.05, "{inside}, {edge}");
        assert!(gain_to_db(outside).abs() < 0.5 && gain_to_db(opposite).abs() < 0.5, "{outside}, {opposite}");
    }
}

#[test]
fn a_region_moves_and_changes_with_no_click() {
    let (number, behind) = (Value::Number, Value::Position(direction(180.0, 0.0)));
    let changes = [("db", number(-60.0)), ("direction", behind), ("width", number(360.0)), ("db", number(0.0))];
    assert_no_click(through(3, [0.0; 2], "AmbiLoudness()"), &changes);
}

#[test]
fn a_region_refuses_several_directions() {
    let nodes = r#""it": AmbiLoudness(), "two": Pack(), "path": Orbit()"#;
    let rig = Rig::render(nodes, &["path -> two.in1", "two -> it.direction", "it -> out"]);
    assert!(!rig.is_loaded && rig.said.contains("2 positions"), "{}", rig.said);
}

#[test]
fn a_mirrored_source_is_one_that_was_placed_at_its_image() {
    for (mirrors, image) in [
        ("", [25.0, 40.0]),
        ("left_right: true", [-25.0, 40.0]),
        ("front_back: true", [155.0, 40.0]),
        ("up_down: true", [25.0, -40.0]),
        ("left_right: true, front_back: true, up_down: true", [205.0, -40.0]),
    ] {
        assert_near(&gains(5, [25.0, 40.0], &format!("AmbiMirror({mirrors})")), &gains(5, image, "Gain()"));
    }
}

#[test]
fn mirrors_switch_with_no_click() {
    let changes = ["left_right", "front_back", "up_down"].map(|mirror| (mirror, Value::Number(1.0)));
    assert_no_click(through(3, [25.0, 40.0], "AmbiMirror()"), &changes);
}

#[test]
fn a_field_that_has_been_turned_against_the_head_stays_known_as_that() {
    for node in ["AmbiMirror()", "AmbiLoudness()"] {
        let nodes = format!(r#""head": Puck(), "field": AmbiEncode(), "it": {node}, "turn": AmbiRotate()"#);
        let rig =
            Rig::render(&nodes, &["field -> it -> turn -> out", "head -> field.listener", "head -> turn.listener"]);
        assert!(rig.said.contains("applies twice"), "{}", rig.said);
    }
}
