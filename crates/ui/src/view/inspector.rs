//! The selected node's parameters, each with a control that is chosen from its declaration.

use super::parts::{action, choice, explained, faint};
use super::{View, overview, problems};
use crate::app::App;
use crate::look::{SMALL, shortened};
use crate::message::Message;
use document::{Command, Jack, write, written_for};
use iced::widget::{Column, Row, column, row, scrollable, slider, space, text, text_input, toggler};
use iced::{Center, Fill};
use node::{ParamSpec, ParamType, Tone, Value, WireType};
use patch::graph::{End, GraphNode};
use patch::{Form, Syntax};

/// A range wider than this is a limit, not something to slide over.
const WIDEST_SLIDER: f64 = 2000.0;

pub fn view(app: &App) -> View<'_> {
    let node = app.selection.only_node().and_then(|name| app.document.node(name));
    let content = node.map_or_else(|| overview::view(app), |node| of_node(app, node));
    scrollable(content.spacing(7).padding([10, 14])).height(Fill).into()
}

fn of_node<'a>(app: &'a App, node: &'a GraphNode) -> Column<'a, Message> {
    let (look, name, kind) = (app.look(), &node.text.name, node.kind.as_ref());
    let has_help = kind.and_then(|kind| session::builtin::help_for(kind.name)).is_some();
    let heading = row![
        field(app, Jack { node: name.clone(), port: String::new() }, name.clone(), "").size(16).width(130),
        text(node.text.kind.text()).size(16).width(Fill),
        action(look, "Replace", Message::AskReplacement),
        action(look, "Help", has_help.then_some(Message::OpenHelp)),
    ];
    let own_problems = problems::all(app).into_iter().filter(|problem| problem.node.as_ref() == Some(name));
    let notes = own_problems
        .map(|problem| faint(look, problem.text).color(if problem.is_error { look.error } else { look.warning }));
    let status = app.reading(name).and_then(|node| node.status.clone()).filter(|(tone, _)| *tone == Tone::Fine);
    let bangs = node.ports.inlets.iter().filter(|port| port.wire == WireType::Bang).map(|port| {
        let bang = Message::Send(Jack { node: name.clone(), port: port.name.clone() }, Value::None);
        explained(look, action(look, &port.name, bang), &port.help)
    });
    column![heading.spacing(8).align_y(Center)]
        .push(kind.map(|kind| faint(look, kind.summary())))
        // One child however many notes there are, because the keyboard's focus stays with a child's index.
        .push(
            Column::with_children(notes.map(View::from))
                .push(status.map(|(_, text)| faint(look, text).color(look.good)))
                .width(Fill),
        )
        .extend(kind.iter().flat_map(|kind| &kind.params).map(|spec| Param::new(app, node, spec).view()))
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
        let field = field(app, jack, written_for(node, name).map(as_typed).unwrap_or_default(), &default);
        row![text(shortened(name, 16)).size(14).width(109), field].align_y(Center).into()
    };
    declared.chain(inlets.map(|port| (&*port.name, String::new()))).map(row).collect()
}

/// On one line, and text with no quotes.
fn as_typed(value: &Syntax) -> String {
    let lines = value.place.text().split('\n').map(|line| line.split(" //").next().unwrap_or_default().trim());
    if let Form::Text(text) = &value.form { text.clone() } else { lines.collect::<Vec<_>>().join(" ") }
}

/// A text field that shows what is being typed in it, and else `current`.
fn field<'a>(app: &'a App, jack: Jack, current: String, placeholder: &str) -> text_input::TextInput<'a, Message> {
    let shown =
        app.draft.as_ref().filter(|(typed_in, _)| *typed_in == jack).map_or(current, |(_, typed)| typed.clone());
    let input = text_input(placeholder, &shown).on_input(move |typed| Message::Draft(jack.clone(), typed));
    input.on_submit(Message::CommitDraft).size(14).padding([3, 6])
}

struct Param<'a> {
    app: &'a App,
    node: &'a GraphNode,
    spec: &'a ParamSpec,
    jack: Jack,
    written: Option<&'a Syntax>,
}

impl<'a> Param<'a> {
    fn new(app: &'a App, node: &'a GraphNode, spec: &'a ParamSpec) -> Self {
        let written = node.text.field(spec.name).map(|field| &field.value);
        Self { app, node, spec, jack: Jack { node: node.text.name.clone(), port: spec.name.into() }, written }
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
                let jack = self.jack.clone();
                let toggled = move |on: bool| Message::Edit(vec![Command::set(&jack.node, &jack.port, on)]);
                toggler(self.text() == "true").size(20).on_toggle(toggled).into()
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
            _ if wanted.holds(&ParamType::File) => {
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
        row![explained(look, label, help), space().height(25), control].spacing(3).align_y(Center).into()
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
        let current = self.number_set().or(self.written.map(as_typed)).unwrap_or_default();
        field(self.app, self.jack.clone(), current, self.spec.default.unwrap_or("required").trim_matches('"'))
    }

    fn open_text(&self) -> View<'a> {
        action(self.app.look(), "Edit", Message::OpenText(self.jack.clone())).padding([3, 8]).into()
    }

    fn unit(&self) -> View<'a> {
        text(self.spec.unit).size(SMALL).color(self.app.look().faint).width(24).into()
    }

    fn choices(&self) -> View<'a> {
        let button = |&(name, _): &(&'a str, &str)| {
            let chosen = Message::Edit(vec![Command::set(&self.jack.node, &self.jack.port, name)]);
            choice(self.app.look(), text(name).size(14), name == self.text(), chosen).padding([3, 8]).into()
        };
        Row::with_children(self.spec.param_type.choices().iter().map(button)).spacing(4).wrap().into()
    }

    fn number(&self) -> View<'a> {
        let span = self.spec.slider.or(self.spec.range.filter(|(least, most)| most - least <= WIDEST_SLIDER));
        let slider = span.map_or_else(|| space().width(Fill).into(), |span| self.slider(span));
        row![slider, self.field().width(66), self.unit()].spacing(6).align_y(Center).into()
    }

    /// A live parameter follows the hand. A setting would be built again at each step, so it waits for the release.
    fn slider(&self, (least, most): (f64, f64)) -> View<'a> {
        let (jack, is_live, is_whole) =
            (self.jack.clone(), self.spec.wire.is_some(), self.spec.param_type.holds(&ParamType::Whole));
        let typed = self.app.draft.as_ref().filter(|(typed_in, _)| *typed_in == jack).map(|(_, typed)| &**typed);
        // A number that is left out sets no limit.
        let value =
            typed.or(self.number_set().as_deref()).unwrap_or(self.text()).parse().unwrap_or(most).clamp(least, most);
        let is_logarithmic = least > 0.0 && most / least >= 100.0 && !is_whole;
        let [to_slider, from_slider]: [fn(f64) -> f64; 2] =
            if is_logarithmic { [f64::ln, f64::exp] } else { [|x| x; 2] };
        let moved = move |position| {
            let value = from_slider(position);
            let size = if is_logarithmic { value * 10.0 } else { most - least };
            let written = write::number(value, if is_whole { 0 } else { (3 - size.log10().ceil() as i32).max(0) });
            if is_live {
                Message::Gesture(vec![Command::set(&jack.node, &jack.port, written)])
            } else {
                Message::Draft(jack.clone(), written)
            }
        };
        let (from, to) = (to_slider(least), to_slider(most));
        let slider = slider(from..=to, to_slider(value), moved).step(if is_whole { 1.0 } else { (to - from) / 360.0 });
        slider.on_release(if is_live { Message::EndGesture } else { Message::CommitDraft }).into()
    }
}
