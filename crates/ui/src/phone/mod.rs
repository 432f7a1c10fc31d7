//! The window on a phone: one display, over a column of controls that scrolls. Nothing here edits the patch.

mod bars;
mod items;
pub mod touch;

use crate::app::App;
use crate::message::Message;
use crate::view::parts::{choice, faint, filled};
use crate::view::{self, problems};
use iced::widget::{Column, Row, column, container, responsive, row, scrollable, text};
use iced::{Element, Fill, FillPortion, Shrink};
use patch::{PanelItem, Shown};

/// The least height of whatever a finger has to hit.
pub const FINGER: f32 = 44.0;
/// It makes a button with one line of text that high.
pub const BUTTON_PADDING: [u16; 2] = [13, 12];

type View<'a> = Element<'a, Message>;

#[derive(Clone, Debug, PartialEq)]
pub enum Display {
    Film,
    Scope(String),
    Space,
    Ears,
    Camera,
}

impl App {
    /// The one that was chosen, or else the first.
    pub fn shown_display(&self) -> Option<Display> {
        let all = Vec::from_iter(items::displays(self).into_iter().map(|(display, _)| display));
        self.panel.display.clone().filter(|chosen| all.contains(chosen)).or(all.into_iter().next())
    }
}

pub fn view(app: &App) -> View<'_> {
    let layout = responsive(move |room| {
        let bar = container(bars::top(app, room.width > room.height)).style(filled(app.look().panel));
        let (display, controls) = (display(app).map(container), container(controls(app)));
        let middle: View = if room.width > room.height {
            row![display.map(|display| display.width(Fill)), controls.width(Fill)].height(Fill).into()
        } else {
            column![display.map(|display| display.height(FillPortion(4))), controls.height(FillPortion(5))].into()
        };
        column![bar, middle, problems::list(app), bars::notice(app)].into()
    });
    layout.into()
}

fn display(app: &App) -> Option<View<'_>> {
    let (shown, all) = (app.shown_display()?, items::displays(app));
    let content = match &shown {
        Display::Film => Some(crate::page::film(app)),
        Display::Scope(node) => Some(crate::panel::parts(app, &items::bare(Shown::Scope { node: node.clone() })).1),
        Display::Space => Some(crate::panel::parts(app, &items::bare(Shown::Space)).1),
        Display::Ears => view::ears(app),
        Display::Camera => view::picture(app),
    };
    let tab = |(display, name): (Display, String)| {
        let name = text(name).size(14).wrapping(text::Wrapping::None).center();
        let tab = choice(app.look(), name, display == shown, Message::Panel(crate::panel::Action::Show(display)));
        tab.padding(BUTTON_PADDING).width(Fill).clip(true).into()
    };
    let tabs = (all.len() > 1).then(|| Row::with_children(all.into_iter().map(tab)).spacing(4).padding(4));
    let content = content.unwrap_or_else(|| faint(app.look(), "There is nothing to show yet.").into());
    Some(column![container(content).width(Fill).height(Fill).clip(true), tabs].into())
}

fn controls(app: &App) -> View<'_> {
    let card = |item: PanelItem| {
        let (heading, content) = crate::panel::parts(app, &item);
        let is_a_meter = matches!(item.shows, Shown::Meter { .. });
        column![heading, container(content).height(if is_a_meter { 20.into() } else { Shrink })].spacing(2).into()
    };
    let has_panel = !app.document.graph().panel.is_empty();
    let cards = Column::with_children(items::controls(app).into_iter().map(card));
    let cards = if has_panel { cards } else { cards.extend(view::players_and_sets(app)) };
    let cards = cards.extend(items::afterword(app).into_iter().map(card));
    scrollable(cards.spacing(14).padding([10, 20]).width(Fill)).height(Fill).into()
}
