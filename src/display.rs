//! Whether there is a screen to open a window on, and what if there turns out to be none.

use std::panic::{self, AssertUnwindSafe};

/// What the display is called, or why there is none. Only X11 and Wayland can be missing.
pub fn find() -> Result<String, String> {
    if cfg!(any(not(unix), target_os = "macos")) {
        return Ok("the desktop".into());
    }
    let named = |(variable, system)| {
        let name = std::env::var_os(variable).filter(|name| !name.is_empty())?;
        Some(format!("{system} at {}", name.display()))
    };
    [("WAYLAND_DISPLAY", "Wayland"), ("DISPLAY", "X11")].into_iter().find_map(named).ok_or("there is no display".into())
}

/// There, winit hears of no dropped file.
pub fn is_wayland() -> bool {
    find().is_ok_and(|display| display.starts_with("Wayland"))
}

/// iced panics when it cannot reach the display, which is no reason for a backtrace until the window `has_opened`.
pub fn show<E: std::fmt::Display>(run: impl FnOnce() -> Result<(), E>, has_opened: fn() -> bool) -> Result<(), String> {
    let (report, window) = (panic::take_hook(), std::thread::current().id());
    panic::set_hook(Box::new(move |info| {
        if has_opened() || std::thread::current().id() != window {
            report(info);
        }
    }));
    let ran = panic::catch_unwind(AssertUnwindSafe(run));
    drop(panic::take_hook());
    // winit puts its own file and line before the cause.
    let gist = |text: Box<String>| text.rsplit("error: ").next().unwrap_or_default().trim_end_matches(" })").to_owned();
    ran.map_err(|panic| panic.downcast().map_or("it crashed".into(), gist))?.map_err(|error| error.to_string())
}
