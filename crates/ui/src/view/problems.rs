//! The list of what is wrong, under the canvas.

use super::parts::{action, filled};
use super::{PROBLEM_ROW, View};
use crate::actions::Arranging;
use crate::app::App;
use crate::look::mix;
use crate::menu::Entry;
use crate::message::Message;
use crate::selection::Selection;
use document::{Command, Jack};
use iced::widget::{Column, button, container, row, scrollable, text};
use iced::{Center, Fill};
use node::{ParamSpec, ParamType, Role, Tone};
use patch::Diagnostic;

const MOST_LISTED: usize = 50;

pub struct Problem {
    pub is_error: bool,
    /// The box on the canvas that has it.
    pub node: Option<String>,
    /// Where it is, for the list.
    place: String,
    pub text: String,
    remedy: Option<(&'static str, Message)>,
}

/// Errors first.
pub fn all(app: &App) -> Vec<Problem> {
    let found = app.diagnostics.iter().map(|diagnostic| {
        let Diagnostic { place, cause, fix, node, .. } = diagnostic;
        let file = if place.source.text == app.document.text() {
            ""
        } else {
            place.source.name.rsplit('/').next().unwrap_or_default()
        };
        let line = format!("{file} line {}", place.line_and_column().0).trim_start().to_owned();
        Problem {
            is_error: diagnostic.is_error(),
            node: node.as_ref().and_then(|full| app.box_of(full)).map(Into::into),
            place: [node.clone(), Some(line)].into_iter().flatten().collect::<Vec<_>>().join(", "),
            text: fix.as_ref().map_or(cause.clone(), |fix| format!("{cause}; {fix}")),
            remedy: remedy(app, diagnostic),
        }
    });
    let statuses = app.playing.nodes.iter().filter_map(|node| {
        let (name, reading) = app.snapshot.nodes.get_key_value(&node.text.name)?;
        let (tone, text) = reading.status.clone().filter(|(tone, _)| *tone != Tone::Fine)?;
        let (is_error, node) = (tone == Tone::Failure, app.box_of(name).map(Into::into));
        Some(Problem { is_error, node, place: name.clone(), text, remedy: None })
    });
    let mut problems: Vec<Problem> = found.take(MOST_LISTED).chain(statuses).chain(outside_the_room(app)).collect();
    problems.sort_by_key(|problem| !problem.is_error);
    problems
}

/// A wall, a path or OSC can leave sources there between one load and the next.
fn outside_the_room(app: &App) -> Option<Problem> {
    let (room, [low, high]) = app.scene.room.as_ref()?;
    let is_told = app.diagnostics.iter().any(|found| found.node.as_ref() == Some(room));
    let outside = app.scene.sources.iter().filter(|source| source.at.clamp(*low, *high).distance(source.at) > 0.01);
    let names = Vec::from_iter(outside.take(8).map(|source| &*source.label));
    (!names.is_empty() && !is_told).then(|| Problem {
        is_error: false,
        node: app.box_of(room).map(Into::into),
        place: room.clone(),
        text: format!("outside the room, and held at its wall: {}", names.join(", ")),
        remedy: None,
    })
}

fn remedy(app: &App, diagnostic: &Diagnostic) -> Option<(&'static str, Message)> {
    let running = diagnostic.node.as_ref().and_then(|name| app.snapshot.nodes.get(name));
    if app.host.browser().is_none() && running.is_some_and(|node| node.outline.wants_to_send) {
        return Some(("Allow it to send", Message::AllowSend));
    }
    let shown = diagnostic.node.as_ref().and_then(|name| app.document.node(app.name_here(name)?));
    if let Some(node) = shown.filter(|node| node.is_resting) {
        let name = node.text.name.clone();
        if matches!(node.role(), Role::Subpatch(_)) {
            return Some(("Make that patch", Message::Arrange(Arranging::MakeSubpatch(name))));
        }
        let is_lacking = |spec: &&ParamSpec| spec.default.is_none() && node.text.field(spec.name).is_none();
        if let Some(spec) = node.kind.as_ref().and_then(|kind| kind.params.iter().find(is_lacking)) {
            let (jack, is_a_file) = (Jack::new(&name, spec.name), spec.param_type.holds(&ParamType::File));
            return Some(if is_a_file {
                ("Choose", Message::Browse(jack))
            } else {
                ("Set it", Message::AskValue(jack))
            });
        }
    }
    // The inspector has no row for a parameter that does not exist.
    if let Some(node) = shown
        && let Some(field) = node.text.params.iter().find(|field| field.name.span == diagnostic.place.span)
        && diagnostic.place.source.text == app.document.text()
    {
        let unset = Command::Set { node: node.text.name.clone(), param: field.name.text().into(), value: None };
        return Some(("Remove it", Message::Edit(vec![unset])));
    }
    // A wire that cannot be drawn cannot be clicked either.
    let (at, document) = (diagnostic.place.span.start, &app.document);
    let chain = document.patch().wires.iter().position(|chain| chain.place.span.contains(&at))?;
    let drawn = document.graph().links.iter().filter(|link| link.written.0 == chain).count();
    let is_broken =
        drawn + 1 < document.patch().wires[chain].stops.len() && diagnostic.place.source.text == document.text();
    is_broken.then(|| ("Remove the wire", Message::Edit(vec![Command::RemoveBrokenWire(at)])))
}

/// For the keyboard.
pub fn remedies(app: &App) -> impl Iterator<Item = Entry> {
    all(app).into_iter().filter_map(|Problem { place, remedy, .. }| {
        remedy.map(|(label, message)| Entry::new(format!("{label}: {place}"), message))
    })
}

pub fn list(app: &App) -> Option<View<'_>> {
    let (look, problems) = (app.look(), all(app));
    let has_errors = problems.first()?.is_error;
    let is_stale = app.diagnostics.iter().any(Diagnostic::is_error) && !app.snapshot.nodes.is_empty();
    let rows = problems.into_iter().enumerate().map(|(index, problem)| {
        let colour = if problem.is_error { look.error } else { look.warning };
        let place = format!("{}: {}", if problem.is_error { "Error" } else { "Warning" }, problem.place);
        let words = row![text(place).size(14).color(colour), text(problem.text).size(14).color(look.text)].spacing(10);
        let select = Message::Select(Selection::Nodes(problem.node.into_iter().collect()));
        let words = button(words).on_press(select).style(button::text).padding([4, 0]).width(Fill);
        let is_offered = |(_, message): &(_, Message)| !app.panel.is_alone || matches!(message, Message::AllowSend);
        let remedy =
            problem.remedy.filter(is_offered).map(|(label, message)| action(look, label, message).padding([1, 8]));
        let note = (index == 0 && is_stale).then(|| text("The last good patch plays on").size(14).color(look.faint));
        row![words, remedy, note].spacing(10).padding([0, 12]).align_y(Center).into()
    });
    let tint = mix(look.panel, if has_errors { look.error } else { look.warning }, 0.1);
    Some(container(scrollable(Column::with_children(rows))).max_height(3.5 * PROBLEM_ROW).style(filled(tint)).into())
}
