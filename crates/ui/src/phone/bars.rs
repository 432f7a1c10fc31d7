//! The buttons at the top of a phone, and the notice at its foot.

use super::{BUTTON_PADDING, View};
use crate::app::App;
use crate::host::Head;
use crate::look::SMALL;
use crate::message::{Dialog, Message};
use crate::view::parts::{choice, fitted};
use iced::widget::{column, container, row, slider, text};
use iced::{Center, Fill};
use node::Tone;

pub fn top(app: &App, is_wide: bool) -> View<'_> {
    let button = |label, is_on, message: Message| {
        choice(app.look(), text(label).size(14).wrapping(text::Wrapping::None), is_on, message).padding(BUTTON_PADDING)
    };
    let lesson = |label, by| app.lesson(by).map(|_| button(label, by > 0, Message::StepLesson(by)));
    let name = app.document.file().path.file_stem().unwrap_or_default().to_string_lossy();
    let patch = row![
        (!app.host.wants_panel_alone()).then(|| button("Patches", false, Message::Show(Some(Dialog::Patches)))),
        container(text(name).size(15).wrapping(text::Wrapping::None)).center_x(Fill).clip(true),
        lesson("Previous", -1),
        lesson("Next", 1),
    ];
    let follows_phone = app.page.head == Head::Phone;
    let sound = row![
        button("Sound", app.sound_is_on, Message::ToggleSound),
        fitted(app, slider(-60.0..=0.0, app.volume_db, Message::Volume)),
        button("Gyro", follows_phone, Message::ChooseHead(if follows_phone { Head::OfPatch } else { Head::Phone })),
        button("Zero", false, Message::Zero),
        crate::view::headset_button(app).map(|button| button.padding(BUTTON_PADDING)),
    ];
    let [patch, sound] = [patch, sound].map(|row| row.spacing(6).align_y(Center).width(Fill));
    if is_wide {
        row![patch, sound].spacing(6).padding(4).into()
    } else {
        column![patch, sound].spacing(4).padding(4).into()
    }
}

pub fn notice(app: &App) -> Option<View<'_>> {
    let (look, (tone, notice)) = (app.look(), &app.notice);
    let colour = match tone {
        Tone::Fine => look.text,
        Tone::Warning => look.warning,
        Tone::Failure => look.error,
    };
    (!notice.is_empty()).then(|| container(text(notice).size(SMALL).color(colour)).padding([4, 10]).into())
}
