use super::*;
use dsp::geometry::{aed, direction, orientation, yaw_pitch_roll};
use node::{Pose, Vec3};

/// Each is worked out on loading, and again from a sample, which is not known then.
fn values_of(expression: &str, at: f64) -> [f64; 2] {
    [format!("{at}"), format!("x * 0 + {at}")]
        .map(|value| through(&noise(1, 128), &code("", &format!("let v = {value}; y = {expression};")))[0][100].into())
}

#[test]
fn the_mathematics_is_that_of_rusts_library() {
    let v = -0.6_f64;
    let cases = [
        ("sin(v) + 2 * cos(v) + 4 * tan(v)", v.sin() + 2.0 * v.cos() + 4.0 * v.tan()),
        (
            "asin(v) + 2 * acos(v) + 4 * atan(v) + atan(v, -1)",
            v.asin() + 2.0 * v.acos() + 4.0 * v.atan() + v.atan2(-1.0),
        ),
        ("sinh(v) + 2 * cosh(v) + 4 * tanh(v)", v.sinh() + 2.0 * v.cosh() + 4.0 * v.tanh()),
        ("asinh(v) + 2 * acosh(1 - v) + 4 * atanh(v)", v.asinh() + 2.0 * (1.0 - v).acosh() + 4.0 * v.atanh()),
        ("exp(v) + ln(-v) + log(-v) + log(-v, 2)", v.exp() + (-v).ln() + (-v).log10() + (-v).log2()),
        (
            "v.abs().sqrt() + hypot(v, 2) + v ** 3 + 2 ** v ** 2",
            (-v).sqrt() + v.hypot(2.0) + v.powi(3) + 2_f64.powf(v * v),
        ),
        ("floor(v) + 2 * ceiling(v) + 4 * round(v) + 8 * int(3 * v) + 16 * round(v * 0 + 2.5)", 35.0),
        ("fraction(3 * v) + (5 * v) % 0.7 + (3 * v) % 1 + sign(v)", -0.8 + (5.0 * v) % 0.7 - 0.8 - 1.0),
        ("min(v, 1) + 2 * max(v, 1) + 4 * clamp(v, 0.25, 2) + wrap(v, 0, 2) + 1 / 2", v + 2.0 + 1.0 + 1.4 + 0.5),
        ("db_to_gain(10 * v) + gain_to_db(v) + gain_to_db(v - v)", 10_f64.powf(v / 2.0) + 20.0 * (-v).log10() - 200.0),
        ("to_degrees(v) + to_radians(v) + E()", v.to_degrees() + v.to_radians() + std::f64::consts::E),
        ("[1, 2, 4][-1] + [1, 2, 4][v] + lookup([1, 2, 4], v) + [[1, 2], [3, 4]][-2 * v][v]", 4.0 + 4.0 + 2.8 + 4.0),
    ];
    for (expression, wanted) in cases {
        for found in values_of(expression, v) {
            assert!((found - wanted).abs() < 2e-7 * wanted.abs(), "{expression} is {found}, not {wanted}");
        }
    }
}

#[test]
fn positions_and_poses_are_those_of_the_other_nodes() {
    let head = Pose::new(Vec3::new(0.5, -1.0, 0.2), orientation(130.0, 25.0, -40.0));
    let (other, at) = (Pose::new(Vec3::ZERO, orientation(-120.0, 0.0, 10.0)), 2.0 * direction(-70.0, 20.0));
    let between = head.blend(&other, 0.3);
    let wanted =
        [aed(head.to_head(at)), head.to_room(at).into(), [130.0, 25.0, -40.0], yaw_pitch_roll(between.orientation)];
    let text = "let seen = head.to_head(at[0]); let far = head.to_room(aed(-70, 20, 2));
        let between = blend(pose(130, 25, -40, head.at), pose(-120, 0, 10), 0.3);
        y = [seen.azimuth, seen.elevation, seen.distance, far.x, far.y, far.z,
            head.yaw, head.pitch, head.roll, between.yaw, between.pitch, between.roll];";
    let it = code(r#"inlets: {"head": Pose, "at": Positions}, outlets: {"y": Channels},"#, text);
    let given = r#""head": Script(outlets: {"head": Pose, "at": Positions},
        code: "head = pose(130, 25, -40, xyz(0.5, -1, 0.2)); at = aed(-70, 20, 2);")"#;
    let heard =
        Rig::render(&format!("{it}, {given}"), &["head.head -> it.head", "head.at -> it.at", "it -> out"]).play(1);
    assert_eq!(heard.len(), 12);
    heard.iter().zip(wanted.concat()).for_each(|(heard, wanted)| assert_is(heard, |_| wanted));
}

#[test]
fn past_is_what_a_variable_held_at_the_end_of_its_sample() {
    let input = noise(2, 1024);
    let text =
        "let v = x; y = past(x, 0) + past(x, 0.25) + past(v, 300) + past(x, 3 + channel + 100 * time / 0.02); v *= 2;";
    for (channel, (heard, x)) in through(&input, &code("", text)).iter().zip(&input).enumerate() {
        assert_is(heard, |frame| {
            let between = |delay: f64| {
                (1.0 - delay.fract()) * before(x, frame, delay as usize)
                    + delay.fract() * before(x, frame, delay as usize + 1)
            };
            between(0.0) + between(0.25) + 2.0 * between(300.0) + between(3.0 + channel as f64 + frame as f64 / 9.6)
        });
    }
}

#[test]
fn each_round_of_a_loop_and_each_call_has_its_own_past_and_state() {
    let input = noise(1, 512);
    let text = "fn late(x) { let out = state.held; state.held = x; out }
        y = late(late(x));
        for i in 1..=3 { let part = i * x; y += past(part, i + 2); y += state.z[i]; state.z[i] = x / i; }";
    let x = |frame, delay| before(&input[0], frame, delay);
    assert_is(&through(&input, &code("", text))[0], |n| {
        x(n, 2) + x(n, 3) + 2.0 * x(n, 4) + 3.0 * x(n, 5) + x(n, 1) * 11.0 / 6.0
    });
}

#[test]
fn lists_of_channels_are_added_over_the_channels_that_it_runs_for() {
    let input = noise(3, 256);
    let it = code(
        r#"inlets: {"x": Audio, "all": Channels}, outlets: {"y": Channels, "each": Number},"#,
        "y = [x * (channel + 1), past(all[channel + 1], 2)]; each = channel + channels;",
    );
    let (mut rig, _folder) = playing(&input, &it, &["in -> it -> out", "in -> it.all"]);
    let heard = rig.play(2);
    assert_is(&heard[0], |n| (0..3).map(|channel| (channel + 1) as f64 * before(&input[channel], n, 0)).sum());
    assert_is(&heard[1], |n| input.iter().map(|channel| before(channel, n, 2)).sum());
    assert_eq!(rig.engine.node("it").unwrap().outlet_shapes[1], node::Shape::Numbers(3));
}

#[test]
fn a_table_that_is_known_is_made_on_loading() {
    let text = "const N = 4800; let wave = []; for i in 0..N { wave.push(sin(2 * PI() * i / N)); }
        y = lookup(wave, 440 * N * time);";
    let heard = Rig::render(&code("", text), &["it -> out"]).play(20);
    assert_is(&heard[0], |frame| (std::f64::consts::TAU * 440.0 * frame as f64 / RATE).sin());
}

#[test]
fn noise_is_even_white_and_of_its_own_in_each_call_and_channel() {
    let heard = |text| through(&noise(2, 48_000), &code("", text));
    let (both, sum) = (heard("y = noise();"), heard("y = noise() - noise();"));
    let mean = |a: &[f32], b: &[f32]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f32>() / 48_000.0;
    assert!((mean(&both[0], &both[0]) - 1.0 / 3.0).abs() < 0.01 && (mean(&sum[0], &sum[0]) - 2.0 / 3.0).abs() < 0.02);
    assert!(mean(&both[0], &both[1]).abs() < 0.01 && mean(&both[0], &both[0][1..]).abs() < 0.01);
    assert!(dsp::level::peak(&both[0]) <= 1.0 && both == heard("y = noise();"));
}

#[test]
fn a_number_glides_in_a_straight_line_and_a_bang_lasts_one_sample() {
    let ports = r#"inlets: {"level": Number, "go": Bang}, outlets: {"y": Channels},"#;
    let mut rig = Rig::render(&code(ports, "y = [2 * level, go, first];"), &["it -> out"]);
    assert_is(&rig.play(2)[2], |frame| (frame == 0).into());
    rig.set("it", "level", 0.5);
    rig.set("it", "go", 1.0);
    let heard = rig.play(6);
    assert_is(&heard[0], |frame| ((frame + 1) as f64 / 480.0).min(1.0));
    assert_is(&heard[1], |frame| (frame == 0).into());
}
