//! What is in the host's window on X11: a line that says where the editor is.

use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{ConnectionExt, CreateGCAux, CreateWindowAux, EventMask, WindowClass};
use x11rb::rust_connection::RustConnection;

const TEXT: &[u8] = b"The editor floats. Click here to open it again.";

/// The server takes the window away when the connection ends.
pub struct Strip {
    connection: RustConnection,
    window: u32,
    pen: u32,
}

impl Strip {
    pub fn new(parent: u32, [width, height]: [u16; 2]) -> Result<Self, Box<dyn std::error::Error>> {
        let (connection, screen) = RustConnection::connect(None)?;
        let screen = &connection.setup().roots[screen];
        let (window, pen) = (connection.generate_id()?, connection.generate_id()?);
        let events = EventMask::EXPOSURE | EventMask::BUTTON_PRESS;
        let look = CreateWindowAux::new().background_pixel(screen.black_pixel).event_mask(events);
        connection.create_window(0, window, parent, 0, 0, width, height, 0, WindowClass::INPUT_OUTPUT, 0, &look)?;
        let ink = CreateGCAux::new().foreground(screen.white_pixel).background(screen.black_pixel);
        connection.create_gc(pen, window, &ink)?;
        connection.map_window(window)?.check()?;
        Ok(Self { connection, window, pen })
    }

    /// Draws it if need be, and says whether it has been clicked.
    pub fn poll(&self) -> bool {
        let mut is_clicked = false;
        while let Ok(Some(event)) = self.connection.poll_for_event() {
            match event {
                Event::Expose(_) => _ = self.connection.image_text8(self.window, self.pen, 12, 16, TEXT),
                Event::ButtonPress(_) => is_clicked = true,
                _ => {}
            }
        }
        _ = self.connection.flush();
        is_clicked
    }
}
