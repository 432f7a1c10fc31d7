//! The patch canvas: boxes and wires, and the view of them.

mod board;
mod boxes;
mod face;
mod frames;
mod gesture;
mod live;
mod route;
mod target;
mod viewport;
mod widget;
mod wires;

pub use board::Board;
pub use face::played_by;
pub use live::{carried, clock, direction_text, heard_positions, level_text, wired_sources};
pub use viewport::Viewport;
pub use widget::PatchCanvas;

use crate::app::App;
use crate::look::Look;
use crate::sheet::Sheet;
use patch::graph::Graph;

/// Below this zoom, small text cannot be read and is left out.
const DETAIL: f32 = 0.5;

/// A patch to draw.
#[derive(Clone, Copy)]
pub struct Diagram<'a> {
    pub graph: &'a Graph,
    pub board: &'a Board,
    pub look: &'static Look,
    /// Unless it is only a picture, as in the help.
    pub app: Option<&'a App>,
}

impl<'a> Diagram<'a> {
    pub fn of(app: &'a App) -> Self {
        Self { graph: app.document.graph(), board: &app.board, look: app.look(), app: Some(app) }
    }

    /// What is being dragged, or all the rest. Neither has the values that change as it plays.
    pub fn draw(self, sheet: &mut Sheet, dragged: bool) {
        self.board.size.set(sheet.size());
        self.draw_frames(sheet, dragged);
        self.draw_wires(sheet, dragged);
        self.draw_boxes(sheet, dragged);
    }
}
