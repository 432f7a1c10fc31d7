//! The window's widgets: a bar above, the canvas, three panes below it, and a status line.

mod bars;
mod dialogs;
mod export;
mod inspector;
mod overview;
mod panels;
pub mod parts;
mod plot;
pub mod problems;
mod transport;

use super::app::App;
use super::canvas::PatchCanvas;
use super::message::Message;
use super::sheet::labelled;
use crate::panes::Pane;
use iced::widget::{column, container, pane_grid, stack};
use iced::{Element, Fill};
use parts::filled;

pub const TOP_BAR: f32 = 44.0;
pub const STATUS_BAR: f32 = 26.0;
pub const PROBLEM_ROW: f32 = 26.0;
pub const TEXT_FIELD: &str = "text field";
pub const KIND_LIST: &str = "kind list";

type View<'a> = Element<'a, Message>;

pub fn window(app: &App) -> View<'_> {
    let look = app.look();
    let panes = pane_grid::PaneGrid::new(&app.panes.0, |_, pane, _| {
        let (content, colour): (View, _) = match pane {
            Pane::Canvas => {
                (column![labelled(|labels| PatchCanvas(app, labels)), problems::list(app)].into(), look.ground)
            }
            Pane::Space => (panels::space(app), look.ground),
            Pane::Code => (crate::code::view(app), look.ground),
            Pane::Plots => (panels::tabs(app), look.ground),
            Pane::Timeline => (transport::view(app), look.ground),
            Pane::Inspector => (inspector::view(app), look.panel),
        };
        container(content).width(Fill).height(Fill).style(filled(colour)).into()
    });
    let panes = container(panes.spacing(1).min_size(120).on_resize(8, Message::Resize))
        .padding([1, 0])
        .style(filled(look.edge));
    let window = stack![column![bars::top(app), panes.height(Fill), bars::status(app)], dialogs::view(app)].into();
    match app.host.browser() {
        Some(browser) => crate::clipboard::of_browser(browser, window),
        None => window,
    }
}
