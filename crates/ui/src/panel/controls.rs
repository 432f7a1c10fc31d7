//! The widget that a panel has for each type of parameter.

use super::Action;
use crate::app::App;
use crate::control::{Control, brief};
use crate::look::shortened;
use crate::message::{Field, Message};
use crate::view::parts::{action, choice, faint, field, fitted, padding};
use document::{Jack, write};
use dsp::geometry::{aed, direction};
use iced::widget::{Row, column, row, slider, text, toggler};
use iced::{Center, Element};
use node::{ParamType, Value};

type View<'a> = Element<'a, Message>;

fn play(jack: &Jack, written: impl ToString) -> Message {
    Message::Panel(Action::Play(jack.clone(), written.to_string()))
}

/// The value in words, and what sets it.
pub fn view(app: &App, jack: Jack) -> (String, View<'_>) {
    let look = app.look();
    let Some(control) = app.control(&jack) else { return (String::new(), of_bang_or_arg(app, jack)) };
    let now = control.brief().map(|now| format!("{now} {}", control.spec.unit)).unwrap_or_default();
    if let Some(feeder) = control.feeder() {
        return (now, faint(look, format!("It follows {feeder}.")).into());
    }
    let number = control.number();
    match (&control.spec.param_type, number.zip(control.taper()), control.position()) {
        (ParamType::Bool, ..) => {
            let size = if app.is_phone { 36 } else { 20 };
            (now, toggler(number >= Some(0.5)).size(size).on_toggle(move |is_on| play(&jack, is_on)).into())
        }
        (ParamType::Choice(choices), ..) => {
            let button = |((name, _), index): (&(&'static str, &str), u32)| {
                let is_on = number.map(f64::round) == Some(index.into());
                choice(look, text(*name).size(14), is_on, play(&jack, name)).padding(padding(app, [3, 8])).into()
            };
            (String::new(), Row::with_children(choices.iter().zip(1..).map(button)).spacing(4).wrap().into())
        }
        (_, _, Some(position)) => (String::new(), polar(app, jack, aed(position))),
        (_, Some((number, taper)), _) if !control.is_list() => {
            let typed = Field::PanelValue(jack.clone());
            let drafted = app.drafted(&typed).and_then(|typed| typed.parse().ok());
            let now = drafted.map_or(now, |number| format!("{} {}", brief(number), control.spec.unit));
            let is_live = control.is_live();
            // A setting would be built again at each step, so it waits for the release.
            let moved = move |share| match control.written(taper.value(share)) {
                written if is_live => play(&jack, written),
                written => Message::Draft(typed.clone(), written),
            };
            let slider = slider(0.0..=1.0, taper.share(drafted.unwrap_or(number)), moved).step(1.0 / 720.0);
            (now, fitted(app, slider).on_release(Message::CommitDraft).into())
        }
        _ => (control.spec.unit.into(), typed(app, jack, as_typed(app, &control))),
    }
}

fn of_bang_or_arg(app: &App, jack: Jack) -> View<'_> {
    let Some(written) = app.arg(&jack) else {
        return action(app.look(), "Press", Message::Send(jack, Value::None)).padding(padding(app, [4, 10])).into();
    };
    let now = app.panel.setting(&app.full_name(&jack.node), &jack.port).map_or(written, |played| played);
    typed(app, jack, now.trim_matches('"').into())
}

fn typed(app: &App, jack: Jack, now: String) -> View<'_> {
    if !app.is_phone {
        return field(app, Field::PanelValue(jack), now, "").into();
    }
    let label = if now.is_empty() || now.contains('\n') { "Edit".into() } else { shortened(&now, 40) };
    action(app.look(), label, Message::AskInPage(jack, now)).padding(crate::phone::BUTTON_PADDING).into()
}

fn as_typed(app: &App, control: &Control) -> String {
    if let Some(Value::Text(text)) = control.value().filter(|_| app.is_phone) {
        return textwrap::dedent(&text).trim().into();
    }
    let played = app.panel.setting(&app.full_name(&control.jack.node), &control.jack.port).map(|text| &**text);
    let written = control.node.text.field(control.spec.name).map(|field| field.value.place.text());
    let number = control.number().filter(|_| !control.is_list()).map(|number| control.written(number));
    number.unwrap_or_else(|| played.or(written).or(control.spec.default).unwrap_or_default().trim_matches('"').into())
}

/// The azimuth's slider runs from the left of the listener to the right, though azimuths count the other way.
fn polar(app: &App, jack: Jack, now: [f64; 3]) -> View<'_> {
    let axes = [
        ("Azimuth", -1.0, -179.0..=179.0, "°"),
        ("Elevation", 1.0, -89.0..=89.0, "°"),
        ("Distance", 1.0, 0.1..=10.0, " m"),
    ];
    let lines = axes.into_iter().enumerate().map(|(axis, (name, sign, range, unit))| {
        let jack = jack.clone();
        let moved = move |value: f64| {
            let mut wanted = now;
            wanted[axis] = sign * value;
            play(&jack, write::position(direction(wanted[0], wanted[1]) * wanted[2], ""))
        };
        let slider = slider(range, sign * now[axis], moved).step(if axis == 2 { 0.05 } else { 1.0 });
        let value = text(write::number(now[axis], if axis == 2 { 2 } else { 0 }) + unit)
            .size(13)
            .width(48)
            .align_x(iced::Right);
        row![faint(app.look(), name).width(58), fitted(app, slider), value].spacing(6).align_y(Center).into()
    });
    column(lines).spacing(6).into()
}
