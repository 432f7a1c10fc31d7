//! The sliders, switches and buttons that sit in their nodes' boxes.

use crate::app::App;
use crate::control::Taper;
use crate::message::Message;
use crate::sheet::Sheet;
use document::layout::{NodeBox, face_of};
use document::{Command, Jack, write};
use glam::{Vec2, vec2};
use iced::border;
use iced::widget::text::Alignment::Left;
use node::{Face, Value, WireType};
use patch::graph::{End, GraphNode};
use session::{NodeReading, Reading};

pub(super) fn can_be_touched(node: &GraphNode) -> bool {
    played_by(face_of(node)).is_some() && !node.is_collapsed
}

fn taper(slider: &GraphNode) -> Option<Taper> {
    let kind = slider.kind.as_ref()?;
    Taper::of(slider, &kind.params[kind.param_index("value")?])
}

/// The parameter or inlet that a face plays.
pub fn played_by(face: Face) -> Option<&'static str> {
    match face {
        Face::Slider => Some("value"),
        Face::Toggle => Some("on"),
        Face::Button => Some("in"),
        Face::Words | Face::Plain => None,
    }
}

fn value(reading: &NodeReading) -> f64 {
    match reading.outlets.first() {
        Some(Reading::Number(number)) => *number,
        Some(Reading::Flash(is_lit)) => f64::from(*is_lit),
        _ => 0.0,
    }
}

pub(super) fn draw(sheet: &mut Sheet, app: &App, node: &GraphNode, shown: &NodeBox, reading: &NodeReading) {
    let (look, viewport, strip, value) = (app.look(), app.board.viewport(), shown.face(), value(reading));
    let (zoom, colour) = (viewport.zoom, look.wire(WireType::Number));
    let at = |share: f32, down: f32| viewport.screen(strip.at + vec2(share * strip.size.x, down));
    match face_of(node) {
        Face::Slider => {
            let share = taper(node).map_or(0.0, |taper| taper.share(value) as f32);
            let track = vec2(strip.size.x, 5.0) * zoom;
            sheet.plate(at(0.0, 19.5), track, look.ground, border::rounded(0));
            sheet.plate(at(0.0, 19.5), track * vec2(share, 1.0), colour, border::rounded(0));
            sheet.disc(at(share, 22.0), 7.0 * zoom, look.text);
            sheet.label(write::number(value, 3), at(0.0, 5.0), Left, 13.0 * zoom, look.text);
        }
        Face::Toggle => {
            let ([left, right], fill) =
                ([at(0.38, 16.0), at(0.62, 16.0)], if value > 0.5 { colour } else { look.ground });
            let radius = 11.0 * zoom;
            sheet.plate(left - radius, right - left + 2.0 * radius, fill, border::rounded(radius));
            sheet.disc(if value > 0.5 { right } else { left }, 8.0 * zoom, look.text);
        }
        Face::Button => {
            let colour = look.wire(WireType::Bang);
            sheet.disc(at(0.5, 15.0), 13.0 * zoom, colour);
            sheet.disc(at(0.5, 15.0), 11.0 * zoom, if value > 0.5 { colour } else { look.ground });
        }
        Face::Words | Face::Plain => {}
    }
}

/// What a press, or a slider's drag, at this point of the canvas does.
pub(super) fn touch(app: &App, index: usize, at: Vec2) -> Option<Message> {
    let (graph, strip) = (app.document.graph(), app.board.boxes.get(index)?.face());
    let (node, name) = graph.nodes.get(index).map(|node| (node, node.text.name.clone()))?;
    let set = |param: &str, value: String| vec![Command::set(&name, param, value)];
    let bang = |inlet: &str| Message::Send(Jack { node: name.clone(), port: inlet.into() }, Value::None);
    let is_wired =
        |inlet| node.inlet_index(inlet).is_some_and(|port| graph.feeding(End { node: index, port }).next().is_some());
    Some(match face_of(node) {
        Face::Slider if is_wired("value") => Message::Notice(format!("{name} follows its wire.")),
        Face::Slider => {
            let value = taper(node)?.value(f64::from((at.x - strip.at.x) / strip.size.x));
            Message::Gesture(set("value", write::number(value, 12)))
        }
        // It is written down, unless something else has flipped it since it was.
        Face::Toggle => match (node.value("on")?.number(), value(app.reading(&name)?)) {
            (written, now) if written == now && !is_wired("on") => Message::Edit(set("on", (now == 0.0).to_string())),
            _ => bang("flip"),
        },
        _ => bang("in"),
    })
}
