//! Draws the parts of boxes that change only when the patch does.

use super::{DETAIL, Diagram};
use crate::look::{SMALL, mix, shortened};
use crate::sheet::Sheet;
use document::layout::{COMMENT_LINE, HEADER, NodeBox, comment_lines, rows_of};
use glam::{Vec2, vec2};
use iced::border::{self, Radius};
use iced::widget::text::Alignment::{Center, Left, Right};
use iced::{Border, Color};
use node::{Port, Tone, WireType};
use patch::graph::{End, GraphNode};
use patch::{Field, Form};
use std::collections::HashSet;

const PORT_RADIUS: f32 = 4.5;

/// Each type has its own outline, so that it can be told with no colour.
fn port_corners(wire: WireType, radius: f32) -> Radius {
    match wire {
        WireType::Number => Radius::default(),
        WireType::Bang => border::right(radius),
        WireType::Text => border::left(radius),
        WireType::Positions => border::top_left(radius).bottom_right(radius),
        WireType::Pose => border::top(radius),
        WireType::Audio | WireType::Any => radius.into(),
    }
}

impl Diagram<'_> {
    pub(super) fn draw_boxes(self, sheet: &mut Sheet, dragged: bool) {
        let wired: HashSet<End> = self.graph.links.iter().map(|link| link.to).collect();
        for (index, shown) in self.board.visible_boxes().filter(|(node, _)| self.board.is_dragged(*node) == dragged) {
            let (node, is_selected) = (&self.graph.nodes[index], self.board.is_selected[index]);
            sheet.level = self.board.level(index);
            match comment_lines(node) {
                Some(lines) => self.comment(sheet, lines, shown, is_selected),
                None => self.body(sheet, node, shown, is_selected),
            }
            if self.board.viewport().zoom >= DETAIL / 2.0 {
                self.ports(sheet, node, shown, |port| wired.contains(&End { node: index, port }));
            }
        }
    }

    fn outline(self, colour: Color, width: f32) -> Border {
        Border { color: colour, width, radius: (7.0 * self.board.viewport().zoom).into() }
    }

    fn comment(self, sheet: &mut Sheet, lines: Vec<String>, shown: &NodeBox, is_selected: bool) {
        let ((at, extent), zoom) = (self.board.viewport().place(*shown), self.board.viewport().zoom);
        sheet.plate(at, extent, self.look.panel, self.outline(self.look.accent, if is_selected { 2.5 } else { 0.0 }));
        for (row, line) in lines.into_iter().enumerate().filter(|_| zoom >= DETAIL / 2.0) {
            let place = at + vec2(10.0, 10.0 + COMMENT_LINE * (row as f32 + 0.5)) * zoom;
            sheet.label(line, place, Left, 15.0 * zoom, self.look.text);
        }
    }

    /// The worst that is wrong with a node, as a colour and a sign.
    fn trouble(self, name: &str) -> Option<(Color, &'static str)> {
        let app = self.app?;
        let found =
            app.diagnostics.iter().filter(|found| found.node.as_ref().and_then(|full| app.box_of(full)) == Some(name));
        let tones = app.readings_in(name).into_iter().filter_map(|node| Some(node.status.as_ref()?.0));
        let statuses = tones.filter(|tone| *tone != Tone::Fine).map(|tone| tone == Tone::Failure);
        let is_error = found.map(|found| found.is_error()).chain(statuses).max()?;
        Some(if is_error { (self.look.error, "×") } else { (self.look.warning, "!") })
    }

    fn body(self, sheet: &mut Sheet, node: &GraphNode, shown: &NodeBox, is_selected: bool) {
        let (look, viewport, name) = (self.look, self.board.viewport(), &node.text.name);
        let ((at, extent), zoom, trouble) = (viewport.place(*shown), viewport.zoom, self.trouble(name));
        let outline = match (is_selected, trouble) {
            (true, _) => self.outline(look.accent, 2.5),
            (false, Some((colour, _))) => self.outline(colour, 1.5),
            (false, None) => self.outline(look.edge, 1.0),
        };
        let is_silent = node.is_bypassed || node.is_resting;
        sheet.plate(at, extent, if is_silent { look.panel } else { look.node }, outline);
        // A box takes a tint from what it gives, so that the sound's path and the head's can be told apart at a glance.
        let gives = node.ports.outlets.first().or(node.ports.inlets.first()).map_or(WireType::Any, |port| port.wire);
        let (inset, corner) = (outline.width.ceil(), 6.0 * zoom);
        let (height, corners) = if node.is_collapsed {
            (extent.y - inset, corner.into())
        } else {
            ((HEADER - 3.0) * zoom, border::top(corner))
        };
        let tint = if is_silent { look.panel } else { mix(look.node, look.wire(gives), 0.17) };
        sheet.plate(at + inset, vec2(extent.x - 2.0 * inset, height.round() - inset), tint, border::rounded(corners));
        if let Some((colour, sign)) = trouble {
            let corner = at + vec2(extent.x, 0.0);
            sheet.disc(corner, 9.0 * zoom.max(0.7), colour);
            sheet.label(sign, corner, Center, 14.0 * zoom.max(0.7), look.ground);
        }
        let colour = if is_silent { look.faint } else { look.text };
        if zoom >= DETAIL {
            sheet.label(shortened(name, 40), at + vec2(10.0, 13.0) * zoom, Left, 16.0 * zoom, colour);
            let subtitle = shortened(&self.subtitle(node), ((shown.size.x - 20.0) / 5.8) as usize);
            sheet.label(subtitle, at + vec2(10.0, 30.0) * zoom, Left, SMALL * zoom, look.faint);
        } else if extent.x > 30.0 {
            sheet.label(
                shortened(name, (extent.x / 6.0) as usize),
                at + extent * vec2(0.5, 0.65),
                Center,
                11.0,
                colour,
            );
        }
        if node.is_bypassed {
            let length = (8.5 * name.chars().count() as f32 + 6.0).min(shown.size.x - 14.0);
            sheet.plate(at + vec2(7.0, 13.0) * zoom, vec2(length * zoom, 1.5), look.text, Border::default());
        }
    }

    /// The kind, and its first value if that is a word or a file.
    fn subtitle(self, node: &GraphNode) -> String {
        let kind = node.text.kind.text();
        if node.is_bypassed || node.is_resting {
            return format!("{} · {kind}", if node.is_bypassed { "bypassed" } else { "resting" });
        }
        let specs = || node.kind.iter().flat_map(|kind| &kind.params);
        let is_elsewhere =
            |field: &Field| specs().any(|spec| (spec.is_long || spec.wire.is_some()) && field.is_called(spec.name));
        let first =
            node.text.params.iter().filter(|field| !is_elsewhere(field)).find_map(|field| match &field.value.form {
                Form::Text(path) => path.rsplit(['/', ':']).next(),
                Form::Word(word) if word != "true" && word != "false" => Some(word),
                _ if field.value.items().len() > 1 => {
                    Some(field.value.place.text()).filter(|list| !list.contains('\n'))
                }
                _ => None,
            });
        first.map_or(kind.into(), |value| format!("{kind} · {value}"))
    }

    fn ports(self, sheet: &mut Sheet, node: &GraphNode, shown: &NodeBox, is_wired: impl Fn(usize) -> bool) {
        let (look, viewport, zoom) = (self.look, self.board.viewport(), self.board.viewport().zoom);
        let has_names = zoom >= DETAIL && !node.is_collapsed;
        let socket = |sheet: &mut Sheet, port: &Port, at: Vec2, is_used: bool| {
            let wire = if node.is_untyped && port.param.is_none() { WireType::Any } else { port.wire };
            let (radius, colour) = (PORT_RADIUS * zoom, look.wire(wire));
            let rim = Border { color: colour, width: 1.7 * zoom, radius: port_corners(wire, radius) };
            let fill = if is_used || !has_names { colour } else { look.node };
            sheet.plate(viewport.screen(at) - radius, Vec2::splat(2.0 * radius), fill, rim);
        };
        let most = if node.is_collapsed { 1 } else { usize::MAX };
        for (index, port) in node.ports.inlets.iter().enumerate().take(most) {
            socket(sheet, port, shown.inlet(index), is_wired(index));
        }
        for (index, port) in node.ports.outlets.iter().enumerate().take(most) {
            socket(sheet, port, shown.outlet(index), true);
        }
        if !has_names {
            return;
        }
        let inlets = node.ports.inlets.len();
        for (index, row) in rows_of(node).into_iter().enumerate() {
            let colour = if index < inlets && is_wired(index) { look.text } else { look.faint };
            // A picture has no values that change.
            if let Some(field) = node.text.field(row.name).filter(|_| self.app.is_none() && row.value_letters > 0) {
                let (at, extent) = viewport.place(shown.value(node, index, row.value_letters));
                let written = shortened(field.value.place.text(), row.value_letters + 1);
                sheet.label(written, at + extent * vec2(1.0, 0.5), Right, SMALL * zoom, look.text);
            }
            sheet.label(row.name, viewport.screen(shown.inlet(index) + vec2(10.0, 0.0)), Left, SMALL * zoom, colour);
        }
        for (index, port) in node.ports.outlets.iter().enumerate() {
            let at = viewport.screen(shown.outlet(index) - vec2(10.0, 0.0));
            sheet.label(&port.name, at, Right, SMALL * zoom, look.text);
        }
        if self.app.is_some() && node.spare_inlet().is_some() {
            let at = viewport.screen(shown.inlet(inlets));
            sheet.disc(at, 6.0 * zoom, look.edge);
            sheet.label("+", at, Center, 13.0 * zoom, look.text);
        }
    }
}
