//! The lists and questions that open over the window.

use super::parts::{action, card, choice, faint, filled, padding};
use super::{TEXT_FIELD, View};
use crate::actions::LESSONS;
use crate::app::App;
use crate::keys;
use crate::message::{Destination, Dialog, Message, PathPurpose};
use document::{Orphan, Side};
use iced::widget::{
    Column, Row, center, column, container, mouse_area, opaque, row, scrollable, space, text, text_input,
};
use iced::{Color, Fill};
use session::builtin;

pub fn view(app: &App) -> Option<View<'_>> {
    let (width, content) = match &app.dialog {
        _ if app.document.is_in_conflict() => (560, conflict(app)),
        None => return None,
        Some(Dialog::Picker(purpose)) => (760, super::picker::picker(app, purpose)),
        Some(Dialog::Patches) => (760, patches(app)),
        Some(Dialog::Shortcuts) => (1240, shortcuts(app)),
        Some(Dialog::Export(form)) => (680, super::export::view(app, form)),
        Some(Dialog::Unsaved(_)) => (480, unsaved(app)),
        Some(Dialog::Recovered(orphan)) => (560, recovered(app, orphan)),
        Some(Dialog::Path { purpose, typed, complaint, .. }) => (680, path(app, purpose, typed, complaint)),
    };
    let card = container(content.spacing(12)).max_width(width).padding(18).style(card(app.look()));
    let shade = center(opaque(card)).padding(16).style(filled(Color::BLACK.scale_alpha(0.5)));
    Some(opaque(mouse_area(shade).on_press(Message::Show(None))))
}

pub fn titled<'a>(title: impl text::IntoFragment<'a>) -> Column<'a, Message> {
    column![text(title).size(19)]
}

/// The buttons of the dialog that is open. The last is the one that Enter or habit would choose.
pub fn answers_now(app: &App) -> Vec<(&'static str, Message)> {
    let cancel = ("Cancel", Message::Show(None));
    match &app.dialog {
        _ if app.document.is_in_conflict() => {
            vec![("The file's", Message::Settle(Side::File)), ("The canvas's", Message::Settle(Side::Canvas))]
        }
        Some(Dialog::Patches) if app.is_phone => vec![cancel],
        Some(Dialog::Patches) => vec![
            ("New", Message::Leave(Destination::Builtin(builtin::EMPTY.into()))),
            ("Export", Message::AskExport),
            ("Save as", Message::AskPath(PathPurpose::SaveAs { then: None })),
            ("Open a file", Message::AskPath(PathPurpose::Open)),
        ],
        Some(Dialog::Export(_)) => vec![cancel, ("Export", Message::Export)],
        Some(Dialog::Unsaved(_)) => {
            vec![cancel, ("Discard the edits", Message::DiscardAndLeave), ("Save", Message::SaveAndLeave)]
        }
        Some(Dialog::Recovered(_)) => vec![
            ("Later", Message::Show(None)),
            ("Discard them", Message::Recover(false)),
            ("Restore", Message::Recover(true)),
        ],
        Some(Dialog::Path { purpose: PathPurpose::Open, .. }) => {
            vec![cancel, ("Browse", Message::BrowsePath), ("Open", Message::AcceptPath)]
        }
        // A page saves in its own storage, for which the system has no dialog.
        Some(Dialog::Path { .. }) if app.host.browser().is_some() => vec![cancel, ("Save", Message::AcceptPath)],
        Some(Dialog::Path { .. }) => vec![cancel, ("Browse", Message::BrowsePath), ("Save", Message::AcceptPath)],
        _ => Vec::new(),
    }
}

pub fn answers(app: &App) -> Row<'_, Message> {
    let answers = answers_now(app).into_iter().rev().enumerate().rev();
    let answer = |(from_last, (label, message))| {
        choice(app.look(), text(label), from_last == app.answer_from_last, message)
            .padding(padding(app, [6, 14]))
            .into()
    };
    row![space().width(Fill)].extend(answers.map(answer)).spacing(8)
}

fn patches(app: &App) -> Column<'_, Message> {
    let look = app.look();
    let group = |heading, entries: Vec<(String, Destination)>| {
        let is_empty = entries.is_empty();
        let buttons = entries.into_iter().map(|(label, destination)| {
            action(look, label, Message::Leave(destination)).padding(padding(app, [4, 10])).into()
        });
        (!is_empty).then(|| column![faint(look, heading), Row::with_children(buttons).spacing(5).wrap()].spacing(5))
    };
    let names = builtin::names();
    let builtins = |folder: &str| {
        let within =
            names.iter().filter_map(|name| Some((name, name.strip_prefix(folder).filter(|rest| !rest.contains('/'))?)));
        within.map(|(name, label)| (label.to_owned(), Destination::Builtin(name.clone()))).collect()
    };
    let recent = app.preferences.recent.iter().map(|path| {
        let [name, folder] =
            [Some(&**path), path.parent()].map(|part| part.and_then(|part| part.file_name()).unwrap_or_default());
        (format!("{}/{}", folder.display(), name.display()), Destination::File(app.host.platform().path(path)))
    });
    let groups = column![
        app.host.in_plugin().and_then(|_| group("For a track", builtins("plugin/"))),
        group("New, from a starter", builtins("starters/")),
        group("Lessons", builtins(LESSONS)),
        group("Built in", builtins("")),
        group("Recent", recent.collect()),
        group("Renderers, to use in a Sub", builtins("renderers/")),
        group("Help, one for each node", builtins("help/"))
    ];
    let list = container(scrollable(groups.spacing(14)).spacing(6));
    titled("Patches").push(if app.is_phone { list.height(Fill) } else { list.max_height(400) }).push(answers(app))
}

fn shortcuts(app: &App) -> Column<'_, Message> {
    let keys = keys::shortcuts().into_iter().filter(|(keys, ..)| app.has_key(keys));
    let habits = app.host.habits();
    let keys = keys.map(|(keys, does, _)| (keys::label(keys, habits.is_mac), does));
    let gestures = keys::GESTURES.into_iter().chain(habits.takes_drops.then_some(keys::DROPPING));
    let gestures = gestures.map(|(gesture, does)| (gesture.to_owned(), does));
    let keys_text = |keys: String| text(keys).size(14).color(app.look().accent);
    let does_text = |does| text(does).size(14).wrapping(text::Wrapping::None);
    let line = |width| move |(keys, does)| row![keys_text(keys).width(width), does_text(does)].into();
    let mut keys: Vec<View> = keys.map(line(92)).collect();
    let third = keys.len().div_ceil(3);
    let columns =
        [keys.drain(..third).collect(), keys.drain(..third).collect(), keys, gestures.map(line(146)).collect()];
    titled("Keys and mouse").push(scrollable(
        Row::with_children(columns.map(|lines| Column::from_vec(lines).spacing(6).into())).spacing(14).wrap(),
    ))
}

fn unsaved(app: &App) -> Column<'_, Message> {
    titled("Save your edits?")
        .push(text(format!("{} has edits that are not saved.", app.document.file().name)))
        .push(answers(app))
}

fn recovered<'a>(app: &'a App, orphan: &Orphan) -> Column<'a, Message> {
    let since =
        if orphan.is_outdated() { " The file has been saved since, and they take the place of that." } else { "" };
    let story = format!("earpatch ended while {} had edits that were not saved.{since}", app.document.file().name);
    titled("Restore your edits?").push(text(story)).push(answers(app))
}

fn conflict(app: &App) -> Column<'_, Message> {
    let story = format!(
        "{} was saved by another program while it had edits here. Which version should it be? The other is kept beside it, in a new file.",
        app.document.file().name
    );
    titled("Both have changed").push(text(story)).push(answers(app))
}

fn path<'a>(app: &'a App, purpose: &PathPurpose, typed: &str, complaint: &'a str) -> Column<'a, Message> {
    let title = if *purpose == PathPurpose::Open { "Open a patch" } else { "Save the patch as" };
    let field = text_input("", typed).id(TEXT_FIELD).padding(8).on_input(Message::TypePath);
    titled(title)
        .push(field.on_submit(Message::AcceptPath))
        .push((!complaint.is_empty()).then(|| text(complaint).color(app.look().warning)))
        .push(answers(app))
}
