//! The code pane, and text in any script.

use crate::program::{Desk, await_that};
use crate::screen::{CANVAS_TOP, LIT, PATCH, Screen, with_nodes};

const ROW: usize = 18;
const ERROR: u32 = 0xff6b6b;
const TONE_RMS: f32 = 0.1 * std::f32::consts::FRAC_1_SQRT_2;
const SCRIPT: &str = r##"
        "law": Script(
            outlets: {"db": Number},
            code: r#"
                let quiet = -20.0;
                db = quiet;
            "#,
        )"##;

impl Screen {
    /// The left end of the rule above the page, which is lit while the page has the keys.
    fn lit_rule(&self) -> Option<(usize, usize)> {
        let pixels = self.pixels();
        let start = pixels[..1280 * 200].windows(300).position(|run| run.iter().all(|&pixel| pixel == LIT))?;
        Some((start % 1280, start / 1280))
    }

    /// Gives the top left corner of the page's first row.
    fn await_page(&self) -> (usize, usize) {
        let mut rule = None;
        await_that("the page has the keys", || {
            rule = self.lit_rule();
            rule.is_some()
        });
        rule.map(|(x, y)| (x, y + 6)).unwrap()
    }

    fn leave_page(&self) {
        self.x("key Escape");
        await_that("the page gives the keys back", || self.lit_rule().is_none());
    }

    /// Those whose margin is tinted as an error's is.
    fn await_wrong_rows(&self, (x, y): (usize, usize), wanted: &[usize]) {
        let tint = |shift: u32| {
            (f64::from((ERROR >> shift) & 255) * 0.15 + f64::from((0x14171cu32 >> shift) & 255) * 0.85).round() as u32
        };
        await_that(&format!("the rows {wanted:?} are marked"), || {
            let pixels = self.pixels();
            let is_tinted =
                |row: &usize| pixels[1280 * (y + ROW * row + 1) + x + 3] == tint(16) << 16 | tint(8) << 8 | tint(0);
            (0..18).filter(is_tinted).eq(wanted.iter().copied())
        });
    }

    fn await_tone_at(&self, rms: f32) {
        self.await_levels(|[left, _]| (left - rms).abs() < 0.001 * TONE_RMS);
    }
}

#[test]
fn typing_never_reaches_the_canvas_has_its_own_undo_and_is_one_step_of_the_patchs() {
    let screen = Screen::open();
    screen.click((340, CANVAS_TOP + 55));
    screen.x("key e");
    screen.await_page();
    // The caret is at the selected box's text, and each of these keys is a shortcut there.
    screen
        .x("key slash asterisk r l n h x BackSpace Up Down asterisk slash space w r o n g ctrl+z ctrl+z ctrl+shift+z");
    screen.x("key ctrl+End Up Up Up Up End Left Left ctrl+BackSpace o u t ctrl+Return");
    screen.await_tone_at(TONE_RMS);
    let typed = PATCH.replace("\"ears\": Hrir", "/*rlnh*/\"ears\": Hrir").replace("-> ears", "-> out");
    screen.await_saved(&typed);

    screen.leave_page();
    screen.x("key ctrl+z");
    screen.await_saved(PATCH);
    screen.x("key ctrl+shift+z");
    screen.await_saved(&typed);
}

#[test]
fn an_edit_on_the_canvas_is_in_the_page_and_a_click_elsewhere_applies_what_was_typed() {
    let screen = Screen::open();
    screen.x("key e");
    let (x, y) = screen.await_page();
    screen.x(&format!("mousemove {} {} click --repeat 2 --delay 0 1", x + 95, y + ROW / 2));
    screen.x("key h u m");
    // The tone, now that the patch is fitted beside the page.
    screen.click((80, 214));
    screen.await_edit("// A hum, straight");
    screen.x("key Delete");
    let edited = screen.await_edit("canvas: {\"ears\"");

    screen.click((x + 500, y + ROW / 2));
    screen.await_page();
    screen.x("key shift+Home ctrl+x ctrl+End ctrl+v");
    let (comment, rest) = edited[edited.find("// A hum").unwrap()..].split_at("// A hum, straight ahead.".len());
    screen.await_saved(&format!("{rest}{comment}"));
}

#[test]
fn a_text_that_does_not_parse_is_kept_and_marked_while_the_last_good_patch_plays_on() {
    let screen = Screen::open();
    screen.x("key e");
    let corner = screen.await_page();
    screen.x("key ctrl+End Up Up Up Up End Left Left ctrl+BackSpace o u t ctrl+Return");
    screen.await_tone_at(TONE_RMS);
    screen.x("key ctrl+Home Down Home at");
    let wired = PATCH.replace("-> ears", "-> out");
    screen.await_saved(&wired.replace("Patch(", "@Patch("));
    screen.await_wrong_rows(corner, &[1]);
    screen.await_tone_at(TONE_RMS);
    screen.x("key ctrl+z");
    screen.await_saved(&wired);
    screen.await_wrong_rows(corner, &[]);
}

#[test]
fn typing_outlives_a_change_of_the_file_and_the_end_of_the_program() {
    let mut screen = Screen::open();
    screen.x("key e");
    let (x, y) = screen.await_page();
    let type_at_the_top = |screen: &Screen, keys: &str| {
        screen.x(&format!("key ctrl+Home {keys} Return shift+Up"));
        let is_selected = || screen.pixel(x + 44, y + 1) != screen.pixel(x + 400, y + 1);
        await_that("the typing is shown", is_selected);
    };
    type_at_the_top(&screen, "slash slash a");
    let quieter = PATCH.replace("-20", "-30");
    screen.desk.write("p.ron", &quieter);
    screen.await_dialog(true);
    screen.accept();
    screen.await_dialog(false);
    assert_eq!([screen.desk.read("p-from-editor.ron"), screen.desk.read("p.ron")], [quieter, format!("//a\n{PATCH}")]);

    screen.click((x + 500, y + ROW / 2));
    await_that("nothing is selected", || screen.pixel(x + 44, y + 1) == screen.pixel(x + 400, y + 1));
    type_at_the_top(&screen, "slash slash b");
    screen.earpatch.interrupt();
    assert_eq!(screen.desk.read("p-unsaved.ron"), format!("//b\n//a\n{PATCH}"));
}

#[test]
fn a_script_has_a_page_of_its_own_with_its_mistakes_on_their_lines() {
    let patch = with_nodes(SCRIPT, r#""tone -> out", "law -> tone.db""#, r#""law": (300, 260)"#);
    let screen = Screen::with(Desk::new(), &patch);
    screen.await_tone_at(TONE_RMS);
    screen.click((340, CANVAS_TOP + 275));
    screen.x("key e");
    let corner @ (x, y) = screen.await_page();
    screen.click((x + 90, y - 24));
    screen.x("key ctrl+End Left s");
    await_that("Apply applies", || {
        screen.click((x + 555, y - 24));
        screen.lit_rule().is_some() && screen.is_titled("p.ron.\\*")
    });
    screen.await_wrong_rows(corner, &[1]);

    screen.x("key BackSpace minus 2 0 End Return");
    screen.x("type if(time>0.0){throw(1)}");
    screen.x("key ctrl+Return");
    screen.await_wrong_rows(corner, &[2]);
    screen.x("key shift+Home BackSpace");
    screen.await_saved(&patch.replace("= quiet;", "= quiet-20;"));
    screen.await_tone_at(0.1 * TONE_RMS);
    screen.await_wrong_rows(corner, &[]);
}

#[test]
fn typing_that_the_patch_cannot_take_stays_in_the_page_and_holds_up_saving() {
    let patch = with_nodes(SCRIPT, r#""law -> tone.db""#, r#""law": (300, 260)"#);
    let mut screen = Screen::with(Desk::new(), &patch);
    screen.click((340, CANVAS_TOP + 275));
    screen.x("key e");
    let (x, y) = screen.await_page();
    screen.x("key ctrl+Home at ctrl+Return");
    screen.await_wrong_rows((x, y), &[0]);
    screen.click((x + 90, y - 24));
    screen.await_wrong_rows((x, y), &[]);
    screen.x("key k e p t ctrl+s");
    screen.leave_page();
    screen.earpatch.signal("INT");
    screen.earpatch.await_line("keptlet quiet");
    screen.earpatch.await_exit();
    assert_eq!([screen.desk.read("p-unsaved.ron"), screen.desk.read("p.ron")], [format!("@{patch}"), patch]);
}

#[test]
fn two_words_of_any_script_look_different_on_the_canvas_and_in_the_page() {
    // A missing letter is a box, so two words of one length would look the same.
    let pairs = [
        ["ψω", "ξλ"],
        ["жя", "щю"],
        ["عم", "شك"],
        ["שם", "אל"],
        ["कम", "जल"],
        ["กบ", "งม"],
        ["音声", "左右"],
        ["소리", "머리"],
    ];
    let pictures = [0, 1].map(|which| {
        let lines = String::from_iter(pairs.map(|pair| format!("// x {}\n", pair[which])));
        let comment =
            format!(r#""words": Comment(text: "{}")"#, pairs.map(|pair| format!("x {}", pair[which])).join("\\n"));
        let screen = Screen::with(
            Desk::new(),
            &[lines, with_nodes(&comment, r#""ears -> out""#, r#""words": (40, 220)"#)].concat(),
        );
        let canvas = screen.pixels();
        screen.x("key e");
        let (x, y) = screen.await_page();
        let page = screen.pixels();
        let strip = |pixels: &[u32], x: usize, y: usize| {
            Vec::from_iter((y + 4..y + 14).flat_map(|y| pixels[1280 * y + x..][..100].to_vec()))
        };
        Vec::from_iter(
            (0..pairs.len())
                .map(|row| [strip(&canvas, 40, CANVAS_TOP + 230 + 19 * row), strip(&page, x + 44, y + ROW * row)]),
        )
    });
    for (pair, (one, other)) in pairs.iter().zip(pictures[0].iter().zip(&pictures[1])) {
        assert!(one[0] != other[0] && one[1] != other[1], "{pair:?}");
    }
}
