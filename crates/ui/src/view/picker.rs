//! The two lists that Enter chooses from: the picker, and the menu at the pointer.

use super::dialogs::titled;
use super::parts::{card, choice, faint};
use super::{PICKER_LIST, TEXT_FIELD, View};
use crate::app::App;
use crate::look::{mix, point, shortened};
use crate::menu::{Entry, Menu};
use crate::message::Message;
use crate::picker::Purpose;
use glam::{Vec2, vec2};
use iced::widget::{
    Column, button, container, mouse_area, opaque, pin, responsive, row, scrollable, space, text, text_input,
};
use iced::{Center, Fill};

const MENU_WIDTH: f32 = 330.0;
const MENU_ROW: f32 = 26.0;

pub fn picker<'a>(app: &'a App, purpose: &Purpose) -> Column<'a, Message> {
    let (look, list, (title, hint)) = (app.look(), &app.picker.list, purpose.prompt());
    let rows = list.entries.iter().enumerate().map(|(index, Entry { label, detail, aside, message })| {
        let label = text(shortened(label, 70)).wrapping(text::Wrapping::None);
        let label = if detail.is_empty() { container(label) } else { container(label).width(150).clip(true) };
        let detail = if message.is_some() { faint(look, shortened(detail, 70)) } else { faint(look, detail) };
        let words = row![label, detail.width(Fill), faint(look, aside)].spacing(8).align_y(Center);
        choice(look, words, index == list.marked, Message::Pick(Some(index))).width(Fill).into()
    });
    let rows = Column::with_children(rows).push(list.entries.is_empty().then(|| faint(look, "Nothing matches.")));
    let search = text_input(hint, &app.picker.query).id(TEXT_FIELD).padding(8);
    let height = if matches!(purpose, Purpose::Type(_)) { 30 } else { 380 };
    titled(title)
        .push(search.on_input(Message::Search).on_submit(Message::Pick(None)))
        .push(scrollable(rows.spacing(3)).id(PICKER_LIST).spacing(6).height(height))
}

pub fn menu(app: &App) -> Option<View<'_>> {
    let (look, Menu { at, list }) = (app.look(), app.menu.as_ref()?);
    let menu = responsive(move |room| {
        let rows = list.entries.iter().enumerate().map(|(index, entry)| {
            let words = row![text(&entry.label).size(14), space().width(Fill), faint(look, &entry.aside)];
            let style = move |theme: &_, status| {
                let is_lit = index == list.marked || status == button::Status::Hovered;
                let background = is_lit.then(|| mix(look.panel, look.accent, 0.25).into());
                button::Style { background, border: iced::border::rounded(4), ..look.button(false)(theme, status) }
            };
            let pick = entry.message.as_ref().map(|_| Message::Pick(Some(index)));
            button(words.align_y(Center)).padding([4, 10]).height(MENU_ROW).style(style).on_press_maybe(pick).into()
        });
        let extent = vec2(MENU_WIDTH, MENU_ROW * list.entries.len() as f32 + 8.0);
        let corner = at.min(vec2(room.width, room.height) - extent).max(Vec2::ZERO).round();
        let card = container(scrollable(Column::with_children(rows))).padding(4).width(MENU_WIDTH).style(card(look));
        pin(opaque(card)).position(point(corner)).width(Fill).height(Fill).into()
    });
    Some(opaque(mouse_area(menu).on_press(Message::CloseMenu).on_right_press(Message::CloseMenu)))
}
