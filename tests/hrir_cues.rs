//! `Hrir`'s amounts of each cue, and what `analyze cues` makes of them.

mod program;
mod rig;

use assert_no_alloc::{AllocDisabler, assert_no_alloc, reset_violation_count, violation_count};
use devices::desktop;
use dsp::analysis::{ild_db, itd_us};
use node::host::Config;
use node::{Length, Mode};
use program::Desk;
use rig::{Rig, write_wav};
use serde_json::Value;
use std::f64::consts::TAU;
use std::path::Path;

#[global_allocator]
static ALLOCATOR: AllocDisabler = AllocDisabler;

const KNOBS: [&str; 3] = ["time_difference", "level_difference", "pinna_detail"];

fn analyzed(parameters: &str, options: &[&str]) -> Value {
    let desk = Desk::new();
    desk.save_patch(&format!(r#""in": Signal(), "ears": Hrir({parameters})"#), &["in -> ears -> out"]);
    let line = [&["analyze", "cues", "p.ron", "--json", "--elevations", "0,35", "--step", "45"], options].concat();
    serde_json::from_str(&desk.run(&line, 0)).unwrap()
}

/// In every direction, each column is the natural one times its knob, to within so much.
fn assert_scaled(more: &str, options: &[&str], columns: &[(&str, f64)], settings: &[[f64; 3]]) {
    let natural = analyzed(more, options);
    for amounts in settings {
        let knobs = String::from_iter(KNOBS.iter().zip(amounts).map(|(knob, amount)| format!("{knob}: {amount}, ")));
        let report = analyzed(&(knobs.clone() + more), options);
        for (at, (&(column, within), amount)) in
            (0..16).flat_map(|at| columns.iter().zip(amounts).map(move |one| (at, one)))
        {
            let [got, natural] = [&report, &natural].map(|report| report["rows"][at][column].as_f64().unwrap());
            assert!((got - amount * natural).abs() < within, "{knobs}{column} was {natural}: {}", report["rows"][at]);
        }
    }
}

const COLUMNS: [(&str, f64); 3] = [("itd_us", 10.0), ("ild_db", 0.1), ("pinna_detail_db", 0.7)];

#[test]
fn each_knob_scales_its_own_cue_and_leaves_the_others() {
    let natural = analyzed("", &[]);
    let least = [("largest_itd_us", 600.0), ("largest_ild_db", 10.0), ("mean_pinna_detail_db", 2.5)];
    assert!(least.iter().all(|(key, least)| natural[key].as_f64().unwrap() > *least), "{natural}");
    let alone = |(knob, amount)| std::array::from_fn(|other| if other == knob { amount } else { 1.0 });
    let settings = (0..3).flat_map(|knob| [0.0, 0.5, 2.0].map(|amount| (knob, amount))).map(alone);
    assert_scaled("", &[], &COLUMNS, &Vec::from_iter(settings));
}

#[test]
fn the_knobs_work_together_and_with_any_method() {
    for more in ["", "interpolation: Nearest", "near_field: true, scale: 1.1"] {
        assert_scaled(more, &[], &COLUMNS, &[[0.0; 3], [2.0, 0.5, 0.0]]);
    }
}

/// A shelf with the least phase would move this tone by some 200 µs.
#[test]
fn a_low_tone_has_its_time_moved_by_that_knob_alone() {
    let settings = [[0.0, 1.0, 1.0], [1.0, 0.0, 1.0], [1.0, 2.0, 1.0], [1.0, 1.0, 0.0]];
    assert_scaled("", &["--tone-hz", "500"], &[("itd_us", 30.0)], &settings);
    assert!(analyzed("", &["--tone-hz", "500"])["mean_pinna_detail_db"].is_null());
}

#[test]
fn the_table_keeps_its_first_columns() {
    let desk = Desk::new();
    desk.run(&["analyze", "cues", "builtin:kemar", "--step", "90", "-o", "cues.csv"], 0);
    assert!(desk.read("cues.csv").starts_with("azimuth_deg,elevation_deg,itd_us,ild_db,pinna_detail_db\n"));
}

fn at_the_side(sound: &str, parameters: &str, block: usize) -> Rig {
    let mut rig =
        Rig::empty(Path::new(""), nodes::registry(), Config { block, ..Config::new(Mode::Render, desktop()) });
    let nodes = format!(r#""in": Signal({sound}), "ears": Hrir(positions: Aed(80, 10, 1), {parameters})"#);
    rig.load(&nodes, &["in -> ears -> out"]);
    rig
}

/// The second difference about 500 Hz removes the tone. A fade of 480 frames between opposite signs leaves 2 / 480 of
/// its peak at a corner, and a step would leave all of it.
#[test]
fn a_knob_that_leaps_does_not_click_however_short_the_crossfades() {
    let turn = (TAU * 500.0 / 48000.0).cos() as f32;
    for (parameters, block) in [("", 128), ("interpolation: Nearest, crossfade_ms: 0, hold_ms: 5000", 16)] {
        let mut rig = at_the_side("sound: Sine, frequency_hz: 500, db: 0", parameters, block);
        rig.play(4096 / block);
        let mut heard = rig.play(1);
        for (knob, amount) in KNOBS.into_iter().flat_map(|knob| [2.0, 0.0, 1.0].map(|amount| (knob, amount))) {
            rig.set("ears", knob, amount);
            heard.iter_mut().zip(rig.play(2048 / block)).for_each(|(ear, more)| ear.extend(more));
        }
        let rest = heard.iter().flat_map(|ear| ear.windows(3)).map(|three| three[0] + three[2] - 2.0 * turn * three[1]);
        let worst = rest.map(f32::abs).fold(0.0, f32::max) / dsp::level::peak(&heard.concat());
        assert!(worst < 2.0 / 480.0, "{parameters}: {worst}");
    }
}

#[test]
fn a_knob_that_is_moved_sounds_as_if_written_and_back_at_one_leaves_no_trace() {
    for block in [16, 128, 1024] {
        let [mut moved, mut written, mut natural] =
            ["hold_ms: 5000", "time_difference: 2", ""].map(|parameters| at_the_side("", parameters, block));
        let mut settled = |moved: &mut Rig| {
            [moved, &mut written, &mut natural].map(|rig| {
                rig.play(4096 / block);
                rig.play(1024 / block)
            })
        };
        settled(&mut moved);
        moved.set("ears", "time_difference", 2.0);
        let [heard, doubled, _] = settled(&mut moved);
        assert!(heard == doubled, "at blocks of {block}");
        moved.set("ears", "time_difference", 1.0);
        let [heard, doubled, untouched] = settled(&mut moved);
        assert!(heard == untouched && heard != doubled, "at blocks of {block}");
    }
}

#[test]
fn no_amounts_allocate_or_blast_while_sources_move_and_fall_silent() {
    let mut rng = fastrand::Rng::with_seed(1);
    for (rate, block, more) in [(8000, 16, ""), (48_000, 128, "near_field: true"), (192_000, 1024, "scale: 2")] {
        let nodes = format!(r#""in": Signal(sound: Clicks), "path": Orbit(deg_per_s: 300), "ears": Hrir({more})"#);
        let config = Config { rate, block, ..Config::new(Mode::Live, desktop()) };
        let mut rig = Rig::empty(Path::new(""), nodes::registry(), config);
        rig.load(&nodes, &["in -> ears -> out", "path -> ears.positions"]);
        let usual = dsp::level::peak(&rig.play(2 * rate as usize / block).concat());
        for _ in 0..200 {
            let amounts = if rng.bool() { [1.0; 3] } else { KNOBS.map(|_| rng.choice([-1e9, 0.3, 1.0, 1e9]).unwrap()) };
            KNOBS.into_iter().zip(amounts).for_each(|(knob, amount)| rig.set("ears", knob, amount));
            for _ in 0..rng.usize(1..12) {
                reset_violation_count();
                let peak = assert_no_alloc(|| dsp::level::peak(rig.runner.process().samples()));
                assert!(violation_count() == 0 && peak < 4.0 * usual, "{amounts:?} at {rate} Hz: {peak}");
            }
            assert_eq!(rig.engine.poll(), []);
        }
    }
}

#[test]
fn the_block_size_does_not_change_the_result() {
    let knobs = "time_difference: 1.7, level_difference: 0.3, pinna_detail: 2";
    let [small, large] = [16, 1024].map(|block| at_the_side("", knobs, block).play(4096 / block).concat());
    assert!(small.iter().zip(large).all(|(a, b)| (a - b).abs() < 1e-5));
}

#[test]
fn a_response_that_is_cut_short_has_room_to_be_later_and_the_render_waits_for_it() {
    let folder = tempfile::tempdir().unwrap();
    write_wav(&folder.path().join("click.wav"), 1, 48000, [1.0]);
    let [natural, doubled] = [1, 2].map(|amount| {
        let ears = format!("Hrir(positions: Aed(40, 0, 1), taps: 64, time_difference: {amount})");
        let nodes = format!(r#""in": Player(file: "click.wav"), "ears": {ears}"#);
        let mut rig = Rig::new(folder.path(), Mode::Render, &nodes, &["in -> ears -> out"]);
        let (Length::Frames(frames), heard) = (rig.engine.length(), rig.play(4)) else { panic!("it never ends") };
        assert!(heard.iter().all(|ear| dsp::level::peak(&ear[frames as usize..]) < 1e-6));
        [itd_us([&heard[0], &heard[1]], 48000.0), ild_db([&heard[0], &heard[1]])]
    });
    assert!((doubled[0] - 2.0 * natural[0]).abs() < 10.0 && (doubled[1] - natural[1]).abs() < 0.1, "{doubled:?}");
}

#[test]
fn a_large_one_has_its_knobs_once_the_patch_names_one_and_says_so_until_then() {
    for (written, has_cues) in [("", false), (", pinna_detail: 1", true)] {
        let places = ["Aed(90, 0, 1)"; 1500].join(",");
        let nodes = format!(r#""in": Signal(count: 1500), "ears": Hrir(positions: [{places}]{written})"#);
        let mut rig = Rig::render(&nodes, &["in -> ears -> out"]);
        rig.set("ears", "level_difference", 0.0);
        let ears = rig.play(40);
        let is_level = (rig::rms(&ears[0]) / rig::rms(&ears[1]) - 1.0).abs() < 0.2;
        assert_eq!((is_level, rig.says("ears", "names one")), (has_cues, !has_cues));
    }
}
