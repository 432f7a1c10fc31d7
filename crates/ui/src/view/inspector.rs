//! The selected nodes' parameters, each with a control that is chosen from its declaration.

use super::parts::{action, choice, explained, faint, field};
use super::{View, overview, problems};
use crate::app::App;
use crate::control::Taper;
use crate::look::{SMALL, shortened};
use crate::menu::About;
use crate::message::{Field, Message};
use document::{Jack, write, written_for};
use iced::widget::{
    Column, Row, column, container, mouse_area, row, scrollable, slider, space, text, text_input, toggler,
};
use iced::{Center, Fill};
use node::{ParamSpec, ParamType, Tone, Value, WireType};
use patch::graph::{End, GraphNode};
use patch::{Form, Syntax};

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
    let row = |spec| {
        let first = Param::new(app, nodes[0], spec);
        let differs = nodes.iter().any(|node| Param::new(app, node, spec).text() != first.text());
        Param { differs, is_of_several: true, ..first }.view()
    };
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
        .extend(kind.iter().flat_map(|kind| &kind.params).filter(is_of_use).map(|spec| Param::new(app, node, spec).view()))
        .extend(args(app, node))
        .push(node.inside.as_ref().map(|_| action(look, "Go inside", Message::Enter(name.clone()))))
        .push(Row::with_children(bangs).spacing(6))
        .push(kind.map(|kind| faint(look, kind.help[kind.summary().len()..].trim())))
}

/// A subpatch's args, and the inlets that can be given a value.
fn args<'a>(app: &'a App, node: &'a GraphNode) -> Vec<View<'a>> {
    let Some(inside) = &node.inside else { return Vec::new() };
    let declared = inside.args.iter().map(|arg| (arg.name.text(), as_typed(&arg.value)));
    let inlets = node.ports.inlets.iter().filter(|port| matches!(port.wire, WireType::Number | WireType::Positions));
    let row = |(name, default): (&'a str, String)| {
        let jack = Jack { node: node.text.name.clone(), port: name.into() };
        let menu = Message::OpenMenu(About::Control(jack.clone()));
        let field =
            field(app, Field::Parameter(jack), written_for(node, name).map(as_typed).unwrap_or_default(), &default);
        mouse_area(row![text(shortened(name, 16)).size(14).width(109), field].align_y(Center))
            .on_right_press(menu)
            .into()
    };
    declared.chain(inlets.map(|port| (&*port.name, String::new()))).map(row).collect()
}

/// On one line, and text with no quotes.
fn as_typed(value: &Syntax) -> String {
    let lines = value.place.text().split('\n').map(|line| line.split(" //").next().unwrap_or_default().trim());
    if let Form::Text(text) = &value.form { text.clone() } else { lines.collect::<Vec<_>>().join(" ") }
}

struct Param<'a> {
    app: &'a App,
    node: &'a GraphNode,
    spec: &'a ParamSpec,
    jack: Jack,
    written: Option<&'a Syntax>,
    is_of_several: bool,
    /// Whether the selected nodes have different values.
    differs: bool,
}

impl<'a> Param<'a> {
    fn new(app: &'a App, node: &'a GraphNode, spec: &'a ParamSpec) -> Self {
        let written = node.text.field(spec.name).map(|field| &field.value);
        Self {
            app,
            node,
            spec,
            jack: Jack::new(&node.text.name, spec.name),
            written,
            is_of_several: false,
            differs: false,
        }
    }

    fn view(self) -> View<'a> {
        let (look, wanted) = (self.app.look(), &self.spec.param_type);
        let is_one_word =
            self.written.is_none_or(|value| matches!(value.form, Form::Word(_))) && self.spec.default != Some("[]");
        let control = match wanted {
            _ if let Some(feeder) = self.feeder() => faint(look, format!("wired from {feeder}")).into(),
            // A slider or a switch would not know where to stand.
            _ if self.text().starts_with("Arg(") => self.field().into(),
            ParamType::Bool => {
                let (app, jack) = (self.app, self.jack.clone());
                let toggled = move |on: bool| Message::Edit(app.setting(&jack, Some(on.to_string())));
                let toggler = toggler(self.text() == "true" && !self.differs).size(20).on_toggle(toggled);
                row![toggler, self.differs.then(|| faint(look, "differs"))].spacing(8).align_y(Center).into()
            }
            ParamType::Choice(_) | ParamType::List(_) if is_one_word && !wanted.choices().is_empty() => self.choices(),
            ParamType::Number | ParamType::Whole => self.number(),
            ParamType::List(item) if **item == ParamType::Number && self.text().parse::<f64>().is_ok() => self.number(),
            // One line would run a script's comments into its code.
            _ if self.written.is_some_and(|value| matches!(&value.form, Form::Text(text) if text.contains('\n'))) => {
                self.open_text()
            }
            _ if self.spec.is_long => row![self.field(), self.open_text()].spacing(6).into(),
            ParamType::Optional(inner) if matches!(**inner, ParamType::Number | ParamType::Whole) => self.number(),
            ParamType::Either(_)
                if wanted.holds(&ParamType::File) && self.spec.wire.is_some() && self.text().parse::<f64>().is_ok() =>
            {
                row![self.number(), action(look, "File", Message::Browse(self.jack.clone())).padding([3, 8])].into()
            }
            _ if wanted.holds(&ParamType::File) && !self.is_of_several => {
                row![self.field(), action(look, "Choose", Message::Browse(self.jack.clone())).padding([3, 8])]
                    .spacing(6)
                    .into()
            }
            _ => {
                row![self.field(), (!self.spec.unit.is_empty()).then(|| self.unit())].spacing(6).align_y(Center).into()
            }
        };
        let choices = wanted.choices().iter().map(|(name, help)| format!("\n{name}:{help}"));
        let help = format!("{}{}", self.spec.help, choices.collect::<String>());
        let label = text(shortened(self.spec.name, 16)).size(14).width(106);
        let row = row![explained(look, label, help), space().height(25), control].spacing(3).align_y(Center);
        mouse_area(row).on_right_press(Message::OpenMenu(About::Control(self.jack))).into()
    }

    fn feeder(&self) -> Option<&'a str> {
        let graph = self.app.document.graph();
        let inlet = End { node: graph.find(&self.jack.node)?, port: self.node.inlet_index(self.spec.name)? };
        graph.feeding(inlet).next().map(|link| &*graph.nodes[link.from.node].text.name)
    }

    fn text(&self) -> &'a str {
        self.written.map_or(self.spec.default.unwrap_or_default(), |value| value.place.text())
    }

    /// A slider that started from the written number would jump.
    fn number_set(&self) -> Option<String> {
        let set = self.app.reading(&self.jack.node)?.number_set(self.spec.name)?;
        self.text().parse::<f64>().is_ok().then(|| write::number(set, 3))
    }

    fn field(&self) -> text_input::TextInput<'a, Message> {
        let current = self.number_set().or(self.written.map(as_typed)).filter(|_| !self.differs).unwrap_or_default();
        let if_empty = if self.differs { "differs" } else { self.spec.default.unwrap_or("required").trim_matches('"') };
        field(self.app, Field::Parameter(self.jack.clone()), current, if_empty)
    }

    fn open_text(&self) -> View<'a> {
        action(self.app.look(), "Edit", Message::OpenText(self.jack.clone())).padding([3, 8]).into()
    }

    fn unit(&self) -> View<'a> {
        text(self.spec.unit).size(SMALL).color(self.app.look().faint).width(24).into()
    }

    fn choices(&self) -> View<'a> {
        let button = |&(name, _): &(&'a str, &str)| {
            let chosen = Message::Edit(self.app.setting(&self.jack, Some(name.into())));
            choice(self.app.look(), text(name).size(14), name == self.text() && !self.differs, chosen)
                .padding([3, 8])
                .into()
        };
        Row::with_children(self.spec.param_type.choices().iter().map(button)).spacing(4).wrap().into()
    }

    fn number(&self) -> View<'a> {
        let taper = Taper::of(self.node, self.spec);
        let slider = taper.map_or_else(|| space().width(Fill).into(), |taper| self.slider(taper));
        row![slider, self.field().width(66), self.unit()].spacing(6).align_y(Center).into()
    }

    /// A live parameter follows the hand. A setting would be built again at each step, so it waits for the release.
    fn slider(&self, taper: Taper) -> View<'a> {
        let (app, jack, is_live) = (self.app, self.jack.clone(), self.spec.wire.is_some());
        let typed = app.drafted(&Field::Parameter(jack.clone())).cloned();
        // A number that is left out sets no limit.
        let share =
            typed.or(self.number_set()).as_deref().unwrap_or(self.text()).parse().map_or(1.0, |now| taper.share(now));
        let moved = move |share| match write::number(taper.value(share), 12) {
            written if is_live => Message::Gesture(app.setting(&jack, Some(written))),
            written => Message::Draft(Field::Parameter(jack.clone()), written),
        };
        let slider = slider(0.0..=1.0, share, moved).step(1.0 / 360.0);
        slider.on_release(if is_live { Message::EndGesture } else { Message::CommitDraft }).into()
    }
}
