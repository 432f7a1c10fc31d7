use document::layout::NodeBox;
use glam::Vec2;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Viewport {
    /// Where the canvas's origin is on the screen.
    pub offset: Vec2,
    pub zoom: f32,
}

impl Default for Viewport {
    fn default() -> Self {
        Self { offset: Vec2::ZERO, zoom: 1.0 }
    }
}

impl Viewport {
    const ZOOMS: (f32, f32) = (0.04, 3.0);

    pub fn fitting(boxes: &[NodeBox], size: Vec2) -> Self {
        let Some(all) = boxes.iter().copied().reduce(NodeBox::union).map(|all| all.grown(18.0)) else {
            return Self::default();
        };
        let zoom = (size / all.size).min_element().clamp(Self::ZOOMS.0, 1.25);
        Self { offset: ((size - all.size * zoom) / 2.0 - all.at * zoom).round(), zoom }
    }

    pub(super) fn screen(&self, on_canvas: Vec2) -> Vec2 {
        on_canvas * self.zoom + self.offset
    }

    /// A box's corner and size on the screen, in whole pixels.
    pub(super) fn place(&self, on_canvas: NodeBox) -> (Vec2, Vec2) {
        (self.screen(on_canvas.at).round(), (on_canvas.size * self.zoom).round())
    }

    /// If not all of it fits, its top left corner is in view.
    pub(super) fn panned_to(&self, wanted: NodeBox, size: Vec2) -> Self {
        let back = (size - self.screen(wanted.end())).min(Vec2::ZERO);
        Self { offset: (self.offset + back.max(-self.screen(wanted.at))).round(), ..*self }
    }

    pub(super) fn canvas(&self, on_screen: Vec2) -> Vec2 {
        (on_screen - self.offset) / self.zoom
    }

    /// What is under `pivot` stays there.
    pub(super) fn zoomed(&self, factor: f32, pivot: Vec2) -> Self {
        let zoom = (self.zoom * factor).clamp(Self::ZOOMS.0, Self::ZOOMS.1);
        Self { offset: pivot - self.canvas(pivot) * zoom, zoom }
    }

    pub(super) fn visible(&self, size: Vec2) -> NodeBox {
        NodeBox::around(self.canvas(Vec2::ZERO), self.canvas(size))
    }
}
