//! What the canvas shows, and the panes round it.

use crate::program::{Desk, await_that};
use crate::screen::*;

impl Screen {
    fn area(&self, (x, y): (usize, usize), [width, height]: [usize; 2]) -> Vec<u32> {
        self.pixels().chunks(1280).skip(y).take(height).flat_map(|row| row[x..x + width].to_vec()).collect()
    }

    /// Waits until this makes a change in an area, and that takes it back.
    fn await_and_revert(&self, area: impl Fn() -> Vec<u32>, change: &str, reversal: &str) {
        let before = area();
        self.x(change);
        await_that(change, || area() != before);
        self.x(reversal);
        await_that(reversal, || area() == before);
    }
}

#[test]
fn a_wire_tells_its_level_when_pointed_at_and_a_box_its_load_when_asked() {
    let screen = Screen::open();
    let wire = format!("mousemove 240 {}", CANVAS_TOP + 40 + FIRST_PORT);
    screen.await_and_revert(|| screen.area((258, CANVAS_TOP + 112), [36, 40]), &wire, "mousemove 640 400");
    screen.await_and_revert(|| screen.area((880, CANVAS_TOP + 46), [40, 16]), "key u", "key u");
}

#[test]
fn a_switch_marks_the_inlet_that_is_heard() {
    let patch =
        with_nodes(r#""choice": Switch()"#, r#""ears -> choice.in2", "choice -> out""#, r#""choice": (550, 40)"#);
    let screen = Screen::with(Desk::new(), &patch);
    let is_marked = |inlet| screen.shown("choice").inlet(inlet);
    let [first, second] = ["in1", "in2"].map(is_marked).map(|(x, y)| (x + 80, y));
    await_that("the first is marked", || [first, second].map(|(x, y)| screen.pixel(x, y) == NODE) == [false, true]);
    screen.choose(
        &format!(
            "mousemove {} {} click --repeat 2 --delay 0 1",
            screen.shown("choice").value("select").0,
            screen.shown("choice").value("select").1
        ),
        "2",
    );
    await_that("the second is marked", || [first, second].map(|(x, y)| screen.pixel(x, y) == NODE) == [true, false]);
    screen.await_levels(|[left, _]| left > 0.01);
    screen.check_edit(&patch, &patch.replace("Switch()", "Switch(select: 2)"));
}

#[test]
fn a_box_hides_what_it_lies_on_and_nothing_spills_from_the_canvas() {
    let notes = r#""words": Comment(text: "WWWWWWWWWWWW WWWWWWWWWWWW", width: 12), "cover": Comment(text: " \n \n. \n ", width: 40), "low": Gain()"#;
    let patch = with_nodes(notes, r#""ears -> out""#, r#""words": (560, 250), "cover": (560, 250), "low": (250, 452)"#);
    let screen = Screen::with(Desk::new(), &patch);
    assert!(screen.area((590, CANVAS_TOP + 260), [40, 16]).iter().all(|&pixel| pixel == PANEL));
    assert!(screen.area((250, 512), [120, 12]).iter().all(|&pixel| pixel == GROUND));
}

#[test]
fn help_opens_beside_the_patch_which_plays_on_and_esc_leaves_its_example() {
    let screen = Screen::with(Desk::new(), &PATCH.replace("tone -> ears", "tone -> ears -> out"));
    let level = screen.await_levels(|[left, _]| left > 0.01);
    screen.click(screen.shown("ears").title());
    screen.x("key h");
    screen.await_pixel((639, 480), EDGE);
    assert!(screen.is_titled("p.ron") && (screen.await_levels(|_| true)[0] / level[0] - 1.0).abs() < 1e-3);
    screen.click((1140, 64));
    await_that("the example plays", || screen.is_titled("help/hrir"));
    screen.x("key Escape");
    await_that("the patch is back", || screen.is_titled("p.ron"));
}

#[test]
fn panes_are_resized_and_hidden_and_the_window_is_light_or_larger() {
    let screen = Screen::open();
    screen.await_pixel((600, 511), EDGE);
    // iced takes a press to be where the pointer is at the end of a frame.
    await_that("the border has moved", || {
        screen.x("mousemove 600 511 mousedown 1 sleep 0.3 mousemove 600 400 sleep 0.3 mouseup 1 mousemove 600 300");
        (398..403).any(|y| screen.pixel(600, y) == EDGE)
    });
    screen.x("key i");
    await_that("the lower row is hidden", || screen.pixel(1275, 760) == GROUND && screen.source().is_none());
    screen.x("key i");
    await_that("it is back", || screen.source().is_some());
    screen.x("key ctrl+t");
    screen.await_pixel((640, 300), 0xf1f3f6);
    screen.x("key ctrl+t");

    // In a field, the shortcut zooms and types nothing.
    screen.click(screen.shown("tone").title());
    screen.click((950, 535));
    screen.await_field();
    screen.x("key ctrl+equal");
    screen.await_pixel((640, 47), PANEL);
    screen.x("key Return ctrl+q");
    await_that("it ends with nothing to save", || !screen.is_titled("p.ron"));
}

#[test]
fn a_lesson_that_was_only_played_goes_on_to_the_next_with_no_question() {
    let screen = Screen::open();
    screen.choose("key ctrl+k", "open 01-time");
    await_that("it is open", || screen.is_titled("workshop/01"));
    screen.choose("key ctrl+f", "Number(");
    screen.choose("key Return", "value 0.3");
    screen.await_edit("value: 0.3");
    screen.click((722, 22));
    await_that("the next is open", || screen.is_titled("workshop/02"));
}
