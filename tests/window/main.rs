//! The real window, on an X server of the test's own, driven by xdotool and watched through its frame buffer.

#![cfg(target_os = "linux")]

#[cfg(feature = "window")]
mod code;
#[cfg(feature = "window")]
mod editing;
#[cfg(feature = "window")]
mod file_manager;
#[cfg(feature = "window")]
mod panels;
#[cfg(feature = "window")]
mod places;
#[cfg(feature = "window")]
mod playing;
#[path = "../program/mod.rs"]
mod program;
#[path = "../rig/mod.rs"]
mod rig;
#[cfg(feature = "window")]
mod scopes;
#[cfg(feature = "window")]
mod screen;
#[cfg(feature = "window")]
mod seeing;

use program::Desk;

#[test]
fn with_no_display_it_says_so_and_plays() {
    let said = Desk::new().run(&["--device", "null", "--seconds", "0.1", "help/gain"], 0);
    assert!(said.contains("plays as with `earpatch run`") && said.contains("played"), "{said}");
}

#[test]
#[cfg(feature = "window")]
fn opened_from_a_desktop_it_says_in_a_dialog_why_it_cannot_start() {
    use std::os::unix::fs::PermissionsExt;
    let desk = Desk::new();
    desk.write("bad.earpatch", "no zip");
    desk.write("zenity", "#!/bin/sh\necho \"$@\" >shown.txt");
    std::fs::set_permissions(desk.path("zenity"), PermissionsExt::from_mode(0o755)).unwrap();
    let done = desk.earpatch(&["--from-desktop", "bad.earpatch"]).env("PATH", desk.path("")).output().unwrap();
    assert!(done.status.code() == Some(2) && desk.read("shown.txt").contains("bad.earpatch: this is not a whole pack"));
}
