//! The pane with the selected nodes' parameters.

use super::parameter::{Param, as_typed};
use super::parts::{action, explained, faint, field};
use super::{View, overview, problems};
use crate::app::App;
use crate::look::shortened;
use crate::menu::About;
use crate::message::{Field, Message};
use document::{Jack, written_for};
use iced::widget::{Column, Row, column, container, mouse_area, row, scrollable, text};
use iced::{Center, Fill};
use node::{ParamSpec, Tone, Value, WireType};
use patch::Syntax;
use patch::graph::GraphNode;

pub fn view(app: &App) -> View<'_> {
    let nodes = Vec::from_iter(app.board.selected().filter_map(|index| app.document.graph().nodes.get(index)));
    let content = match nodes[..] {
        [] => overview::view(app),
        [node] => of_node(app, node),
        _ => of_several(app, &nodes),
    };
    // Notes come and go below the fields, so that those hold still.
    let notes = app.selection.only_node().map(|name| notes(app, name));
    column![scrollable(content.spacing(7).padding([10, 14]).width(Fill)).height(Fill), notes].into()
}

fn notes<'a>(app: &'a App, name: &String) -> Column<'a, Message> {
    let (look, problems) = (app.look(), problems::all(app).into_iter());
    let problems = problems.filter(|problem| problem.node.as_ref() == Some(name)).take(2);
    let problems = problems.map(|problem| (problem.text, if problem.is_error { look.error } else { look.warning }));
    let status = app.reading(name).and_then(|node| node.status.clone()).filter(|(tone, _)| *tone == Tone::Fine);
    let notes = problems.chain(status.map(|(_, text)| (text, look.good)));
    column(notes.map(|(text, colour)| row![faint(look, text).color(colour)].padding([2, 14]).into()))
}

/// The parameters that all of them have.
fn of_several<'a>(app: &'a App, nodes: &[&'a GraphNode]) -> Column<'a, Message> {
    let specs = |node: &'a GraphNode| node.kind.iter().flat_map(|kind| &kind.params);
    let is_shared = |spec: &&ParamSpec| {
        let is_alike = |other: &ParamSpec| other.name == spec.name && other.param_type == spec.param_type;
        !spec.is_long && nodes.iter().all(|node| specs(node).any(is_alike))
    };
    let row = |spec| Param::of_several(app, nodes, spec).view();
    let rows = Vec::from_iter(specs(nodes[0]).filter(is_shared).map(row));
    let note =
        if rows.is_empty() { "They have no parameter in common." } else { "A change here is made in all of them." };
    column![text(format!("{} boxes", nodes.len())).size(16), faint(app.look(), note)].extend(rows)
}

fn of_node<'a>(app: &'a App, node: &'a GraphNode) -> Column<'a, Message> {
    let (look, name, kind) = (app.look(), &node.text.name, node.kind.as_ref());
    let heading = row![
        field(app, Field::Name(name.clone()), name.clone(), "").size(16).width(130),
        container(text(node.text.kind.text()).size(16).wrapping(text::Wrapping::None)).width(Fill).clip(true),
        action(look, "Replace", Message::AskReplacement),
        action(look, "Help", kind.map(|_| Message::ToggleHelp)),
    ];
    // An inline subpatch is edited from inside, and has no file.
    let is_inline = node.inside.as_ref().is_some_and(|inside| inside.file.is_none());
    let is_of_use = |spec: &&ParamSpec| spec.name != "patch" && !(is_inline && spec.name == "file");
    let bangs = node.ports.inlets.iter().filter(|port| port.wire == WireType::Bang).map(|port| {
        let bang = Message::Send(Jack { node: name.clone(), port: port.name.clone() }, Value::None);
        let menu = Message::OpenMenu(About::Control(Jack::new(name, &port.name)));
        explained(look, mouse_area(action(look, &port.name, bang)).on_right_press(menu), &port.help)
    });
    column![heading.spacing(8).align_y(Center)]
        .push(kind.map(|kind| faint(look, kind.summary())))
        .extend(
            kind.iter().flat_map(|kind| &kind.params).filter(is_of_use).map(|spec| Param::new(app, node, spec).view()),
        )
        .extend(args(app, node))
        .push(node.inside.as_ref().map(|_| action(look, "Go inside", Message::Enter(name.clone()))))
        .push(Row::with_children(bangs).spacing(6))
        .push(kind.map(|kind| faint(look, kind.help[kind.summary().len()..].trim())))
}

/// A subpatch's args, and the inlets that can be given a value.
fn args<'a>(app: &'a App, node: &'a GraphNode) -> Vec<View<'a>> {
    let Some(inside) = &node.inside else { return Vec::new() };
    let declared = inside.args.iter().map(|arg| (arg.name.text(), Some(&arg.value)));
    let inlets = node.ports.inlets.iter().filter(|port| matches!(port.wire, WireType::Number | WireType::Positions));
    let inlets = inlets.filter(|port| !inside.args.iter().any(|arg| arg.is_called(&port.name)));
    let row = |(name, default): (&'a str, Option<&'a Syntax>)| {
        let jack = Jack::new(&node.text.name, name);
        if let Some(control) = app.control(&jack) {
            return Param::of_subpatch(app, node, control, default).view();
        }
        let written = written_for(node, name).map(as_typed).unwrap_or_default();
        let field = field(app, Field::Parameter(jack), written, &default.map(as_typed).unwrap_or_default());
        let row = row![text(shortened(name, 16)).size(14).width(109), field].align_y(Center);
        mouse_area(row).on_right_press(Message::OpenMenu(About::Control(Jack::new(&node.text.name, name)))).into()
    };
    declared.chain(inlets.map(|port| (&*port.name, None))).map(row).collect()
}
