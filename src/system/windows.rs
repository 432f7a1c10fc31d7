//! Windows's console, and the two ways in which it ends a program with no signal.

// SAFETY: these calls take no pointers but to constants and to locals that outlive them.
#![allow(unsafe_code)]

use std::ptr::{null, null_mut};
use std::sync::Once;
use std::sync::atomic::Ordering::Relaxed;
use windows_sys::Win32::Foundation::{HWND, LPARAM, LRESULT, WPARAM};
use windows_sys::Win32::System::Console::*;
use windows_sys::Win32::UI::WindowsAndMessaging::*;
use windows_sys::core::{BOOL, w};

/// Windows ends the process as soon as it has been told of a closed console or a logout, and has answered.
pub fn hold_the_end() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| {
        // The newest handler is asked first.
        unsafe { SetConsoleCtrlHandler(Some(on_console_event), 1) };
        _ = std::thread::Builder::new().name("logout".into()).spawn(listen_for_logout);
    });
}

/// So we never answer. The main thread ends the process once the files are finished, or Windows does after 5 s.
fn wait_for_the_end() -> ! {
    super::IS_INTERRUPTED.store(true, Relaxed);
    loop {
        std::thread::park();
    }
}

extern "system" fn on_console_event(event: u32) -> BOOL {
    if [CTRL_C_EVENT, CTRL_BREAK_EVENT].contains(&event) { 0 } else { wait_for_the_end() }
}

/// Only a window hears of it, and winit's does not pass it on. This one is never shown.
fn listen_for_logout() {
    extern "system" fn on_message(window: HWND, message: u32, is_ending: WPARAM, detail: LPARAM) -> LRESULT {
        if message == WM_ENDSESSION && is_ending != 0 {
            wait_for_the_end();
        }
        unsafe { DefWindowProcW(window, message, is_ending, detail) }
    }
    let (none, mut message) = (null_mut(), MSG::default());
    unsafe {
        let window = CreateWindowExW(0, w!("STATIC"), null(), 0, 0, 0, 0, 0, none, none, none, null());
        SetWindowLongPtrW(window, GWLP_WNDPROC, on_message as *const () as isize);
        while GetMessageW(&mut message, none, 0, 0) > 0 {
            DispatchMessageW(&message);
        }
    }
}

/// A console that no shell shares was made for a double click. From Windows 11 24H2, the manifest prevents it.
#[cfg(feature = "window")]
pub fn leave_own_console() -> bool {
    use std::io::IsTerminal;
    use std::os::windows::io::AsRawHandle;
    let is_redirected = !std::io::stderr().is_terminal() && !std::io::stderr().as_raw_handle().is_null();
    let is_unread = !is_redirected && unsafe { GetConsoleProcessList([0; 2].as_mut_ptr(), 2) } < 2;
    if is_unread {
        unsafe { FreeConsole() };
        // The numbers of its handles will be given to files.
        for which in [STD_INPUT_HANDLE, STD_OUTPUT_HANDLE, STD_ERROR_HANDLE] {
            unsafe { SetStdHandle(which, null_mut()) };
        }
    }
    is_unread
}
