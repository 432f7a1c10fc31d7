//! The canvas as iced sees it: events in, and drawings out.

use super::board::LIFTED;
use super::gesture::{Gesture, Held, press};
use super::route::Route;
use super::target::{Socket, Target};
use super::{DETAIL, Diagram, Viewport, live, wires};
use crate::app::App;
use crate::look::{SMALL, point, polylines, size};
use crate::message::Message;
use crate::mouse::{Act, Mouse};
use crate::overlay::Overlay;
use crate::scopes;
use crate::sheet::{Kept, Sheet, sketch, width_of};
use document::Jack;
use document::layout::is_scope;
use glam::{Vec2, vec2};
use iced::mouse::{Button, Cursor, Interaction, ScrollDelta};
use iced::widget::canvas::{self, Action, Geometry};
use iced::widget::text::Alignment::Left;
use iced::{Event, Rectangle, Renderer, Theme, border};
use patch::graph::End;
use std::cell::RefCell;
use std::collections::HashMap;

pub struct PatchCanvas<'a>(pub &'a App, pub Overlay);

#[derive(Default)]
pub struct Hand {
    gesture: Option<Gesture>,
    mouse: Mouse,
    /// The outlet whose wire or port is pointed at.
    probed: Option<End>,
    drawing: Kept<u64>,
    /// By their nodes' names.
    scopes: RefCell<HashMap<String, Kept<scopes::Subject>>>,
}

impl canvas::Program<Message> for PatchCanvas<'_> {
    type State = Hand;

    fn update(&self, hand: &mut Hand, event: &Event, bounds: Rectangle, cursor: Cursor) -> Option<Action<Message>> {
        let (app, modifiers) = (self.0, hand.mouse.modifiers);
        hand.gesture.take_if(|gesture| !gesture.held.is_valid(Diagram::of(app)));
        let ((act, on_screen), viewport) = (hand.mouse.follow(event, bounds, cursor)?, app.board.viewport());
        let at = viewport.canvas(on_screen);
        app.board.pointer.set(cursor.is_over(bounds).then_some(on_screen));
        let message = match act {
            Act::Press { .. } if hand.gesture.is_some() => return None,
            Act::Press { button, is_double } => {
                let (held, message) = match button {
                    Button::Left if !modifiers.alt() => press(app, at, is_double, modifiers),
                    _ => (Some(Held::View(viewport.offset, button == Button::Right)), None),
                };
                hand.gesture = held.map(|held| Gesture { start: on_screen, has_moved: false, held });
                message
            }
            Act::Move if hand.gesture.is_none() => {
                let before = std::mem::replace(&mut hand.probed, self.outlet_at_pointer());
                return before.or(hand.probed).map(|_| Action::request_redraw());
            }
            Act::Move => hand.gesture.as_mut()?.drag(app, on_screen, modifiers),
            Act::Release => hand.gesture.take()?.release(app, at),
            Act::Scroll(delta) => Some(Message::Viewport(Some(match delta {
                ScrollDelta::Lines { y, .. } => viewport.zoomed(1.15f32.powf(y), on_screen),
                // On a touchpad, two fingers pan.
                ScrollDelta::Pixels { y, .. } if modifiers.command() => viewport.zoomed(1.005f32.powf(y), on_screen),
                ScrollDelta::Pixels { x, y } => Viewport { offset: viewport.offset + vec2(x, y), ..viewport },
            }))),
        };
        hand.probed = None;
        Some(message.map_or_else(Action::request_redraw, Action::publish))
    }

    fn draw(&self, hand: &Hand, renderer: &Renderer, _: &Theme, bounds: Rectangle, _: Cursor) -> Vec<Geometry> {
        let (Self(app, overlay), diagram, pointer) = (self, Diagram::of(self.0), hand.mouse.within(bounds));
        let still = hand.drawing.draw(renderer, bounds.size(), overlay, app.board.revision, |sheet| {
            diagram.draw(sheet, false);
            if diagram.graph.nodes.is_empty() {
                let middle = iced::widget::text::Alignment::Center;
                sheet.label("Double-click to add a node", sheet.size() / 2.0, middle, 18.0, diagram.look.faint);
            }
        });
        let gesture = hand.gesture.as_ref().filter(|gesture| gesture.has_moved && gesture.held.is_valid(diagram));
        let moving = sketch(renderer, bounds.size(), overlay, |sheet| {
            if app.board.is_dragging {
                draw_splice(sheet, diagram);
                diagram.draw(sheet, true);
            }
            live::values(sheet, app);
            sheet.level = LIFTED + 1;
            gesture.into_iter().for_each(|gesture| draw_gesture(sheet, diagram, gesture, pointer));
            hand.probed.into_iter().for_each(|outlet| _ = draw_probe(sheet, app, outlet, pointer));
        });
        self.draw_scopes(hand, renderer);
        // Even an empty drawing has a cost in each region that the software renderer repaints.
        [still].into_iter().chain(gesture.map(|_| moving)).collect()
    }

    fn mouse_interaction(&self, hand: &Hand, bounds: Rectangle, cursor: Cursor) -> Interaction {
        let at = cursor.position_in(bounds).map(|at| self.0.board.viewport().canvas(vec2(at.x, at.y)));
        match hand.gesture.as_ref().map(|gesture| &gesture.held) {
            Some(Held::View(..) | Held::Boxes) => Interaction::Grabbing,
            Some(Held::Wire(_)) => Interaction::Crosshair,
            Some(Held::Value(..)) => Interaction::ResizingVertically,
            Some(_) => Interaction::default(),
            None => match at.and_then(|at| Diagram::of(self.0).target(at)) {
                Some(Target::Socket(_)) => Interaction::Crosshair,
                Some(Target::Node(_) | Target::Frame(_)) => Interaction::Grab,
                Some(Target::Value(..)) => Interaction::ResizingVertically,
                Some(Target::Link(_) | Target::Face(_)) => Interaction::Pointer,
                None => Interaction::default(),
            },
        }
    }
}

impl PatchCanvas<'_> {
    fn outlet_at_pointer(&self) -> Option<End> {
        match Diagram::of(self.0).target(self.0.board.pointer()?)? {
            Target::Link(link) => Some(self.0.document.graph().links[link].from),
            Target::Socket(Socket::Outlet(end)) => Some(end),
            _ => None,
        }
    }

    fn draw_scopes(&self, hand: &Hand, renderer: &Renderer) {
        let (Self(app, overlay), viewport) = (self, self.0.board.viewport());
        let mut before = hand.scopes.take();
        for (index, shown) in app.board.visible_boxes().filter(|_| viewport.zoom >= DETAIL) {
            let node = Some(&app.document.graph().nodes[index]).filter(|node| is_scope(node) && !node.is_collapsed);
            let Some((name, subject)) =
                node.and_then(|node| Some((&node.text.name, scopes::subject(app, &node.text.name)?)))
            else {
                continue;
            };
            let (kept, (at, extent)) = (before.remove(name).unwrap_or_default(), viewport.place(shown.picture()));
            let place = (Rectangle::new(point(at), size(extent)), app.board.level(index));
            overlay.add_inset(kept.inset(renderer, place, subject.clone(), |sheet| subject.draw(sheet)));
            hand.scopes.borrow_mut().insert(name.clone(), kept);
        }
    }
}

/// The wire that the dragged box would go into.
fn draw_splice(sheet: &mut Sheet, diagram: Diagram) {
    if let Some(link) = diagram.board.splice {
        let glow = (diagram.look.accent.scale_alpha(0.6), 11.0);
        wires::stroke(sheet, &diagram.board.routes[link], diagram.board.viewport(), glow, &[]);
    }
}

/// The selection band, or the wire that is being made and the ports that would take it.
fn draw_gesture(sheet: &mut Sheet, diagram: Diagram, gesture: &Gesture, on_screen: Vec2) {
    let (look, viewport) = (diagram.look, diagram.board.viewport());
    match gesture.held {
        Held::Band(_) => {
            let [a, b] = [gesture.start, on_screen];
            let band = polylines([[a, vec2(b.x, a.y), b, vec2(a.x, b.y), a]]);
            sheet.fill(&band, look.accent.scale_alpha(0.12));
            sheet.line(&band, look.accent, 1.0);
        }
        Held::Wire(start) => {
            let (pointer, end) = (viewport.canvas(on_screen), diagram.end_of(start));
            let landing = diagram.landing(start, pointer);
            let (fixed, loose) = (diagram.place_of(start), landing.map_or(pointer, |socket| diagram.place_of(socket)));
            let (route, port) = match start {
                Socket::Outlet(_) => (Route::direct(fixed, loose), diagram.graph.outlet(end)),
                _ => (Route::direct(loose, fixed), diagram.graph.inlet(end)),
            };
            let colour = look.wire(port.wire);
            wires::stroke(sheet, &route, viewport, (colour, 2.6 * viewport.zoom), &[]);
            let sockets = diagram.board.visible_boxes().flat_map(|(node, _)| diagram.sockets(node));
            for socket in sockets.filter(|&socket| diagram.joined(start, socket).is_some()) {
                let at = viewport.screen(diagram.place_of(socket));
                let halo = if Some(socket) == landing { 14.0 } else { 11.0 };
                sheet.disc(at, halo * viewport.zoom, colour.scale_alpha(0.35));
                sheet.disc(at, 6.0 * viewport.zoom, colour);
            }
        }
        _ => {}
    }
}

/// Beside the pointer: an outlet's name, its format, and its level or value.
fn draw_probe(sheet: &mut Sheet, app: &App, outlet: End, pointer: Vec2) -> Option<()> {
    let (graph, look) = (app.document.graph(), app.look());
    graph.nodes.get(outlet.node)?.ports.outlets.get(outlet.port)?;
    let jack = Jack::outlet(graph, outlet);
    let (node, index) = app.outlet_reading(&jack)?;
    let title = format!("{}.{}: {}", jack.node, jack.port, node.outline.outlet_shapes[index]);
    let now = live::carried(&node.outlets[index]).unwrap_or_default();
    let extent = vec2((SMALL * width_of(&title)).max(15.0 * width_of(&now)).max(170.0) + 20.0, 50.0).round();
    let at = (pointer + 16.0).min(sheet.size() - extent).round();
    sheet.plate(at, extent, look.panel, border::rounded(6).color(look.faint).width(1));
    sheet.label(title, at + vec2(10.0, 15.0), Left, SMALL, look.faint);
    sheet.label(now, at + vec2(10.0, 35.0), Left, 15.0, look.text);
    Some(())
}
