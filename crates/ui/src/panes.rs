//! How the window is divided.

use iced::widget::pane_grid::{self, Axis, Configuration};

pub const CANVAS_SHARE: f32 = 0.56;

#[derive(Clone, Copy)]
pub enum Pane {
    Canvas,
    Space,
    Panels,
    Inspector,
}

pub fn panes() -> pane_grid::State<Pane> {
    let split = |axis, ratio, a, b| Configuration::Split { axis, ratio, a: Box::new(a), b: Box::new(b) };
    let [canvas, space, panels, inspector] =
        [Pane::Canvas, Pane::Space, Pane::Panels, Pane::Inspector].map(Configuration::Pane);
    let below = split(Axis::Vertical, 0.35, space, split(Axis::Vertical, 0.48, panels, inspector));
    pane_grid::State::with_configuration(split(Axis::Horizontal, CANVAS_SHARE, canvas, below))
}
