//! Making a panel and presets, and playing them.

use crate::program::screen::XServer;
use crate::program::{Desk, await_levels, await_that};
use crate::screen::*;

const TONE_RMS: f32 = 0.1 * std::f32::consts::FRAC_1_SQRT_2;

fn with_sections(sections: &str) -> String {
    ending_with(&PATCH.replace("tone -> ears\"", "tone -> ears\", \"tone -> out\""), sections)
}

/// Whether the tone is so many decibels above its level in the patch.
fn is_at(db: f32) -> impl Fn([f32; 2]) -> bool {
    move |[left, _]| (20.0 * (left / TONE_RMS).log10() - db).abs() < 0.05
}

#[test]
fn a_panel_is_filled_and_arranged_and_its_values_are_stored_as_a_preset() {
    let screen = Screen::with(Desk::new(), &with_sections(""));
    screen.choose_from_menu(screen.shown("tone").value("db"), 0);
    screen.await_saved(&with_sections("    panel: [\n        Control(of: \"tone.db\"),\n    ],\n"));
    screen.choose("key ctrl+k", "meter on the panel");
    screen.choose("key ctrl+k", "3D view on the panel");
    let panel =
        |items: [&str; 3]| with_sections(&format!("    panel: [\n        {},\n    ],\n", items.join(",\n        ")));
    let filled = panel([r#"Control(of: "tone.db")"#, r#"Meter(of: "tone")"#, "Space()"]);
    screen.await_saved(&filled);

    screen.choose("key ctrl+k", "arrange the panel");
    screen.drag([(1100, 120), (1100, 220)]);
    let placed =
        [r#"Control(of: "tone.db", at: (10, 10))"#, r#"Meter(of: "tone", at: (320, 110))"#, "Space(at: (10, 80))"];
    screen.await_saved(&panel(placed));
    screen.x("key shift+Down");
    screen.check_edit(&panel(placed), &panel(placed).replace("110))", "110), size: (300, 70))"));
    screen.choose("key ctrl+k", "arrange the panel");

    // The left end of the slider is played, and only the preset is written.
    screen.await_pixel((944, 148), GROUND);
    screen.x("mousemove 750 132 mousedown 1");
    screen.await_levels(|[left, _]| left < 0.5 * TONE_RMS);
    screen.x("mousemove 600 132");
    screen.await_levels(is_at(-40.0));
    screen.x("mouseup 1");
    screen.click((830, 64));
    screen.choose("sleep 0", "faint");
    let preset = "    presets: {\n        \"faint\": {\"tone.db\": -60, \"ears.positions\": Aed(0, 0, 1)},\n    },\n";
    screen.check_edit(&panel(placed), &ending_with(&panel(placed), preset));
}

#[test]
fn a_panel_alone_is_played_by_mouse_and_keys_and_leaves_the_file_as_it_is() {
    let (desk, patch) = (
        Desk::new(),
        with_sections(
            r#"panel: [Presets(at: (10, 10)), Control(of: "tone.db", at: (10, 200)), Control(of: "trim.db", at: (10, 300))],
            presets: {"soft": {"tone.db": -40}, "softer": {"tone.db": -50}},"#,
        ),
    );
    let patch = patch
        .replace("tone -> out", "tone -> trim -> out")
        .replace("Output(),", r#"Output(), "trim": Sub(file: "trim.ron"),"#);
    let trim = r#"args: {"db": 0}, nodes: {"in": Inlet(), "gain": Gain(db: Arg("db")), "out": Outlet()}"#;
    desk.write("trim.ron", &format!(r#"Patch({trim}, wires: ["in -> gain -> out"])"#));
    desk.write("p.ron", &patch);
    let server = XServer::start(&desk, "1280x800");
    let words = ["p.ron", "--panel", "--preset", "soft", "--device", "null", "--record", "heard.wav"];
    let earpatch = server.show(desk.earpatch(&words));
    await_levels(&desk, "heard.wav", is_at(-20.0));
    let mut screen = Screen { desk, earpatch, server };
    await_that("the panel is drawn", || screen.pixels()[1280 * 50..].contains(&LIT));
    assert!(!screen.pixels().contains(&AUDIO), "no wire is shown");
    screen.x("search --name earpatch windowfocus --sync");

    screen.click((100, 98));
    screen.await_levels(is_at(-30.0));
    // Half way along the blend, to a pixel.
    screen.click((156, 151));
    screen.await_levels(|[left, _]| (20.0 * (left / TONE_RMS).log10() + 25.0).abs() < 1.0);
    screen.x("key n Delete Tab Tab");
    screen.choose("key Return", "-26");
    screen.await_levels(is_at(-6.0));
    // An arg is not live, so the patch is loaded again with it.
    screen.choose("key Tab Return", "-4");
    screen.await_levels(is_at(-10.0));
    screen.x("key ctrl+q");
    screen.earpatch.await_exit();
    assert_eq!(screen.desk.read("p.ron"), patch);
    assert!(crate::rig::largest_step(&screen.desk.sound("heard.wav")[0]) < 1.2 * 0.05 * std::f32::consts::TAU / 48.0);
}
