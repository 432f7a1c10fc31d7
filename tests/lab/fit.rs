//! `earpatch fit --stdio`, answered by a simulated listener.

use crate::listener::{Listener, Model, Sounds};
use crate::program::Desk;
use crate::{levels_db, number, run};
use devices::local;
use dsp::hrir::{EarFilters, HrirSet};
use formats::sofa_writer::{Credits, hrir_set};
use lab::signals::sets;
use serde_json::Value;
use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

/// The built-in head, made smaller by playing its responses faster.
fn head(scale: f64) -> HrirSet {
    let set = formats::hrir::read(&local("builtin:kemar")).unwrap().set;
    sets::from_pairs(set.directions(), &EarFilters { rate: (48_000.0 * scale) as u32, ..sets::pairs(&set) })
}

/// Subjects 1 to 6 are ever smaller. The second is mirrored, and a seventh is damaged.
pub fn save_database(desk: &Desk, folder: &str) {
    std::fs::create_dir_all(desk.path(folder)).unwrap();
    for (number, scale) in (1..).zip([0.86, 0.92, 0.97, 1.03, 1.08, 1.16]) {
        let mut set = head(scale);
        if number == 2 {
            set.mirror();
        }
        let bytes = hrir_set(&set, 1.0, &Credits::default().with("License", "made up"), std::time::UNIX_EPOCH);
        std::fs::write(desk.path(&format!("{folder}/subject_00{number}.sofa")), bytes).unwrap();
    }
    desk.write(&format!("{folder}/subject_007.sofa"), "not a set");

    // A MATLAB file of the subjects' numbers, and of every measurement falling as the heads get smaller.
    let element = |kind: u32, body: &[u8]| {
        let padding = vec![0; body.len().next_multiple_of(8) - body.len()];
        [&kind.to_le_bytes(), &(body.len() as u32).to_le_bytes(), body, &padding].concat()
    };
    let array = |name: &str, columns: u32, value: fn(f64) -> f64| {
        let values = Vec::from_iter((0..6 * columns).flat_map(|at| value((at % 6).into()).to_le_bytes()));
        let [flags, shape] = [[6, 0], [6, columns]].map(|words: [u32; 2]| words.map(u32::to_le_bytes).concat());
        element(
            14,
            &[element(6, &flags), element(5, &shape), element(1, name.as_bytes()), element(9, &values)].concat(),
        )
    };
    let arrays =
        [array("id", 1, |row| row + 1.0), array("X", 17, |row| 17.0 - row), array("D", 16, |row| 7.5 - 0.4 * row)];
    std::fs::write(
        desk.path(&format!("{folder}/anthro.mat")),
        [&[b' '; 124], &b"\0\x01IM"[..], &arrays.concat()].concat(),
    )
    .unwrap();
}

/// Answers so many trials and then stops. Gives the exit status, and what was said.
fn answer(desk: &Desk, line: &str, listener: &Listener, most: usize) -> (i32, String) {
    let mut command = desk.earpatch(&Vec::from_iter(line.split(' ').chain(["--stdio"])));
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let (mut answers, mut trials) = (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
    for line in trials.by_ref().take(most) {
        let trial: Value = serde_json::from_str(&line.unwrap()).unwrap();
        let (ears, rng) = (
            desk.sound(trial["sound"].as_str().unwrap()),
            &mut fastrand::Rng::with_seed(trial["trial"].as_u64().unwrap()),
        );
        let [azimuth, elevation, _] = dsp::geometry::aed(listener.point([&ears[0], &ears[1]], 48_000, &mut rng.fork()));
        writeln!(answers, r#"{{"azimuth": {azimuth}, "elevation": {elevation}}}"#).unwrap();
    }
    drop(answers);
    let done = child.wait_with_output().unwrap();
    (done.status.code().unwrap(), String::from_utf8(done.stderr).unwrap())
}

fn written(desk: &Desk, name: &str) -> (HrirSet, Value) {
    let report = serde_json::from_str(&desk.read(&format!("{name}.trials/report.json"))).unwrap();
    (formats::hrir::read(&local(desk.path(name))).unwrap().set, report)
}

#[test]
fn with_one_head_a_smaller_listener_gets_a_smaller_head() {
    let (desk, listener) = (Desk::new(), Listener::new(Model::Spread, &Sounds::of(&head(1.13))));
    assert_eq!(answer(&desk, "fit --database builtin:kemar --trials 60 --seed 1 -o me.sofa", &listener, 99).0, 0);
    run(&desk, "fit --database builtin:kemar --trials 0 -o none.sofa", 0);
    let [(fit, report), (generic, before)] = ["me.sofa", "none.sofa"].map(|name| written(&desk, name));
    assert!((number(&report["frequency_scale"]) - 1.13).abs() < 0.04, "{report}");
    assert!(number(&report["head_radius_m"]) < 0.96 * number(&before["head_radius_m"]), "{report}");
    let [fit, generic, own] = [fit, generic, head(1.13)].map(|set| listener.errors(&Sounds::of(&set))[0]);
    assert!(generic - fit > 0.5 * (generic - own) && generic > own + 3.0, "{fit} %, between {generic} and {own}");
    if cfg!(target_os = "linux") {
        assert!(desk.command("mysofa2json", &["-c", "-s", "me.sofa"]).output().unwrap().status.success());
    }
}

#[test]
fn with_no_database_a_stranger_to_the_built_in_heads_gains_on_kemar_and_on_the_generic_head() {
    let (desk, listener) = (Desk::new(), Listener::new(Model::Slopes, &Sounds::of(&head(1.13))));
    let (status, said) = answer(&desk, "fit --seed 1 --measured head_width_cm=13.5 -o me.sofa", &listener, 100);
    assert_eq!(status, 0, "{said}");
    let ((fit, report), generic) =
        (written(&desk, "me.sofa"), formats::hrir::read(&local("builtin:generic")).unwrap().set);
    assert!(!generic.looks_mirrored() && !fit.looks_mirrored());
    let [fit, generic, kemar] = [fit, generic, head(1.0)].map(|set| listener.errors(&Sounds::of(&set))[0]);
    assert!(fit < generic && fit < 0.6 * kemar, "{fit} %, after {generic} and {kemar}");
    // People's heads are 50 to 63 cm round.
    assert!((0.5..0.63).contains(&(std::f64::consts::TAU * number(&report["head_radius_m"]))), "{report}");
    assert!(Credits::of(&local(desk.path("me.sofa"))).licence().contains("Regents"));
}

#[test]
fn a_run_that_was_begun_with_kemar_alone_goes_on_with_no_database_named() {
    let (desk, listener) = (Desk::new(), Listener::new(Model::Spread, &Sounds::of(&head(1.0))));
    assert_eq!(answer(&desk, "fit --database builtin:kemar --trials 4 -o me.sofa", &listener, 2).0, 2);
    let (status, said) = answer(&desk, "fit --trials 4 -o me.sofa", &listener, 9);
    assert!(status == 0 && said.contains("resuming after 2") && said.contains("builtin:kemar"), "{said}");
}

#[test]
fn a_database_fit_gains_on_its_start_and_is_the_same_when_interrupted() {
    let (desk, listener) = (Desk::new(), Listener::new(Model::Slopes, &Sounds::of(&head(1.13))));
    save_database(&desk, "heads");
    let fit = |name: &str, most| {
        answer(&desk, &format!("fit --database heads --trials 40 --seed 2 -o {name}"), &listener, most)
    };
    let (status, said) = fit("cut.sofa", 15);
    assert!(status == 2 && said.contains("trial 16 got no answer") && !desk.path("cut.sofa").exists(), "{said}");
    assert!(said.contains("subject_002.sofa: it is mirrored") && said.contains("subject_007.sofa"), "{said}");
    assert!(run(&desk, "fit --stdio -o cut.sofa", 2).contains("other settings"));
    assert!(fit("cut.sofa", 99).1.contains("resuming after 15 trials") && fit("whole.sofa", 99).0 == 0);
    run(&desk, "fit --database heads --trials 0 -o none.sofa", 0);

    let [cut, whole, none] = ["cut.sofa", "whole.sofa", "none.sofa"].map(|name| written(&desk, name).0);
    assert!((0..cut.directions().len()).all(|index| cut.pair(index) == whole.pair(index)));
    let [after, before] = [whole, none].map(|set| listener.errors(&Sounds::of(&set))[0]);
    assert!(after < 0.8 * before, "{before} % became {after} %");
    assert_eq!(Credits::of(&local(desk.path("cut.sofa"))).licence(), "made up");
}

#[test]
fn annealing_visits_the_corners_of_a_cube_alike() {
    let (desk, listener) = (Desk::new(), Listener::new(Model::Correlation, &Sounds::of(&head(1.0))));
    assert_eq!(answer(&desk, "fit --method anneal --trials 16 -o me.sofa", &listener, 99).0, 0);
    let (report, mut counts) = (written(&desk, "me.sofa").1, [0; 8]);
    for row in report["rows"].as_array().unwrap() {
        let toward = dsp::geometry::direction(number(&row["azimuth_deg"]), number(&row["elevation_deg"]));
        counts[toward.is_negative_bitmask() as usize] += 1;
    }
    assert!(counts == [2; 8] && report["components"] == 10, "{counts:?}");
}

#[test]
fn measurements_choose_the_start_and_wrong_ones_are_refused() {
    let desk = Desk::new();
    save_database(&desk, "heads");
    let start = |measured: &str, status| {
        run(&desk, &format!("fit --database heads --trials 0 --measured {measured} -o me.sofa"), status)
    };
    assert!(start("head_width_cm=17.5,pinna_height_cm=7.6", 0).contains("from \"subject_001\""));
    let said = start("head_width_cm=11.5", 0);
    assert!(
        said.contains("from \"subject_005\"") || said.contains("from \"subject_006\""),
        "one of the nearest: {said}"
    );
    assert!(
        start("head_width_cm=0.15", 2).contains("cannot be right")
            && start("head_wide=15", 2).contains("head_width_cm")
    );
}

#[test]
fn a_headphone_correction_colours_the_trials_and_not_the_head() {
    let desk = Desk::new();
    desk.write("eq.txt", "Preamp: 0 dB\nFilter 1: ON HSC Fc 2000 Hz Gain -12 dB Q 0.7\n");
    let [plain, corrected] = ["-o plain.sofa", "-o corrected.sofa --headphones eq.txt"].map(|rest| {
        let mut command =
            desk.earpatch(&Vec::from_iter("fit --stdio --trials 1 --seed 1".split(' ').chain(rest.split(' '))));
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        let mut trials = BufReader::new(child.stdout.take().unwrap()).lines();
        let trial: Value = serde_json::from_str(&trials.next().unwrap().unwrap()).unwrap();
        let levels = levels_db(&desk.sound(trial["sound"].as_str().unwrap())[0]);
        writeln!(child.stdin.take().unwrap(), r#"{{"azimuth": 0, "elevation": 0}}"#).unwrap();
        assert!(child.wait().unwrap().success());
        levels[levels.len() - 1] - levels[3]
    });
    assert!((corrected - plain + 12.0).abs() < 1.0, "the treble went from {plain} to {corrected} dB");
    let [plain, corrected] = ["plain.sofa", "corrected.sofa"].map(|name| written(&desk, name).0);
    assert_eq!(plain.pair(0), corrected.pair(0));
}

#[test]
fn a_contrast_of_two_doubles_the_swings_of_the_treble() {
    let desk = Desk::new();
    let [plain, deepened] = [1, 2].map(|contrast| {
        run(&desk, &format!("fit --database builtin:kemar --trials 0 --contrast {contrast} -o {contrast}.sofa"), 0);
        let set = written(&desk, &format!("{contrast}.sofa")).0;
        let swing = |index| {
            let treble = levels_db(set.pair(index)[0]).into_iter().rev().take(6);
            treble.clone().fold(f64::MIN, f64::max) - treble.fold(f64::MAX, f64::min)
        };
        (0..set.directions().len()).step_by(9).map(swing).sum::<f64>()
    });
    assert!((deepened / plain - 2.0).abs() < 0.25, "{plain} became {deepened}");
}
