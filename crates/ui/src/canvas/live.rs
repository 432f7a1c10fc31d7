//! Draws what changes while a patch plays: meters, directions, confidence and load.

use super::draw::DETAIL;
use super::face;
use crate::app::App;
use crate::look::Look;
use crate::sheet::Sheet;
use document::Jack;
use document::layout::face_of;
use document::write::number;
use dsp::geometry::{aed, yaw_pitch_roll};
use dsp::{Pose, Vec3};
use glam::{Vec2, vec2};
use iced::widget::text::Alignment::{Left, Right};
use node::{Face, Prop, Shape, Sources, WireType};
use session::{NodeReading, Reading};

/// A meter's length at -3 dBFS.
const HOT: f32 = 0.95;

pub(super) fn values(sheet: &mut Sheet, app: &App) {
    let (board, look, viewport) = (&app.board, app.look(), app.board.viewport());
    let (visible, zoom) = (viewport.visible(board.size.get()), viewport.zoom);
    for (node, shown) in
        app.document.graph().nodes.iter().zip(&board.boxes).filter(|(_, shown)| shown.overlaps(&visible))
    {
        let inner = app.readings_in(&node.text.name);
        // A subpatch shows what its first outlet gives.
        let outlet = || Jack {
            node: node.text.name.clone(),
            port: node.ports.outlets.first().map(|port| port.name.clone()).unwrap_or_default(),
        };
        let Some(reading) = app.reading(&node.text.name).or_else(|| Some(app.outlet_reading(&outlet())?.0)) else {
            continue;
        };
        if face_of(node) != Face::Plain {
            face::draw(sheet, app, node, shown, reading);
            continue;
        }
        let footer = shown.face().at;
        let (bar, extent) = (viewport.screen(footer + vec2(0.0, 20.0)), vec2(shown.size.x - 20.0, 7.0) * zoom);
        match reading
            .outlets
            .iter()
            .chain(&reading.inlets)
            .find(|port| matches!(port, Reading::Levels(_) | Reading::Pose(_)))
        {
            Some(Reading::Levels(levels)) => meter(sheet, look, levels, bar, extent),
            Some(Reading::Pose(pose)) if !matches!(reading.outlets.first(), Some(Reading::Positions(_))) => {
                let confidence = pose.confidence as f32;
                sheet.bar(bar, extent, look.ground);
                sheet.bar(bar, extent * vec2(confidence, 1.0), look.wire(WireType::Pose));
            }
            _ => {}
        }
        if zoom >= DETAIL {
            let words = readout(reading).unwrap_or_default();
            sheet.label(words, viewport.screen(footer + vec2(0.0, 10.0)), Left, 12.5 * zoom, look.text);
            let corner = viewport.screen(shown.at + vec2(shown.size.x - 9.0, 14.0));
            let percent = 100.0 * inner.iter().map(|node| node.cpu).sum::<f32>();
            sheet.label(format!("{percent:.1} %"), corner, Right, 11.0 * zoom, look.faint);
        }
    }
}

/// One bar for each ear, or the loudest of more channels.
fn meter(sheet: &mut Sheet, look: &Look, levels: &[f32], at: Vec2, extent: Vec2) {
    let loudest = [levels.iter().copied().fold(0.0, f32::max)];
    let bars = if levels.len() == 2 { levels } else { &loudest };
    let pitch = (extent.y + 1.0) / bars.len() as f32;
    sheet.bar(at, extent, look.ground);
    for (row, &level) in bars.iter().enumerate().filter(|(_, level)| **level > 0.0) {
        let (at, extent) = (at + vec2(0.0, row as f32 * pitch), vec2(extent.x * level, (pitch - 1.0).max(1.0)));
        sheet.bar(at, extent, if level > HOT { look.error } else { look.good });
    }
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
        Some(Reading::Number(value)) => Some(number(*value, 3)),
        _ if let Some(db) = node.number_set("db") => Some(format!("{} dB", number(db, 1))),
        _ => Some(direction_text(*heard_positions(node)?.first()?)),
    }
}
