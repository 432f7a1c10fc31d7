//! Draws what changes while a patch plays: values, meters, directions, confidence and load.

use super::{DETAIL, face};
use crate::app::App;
use crate::control::brief;
use crate::look::{Look, SMALL, mix, shortened};
use crate::message::Field;
use crate::sheet::Sheet;
use document::Jack;
use document::layout::{NodeBox, ROW, face_of, is_scope, rows_of};
use document::write::number;
use dsp::geometry::{aed, yaw_pitch_roll};
use dsp::{Pose, Vec3};
use glam::{Vec2, vec2};
use iced::border;
use iced::widget::text::Alignment::{Left, Right};
use node::{Face, Prop, Shape, Sources, WireType};
use patch::graph::{End, GraphNode};
use session::{METER_RANGE_DB, NodeReading, Reading};

/// A meter's length at -3 dBFS.
const HOT: f32 = 0.95;

pub(super) fn values(sheet: &mut Sheet, app: &App) {
    let (board, zoom) = (&app.board, app.board.viewport().zoom);
    // From further off, a meter would be a speck.
    for (index, shown) in board.visible_boxes().filter(|_| zoom >= DETAIL / 2.0) {
        let node = &app.document.graph().nodes[index];
        sheet.level = board.level(index);
        if zoom >= DETAIL && app.shows_load && face_of(node) != Face::Words {
            let percent = 100.0 * app.readings_in(&node.text.name).iter().map(|node| node.cpu).sum::<f32>();
            let corner = board.viewport().screen(shown.at + vec2(shown.size.x - 9.0, 14.0));
            sheet.label(format!("{percent:.1} %"), corner, Right, 11.0 * zoom, app.look().faint);
        }
        if node.is_collapsed {
            continue;
        }
        if zoom >= DETAIL {
            parameters(sheet, app, node, shown);
        }
        // A subpatch shows what its first outlet gives.
        let first_outlet = || app.outlet_reading(&Jack::new(&node.text.name, &node.ports.outlets.first()?.name));
        match app.reading(&node.text.name).or_else(|| Some(first_outlet()?.0)) {
            Some(reading) if face_of(node) != Face::Plain => face::draw(sheet, app, node, shown, reading),
            Some(reading) if !is_scope(node) => footer(sheet, app, index, reading),
            _ => {}
        }
    }
}

/// Those that can be dragged lie on a plate.
fn parameters(sheet: &mut Sheet, app: &App, node: &GraphNode, shown: &NodeBox) {
    let (look, viewport) = (app.look(), app.board.viewport());
    for (index, row) in rows_of(node).into_iter().enumerate().filter(|(_, row)| row.value_letters > 0) {
        let Some(control) = app.control(&Jack::new(&node.text.name, row.name)) else { continue };
        let Some(now) = control.brief() else { continue };
        let (at, extent) = viewport.place(shown.value(node, index, row.value_letters));
        let is_free = control.feeder().is_none();
        if is_free {
            sheet.plate(at, extent, mix(look.node, look.ground, 0.6), border::rounded(3.0 * viewport.zoom));
        }
        let words = app.drafted(&Field::Parameter(control.jack)).unwrap_or(&now);
        let (at, colour) =
            (at + extent * vec2(1.0, 0.5) - vec2(2.0, 0.0), if is_free { look.text } else { look.faint });
        sheet.label(shortened(words, row.value_letters + 1), at, Right, (SMALL - 0.5) * viewport.zoom, colour);
    }
}

fn footer(sheet: &mut Sheet, app: &App, index: usize, reading: &NodeReading) {
    let (look, viewport, shown) = (app.look(), app.board.viewport(), app.board.boxes[index]);
    let strip = shown.face();
    let (bar, extent) = viewport.place(NodeBox { at: strip.at + vec2(0.0, 20.0), size: vec2(strip.size.x, 7.0) });
    let mut ports = reading.outlets.iter().chain(&reading.inlets);
    match ports.find(|port| matches!(port, Reading::Levels(_) | Reading::Pose(_))) {
        Some(Reading::Levels(levels)) => meter(sheet, look, levels, bar, extent),
        Some(Reading::Pose(pose)) if !matches!(reading.outlets.first(), Some(Reading::Positions(_))) => {
            let filled = (extent * vec2(pose.confidence as f32, 1.0)).round();
            sheet.plate(bar, extent, look.ground, border::rounded(0));
            sheet.plate(bar, filled, look.wire(WireType::Pose), border::rounded(0));
        }
        _ => {}
    }
    if viewport.zoom >= DETAIL {
        let words = choice(sheet, app, index).or_else(|| readout(reading)).unwrap_or_default();
        let words = shortened(&words, (strip.size.x / 5.6) as usize);
        sheet.label(words, viewport.screen(strip.at + vec2(0.0, 10.0)), Left, 12.5 * viewport.zoom, look.text);
    }
}

/// Marks the inlet that a switch passes on, and says what is wired to it.
fn choice(sheet: &mut Sheet, app: &App, node: usize) -> Option<String> {
    let (graph, viewport, shown) = (app.document.graph(), app.board.viewport(), app.board.boxes[node]);
    let name = &graph.nodes[node].text.name;
    let select = app.reading(name)?.outline.props.iter().find_map(|prop| match prop {
        Prop::Choice { select } => app.control(&Jack::new(name, select))?.number(),
        _ => None,
    })?;
    let mut inlets = graph.nodes[node].ports.inlets.iter().enumerate().filter(|(_, port)| port.param.is_none());
    let Some((port, _)) = (select.round() as usize).checked_sub(1).and_then(|index| inlets.nth(index)) else {
        return Some("passes nothing".into());
    };
    let row = NodeBox { at: shown.inlet(port) + vec2(7.0, -ROW / 2.0), size: vec2(shown.size.x - 14.0, ROW) };
    let (at, extent) = viewport.place(row);
    let rim = border::rounded(3.0 * viewport.zoom).color(app.look().text).width(1);
    sheet.plate(at, extent, app.look().good.scale_alpha(0.25), rim);
    let feeder = graph.feeding(End { node, port }).next().map(|link| &*graph.nodes[link.from.node].text.name);
    Some(format!("passes {}", feeder.unwrap_or("nothing")))
}

/// One bar for each ear, or the loudest of more channels.
fn meter(sheet: &mut Sheet, look: &Look, levels: &[f32], at: Vec2, extent: Vec2) {
    let loudest = [levels.iter().copied().fold(0.0, f32::max)];
    let bars = if levels.len() == 2 { levels } else { &loudest };
    let pitch = ((extent.y + 1.0) / bars.len() as f32).floor();
    sheet.plate(at, extent, look.ground, border::rounded(0));
    for (row, &level) in bars.iter().enumerate() {
        // An empty bar has its plate too, so that those after it still match the last frame's.
        let colour = if level > HOT {
            look.error
        } else if level > 0.0 {
            look.good
        } else {
            look.ground
        };
        let extent = vec2((extent.x * level).round(), pitch - 1.0);
        sheet.plate(at + vec2(0.0, row as f32 * pitch), extent, colour, border::rounded(0));
    }
}

/// The peak that a meter of this length stands for.
pub fn level_text(level: f32) -> String {
    match level {
        ..=0.0 => "silent".into(),
        1.0.. => "0 dB or more".into(),
        _ => format!("{} dB", number(f64::from((level - 1.0) * METER_RANGE_DB), 0)),
    }
}

/// What an outlet gives at this moment.
pub fn carried(reading: &Reading) -> Option<String> {
    Some(match reading {
        Reading::Levels(levels) if levels.len() == 2 => {
            format!("peaks {}, {}", level_text(levels[0]), level_text(levels[1]))
        }
        Reading::Levels(levels) => format!("peak {}", level_text(levels.iter().copied().fold(0.0, f32::max))),
        Reading::Number(value) => number(*value, 4),
        Reading::Flash(is_lit) => if *is_lit { "bang" } else { "no bang" }.into(),
        Reading::Positions(positions) => direction_text(*positions.first()?),
        Reading::Pose(pose) => {
            let [yaw, pitch, roll] = yaw_pitch_roll(pose.orientation).map(|degrees| number(degrees, 0));
            format!("yaw {yaw}°  pitch {pitch}°  roll {roll}°")
        }
        Reading::Nothing => return None,
    })
}

/// Positions as the node's listener has them.
pub fn heard_positions(node: &NodeReading) -> Option<Vec<Vec3>> {
    let Reading::Positions(given) = node.inlet("positions") else { return None };
    let takes_given = node.outline.props.iter().any(|prop| matches!(prop, Prop::Sources { .. }));
    let positions = match wired_sources(node).filter(|_| !takes_given) {
        Some(sources) => sources.iter().map(|source| source.placing().position).collect(),
        None => given.clone(),
    };
    let head = if let Reading::Pose(pose) = node.inlet("listener") { *pose } else { Pose::AT_REST };
    Some(positions.into_iter().map(|position| head.to_head(position)).collect())
}

pub fn wired_sources(node: &NodeReading) -> Option<&Sources> {
    node.outline.inlet_shapes.iter().find_map(Shape::sources)
}

pub fn direction_text(position: Vec3) -> String {
    let [azimuth, elevation, distance] = aed(position);
    let metres = number(distance, if distance < 10.0 { 2 } else { 0 });
    format!("{}°  {}°  {metres} m", number(azimuth, 0), number(elevation, 0))
}

pub fn clock(seconds: f32) -> String {
    format!("{}:{:02}", seconds as u32 / 60, seconds as u32 % 60)
}

fn readout(node: &NodeReading) -> Option<String> {
    if let [only] = &node.placings[..] {
        return Some(direction_text(only.position));
    }
    if let Some([position, length]) = node.playhead {
        return Some(format!("{} of {}", clock(position), clock(length)));
    }
    match node.outlets.first() {
        Some(Reading::Positions(positions)) => Some(direction_text(*positions.first()?)),
        Some(Reading::Pose(pose)) => {
            let yaw = number(yaw_pitch_roll(pose.orientation)[0], 0);
            Some(format!("yaw {yaw}°  {} %", number(100.0 * pose.confidence, 0)))
        }
        Some(Reading::Flash(is_lit)) => is_lit.then(|| "bang".into()),
        Some(Reading::Number(value)) => Some(brief(*value)),
        _ => Some(direction_text(*heard_positions(node)?.first()?)),
    }
}
