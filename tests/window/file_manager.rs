//! Drops files on a window as a file manager does, by the XDND protocol.

use std::path::PathBuf;
use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::*;
use x11rb::wrapper::ConnectionExt as _;
use x11rb::{CURRENT_TIME, NONE};

const VERSION: u32 = 5;

pub fn drop_files(
    display: &str,
    window: u32,
    files: &[PathBuf],
    (x, y): (i16, i16),
) -> Result<(), Box<dyn std::error::Error>> {
    let (server, screen) = x11rb::connect(Some(display))?;
    let (root, own) = (server.setup().roots[screen].root, server.generate_id()?);
    let atom = |name: &str| server.intern_atom(false, name.as_bytes()).unwrap().reply().unwrap().atom;
    let tell = |kind: &str, data: [u32; 5]| {
        server.send_event(false, window, EventMask::NO_EVENT, ClientMessageEvent::new(32, window, atom(kind), data))?;
        server.flush()
    };
    server.create_window(0, own, root, 0, 0, 1, 1, 0, WindowClass::INPUT_ONLY, 0, &CreateWindowAux::new())?;
    server.set_selection_owner(own, atom("XdndSelection"), CURRENT_TIME)?;
    // The pointer is the file manager's until the drop, so the window does not see it come.
    server
        .grab_pointer(false, root, EventMask::NO_EVENT, GrabMode::ASYNC, GrabMode::ASYNC, NONE, NONE, CURRENT_TIME)?
        .reply()?;
    server.warp_pointer(NONE, root, 0, 0, 0, 0, x, y)?;
    tell("XdndEnter", [own, VERSION << 24, atom("text/uri-list"), 0, 0])?;
    tell("XdndPosition", [own, 0, (x as u32) << 16 | y as u32, CURRENT_TIME, atom("XdndActionCopy")])?;
    let asked = loop {
        if let Event::SelectionRequest(asked) = server.wait_for_event()? {
            break asked;
        }
    };
    let SelectionRequestEvent { time, requestor, selection, target, property, .. } = asked;
    let list: String = files.iter().map(|file| format!("file://{}\r\n", file.display())).collect();
    server.change_property8(PropMode::REPLACE, requestor, property, target, list.as_bytes())?;
    let answer = SelectionNotifyEvent {
        response_type: SELECTION_NOTIFY_EVENT,
        sequence: 0,
        time,
        requestor,
        selection,
        target,
        property,
    };
    server.send_event(false, requestor, EventMask::NO_EVENT, answer)?;
    tell("XdndDrop", [own, 0, CURRENT_TIME, 0, 0])?;
    Ok(server.ungrab_pointer(CURRENT_TIME)?.check()?)
}
