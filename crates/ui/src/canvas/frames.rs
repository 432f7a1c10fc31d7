//! The titled frames round groups of boxes.

use super::{Board, Diagram};
use crate::look::{point, shortened, size};
use crate::sheet::Sheet;
use document::layout::NodeBox;
use glam::vec2;
use iced::widget::canvas::Path;
use iced::widget::text::Alignment::Left;

const MARGIN: f32 = 18.0;
const TITLE: f32 = 24.0;

impl Board {
    /// It fits its boxes, so it needs no place of its own.
    pub(super) fn frame(&self, frame: usize) -> Option<NodeBox> {
        let all = self.framed[frame].iter().map(|&node| self.boxes[node]).reduce(NodeBox::union)?.grown(MARGIN);
        Some(NodeBox::around(all.at - vec2(0.0, TITLE), all.end()))
    }

    pub(super) fn frame_title(&self, frame: usize) -> Option<NodeBox> {
        self.frame(frame).map(|whole| NodeBox { size: vec2(whole.size.x, TITLE), ..whole })
    }
}

impl Diagram<'_> {
    pub(super) fn draw_frames(self, sheet: &mut Sheet, dragged: bool) {
        let (board, viewport) = (self.board, self.board.viewport());
        for (index, frame) in self.graph.frames.iter().enumerate() {
            let is_wanted = board.framed[index].iter().any(|&node| board.is_dragged(node)) == dragged;
            let Some(whole) = board.frame(index).filter(|_| is_wanted) else { continue };
            let ((at, extent), zoom, colour) = (viewport.place(whole), viewport.zoom, self.look.frame(frame.colour));
            let radius = iced::border::Radius::from(9.0 * zoom);
            let title = Path::rounded_rectangle(point(at), size(vec2(extent.x, TITLE * zoom)), radius.bottom(0));
            sheet.fill(&title, colour.scale_alpha(0.3));
            sheet.line(&Path::rounded_rectangle(point(at), size(extent), radius), colour, (2.0 * zoom).max(1.0));
            let height = (15.0 * zoom).max(10.0);
            let title = shortened(&frame.title, (extent.x / (0.55 * height)) as usize);
            sheet.label(title, at + vec2(10.0, TITLE / 2.0) * zoom, Left, height, self.look.text);
        }
    }
}
