//! Whether there is a screen to open a window on.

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
