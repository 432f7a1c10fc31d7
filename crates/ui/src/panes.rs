//! How the window is divided.

use iced::widget::pane_grid::{self, Axis, Configuration};

pub const CANVAS_SHARE: f32 = 0.56;

#[derive(Clone, Copy, PartialEq)]
pub enum Pane {
    Canvas,
    Space,
    Panels,
    Inspector,
    Timeline,
}

pub fn panes() -> pane_grid::State<Pane> {
    let split = |axis, ratio, a, b| Configuration::Split { axis, ratio, a: Box::new(a), b: Box::new(b) };
    let [canvas, space, panels, inspector] =
        [Pane::Canvas, Pane::Space, Pane::Panels, Pane::Inspector].map(Configuration::Pane);
    let below = split(Axis::Vertical, 0.35, space, split(Axis::Vertical, 0.48, panels, inspector));
    pane_grid::State::with_configuration(split(Axis::Horizontal, CANVAS_SHARE, canvas, below))
}

pub fn find(panes: &pane_grid::State<Pane>, wanted: Pane) -> Option<pane_grid::Pane> {
    panes.iter().find(|(_, pane)| **pane == wanted).map(|(place, _)| *place)
}

/// The timeline takes the right half of the canvas's place.
pub fn show_timeline(panes: &mut pane_grid::State<Pane>, is_wanted: bool) -> Option<()> {
    match find(panes, Pane::Timeline) {
        Some(timeline) if !is_wanted => _ = panes.close(timeline),
        None if is_wanted => {
            let (_, split) = panes.split(Axis::Vertical, find(panes, Pane::Canvas)?, Pane::Timeline)?;
            panes.resize(split, 0.5);
        }
        _ => {}
    }
    Some(())
}
