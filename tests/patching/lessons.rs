//! Each lesson in `patches/workshop/` shows what its canvas says that it does.

use crate::assert_near;
use crate::rig::{Rig, rms};
use devices::{desktop, local};
use dsp::analysis::{gains_db, ild_db, itd_us};
use dsp::scopes::Plot;
use node::Mode;
use node::host::Config;
use patch::{Patch, Source};
use std::path::Path;

const RATE: f64 = 48_000.0;
const CLICK: &str = "Signal(sound: Clicks, interval_s: 100)";

fn lesson(name: &str, settings: &[&str]) -> Rig {
    edited(name, settings, |text| text)
}

fn edited(name: &str, settings: &[&str], edit: impl Fn(String) -> String) -> Rig {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("patches/workshop");
    let text = edit(std::fs::read_to_string(folder.join(format!("{name}.ron"))).unwrap());
    assert!(["LISTEN:", "CHANGE:", "EXPECT:"].iter().all(|word| text.contains(word)));
    let mut patch = Patch::parse(Source { text, folder: local(folder.clone()), ..Source::default() });
    settings.iter().for_each(|setting| patch.set("the student", setting));
    let mut rig = Rig::empty(&folder, nodes::registry(), Config::new(Mode::Render, desktop()));
    rig.load_patch(&patch);
    assert!(rig.said.is_empty() || rig.said.contains("no camera support"), "{}", rig.said);
    rig
}

fn ears(heard: &[Vec<f32>]) -> [&[f32]; 2] {
    [&heard[0], &heard[1]]
}

fn steps(from: f64, to: f64, step: f64) -> Vec<f64> {
    (0..).map(|index| from + step * f64::from(index)).take_while(|&hz| hz <= to).collect()
}

fn deepest_notch(response: &[f32], from_hz: f64, to_hz: f64) -> f64 {
    let frequencies = steps(from_hz, to_hz, 25.0);
    gains_db(response, RATE, &frequencies).into_iter().zip(frequencies).min_by(|a, b| a.0.total_cmp(&b.0)).unwrap().1
}

fn distance(a: &[f32], b: &[f32]) -> f32 {
    rms(&Vec::from_iter(a.iter().zip(b).map(|(a, b)| a - b))) / rms(a)
}

#[test]
fn time_alone_differs_in_the_first_and_level_alone_in_the_second() {
    for side in [0.0, 1.0, -1.0] {
        let timed = lesson("01-time", &[&format!("right_lead_ms.value={}", -0.6 * side)]).play(375);
        assert_near(itd_us(ears(&timed), RATE), 600.0 * side, 5.0);
        assert_near(ild_db(ears(&timed)), 0.0, 0.1);
        let panned = lesson("02-level", &[&format!("right_lead_db.value={}", -15.0 * side)]).play(375);
        assert_near(itd_us(ears(&panned), RATE), 0.0, 1.0);
        assert_near(ild_db(ears(&panned)), 15.0 * side, 0.01);
    }
}

#[test]
fn the_first_lessons_scope_shows_the_lead_and_its_source_is_on_that_side() {
    let mut rig = lesson("01-time", &["right_lead_ms.value=0.6"]);
    rig.engine.watch(true);
    let mut triggered = 0;
    for _ in 0..120 {
        rig.play(12);
        let Plot::Sweep(sweep) = &rig.trace("scope").plot else { panic!("a scope sweeps") };
        if sweep.trigger.is_some() {
            let [left, right] = [0, 1].map(|ear| Vec::from_iter(sweep.lanes[ear].iter().map(|ends| ends[0] + ends[1])));
            let misfit = |shift: usize| distance(&left[shift..][..250], &right[..250]);
            let shift = (0..150).min_by(|&a, &b| misfit(a).total_cmp(&misfit(b))).unwrap();
            assert_near(f64::from(sweep.time_ms) * shift as f64 / left.len() as f64, 0.6, 0.011);
            triggered += 1;
        }
    }
    assert!(triggered > 100 && rig.probe("place.positions").positions().all(|at| at.y < -0.9), "{triggered}");
}

#[test]
fn the_whole_cone_sounds_the_same() {
    let at = |angle: i32| {
        let mut rig = lesson("03-cone-of-confusion", &[&format!("round_the_cone.value={angle}")]);
        rig.engine.watch(true);
        (rig.play(50), rig.probe("cone.source").positions().next().unwrap())
    };
    let (first, _) = at(0);
    assert!(itd_us(ears(&first), RATE) > 250.0);
    for (angle, toward) in [(90, dsp::Vec3::Z), (180, -dsp::Vec3::X), (270, -dsp::Vec3::Z)] {
        let (heard, place) = at(angle);
        assert!(distance(&first.concat(), &heard.concat()) < 1e-5 && place.normalize().dot(toward) > 0.7);
    }
}

#[test]
fn the_pinnas_notch_climbs_with_the_source_and_needs_the_treble() {
    let at = |elevation: i32, curve: &str| {
        let settings =
            [format!("hiss={CLICK}"), format!("elevation.value={elevation}"), format!("treble.curve={curve}")];
        let heard = lesson("04-pinna", &settings.each_ref().map(String::as_str)).play(8);
        assert!(distance(&heard[0], &heard[1]) < 1e-3);
        heard[0].clone()
    };
    let notches = [-20, 0, 20, 40].map(|elevation| deepest_notch(&at(elevation, "AllPass"), 5000.0, 12_000.0));
    assert!(
        notches.is_sorted() && (notches[0] - 7000.0).abs() < 600.0 && (notches[3] - 11_000.0).abs() < 600.0,
        "{notches:?}"
    );
    let [whole, dull] = ["AllPass", "LowPass"].map(|curve| {
        let gains = |elevation| gains_db(&at(elevation, curve), RATE, &steps(200.0, 16_000.0, 100.0)).into_iter();
        gains(-20)
            .zip(gains(40))
            .map(|(low, high)| (10f64.powf(low / 20.0) - 10f64.powf(high / 20.0)).abs())
            .sum::<f64>()
    });
    assert!(dull < 0.25 * whole, "{dull} of {whole}");
}

#[test]
fn ahead_and_behind_are_the_same_until_the_head_turns() {
    let heard = |yaw: i32, behind: bool| {
        lesson("05-head-movement", &[&format!("puck.yaw={yaw}"), &format!("behind.on={behind}")]).play(80)
    };
    assert!(distance(&heard(0, false).concat(), &heard(0, true).concat()) < 1e-5);
    let [ahead, behind] = [false, true].map(|behind| itd_us(ears(&heard(30, behind)), RATE));
    assert!(ahead < -200.0 && behind > 200.0, "{ahead} {behind}");
}

#[test]
fn a_turn_is_heard_as_late_as_the_slider_says() {
    let [prompt, late] = [0, 400].map(|lag_ms| {
        let mut rig = lesson("06-lag", &[&format!("lag_ms.value={lag_ms}"), "music=Signal()"]);
        rig.play(200);
        rig.set("puck", "yaw", 60.0);
        let heard = rig.play(300);
        heard[0].iter().zip(&heard[1]).position(|(left, right)| (left - right).abs() > 1e-3).unwrap() as f64 / 48.0
    });
    assert!(prompt < 15.0 && (late - prompt - 400.0).abs() < 8.0, "{prompt} {late}");
}

#[test]
fn with_distance_the_direct_sound_falls_and_the_echoes_do_not() {
    let [near, far] = [0.5, 4.0].map(|metres| {
        let heard = lesson("07-distance", &[&format!("voice={CLICK}"), &format!("distance.value={metres}")]).play(200);
        let arrival = (RATE * metres / 343.0) as usize;
        [&heard[0][arrival - 20..arrival + 110], &heard[0][2400..]].map(|part| 20.0 * f64::from(rms(part)).log10())
    });
    assert_near(near[0] - far[0], 18.06, 1.0);
    assert_near(near[1] - far[1], 0.0, 1.5);
}

#[test]
fn a_room_makes_the_ears_differ_at_much_the_same_level() {
    let [dry, wet] = [false, true].map(|on| lesson("08-outside-the-head", &[&format!("in_a_room.on={on}")]).play(750));
    assert!(distance(&dry[0], &dry[1]) < 1e-3 && distance(&wet[0], &wet[1]) > 0.3);
    assert_near(20.0 * f64::from(rms(&wet[0]) / rms(&dry[0])).log10(), 0.0, 3.0);
}

#[test]
fn each_order_is_nearer_to_the_hrirs() {
    let bands = Vec::from_iter((0..16).map(|third| 400.0 * 2f64.powf(f64::from(third) / 3.0)));
    let levels = |choice: &str| {
        let settings = [choice, "noise=Signal(sound: Clicks)", "path.deg_per_s=60"];
        let heard = lesson("09-ambisonic-order", &settings).play(2250);
        Vec::from_iter(heard[0].chunks(24_000).flat_map(|click| gains_db(&click[..1024], RATE, &bands)))
    };
    let wanted = levels("plain_hrirs.on=true");
    let error =
        |choice| levels(choice).iter().zip(&wanted).map(|(a, b)| (a - b).abs()).sum::<f64>() / wanted.len() as f64;
    let errors = ["order.value=1", "order.value=3", "order.value=7"].map(error);
    assert!(errors[0] > errors[1] && errors[1] > errors[2] && errors[2] < 1.0, "{errors:?}");
}

#[test]
fn the_map_has_the_order_that_is_heard_and_the_sources_direction() {
    for order in [1, 7] {
        let mut rig =
            lesson("09-ambisonic-order", &[&format!("order.value={order}"), "path=PackPosition(azimuth: 70)"]);
        rig.play(40);
        let Plot::EnergyMap(map) = &rig.trace("map").plot else { panic!("a map maps") };
        assert_eq!((map.order, &map.peak.unwrap()[..2]), (order, &[70.0, 0.0][..]));
    }
}

#[test]
fn a_larger_head_has_longer_delays_and_lower_notches_in_proportion() {
    let at = |size: i32, azimuth: i32| {
        let place = format!("path=PackPosition(azimuth: {azimuth})");
        lesson("10-whose-ears", &[&format!("noise={CLICK}"), &format!("size.value={size}"), &place]).play(8)
    };
    let cues = |size| [itd_us(ears(&at(size, 90)), RATE), deepest_notch(&at(size, 0)[0], 5500.0, 10_500.0)];
    for (size, scale) in [(1, 0.85), (3, 1.15)] {
        assert_near(cues(size)[0] / cues(2)[0], scale, 0.03);
        assert_near(cues(2)[1] / cues(size)[1], scale, 0.01);
    }
}

#[test]
fn the_students_renderer_has_a_delay_and_gains_a_shadow() {
    let settings = [&format!("music={CLICK}"), "path=PackPosition(azimuth: 90)"];
    for (typed, wanted_db) in [("shadow_db = 0.0", 0.0), ("shadow_db = 8.0", 16.0)] {
        let heard = edited("11-your-own-renderer", &settings, |text| text.replace("shadow_db = 0.0", typed)).play(8);
        let treble = |ear: usize| gains_db(&heard[ear], RATE, &[10_000.0])[0];
        assert_near(treble(0) - treble(1), wanted_db, 0.3);
        assert!(itd_us(ears(&heard), RATE) > 600.0);
    }
}
