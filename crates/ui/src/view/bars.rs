//! The bar above the canvas, and the status line.

use super::parts::{action, choice, drop_down, faint};
use super::{STATUS_BAR, TOP_BAR, View};
use crate::app::App;
use crate::look::{SMALL, shortened};
use crate::menu::About;
use crate::message::{Destination, Dialog, Message};
use crate::{Head, Output, PageDialog};
use iced::widget::{Button, container, pick_list, responsive, row, slider, space, text};
use iced::{Center, Fill};
use node::Tone;
use std::fmt;

impl fmt::Display for Output {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&shortened(&self.label, 26))
    }
}

pub fn top(app: &App) -> View<'_> {
    let (look, document) = (app.look(), &app.document);
    let bar = responsive(move |room| {
        // With large text there is room only for what has no other way in.
        let is_wide = room.width > if app.host.browser().is_some() { 1270.0 } else { 1150.0 };
        let back = (!app.trail.is_empty())
            .then(|| choice(look, text("Back").size(14), true, Message::Leave(Destination::Back)));
        let can_save = document.has_unsaved_edits() || document.file().is_cached;
        let name = document.file().path.file_stem().unwrap_or_default().to_string_lossy();
        let path = app.trail.prefix().replace('.', ": ");
        let name = shortened(&format!("{path}{name}"), 30) + if app.has_work_to_save() { " *" } else { "" };
        let sound = text(if app.sound_is_on { "Sound on" } else { "Sound off" }).size(14).center();
        let in_page = |label, dialog| app.host.browser().map(|_| action(look, label, Message::ShowInPage(dialog)));
        let lesson =
            |label, by| app.lesson(by).map(|_| choice(look, text(label).size(14), by > 0, Message::StepLesson(by)));
        let editing = row![
            back,
            action(look, "Patches", Message::Show(Some(Dialog::Patches))),
            action(look, "Save", can_save.then_some(Message::Save)),
            in_page("Files", PageDialog::Files),
            in_page("Share", PageDialog::Share),
            is_wide.then(|| action(look, "Undo", document.can_undo().then_some(Message::Undo))),
            is_wide.then(|| action(look, "Redo", document.can_redo().then_some(Message::Redo))),
            action(look, "Add node", Message::AskKind),
            action(look, "Edit", Message::OpenMenu(About::Selection)),
            action(look, "View", Message::OpenMenu(About::View)),
        ];
        let is_alone = app.panel.is_alone;
        let row = row![
            if is_alone { row![action(look, "Zero", Message::Zero)] } else { editing.spacing(6) },
            container(text(name).size(16).wrapping(text::Wrapping::None)).center_x(Fill).clip(true),
            (!is_alone).then(|| row![lesson("Previous", -1), lesson("Next", 1)].spacing(6)),
            headset_button(app),
            choice(look, sound, app.sound_is_on, Message::ToggleSound).width(86),
            slider(-60.0..=0.0, app.volume_db, Message::Volume).width(if is_wide { 110 } else { 60 }),
            is_wide.then(|| faint(look, format!("{} dB", app.volume_db)).width(44)),
            outputs(app, if is_wide { 200.0 } else { 130.0 }),
            match (is_alone, app.preferences.light) {
                (false, _) => action(look, "Keys", Message::Show(Some(Dialog::Shortcuts))),
                (true, is_light) => action(look, if is_light { "Dark" } else { "Light" }, Message::ToggleTheme),
            },
        ];
        row.spacing(6).padding([0, 10]).height(Fill).align_y(Center).into()
    });
    container(bar).height(TOP_BAR).into()
}

pub fn headset_button(app: &App) -> Option<Button<'_, Message>> {
    let is_in = app.page.head == Head::Headset;
    let (label, head) = if is_in { ("Leave VR", Head::OfPatch) } else { ("Enter VR", Head::Headset) };
    app.page.has_headset.then(|| action(app.look(), label, Message::ChooseHead(head)))
}

fn outputs(app: &App, width: f32) -> View<'_> {
    let current = Output { id: Some(String::new()), label: app.snapshot.sound.device.clone() };
    let list = pick_list(&app.devices[..], Some(current), |output| Message::Device(output.id));
    let list = list.style(drop_down(app.look(), &app.snapshot.sound.device)).on_open(Message::ListDevices);
    list.text_size(14).padding([4, 8]).width(width).into()
}

pub fn status(app: &App) -> View<'_> {
    const NOTICEABLE_S: f64 = 0.5;
    let (look, sound) = (app.look(), &app.snapshot.sound);
    let (notice, colour) = match &app.notice {
        _ if app.loading_since_s.is_some_and(|since_s| app.now_s() - since_s > NOTICEABLE_S) => {
            ("Loading… The last patch plays meanwhile.", look.warning)
        }
        (_, notice) if notice.is_empty() && app.panel.is_alone => {
            ("Tab goes from control to control, and the arrow keys change one. Space is sound on or off.", look.faint)
        }
        (_, notice) if notice.is_empty() => {
            ("Double-click the canvas to add a node. Right-click anything for its menu.", look.faint)
        }
        (Tone::Fine, notice) => (&**notice, look.text),
        (Tone::Warning, notice) => (&**notice, look.warning),
        (Tone::Failure, notice) => (&**notice, look.error),
    };
    let alarm = if sound.dropouts > 0 { look.warning } else { look.faint };
    let row = row![
        container(text(notice).size(SMALL).color(colour).wrapping(text::Wrapping::None)).width(Fill).clip(true),
        space().width(8),
        faint(look, format!("{} Hz · buffer {} · load {:.0} % ·", sound.rate, sound.buffer, 100.0 * sound.load)),
        faint(look, format!("dropouts {}", sound.dropouts)).color(alarm),
    ];
    row.spacing(4).padding([0, 10]).height(STATUS_BAR).align_y(Center).into()
}
