//! How each system starts and ends a program. The lines that only one of them can run are in its own file.

#[cfg(feature = "window")]
pub mod graphics;
#[cfg(all(target_os = "macos", feature = "window"))]
pub mod macos;
#[cfg(windows)]
mod windows;

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

static IS_INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// Turns Ctrl-C, a closed terminal and logging out into a flag, so that files can be finished. A second Ctrl-C ends the
/// program at once.
pub fn catch_interrupt() -> fn() -> bool {
    _ = ctrlc::set_handler(|| {
        if IS_INTERRUPTED.swap(true, Relaxed) {
            std::process::exit(1);
        }
    });
    #[cfg(windows)]
    windows::hold_the_end();
    || IS_INTERRUPTED.load(Relaxed)
}

/// For a window that has nothing to ask before it ends. Call it once its event loop is made.
#[cfg(feature = "window")]
pub fn interrupt_on_quit() {
    #[cfg(target_os = "macos")]
    macos::hear_requests(|event| _ = IS_INTERRUPTED.fetch_or(matches!(event, ui::Event::QuitRequested), Relaxed));
}

/// Whether the program was opened from the desktop, so that nobody reads what it prints. If so, it leaves any console
/// that Windows has made for it.
#[cfg(feature = "window")]
pub fn leave_unread_console() -> bool {
    #[cfg(windows)]
    return windows::leave_own_console();
    // On a Mac, launchd opens apps, in the root folder.
    #[cfg(unix)]
    return cfg!(target_os = "macos") && std::os::unix::process::parent_id() == 1;
}
