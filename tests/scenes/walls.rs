use crate::rig::{largest_step, rms};
use crate::*;
use node::Value;
use std::sync::Arc;

fn room(sound: &str, parameters: &str) -> String {
    format!(r#""a": Source(file: "{sound}.wav", looped: true, at: Aed(30, 0, 2)), "r": Room(order: 1, {parameters})"#)
}

/// Shorter, longer, larger, with bands, and with walls of its own.
const CHANGES: [&str; 6] = [
    "rt60_s: 0.2",
    "rt60_s: 0.5",
    "rt60_s: 0.5, size: (14, 9, 4), origin: (3, 4, 1)",
    "rt60_s: 0.3, size: (6, 5, 3)",
    "absorption: 0.5, size: (6, 5, 3)",
    "absorption: 0.6, size: (30, 5, 3)",
];

#[test]
fn a_room_that_is_changed_while_it_plays_comes_to_sound_as_one_that_was_built_so() {
    let folder = folder();
    let (mut changed, mut played) = (start(&folder, &room("noise", "rt60_s: 0.3"), &["a -> r -> out"]), 0);
    let first = changed.engine.node("r").unwrap().clone();
    for parameters in CHANGES {
        let mut built = start(&folder, &room("noise", parameters), &["a -> r -> out"]);
        assert!(changed.load(&room("noise", parameters), &["a -> r -> out"]).is_loaded());
        built.play(played + 400);
        changed.play(400);
        assert!(error_db(&changed.play(20), &built.play(20)) < -90.0, "{parameters}");
        played += 420;
    }
    assert!(Arc::ptr_eq(&first, changed.engine.node("r").unwrap()), "it was never built again");
}

#[test]
fn no_change_of_the_room_clicks_or_leaves_a_gap() {
    let folder = folder();
    let mut rig = start(&folder, &room("tone", "rt60_s: 0.3"), &["a -> r -> out"]);
    rig.play(200);
    let mut heard = Vec::new();
    for parameters in CHANGES {
        rig.load(&room("tone", parameters), &["a -> r -> out"]);
        heard.extend(rig.play(150).remove(0));
    }
    // A steady tone of 96 frames' period leaves nothing through this filter.
    let rest =
        Vec::from_iter(heard.windows(3).map(|x| x[0] - 2.0 * (std::f32::consts::TAU / 96.0).cos() * x[1] + x[2]));
    assert!(
        largest_step(&rest) < 2e-3 * dsp::level::peak(&heard),
        "{}",
        largest_step(&rest) / dsp::level::peak(&heard)
    );
    assert!(heard.chunks(4800).all(|part| rms(part) > 0.005));
}

#[test]
fn a_room_that_cannot_be_is_refused_in_the_patch_and_kept_possible_from_outside() {
    let folder = folder();
    let mut rig = start(&folder, &room("tone", ""), &["a -> r -> out"]);
    for parameters in ["origin: (20, 1, 1)", "rt60_s: 1, absorption: 0.5", "absorption: 0.0001"] {
        assert!(!rig.load(&room("tone", parameters), &["a -> r -> out"]).is_loaded(), "{parameters}");
    }
    assert!(rig.engine.set("r", "origin", &Value::List([20.0, 1.0, 1.0].map(Value::Number).into())));
    rig.play(50);
    let corners = rig.engine.node("r").unwrap().published::<node::LiveRoom>().unwrap().corners();
    assert_eq!(corners.map(|corner| corner.to_array()), [[-9.0, -1.0, -1.0], [0.0, 6.0, 2.0]]);
}
