//! Keeps iced from drawing through a graphics driver that only pretends to be one.

// iced is told its renderer by an environment variable, and by nothing else.
#![allow(unsafe_code)]

const CHOICE: &str = "ICED_BACKEND";

/// Call it before the sound starts, while no other thread can be reading the environment.
pub fn choose_renderer() {
    if std::env::var_os(CHOICE).is_none() && ui::has_only_software_graphics() {
        // SAFETY: the driver has been closed with its threads, and the one that waits for Ctrl-C reads no variable.
        unsafe { std::env::set_var(CHOICE, "tiny-skia") };
    }
}
