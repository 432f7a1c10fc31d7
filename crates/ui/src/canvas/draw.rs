//! Draws the parts of the canvas that change only when the patch does.

use super::Viewport;
use super::route::Route;
use crate::app::App;
use crate::look::{SMALL, mix, point, shortened, size};
use crate::selection::Selection;
use crate::sheet::Sheet;
use document::Jack;
use document::layout::{COMMENT_LINE, HEADER, NodeBox, comment_lines};
use glam::{Vec2, vec2};
use iced::Color;
use iced::widget::canvas::Path;
use iced::widget::text::Alignment::{Center, Left, Right};
use node::{Format, Port, Shape, Tone, WireType};
use patch::graph::{End, GraphNode};
use std::collections::HashSet;

/// Below this zoom, small text cannot be read and is left out.
pub(super) const DETAIL: f32 = 0.5;
const PORT_RADIUS: f32 = 4.5;

pub(super) fn patch(sheet: &mut Sheet, app: &App) {
    let (graph, board, look) = (app.document.graph(), &app.board, app.look());
    let (viewport, visible) = (board.viewport(), board.viewport().visible(board.size.get()).grown(PORT_RADIUS));
    if graph.nodes.is_empty() {
        return sheet.label("Double-click to add a node", board.size.get() / 2.0, Center, 18.0, look.faint);
    }
    let shape_at =
        |end: End| app.outlet_reading(&Jack::outlet(graph, end)).map(|(node, at)| &node.outline.outlet_shapes[at]);
    let mut labelled = HashSet::new();
    for (link, route) in graph.links.iter().zip(&board.routes).filter(|(_, route)| route.extent().overlaps(&visible)) {
        let (wire, shape) = (graph.outlet(link.from).wire, shape_at(link.from));
        let width = if wire != WireType::Audio {
            1.8
        } else if shape.is_some_and(|shape| shape.width() > 1) {
            4.0
        } else {
            2.6
        };
        let path = wire_path(route, viewport);
        if matches!(&app.selection, Selection::Wire(from, to) if *from == Jack::outlet(graph, link.from) && *to == Jack::inlet(graph, link.to))
        {
            sheet.line(&path, look.text, width * viewport.zoom + 4.0);
        }
        sheet.line(&path, look.wire(wire), (width * viewport.zoom).max(1.0));
        if let Some(label) =
            shape.and_then(short_name).filter(|_| viewport.zoom >= DETAIL && labelled.insert(link.from))
        {
            // On the side that the wire does not bend to.
            let start = board.boxes[link.from.node].outlet(link.from.port);
            let rises = route.curves().next().is_some_and(|curve| curve[3].y < start.y - 4.0);
            let at = viewport.screen(start + vec2(7.0, if rises { 12.0 } else { -11.0 }));
            sheet.label(label, at, Left, 12.0 * viewport.zoom, look.wire(wire));
        }
    }
    let wired: HashSet<End> = graph.links.iter().map(|link| link.to).collect();
    for (index, (node, shown)) in
        graph.nodes.iter().zip(&board.boxes).enumerate().filter(|(_, (_, shown))| shown.overlaps(&visible))
    {
        body(sheet, app, node, shown);
        if viewport.zoom >= DETAIL / 2.0 {
            ports(sheet, app, node, shown, |port| wired.contains(&End { node: index, port }));
        }
    }
}

fn short_name(shape: &Shape) -> Option<String> {
    Some(match shape {
        Shape::Audio(Format::Binaural) => "ears".into(),
        Shape::Audio(Format::Ambisonic { order, .. }) => format!("ord {order}"),
        Shape::Audio(Format::Speakers(_) | Format::Labelled(_)) => format!("{} spk", shape.width()),
        Shape::Audio(Format::Sources(sources)) => format!("{} src", sources.len()),
        Shape::Audio(_) => format!("{} ch", shape.width()),
        Shape::Positions { count: count @ 2.., .. } | Shape::Numbers(count) => format!("×{count}"),
        _ => return None,
    })
}

pub(super) fn wire_path(route: &Route, viewport: Viewport) -> Path {
    Path::new(|path| {
        for (index, curve) in route.curves().enumerate() {
            let [from, leaving, arriving, to] = curve.map(|at| point(viewport.screen(at)));
            if index == 0 {
                path.move_to(from);
            }
            path.bezier_curve_to(leaving, arriving, to);
        }
    })
}

/// The colour of the worst that is wrong with a node.
fn trouble(app: &App, name: &str) -> Option<Color> {
    let found =
        app.diagnostics.iter().filter(|found| found.node.as_ref().and_then(|full| app.box_of(full)) == Some(name));
    let tones = app.readings_in(name).into_iter().filter_map(|node| Some(node.status.as_ref()?.0));
    let statuses = tones.filter(|tone| *tone != Tone::Fine).map(|tone| tone == Tone::Failure);
    let is_error = found.map(|found| found.is_error()).chain(statuses).max()?;
    Some(if is_error { app.look().error } else { app.look().warning })
}

fn body(sheet: &mut Sheet, app: &App, node: &GraphNode, shown: &NodeBox) {
    let (look, viewport, name) = (app.look(), app.board.viewport(), &node.text.name);
    let (at, extent, zoom) = (viewport.screen(shown.at).round(), (shown.size * viewport.zoom).round(), viewport.zoom);
    let radius = iced::border::Radius::from(7.0 * zoom);
    let outline = Path::rounded_rectangle(point(at), size(extent), radius);
    if let Some(lines) = comment_lines(node) {
        sheet.fill(&outline, look.panel);
        if app.selection.nodes().contains(name) {
            sheet.line(&outline, look.accent, 2.5);
        }
        for (row, line) in lines.into_iter().enumerate().filter(|_| zoom >= DETAIL / 2.0) {
            let place = at + vec2(10.0, 10.0 + COMMENT_LINE * (row as f32 + 0.5)) * zoom;
            sheet.label(line, place, Left, 15.0 * zoom, look.text);
        }
        return;
    }
    // A box takes a tint from what it gives, so that the sound's path and the head's can be told apart at a glance.
    let gives = node.ports.outlets.first().or(node.ports.inlets.first()).map_or(WireType::Any, |port| port.wire);
    let trouble = trouble(app, name);
    sheet.fill(&outline, look.node);
    let header = Path::rounded_rectangle(point(at), size(vec2(extent.x, (HEADER - 3.0) * zoom)), radius.bottom(0));
    sheet.fill(&header, mix(look.node, look.wire(gives), 0.17));
    match (app.selection.nodes().contains(name), trouble) {
        (true, _) => sheet.line(&outline, look.accent, 2.5),
        (false, Some(colour)) => sheet.line(&outline, colour, 2.0),
        (false, None) => sheet.line(&outline, look.edge, 1.0),
    }
    if let Some(colour) = trouble {
        let corner = at + vec2(extent.x, 0.0);
        sheet.dot(corner, 9.0 * zoom.max(0.7), colour);
        sheet.label("!", corner, Center, 14.0 * zoom.max(0.7), look.ground);
    }
    let letters = |width: f32| ((shown.size.x - 20.0) / width) as usize;
    if zoom >= DETAIL {
        sheet.label(shortened(name, 40), at + vec2(10.0, 13.0) * zoom, Left, 16.0 * zoom, look.text);
        let subtitle = shortened(&subtitle(app, node), letters(5.8));
        sheet.label(subtitle, at + vec2(10.0, 30.0) * zoom, Left, SMALL * zoom, look.faint);
    } else if extent.x > 30.0 {
        sheet.label(shortened(name, (extent.x / 6.0) as usize), at + extent * vec2(0.5, 0.65), Center, 11.0, look.text);
    }
}

/// The kind, and its first value if that is a word, a level or a file, and is still in force.
fn subtitle(app: &App, node: &GraphNode) -> String {
    use patch::{Field, Form};
    let is_replaced = |inlet| app.reading(&node.text.name).is_some_and(|now| now.number_set(inlet).is_some());
    let specs = || node.kind.iter().flat_map(|kind| &kind.params);
    let is_long = |field: &Field| specs().any(|spec| spec.is_long && field.is_called(spec.name));
    let first = node.text.params.first().and_then(|field| match &field.value.form {
        _ if is_replaced(field.name.text()) => None,
        Form::Text(_) if is_long(field) => None,
        Form::Text(path) => path.rsplit(['/', ':']).next().map(str::to_owned),
        Form::Word(word) if word != "true" && word != "false" => Some(word.clone()),
        Form::Number(_) if field.name.text() == "db" => Some(format!("{} dB", field.value.place.text())),
        _ => None,
    });
    first.map_or(node.text.kind.text().into(), |value| format!("{} · {value}", node.text.kind.text()))
}

fn ports(sheet: &mut Sheet, app: &App, node: &GraphNode, shown: &NodeBox, is_wired: impl Fn(usize) -> bool) {
    let (look, viewport) = (app.look(), app.board.viewport());
    let mut draw = |port: &Port, at: Vec2, is_inlet: bool, is_used: bool| {
        let (at, zoom) = (viewport.screen(at), viewport.zoom);
        let wire = if node.is_untyped && port.param.is_none() { WireType::Any } else { port.wire };
        sheet.dot(at, PORT_RADIUS * zoom, look.wire(wire));
        if zoom >= DETAIL {
            if !is_used {
                sheet.dot(at, (PORT_RADIUS - 1.7) * zoom, look.node);
            }
            let (align, inward) = if is_inlet { (Left, 10.0) } else { (Right, -10.0) };
            let colour = if is_used { look.text } else { look.faint };
            sheet.label(&port.name, at + vec2(inward, 0.0) * zoom, align, SMALL * zoom, colour);
        }
    };
    node.ports.inlets.iter().enumerate().for_each(|(at, port)| draw(port, shown.inlet(at), true, is_wired(at)));
    node.ports.outlets.iter().enumerate().for_each(|(index, port)| draw(port, shown.outlet(index), false, true));
}
