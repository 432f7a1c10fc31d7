//! Draws wires, with a pattern for each type and a label for what they carry.

use super::route::Route;
use super::{DETAIL, Diagram, Viewport};
use crate::look::{mix, point};
use crate::selection::Selection;
use crate::sheet::Sheet;
use document::Jack;
use glam::vec2;
use iced::Color;
use iced::widget::canvas::{LineDash, Path, Stroke};
use iced::widget::text::Alignment::Left;
use node::{Format, Shape, WireType};
use patch::graph::{End, Link};
use std::collections::HashSet;

/// Lengths of line and of gap, so that a type can be told with no colour.
fn pattern(wire: WireType) -> &'static [f32] {
    match wire {
        WireType::Positions => &[11.0, 4.0],
        WireType::Pose => &[14.0, 4.0, 3.0, 4.0],
        WireType::Bang => &[3.0, 5.0],
        WireType::Text => &[6.0, 6.0],
        _ => &[],
    }
}

pub(super) fn stroke(
    sheet: &mut Sheet,
    route: &Route,
    viewport: Viewport,
    (colour, width): (Color, f32),
    dashes: &[f32],
) {
    let line_dash = LineDash { segments: if viewport.zoom >= DETAIL { dashes } else { &[] }, offset: 0 };
    // Apart, each curve has tight bounds, and is seldom repainted for a meter near it.
    for curve in route.curves() {
        let [from, leaving, arriving, to] = curve.map(|at| point(viewport.screen(at)));
        let path = Path::new(|path| {
            path.move_to(from);
            path.bezier_curve_to(leaving, arriving, to);
        });
        sheet.frame.stroke(&path, Stroke { line_dash, ..Stroke::default().with_color(colour).with_width(width) });
    }
}

impl<'a> Diagram<'a> {
    pub(super) fn draw_wires(self, sheet: &mut Sheet, dragged: bool) {
        let (board, look, viewport, visible) = (self.board, self.look, self.board.viewport(), self.board.visible());
        let is_wanted = |(link, route): &(&Link, &Route)| {
            board.is_link_dragged(link) == dragged && route.extent().overlaps(&visible)
        };
        let mut wires = Vec::from_iter(self.graph.links.iter().zip(&board.routes).filter(is_wanted));
        let is_of_selected = |link: &Link| board.is_selected[link.from.node] || board.is_selected[link.to.node];
        wires.sort_by_key(|(link, _)| is_of_selected(link));
        let mut labelled = HashSet::new();
        for (link, route) in wires {
            let (wire, shape) = (self.graph.outlet(link.from).wire, self.shape_at(link.from));
            let is_wide = shape.is_some_and(|shape| shape.width() > 1);
            let width = viewport.zoom
                * if wire != WireType::Audio {
                    1.8
                } else if is_wide {
                    4.0
                } else {
                    2.6
                };
            // A rim shows which of two wires that cross goes where.
            let rim = match () {
                _ if self.is_selected(link) => Some((look.text, width + 4.0)),
                _ if viewport.zoom < DETAIL => None,
                _ if is_of_selected(link) => Some((mix(look.ground, look.wire(wire), 0.3), width + 5.0)),
                _ => Some((look.ground, width + 3.0)),
            };
            rim.into_iter().for_each(|rim| stroke(sheet, route, viewport, rim, &[]));
            stroke(sheet, route, viewport, (look.wire(wire), width.max(1.0)), pattern(wire));
            if let Some(shape) = shape.filter(|_| viewport.zoom >= DETAIL && labelled.insert(link.from)) {
                self.label_wire(sheet, link.from, route, shape);
            }
        }
    }

    fn is_selected(self, link: &Link) -> bool {
        let Some(Selection::Wire(from, to)) = self.app.map(|app| &app.selection) else { return false };
        *from == Jack::outlet(self.graph, link.from) && *to == Jack::inlet(self.graph, link.to)
    }

    pub(super) fn shape_at(self, outlet: End) -> Option<&'a Shape> {
        let (node, index) = self.app?.outlet_reading(&Jack::outlet(self.graph, outlet))?;
        Some(&node.outline.outlet_shapes[index])
    }

    /// On the side that the wire does not bend to.
    fn label_wire(self, sheet: &mut Sheet, outlet: End, route: &Route, shape: &Shape) {
        let (viewport, start) = (self.board.viewport(), self.board.boxes[outlet.node].outlet(outlet.port));
        let rises = route.curves().next().is_some_and(|curve| curve[3].y < start.y - 4.0);
        let lines = short_name(shape);
        let first = if rises { 12.0 } else { 1.0 - 12.0 * lines.len() as f32 };
        for (row, line) in lines.into_iter().enumerate() {
            let at = viewport.screen(start + vec2(7.0, first + 12.0 * row as f32));
            sheet.label(line, at, Left, 12.0 * viewport.zoom, self.look.wire(self.graph.outlet(outlet).wire));
        }
    }
}

/// The format, above the number of channels.
fn short_name(shape: &Shape) -> Vec<String> {
    let channels = format!("{} ch", shape.width());
    match shape {
        Shape::Audio(Format::Binaural) => vec!["ears".into(), channels],
        Shape::Audio(Format::Ambisonic { order, .. }) => vec![format!("ord {order}"), channels],
        Shape::Audio(Format::Speakers(_) | Format::Labelled(_)) => vec![format!("{} spk", shape.width())],
        Shape::Audio(Format::Sources(sources)) => vec![format!("{} src", sources.len())],
        Shape::Audio(_) => vec![channels],
        Shape::Positions { count: count @ 2.., .. } | Shape::Numbers(count) => vec![format!("×{count}")],
        _ => Vec::new(),
    }
}
