//! A row of the inspector, with a control that is chosen from the parameter's declaration.

use super::View;
use super::parts::{action, choice, explained, faint, field};
use crate::app::App;
use crate::control::{Control, Taper};
use crate::look::{SMALL, shortened};
use crate::menu::About;
use crate::message::{Field, Message};
use document::{Jack, write, written_for};
use iced::widget::{Row, column, mouse_area, row, slider, space, text, text_input, toggler};
use iced::{Center, Fill};
use node::{ParamSpec, ParamType};
use patch::graph::GraphNode;
use patch::{Form, Syntax};

/// On one line, and text with no quotes.
pub fn as_typed(value: &Syntax) -> String {
    let lines = value.place.text().split('\n').map(|line| line.split(" //").next().unwrap_or_default().trim());
    if let Form::Text(text) = &value.form { text.clone() } else { lines.collect::<Vec<_>>().join(" ") }
}

pub struct Param<'a> {
    app: &'a App,
    node: &'a GraphNode,
    spec: &'a ParamSpec,
    jack: Jack,
    written: Option<&'a Syntax>,
    default: Option<&'a str>,
    is_of_several: bool,
    /// Whether the selected nodes have different values.
    differs: bool,
}

impl<'a> Param<'a> {
    pub fn new(app: &'a App, node: &'a GraphNode, spec: &'a ParamSpec) -> Self {
        let written = written_for(node, spec.name);
        Self {
            app,
            node,
            spec,
            jack: Jack::new(&node.text.name, spec.name),
            written,
            default: spec.default,
            is_of_several: false,
            differs: false,
        }
    }

    pub fn of_several(app: &'a App, nodes: &[&'a GraphNode], spec: &'a ParamSpec) -> Self {
        let first = Self::new(app, nodes[0], spec);
        let differs = nodes.iter().any(|node| Self::new(app, node, spec).text() != first.text());
        Self { differs, is_of_several: true, ..first }
    }

    /// An inlet of a subpatch has the control of the parameter that it leads to.
    pub fn of_subpatch(app: &'a App, outer: &'a GraphNode, inner: Control<'a>, default: Option<&'a Syntax>) -> Self {
        let (written, default) = (written_for(outer, &inner.jack.port), default.map(|value| value.place.text()));
        Self {
            jack: inner.jack,
            written,
            default: default.or(inner.spec.default),
            ..Self::new(app, inner.node, inner.spec)
        }
    }

    pub fn view(self) -> View<'a> {
        let (look, wanted) = (self.app.look(), &self.spec.param_type);
        let is_one_word =
            self.written.is_none_or(|value| matches!(value.form, Form::Word(_))) && self.default != Some("[]");
        let control = match wanted {
            _ if let Some(feeder) = self.app.control(&self.jack).and_then(|control| control.feeder()) => {
                faint(look, format!("wired from {feeder}")).into()
            }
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
            ParamType::Numbers(count) if let Some(sliders) = self.sliders(*count) => {
                column![row![self.field(), self.unit()].spacing(6).align_y(Center), sliders].spacing(4).into()
            }
            // As `rt60_s` is: one number, or one for each band.
            _ if self.spec.range.is_some()
                && self.text().parse::<f64>().is_ok()
                && wanted.holds(&ParamType::Number) =>
            {
                self.number()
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
        let label = text(shortened(&self.jack.port, 16)).size(14).width(106);
        let row = row![explained(look, label, help), space().height(25), control].spacing(3).align_y(Center);
        mouse_area(row).on_right_press(Message::OpenMenu(About::Control(self.jack))).into()
    }

    fn text(&self) -> &'a str {
        self.written.map_or(self.default.unwrap_or_default(), |value| value.place.text())
    }

    /// A slider that started from the written number would jump.
    fn number_set(&self) -> Option<String> {
        let set = self.app.reading(&self.jack.node)?.number_set(self.spec.name)?;
        self.text().parse::<f64>().is_ok().then(|| write::number(set, 3))
    }

    fn field(&self) -> text_input::TextInput<'a, Message> {
        let current = self.number_set().or(self.written.map(as_typed)).filter(|_| !self.differs).unwrap_or_default();
        let if_empty = if self.differs { "differs" } else { self.default.unwrap_or("required").trim_matches('"') };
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
        let slider = taper
            .map_or_else(|| space().width(Fill).into(), |taper| self.slider(taper, self.now().parse().ok(), |one| one));
        row![slider, self.field().width(66), self.unit()].spacing(6).align_y(Center).into()
    }

    /// As it is being typed or dragged, or else as it is heard.
    fn now(&self) -> String {
        let typed = self.app.drafted(&Field::Parameter(self.jack.clone())).cloned();
        typed.or(self.number_set()).unwrap_or_else(|| self.text().into())
    }

    /// One for each of the numbers in round brackets.
    fn sliders(&self, count: usize) -> Option<View<'a>> {
        let (taper, now) = (Taper::of(self.node, self.spec)?, self.now());
        let parts = Vec::from_iter(now.trim_matches(['(', ')']).split(',').map(|part| part.trim().to_owned()));
        let slider = |index: usize| {
            let others = parts.clone();
            self.slider(taper, parts.get(index).and_then(|part| part.parse().ok()), move |one| {
                let mut all = others.clone();
                all.resize(count, one.clone());
                all[index] = one;
                format!("({})", all.join(", "))
            })
        };
        Some(Row::with_children((0..count).map(slider)).spacing(8).into())
    }

    /// A live parameter follows the hand. A setting would be built again at each step, so it waits for the release.
    fn slider(&self, taper: Taper, now: Option<f64>, whole_value: impl Fn(String) -> String + 'a) -> View<'a> {
        let (app, jack, is_live) = (self.app, self.jack.clone(), self.spec.wire.is_some());
        let moved = move |share| match whole_value(write::number(taper.value(share), 12)) {
            written if is_live => Message::Gesture(app.setting(&jack, Some(written))),
            written => Message::Draft(Field::Parameter(jack.clone()), written),
        };
        // A number that is left out sets no limit.
        let slider = slider(0.0..=1.0, now.map_or(1.0, |now| taper.share(now)), moved).step(1.0 / 360.0);
        slider.on_release(if is_live { Message::EndGesture } else { Message::CommitDraft }).into()
    }
}
