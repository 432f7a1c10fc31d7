//! Editing on the canvas. Each edit is compared with the text that it should leave, and undone in one step.

use crate::program::{Desk, await_that};
use crate::screen::*;

/// `PATCH` with one more node, as the canvas writes it.
fn plus(patch: &str, name: &str, node: &str, (x, y): (usize, usize)) -> String {
    patch
        .replace("    },\n    wires", &format!("        \"{name}\": {node},\n    }},\n    wires"))
        .replace(")},\n)", &format!("), \"{name}\": ({x}, {y})}},\n)"))
}

fn wired(patch: &str, wires: &[&str]) -> String {
    let lines = String::from_iter(wires.iter().map(|wire| format!("        \"{wire}\",\n")));
    patch.replace("    ],\n    canvas", &format!("{lines}    ],\n    canvas"))
}

/// The tone reaches the output through a gain of -6 dB.
fn chain() -> String {
    wired(&plus(PATCH, "half", "Gain(db: -6)", (550, 40)), &["ears -> half -> out"])
}

#[test]
fn a_box_is_typed_with_its_values_by_its_own_name_or_another_programs() {
    let screen = Screen::open();
    let typed = [
        ("gain -6", "gain", "Gain(db: -6)"),
        ("cycle~ 440", "signal", "Signal(sound: Sine, frequency_hz: 440)"),
        ("sfplay~", "player", "Player()"),
        ("vol", "gain", "Gain()"),
        ("scope", "scope", "Scope()"),
        ("ambibin @order 3", "ambi-binaural", "AmbiBinaural(order: 3)"),
    ];
    for (words, name, node) in typed {
        screen.choose(&format!("mousemove 550 {} click --repeat 2 --delay 0 1", CANVAS_TOP + 150), words);
        screen.check_edit(PATCH, &plus(PATCH, name, node, (550, 150)));
        // The next double click must not count as a third and a fourth.
        screen.click((700, 400));
    }
}

#[test]
fn what_a_selected_field_can_feed_is_offered_first() {
    let patch = wired(&plus(PATCH, "field", "AmbiEncode(order: 1)", (300, 260)), &["tone -> field"]);
    let screen = Screen::with(Desk::new(), &patch);
    screen.click(screen.shown("field").title());
    // With nothing selected, `AmbiEncode` would come first.
    screen.choose("key n", "ambi");
    screen.await_edit("AmbiRotate()");
}

#[test]
fn a_wire_let_go_on_the_canvas_makes_a_node_and_a_box_let_go_on_a_wire_goes_into_it() {
    let screen = Screen::open();
    let (x, y) = screen.shown("ears").outlet();
    screen.choose(&format!("mousemove {x} {y} mousedown 1 mousemove 550 {} mouseup 1", CANVAS_TOP + 253), "delay 5");
    let delayed = wired(&plus(PATCH, "delay", "Delay(time_ms: 5)", (550, 200)), &["ears -> delay"]);
    screen.check_edit(PATCH, &delayed);

    let before = wired(&plus(PATCH, "half", "Gain(db: -6)", (560, 240)), &["ears -> out"]);
    screen.desk.write("p.ron", &before);
    let [direct, _] = screen.await_levels(|[left, _]| left > 0.01);
    let (x, y) = screen.shown("half").title();
    screen.drag([(x, y), (x, y - 200)]);
    screen.await_levels(|[left, _]| (left / direct - 0.501).abs() < 1e-3);
    let after = wired(&plus(PATCH, "half", "Gain(db: -6)", (560, 40)), &["ears -> half", "half -> out"]);
    screen.check_edit(&before, &after);
}

#[test]
fn a_pack_grows_an_inlet_for_a_wire() {
    let before = wired(&plus(PATCH, "pack", "Pack()", (550, 240)), &["tone -> pack.in1", "tone -> pack.in2"]);
    let screen = Screen::with(Desk::new(), &before);
    screen.drag([screen.shown("ears").outlet(), screen.shown("pack").inlet("in3")]);
    screen.check_edit(&before, &wired(&before.replace("Pack()", "Pack(count: 3)"), &["ears -> pack.in3"]));
}

#[test]
fn boxes_are_cut_and_copied_as_text_and_pasted_in_another_window() {
    let screen = Screen::open();
    screen.click(screen.shown("tone").title());
    screen.x("key ctrl+x");
    let line = "        \"tone\": Signal(sound: Sine, frequency_hz: 1000, db: -20), // not too loud\n";
    let cut = PATCH.replace(line, "").replace("        \"tone -> ears\",\n", "").replace("\"tone\": (40, 40), ", "");
    screen.check_edit(PATCH, &cut);

    screen.x("key ctrl+a ctrl+c");
    screen.desk.write("other.ron", "Patch(\n    nodes: {\n    },\n    wires: [\n    ],\n)\n");
    let _other = screen.server.show(screen.desk.earpatch(&["other.ron", "--device", "null"]));
    await_that("it covers the first", || screen.is_titled("other") && screen.source().is_none());
    screen.x("search --name ^other windowfocus --sync mousemove 640 20 key ctrl+v");
    await_that("the source is there", || screen.source().is_some());
    screen.x("key ctrl+s");
    await_that("it is saved", || screen.desk.read("other.ron").contains("tone -> ears"));
    let body = |text: &str| text[text.find("Patch(").unwrap()..text.find("    canvas").unwrap()].to_owned();
    assert_eq!(body(&screen.desk.read("other.ron")), body(PATCH));
}

#[test]
fn boxes_are_found_nudged_aligned_and_tidied() {
    let before = PATCH.replace("(800, 40)", "(800, 90)");
    let screen = Screen::with(Desk::new(), &before);
    screen.choose("key ctrl+f", "output");
    screen.x("key shift+Left");
    screen.check_edit(&before, &before.replace("(800, 90)", "(790, 90)"));
    screen.x("key Escape Tab Down");
    screen.check_edit(&before, &before.replace("(40, 40)", "(40, 41)"));
    screen.x("key ctrl+a a");
    screen.check_edit(&before, PATCH);

    // The gaps of 118 and about 330 become the same.
    screen.choose("key ctrl+k", "evenly across");
    let [tone, ears] = ["tone", "ears"].map(|name| screen.shown(name).outlet().0);
    let even = (tone + 800 - (ears - 300)).div_ceil(2);
    screen.check_edit(&before, &before.replace("(300, 40)", &format!("({even}, 40)")));
    screen.x("key l");
    screen.check_edit(&before, &format!("{})\n", &before[..before.find("    canvas").unwrap()]));
}

#[test]
fn a_box_is_bypassed_from_its_menu_collapsed_and_framed() {
    let (before, section) = (chain(), |text: &str| ending_with(&chain(), text));
    let screen = Screen::with(Desk::new(), &before);
    let [halved, _] = screen.await_levels(|[left, _]| left > 0.01);
    screen.choose_from_menu(screen.shown("half").title(), 4);
    screen.await_levels(|[left, _]| (halved / left - 0.501).abs() < 1e-3);
    screen.check_edit(&before, &section("    bypassed: [\"half\"],\n"));
    screen.x("key c");
    screen.check_edit(&before, &section("    collapsed: [\"half\"],\n"));

    screen.drag([(520, CANVAS_TOP + 250), (900, CANVAS_TOP + 60)]);
    screen.choose("key g", "The end");
    let frames = "    frames: {\n        \"The end\": (colour: Yellow, nodes: [\"out\", \"half\"]),\n    },\n";
    screen.await_pixel((550 - 18, CANVAS_TOP + 60), YELLOW);
    screen.check_edit(&before, &section(frames));
}

#[test]
fn a_selection_becomes_a_subpatch_and_comes_back_with_no_change_in_the_sound() {
    let mut screen = Screen::with(Desk::new(), &chain());
    let [level, _] = screen.await_levels(|[left, _]| left > 0.01);
    screen.click(screen.shown("half").title());
    screen.x("key ctrl+g ctrl+s");
    await_that("it is saved", || screen.desk.read("p.ron").contains("Sub(patch:"));
    let inside = screen.desk.read("p.ron");
    for part in ["Inlet()", "Outlet()", "\"half\": Gain(db: -6)", "// not too loud"] {
        assert!(inside.contains(part), "{inside}");
    }
    screen.x("key ctrl+shift+g");
    let back = chain()
        .replace("\"ears -> half -> out\",", "\"half -> out\",\n        \"ears -> half\",")
        .replace(", \"half\": (550, 40)}", ",\n        \"half\": (550, 40),\n    }");
    screen.check_edit(&inside, &back);
    screen.x("key ctrl+q");
    screen.earpatch.await_exit();

    // Ten periods at a time, from when the tone is at its level until it fades out.
    let levels = Vec::from_iter(screen.desk.sound("heard.wav")[0].chunks_exact(480).map(crate::rig::rms));
    let is_steady = |now: &f32| (now / level - 1.0).abs() < 0.002;
    let steady = &levels[levels.iter().position(is_steady).unwrap() + 5..levels.iter().rposition(is_steady).unwrap()];
    assert!(steady.iter().all(is_steady), "{steady:?}");
}

#[test]
fn a_value_is_dragged_in_its_box_and_typed_for_several_boxes_at_once() {
    let before = plus(&chain(), "more", "Gain(db: -12)", (550, 240));
    let screen = Screen::with(Desk::new(), &before);
    // Far enough down to reach the end of its slider.
    let (x, y) = screen.shown("half").value("db");
    screen.drag([(x, y), (x, y + 300)]);
    screen.check_edit(&before, &before.replace("db: -6", "db: -60"));

    screen.drag([(700, CANVAS_TOP + 400), (600, CANVAS_TOP + 60)]);
    screen.type_in(FIRST_OF_SEVERAL, "-3");
    screen.check_edit(&before, &before.replace("db: -6", "db: -3").replace("db: -12", "db: -3"));
}

#[test]
fn what_is_typed_after_a_click_that_misses_a_field_edits_nothing() {
    let screen = Screen::open();
    screen.click(screen.shown("tone").title());
    screen.click((853, 640));
    screen.x("key r b c Delete Escape Down");
    screen.check_edit(PATCH, &PATCH.replace("(40, 40)", "(40, 41)"));
}

#[test]
fn a_patch_is_built_and_its_comment_rewritten_with_no_mouse() {
    let screen = Screen::open();
    screen.choose("mousemove 640 20 key ctrl+f", "ears");
    screen.choose("key w", "out.in");
    screen.choose("key Return", "interpolation near");
    screen.choose("key ctrl+k", "top comment");
    screen.await_field();
    screen.x("key ctrl+a");
    screen.type_text("Mine.");
    screen.x("key Escape");
    let wanted = wired(PATCH, &["ears -> out"])
        .replace("1)])", "1)], interpolation: Nearest)")
        .replace("A tone, straight ahead.", "Mine.");
    screen.await_saved(&wanted);
}

#[test]
fn a_half_made_node_holds_up_nothing_and_a_missing_subpatch_can_be_made() {
    let unfinished = plus(&plus(PATCH, "player", "Player()", (40, 260)), "mine", "Sub(file: \"mine.ron\")", (550, 260));
    let screen = Screen::with(Desk::new(), &unfinished);
    screen.drag([screen.shown("ears").outlet(), screen.shown("out").inlet("in")]);
    screen.await_levels(|[left, _]| left > 0.01);
    screen.choose("key ctrl+k", "make that patch");
    await_that("it is shown", || screen.is_titled("mine.ron"));
    assert!(screen.desk.read("mine.ron").contains("Inlet()"));
}

#[test]
fn a_new_patch_starts_from_a_starter_and_is_saved_in_a_new_folder() {
    let screen = Screen::open();
    screen.choose("key ctrl+k", "open two-renderers");
    await_that("it is open", || screen.is_titled("starters"));
    screen.x("key ctrl+s");
    screen.await_dialog(true);
    screen.await_field();
    screen.x("key ctrl+a");
    screen.type_text("class/mine");
    screen.x("key Return");
    await_that("it is saved", || screen.desk.path("class/mine.ron").exists());
    screen.desk.run(&["check", "class/mine.ron"], 0);
}
