//! The dialog that asks what to export.

use super::TEXT_FIELD;
use super::dialogs::{answers, titled};
use super::parts::{choice, faint};
use crate::actions::ExportForm;
use crate::app::App;
use crate::message::{Dialog, Message};
use dsp::speakers::Layout;
use iced::Center;
use iced::widget::{Column, Row, row, text, text_input};
use session::ExportKind;

pub const KINDS: [(&str, ExportKind); 4] = [
    ("Binaural", ExportKind::Binaural),
    ("AmbiX", ExportKind::AmbiX),
    ("Loudspeakers", ExportKind::Speakers),
    ("ADM", ExportKind::Adm),
];

pub fn view<'a>(app: &'a App, form: &'a ExportForm) -> Column<'a, Message> {
    let look = app.look();
    let changed = |form: ExportForm| {
        Message::Show(Some(Dialog::Export(ExportForm { complaint: String::new(), may_replace: false, ..form })))
    };
    let option = |label, is_on, new: Option<ExportForm>| choice(look, text(label).size(14), is_on, new.map(changed));
    let line = |label, content: Row<'a, Message>| {
        row![faint(look, label).width(90), content.spacing(5).align_y(Center).wrap()].align_y(Center)
    };
    let kinds =
        KINDS.map(|(label, kind)| option(label, kind == form.kind, Some(ExportForm { kind, ..form.clone() })).into());
    let layouts = Layout::NAMES
        .map(|layout| option(layout, layout == form.layout, Some(ExportForm { layout, ..form.clone() })).into());
    let span = |label, is_loop: bool| {
        let can_be = !is_loop || app.snapshot.clock.looped.is_some();
        option(label, is_loop == form.is_loop, can_be.then(|| ExportForm { is_loop, ..form.clone() }))
    };
    let seconds = text_input("to its end", &form.seconds)
        .on_input(move |seconds| changed(ExportForm { seconds, ..form.clone() }));
    let length = (!form.is_loop).then(|| row![seconds.size(14).width(90), faint(look, "s")].spacing(5).align_y(Center));
    let path =
        text_input("", &form.path).id(TEXT_FIELD).on_input(move |path| changed(ExportForm { path, ..form.clone() }));
    let note = match form.kind {
        ExportKind::Binaural => "For headphones. A live tracker is at rest, and faces ahead.",
        ExportKind::AmbiX => "The patch's sound field, or else its sources encoded at third order.",
        ExportKind::Speakers => "A patch that has loudspeakers of its own keeps those.",
        ExportKind::Adm => "The sources as objects, with their movements and with no room.",
    };
    titled("Export")
        .push(line("As", Row::with_children(kinds)))
        .push((form.kind == ExportKind::Speakers).then(|| line("Layout", Row::with_children(layouts))))
        .push(line("What", row![span("The whole piece", false), span("The loop", true), length]))
        .push(row![faint(look, "To").width(90), path.on_submit(Message::Export)].align_y(Center))
        .push(faint(look, note))
        .push(app.host.browser().map(|_| faint(look, "When it is done, download it from Files.")))
        .push((!form.complaint.is_empty()).then(|| text(&form.complaint).color(look.warning)))
        .push(answers(app))
}
