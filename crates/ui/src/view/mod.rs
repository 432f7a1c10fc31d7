//! The window's widgets: a bar above, the canvas, three panes below it, and a status line.

mod bars;
mod dialogs;
mod displays;
mod export;
mod inspector;
mod overview;
mod parameter;
pub mod parts;
mod picker;
mod plot;
pub mod problems;
mod transport;

use super::app::App;
use super::canvas::PatchCanvas;
use super::message::Message;
use super::sheet::labelled;
use crate::panes::Pane;
use iced::widget::{column, container, pane_grid, rule, stack};
use iced::{Element, Fill};
use parts::filled;

pub use bars::headset_button;
pub use dialogs::answers_now;
pub use displays::{EarPlots, ears, picture};
pub use export::KINDS as EXPORT_KINDS;
pub use overview::players_and_sets;

pub const TOP_BAR: f32 = 44.0;
pub const STATUS_BAR: f32 = 26.0;
pub const PROBLEM_ROW: f32 = 26.0;
pub const TEXT_FIELD: &str = "text field";
pub const INTRODUCTION_FIELD: &str = "introduction";
pub const PICKER_LIST: &str = "picker list";

type View<'a> = Element<'a, Message>;

pub fn window(app: &App) -> View<'_> {
    if app.is_phone {
        return crate::input::around(app, stack![crate::phone::view(app), dialogs::view(app)].into());
    }
    let middle =
        if app.panel.is_alone { column![crate::panel::view(app), problems::list(app)].into() } else { panes(app) };
    let bar = |content| container(content).style(filled(app.look().panel));
    let rows = column![bar(bars::top(app)), border(app, rule::horizontal), middle, bar(bars::status(app))];
    crate::input::around(app, stack![rows, dialogs::view(app), picker::menu(app)].into())
}

fn border<'a>(app: &App, rule: fn(u32) -> rule::Rule<'a>) -> View<'a> {
    let style = rule::Style { color: app.look().edge, radius: 0.into(), fill_mode: rule::FillMode::Full, snap: true };
    rule(1).style(move |_| style).into()
}

fn panes(app: &App) -> View<'_> {
    let panes = pane_grid::PaneGrid::new(&app.panes.0, |_, pane, _| {
        let content = match pane {
            Pane::Canvas => column![labelled(|overlay| PatchCanvas(app, overlay)), problems::list(app)].into(),
            Pane::Timeline => transport::view(app),
            Pane::Code => crate::code::view(app),
            Pane::Help => crate::help::view(app),
            Pane::Panel => crate::panel::view(app),
            Pane::Space => displays::space(app),
            Pane::Plots => displays::tabs(app),
            Pane::Inspector => container(inspector::view(app)).style(filled(app.look().panel)).into(),
        };
        let content = container(content).width(Fill).height(Fill).clip(true);
        column![iced::widget::row![content, border(app, rule::vertical)], border(app, rule::horizontal)].into()
    });
    let panes = panes.min_size(120).on_resize(8, Message::Resize).on_click(|place| Message::Focus(app.panes.at(place)));
    panes.height(Fill).into()
}
