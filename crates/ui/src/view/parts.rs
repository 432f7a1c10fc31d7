//! Small widgets that several panels use.

use super::View;
use crate::app::App;
use crate::look::{Look, SMALL};
use crate::message::{Field, Message};
use crate::phone;
use iced::widget::text::IntoFragment;
use iced::widget::{Button, Slider, Text, TextInput, button, container, pick_list, slider, text, text_input, tooltip};
use iced::{Border, Color, Theme};

pub fn filled(colour: Color) -> impl Fn(&Theme) -> container::Style {
    move |_| container::background(colour)
}

pub fn card(look: &'static Look) -> impl Fn(&Theme) -> container::Style {
    |_| container::background(look.panel).border(Border { color: look.edge, width: 1.0, radius: 8.into() })
}

pub fn faint<'a>(look: &Look, content: impl IntoFragment<'a>) -> Text<'a> {
    text(content).size(SMALL).color(look.faint)
}

/// With no message, it is greyed out.
pub fn action<'a>(
    look: &'static Look,
    label: impl IntoFragment<'a>,
    message: impl Into<Option<Message>>,
) -> Button<'a, Message> {
    choice(look, text(label).size(14).wrapping(text::Wrapping::None), false, message)
}

/// A button that stays lit while it is the one that is chosen.
pub fn choice<'a>(
    look: &'static Look,
    content: impl Into<View<'a>>,
    is_on: bool,
    message: impl Into<Option<Message>>,
) -> Button<'a, Message> {
    button(content).padding([4, 10]).style(look.button(is_on)).on_press_maybe(message.into())
}

/// A button's, which on a phone is for a finger.
pub fn padding(app: &App, usual: [u16; 2]) -> [u16; 2] {
    if app.is_phone { phone::BUTTON_PADDING } else { usual }
}

/// On a phone it is made for a finger.
pub fn fitted<'a, T: Copy + From<u8> + PartialOrd>(app: &App, usual: Slider<'a, T, Message>) -> Slider<'a, T, Message> {
    let style = |theme: &Theme, status| slider::default(theme, status).with_circular_handle(12);
    if app.is_phone { usual.height(phone::FINGER).style(style) } else { usual }
}

/// A text field that shows what is being typed in it, and else `current`.
pub fn field<'a>(app: &'a App, field: Field, current: String, placeholder: &str) -> TextInput<'a, Message> {
    let input = text_input(placeholder, app.drafted(&field).unwrap_or(&current));
    let input = input.on_input(move |typed| Message::Draft(field.clone(), typed));
    input.on_submit(Message::CommitDraft).size(14).padding([3, 6])
}

/// The style of a drop-down list that shows `current`.
pub fn drop_down(look: &'static Look, current: &str) -> impl Fn(&Theme, pick_list::Status) -> pick_list::Style + use<> {
    // The software renderer repaints only half of a list's text when it changes. A corner that changes with it, too
    // little to see, has the whole list repainted.
    let radius = 5.0 + current.bytes().fold(0u16, |sum, byte| (sum * 31 + u16::from(byte)) % 997) as f32 * 1e-5;
    move |theme, status| pick_list::Style {
        background: look.node.into(),
        text_color: look.text,
        border: Border { color: look.edge, width: 1.0, radius: radius.into() },
        ..pick_list::default(theme, status)
    }
}

pub fn explained<'a>(look: &'static Look, content: impl Into<View<'a>>, help: impl IntoFragment<'a>) -> View<'a> {
    let tip = container(text(help).size(14)).max_width(340).padding(8).style(card(look));
    tooltip(content, tip, tooltip::Position::Top).into()
}
