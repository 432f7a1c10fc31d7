//! Opening, playing, saving and recovering patches, and the 3D view.

use crate::program::screen::XServer;
use crate::program::{Desk, await_levels, await_that};
use crate::rig;
use crate::screen::*;

#[test]
fn opened_from_a_desktop_it_plays_once_the_window_is_there() {
    let desk = Desk::new();
    desk.write("p.ron", &PATCH.replace("tone -> ears", "tone -> out"));
    let server = XServer::start(&desk, "1280x800");
    let words = ["--from-desktop", "p.ron", "--device", "null", "--record", "heard.wav"];
    let _earpatch = server.show(desk.earpatch(&words));
    await_levels(&desk, "heard.wav", |[left, _]| (left - 0.1 / 2f32.sqrt()).abs() < 1e-4);
}

#[test]
fn a_pack_is_quiet_from_its_first_sample_however_much_it_gains() {
    let desk = Desk::new();
    let nodes = r#""tone": Signal(sound: Sine, frequency_hz: 1000, db: -20), "loud": Gain(db: 40), "out": Output()"#;
    desk.write("p.ron", &format!(r#"Patch(nodes: {{{nodes}}}, wires: ["tone -> loud -> out"])"#));
    desk.run(&["pack", "p.ron", "-o", "p.earpatch"], 0);
    let server = XServer::start(&desk, "1280x800");
    let earpatch = server.show(desk.earpatch(&["p.earpatch", "--device", "null", "--record", "heard.wav"]));
    // A sine that the limiter holds just below full scale, less 20 dB.
    await_levels(&desk, "heard.wav", |[left, _]| (0.062..0.0708).contains(&left));
    drop(earpatch);
    assert!(dsp::level::peak(&desk.sound("heard.wav")[0]) <= 0.1);
}

#[test]
fn a_node_is_added_and_wired_a_source_is_dragged_and_both_the_file_and_the_sound_show_it() {
    let mut screen = Screen::open();
    screen.add_gain_at(550, 40);
    assert_eq!(screen.await_levels(|_| true), [0.0; 2], "at first nothing reaches the output");
    let row = CANVAS_TOP + 40 + FIRST_PORT;
    for (from, to) in [(screen.shown("ears").outlet().0, 550), (674, 800)] {
        screen.drag([(from, row), (to, row)]);
        await_that("the wire is drawn", || screen.pixel((from + to) / 2, row) == AUDIO);
    }
    let ahead = screen.await_levels(|[left, _]| left > 0.0);
    assert!(ahead[0] > 0.03 && (ahead[0] / ahead[1] - 1.0).abs() < 0.01, "{ahead:?}");

    // From the top, the head is in the middle of the view and the source is straight above it.
    screen.x("key 2");
    await_that("the view is from the top", || {
        screen.source().is_some_and(|(x, y)| x.abs_diff(HEAD.0) < 3 && y.abs_diff(HEAD.1 - METRE) < 4)
    });
    let (x, y) = screen.source().unwrap();
    screen.drag([(x, y), (x - (HEAD.1 - y), HEAD.1)]);
    await_that("the source has moved", || screen.source().is_some_and(|(_, y)| y.abs_diff(HEAD.1) < 5));
    assert_eq!(screen.desk.read("p.ron"), PATCH, "nothing is written before it is saved");
    screen.x("key ctrl+s");
    await_that("the file is saved", || screen.desk.read("p.ron") != PATCH);
    screen.await_levels(|[left, right]| left > 1.5 * right);
    screen.x("key ctrl+q");
    screen.earpatch.await_exit();

    let saved = screen.desk.read("p.ron");
    let position = saved.split("Aed(").nth(1).unwrap().split(')').next().unwrap();
    let aed: Vec<f64> = position.split(", ").map(|number| number.parse().unwrap()).collect();
    assert!((aed[0] - 90.0).abs() < 4.0 && aed[1] == 0.0 && (aed[2] - 1.0).abs() < 0.06, "{position}");
    let wanted = PATCH
        .replace("0, 0, 1", position)
        .replace("Output(),\n", "Output(),\n        \"gain\": Gain(),\n")
        .replace("ears\",\n", "ears\",\n        \"ears -> gain\",\n        \"gain -> out\",\n")
        .replace("(800, 40)", "(800, 40), \"gain\": (550, 40)");
    assert_eq!(saved, wanted);

    let heard = screen.desk.sound("heard.wav");
    let steepest = std::f32::consts::TAU / 48.0 * dsp::level::peak(&heard[0]);
    assert!(rig::largest_step(&heard[0]) < 1.1 * steepest, "no edit clicks");
}

#[test]
fn it_follows_a_text_editor_and_asks_before_anything_is_lost() {
    let mut screen = Screen::open();
    let rewired = PATCH.replace("tone -> ears", "tone -> ears -> out");
    screen.desk.write("p.ron", &rewired);
    await_that("the new wire is drawn", || screen.pixel(500, CANVAS_TOP + 40 + FIRST_PORT) == AUDIO);

    screen.add_gain_at(550, 220);
    let quieter = rewired.replace("-20", "-30");
    screen.desk.write("p.ron", &quieter);
    screen.await_dialog(true);
    screen.accept();
    screen.await_dialog(false);
    assert_eq!(screen.desk.read("p-from-editor.ron"), quieter);
    assert!(screen.desk.read("p.ron").contains("Gain()"));

    screen.x("key Delete ctrl+q");
    screen.await_dialog(true);
    screen.accept();
    screen.earpatch.await_exit();
    assert_eq!(screen.desk.read("p.ron"), rewired);
}

#[test]
fn ending_the_program_from_outside_keeps_unsaved_edits() {
    let mut screen = Screen::open();
    screen.add_gain_at(550, 220);
    screen.earpatch.interrupt();
    assert!(screen.desk.read("p-unsaved.ron").contains("Gain()") && screen.desk.read("p.ron") == PATCH);
}

#[test]
fn edits_outlive_a_kill_and_are_offered_at_the_next_start() {
    let mut screen = Screen::open();
    let folder = screen.desk.path(".local/share/earpatch/recovery");
    let copies = || folder.read_dir().into_iter().flatten().flat_map(|file| std::fs::read_to_string(file?.path()));
    screen.add_gain_at(550, 220);
    await_that("there is a copy", || copies().any(|copy| copy.contains("Gain()")));
    screen.earpatch.kill();

    screen.earpatch = screen.server.show(screen.desk.earpatch(&["p.ron", "--device", "null"]));
    screen.earpatch.await_line("were recovered");
    await_that("it asks", || screen.pixels().contains(&LIT) && screen.pixel(2, 2) != PANEL);
    screen.x("search --name earpatch windowfocus --sync");
    screen.accept();
    screen.await_dialog(false);
    assert_eq!(screen.desk.read("p.ron"), PATCH, "they are still unsaved");
    screen.x("key ctrl+s");
    await_that("they are saved, and the copy goes", || copies().count() == 0);
    assert!(screen.desk.read("p.ron").contains("Gain()"));
}

#[test]
fn a_slider_a_key_and_a_subpatch_are_played_from_the_canvas() {
    let desk = Desk::new();
    let inner = r#"Patch(nodes: {"in": Inlet(), "half": Gain(db: -6), "out": Outlet()}, wires: ["in -> half -> out"])"#;
    desk.write("inner.ron", inner);
    let nodes = r#""db": Number(min: -40, max: 0, step: 20), "level": Gain(), "key": Key(key: "q"),
        "on": Toggle(), "gate": Switch(), "sub": Sub(file: "inner.ron")"#;
    let wires =
        r#""ears -> level -> sub -> gate.in1", "gate -> out", "db -> level", "key.pressed -> on -> gate.select""#;
    let places = r#""db": (40, 260), "sub": (300, 260), "level": (550, 40), "key": (550, 260), "on": (800, 260), "gate": (1000, 40)"#;
    let mut screen = Screen::with(desk, &with_nodes(nodes, wires, places));
    assert_eq!(screen.await_levels(|_| true), [0.0; 2]);
    screen.x("key q");
    let [on, _] = screen.await_levels(|[left, _]| left > 0.01);
    // The middle of the slider, at the foot of its box.
    screen.click(screen.shown("db").face());
    screen.x("key ctrl+s");
    await_that("the slider is saved", || screen.desk.read("p.ron").contains("value: -20"));
    let [lowered, _] = screen.await_levels(|[left, _]| left < 0.9 * on);
    assert!((lowered / on - 0.1).abs() < 1e-3, "{on} became {lowered}");
    screen.x(&format!("mousemove 360 {} click --repeat 2 --delay 0 1", CANVAS_TOP + 275));
    await_that("the subpatch is shown", || screen.is_titled("inner"));
    screen.x("key Escape Escape");
    await_that("the patch is shown again", || screen.is_titled("p.ron"));
    screen.x("key ctrl+q");
    screen.earpatch.await_exit();
}

#[test]
fn a_drag_is_recorded_to_a_table_that_a_path_then_plays() {
    let mut screen = Screen::open();
    screen.x("key 2");
    await_that("the view is from the top", || screen.source().is_some_and(|(x, _)| x.abs_diff(HEAD.0) < 3));
    screen.x(&format!("mousemove {} {} click 1", RECORD.0, RECORD.1));
    let (x, y) = screen.source().unwrap();
    screen.drag([(x, y), (x - (HEAD.1 - y), HEAD.1)]);
    await_that("the path is in the patch", || {
        screen.x("key ctrl+s");
        screen.desk.read("p.ron").contains("Path(")
    });
    screen.x("key ctrl+q");
    screen.earpatch.await_exit();
    let saved = screen.desk.read("p.ron");
    let table = saved.split("Path(file: \"").nth(1).unwrap().split('"').next().unwrap();
    let keys = &formats::path_table::read(&devices::local(screen.desk.path(table))).unwrap().rows[0];
    assert!(keys[0].1 == dsp::Vec3::X && keys[keys.len() - 1].1.abs_diff_eq(dsp::Vec3::Y, 0.08), "{keys:?}");
    assert!(saved.contains("path -> ears"), "{saved}");
}

/// Of the first four sources.
const SOURCES: [u32; 4] = [0xffb454, 0x4cc9f0, 0xf472b6, 0xa3e635];
const ADD_TRACKER: (usize, usize) = (136, 756);
/// In the first lane of the timeline.
const MUTE: (usize, usize) = (810, 110);

#[test]
fn a_recorded_drag_leaves_the_other_sources_of_its_inlet_where_they_are() {
    let patch = PATCH.replace("[Aed(0, 0, 1)]", "[Aed(0, 0, 1), Aed(180, 0, 1)]").replace("Sine,", "Sine, count: 2,");
    let screen = Screen::with(Desk::new(), &patch);
    screen.x("key 2");
    await_that("the view is from the top", || screen.pixel(HEAD.0 + 3, HEAD.1 - METRE + 3) == SOURCE);
    screen.click(RECORD);
    screen.drag([(HEAD.0, HEAD.1 - METRE), (HEAD.0 - METRE, HEAD.1)]);
    screen.await_edit("path -> ears.positions");
    let [moved, still] = &formats::path_table::read(&devices::local(screen.desk.path("path.csv"))).unwrap().rows[..]
    else {
        panic!()
    };
    assert!(
        moved[moved.len() - 1].1.abs_diff_eq(dsp::Vec3::Y, 0.08) && still[..] == [(0.0, dsp::Vec3::NEG_X)],
        "{moved:?} {still:?}"
    );
}

#[test]
fn four_files_in_a_room_with_a_tracker_take_three_actions_from_any_patch() {
    let (screen, names) = (Screen::open(), ["bass.wav", "voice.wav", "drums.wav", "keys.wav"]);
    for (name, frames) in names.iter().zip([96, 64, 48, 32]) {
        let sine = (0..4800).map(|frame| 0.05 * (std::f32::consts::TAU * frame as f32 / frames as f32).sin());
        rig::write_wav(&screen.desk.path(name), 1, 48_000, sine);
    }
    let actions: [&dyn Fn(); 3] = [
        &|| {
            screen.x("key ctrl+n");
            await_that("the patch is new", || screen.is_titled("new"));
        },
        &|| {
            screen.drop_files(&names, (140, 620));
            await_that("there are four sources", || {
                SOURCES.iter().all(|colour| screen.pixels()[1280 * 520..].contains(colour))
            });
        },
        &|| screen.click(ADD_TRACKER),
    ];
    actions.iter().for_each(|action| action());
    let patch = screen.await_edit("-> room.listener");
    for part in ["builtin:room", "FaceTracker", "bass -> room", "voice -> room", "drums -> room", "keys -> room"] {
        assert!(patch.contains(part), "{patch}");
    }
    assert!(!patch.contains("at: Aed(30, 0, 2)"), "the first stands where it was dropped: {patch}");
    screen.await_levels(|[left, _]| left > 0.005);

    screen.click(MUTE);
    screen.await_edit("mute: true");
    screen.x("key p");
    screen.await_levels(|levels| levels == [0.0; 2]);
    screen.x("key ctrl+e");
    screen.await_dialog(true);
    screen.accept();
    await_that("the export is there", || screen.desk.path("new.wav").exists());
    assert!(screen.desk.sound("new.wav").iter().map(|ear| (ear.len(), rig::rms(ear) > 0.005)).eq([(240_000, true); 2]));
}
