//! Scopes in their boxes.

use crate::program::{Desk, await_that};
use crate::screen::{CANVAS_TOP, Screen, with_nodes};

/// The colour of a map's strongest directions, and those of a scope's two lanes.
const STRONGEST: u32 = 0xfcf3ae;
const LANES: [u32; 2] = [0x5b9dff, 0xff6b6b];

/// The places that have a colour, in the part of the canvas below the tone.
fn places(screen: &Screen, colour: u32) -> Vec<(usize, usize)> {
    let (pixels, below) = (screen.pixels(), (CANVAS_TOP + 200..500).flat_map(|y| (540..1280).map(move |x| (x, y))));
    below.filter(|(x, y)| pixels[1280 * y + x] == colour).collect()
}

fn middle(places: &[(usize, usize)]) -> Option<[f64; 2]> {
    let sum = places.iter().fold([0, 0], |sum, at| [sum[0] + at.0, sum[1] + at.1]);
    (!places.is_empty()).then(|| sum.map(|sum| sum as f64 / places.len() as f64))
}

#[test]
fn a_maps_spot_moves_left_and_up_with_its_source_until_it_is_frozen() {
    let patch = |azimuth: i32, elevation: i32, freeze: bool| {
        let nodes = format!(
            r#""field": AmbiEncode(order: 5, positions: [Aed({azimuth}, {elevation}, 1)]), "map": EnergyMap(time_ms: 5, freeze: {freeze})"#
        );
        with_nodes(&nodes, r#""tone -> field -> map", "tone -> out""#, r#""field": (560, 20), "map": (900, 150)"#)
    };
    let screen = Screen::with(Desk::new(), &patch(0, 0, false));
    let await_spot = |passes: &dyn Fn([f64; 2]) -> bool| {
        let mut spot = None;
        await_that("the spot is where its source is", || {
            spot = middle(&places(&screen, STRONGEST)).filter(|spot| passes(*spot));
            spot.is_some()
        });
        spot.unwrap()
    };
    let [x, y] = await_spot(&|_| true);
    // The plot is about 200 pixels by 100, for 360° by 180°.
    let is_left_and_up = |spot: [f64; 2]| (x - spot[0] - 50.0).abs() < 4.0 && (y - spot[1] - 25.0).abs() < 4.0;
    screen.desk.write("p.ron", &patch(90, 45, false));
    await_spot(&is_left_and_up);
    screen.desk.write("p.ron", &patch(-90, 0, true).replace("db: -20", "db: -40"));
    screen.await_levels(|[left, _]| (0.007..0.0072).contains(&left));
    assert!(middle(&places(&screen, STRONGEST)).is_some_and(is_left_and_up));
    screen.desk.write("p.ron", &patch(-90, 0, false));
    await_spot(&|spot| (spot[0] - x - 50.0).abs() < 4.0 && (spot[1] - y).abs() < 1.0);
}

#[test]
fn a_scope_draws_each_channel_in_its_own_lane_at_its_own_height() {
    let nodes = r#""pair": Matrix(gains: [1.2, 0.6]), "scope": Scope(time_ms: 500)"#;
    let patch = with_nodes(nodes, r#""tone -> pair -> scope""#, r#""pair": (560, 20), "scope": (900, 150)"#);
    let screen = Screen::with(Desk::new(), &patch);
    await_that("the upper wave is twice as tall as the lower", || {
        let [upper, lower] = LANES.map(|colour| places(&screen, colour));
        let is_above = middle(&upper).zip(middle(&lower)).is_some_and(|(upper, lower)| lower[1] - upper[1] > 40.0);
        is_above && upper.len() > 4000 && (upper.len() as f64 / lower.len() as f64 - 2.0).abs() < 0.1
    });
}
