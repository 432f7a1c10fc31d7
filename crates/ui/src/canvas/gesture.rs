//! What the mouse does on the canvas.

use super::route::Route;
use super::{Viewport, draw, face, live};
use crate::app::App;
use crate::look::polylines;
use crate::message::Message;
use crate::mouse::{Act, Mouse};
use crate::selection::Selection;
use crate::sheet::{Kept, Labels, Sheet};
use document::layout::{NodeBox, face_of};
use document::{Command, Jack};
use glam::{Vec2, vec2};
use iced::mouse::{Button, Cursor, Interaction, ScrollDelta};
use iced::widget::canvas::{self, Action, Geometry};
use iced::{Event, Rectangle, Renderer, Theme};
use node::{Face, Role};
use patch::graph::End;

pub struct PatchCanvas<'a>(pub &'a App, pub Labels);

#[derive(Default)]
pub struct Hand {
    gesture: Option<Gesture>,
    mouse: Mouse,
    drawing: Kept<u64>,
    /// With the revisions of the board and of the snapshot, and the pointer during a gesture.
    live: Kept<(u64, u64, Option<Vec2>)>,
}

/// Points are on the canvas, but for panning.
#[derive(Clone)]
enum Gesture {
    Pan {
        grip: Vec2,
    },
    Move {
        start: Vec2,
        has_moved: bool,
    },
    Band {
        start: Vec2,
        kept: Vec<String>,
    },
    Wire(Socket),
    /// Of this node's slider.
    Slide(usize),
}

#[derive(Clone, Copy, PartialEq)]
enum Socket {
    Inlet(End),
    Outlet(End),
}

enum Target {
    Socket(Socket),
    Node(usize),
    Face(usize),
    Link(usize),
}

impl PatchCanvas<'_> {
    fn sockets(&self) -> impl Iterator<Item = Socket> {
        self.0.document.graph().nodes.iter().enumerate().flat_map(|(node, shown)| {
            let inlets = (0..shown.ports.inlets.len()).map(move |port| Socket::Inlet(End { node, port }));
            inlets.chain((0..shown.ports.outlets.len()).map(move |port| Socket::Outlet(End { node, port })))
        })
    }

    fn place_of(&self, socket: Socket) -> Vec2 {
        match socket {
            Socket::Inlet(end) => self.0.board.boxes[end.node].inlet(end.port),
            Socket::Outlet(end) => self.0.board.boxes[end.node].outlet(end.port),
        }
    }

    /// The outlet and the inlet, if a wire between these two would fit.
    fn joined(&self, a: Socket, b: Socket) -> Option<(End, End)> {
        let ((Socket::Outlet(from), Socket::Inlet(to)) | (Socket::Inlet(to), Socket::Outlet(from))) = (a, b) else {
            return None;
        };
        (from.node != to.node && self.0.document.graph().would_fit(from, to)).then_some((from, to))
    }

    /// Where a wire that is let go here would end: at a fitting port nearby, or at the nearest of the box below.
    fn landing(&self, start: Socket, at: Vec2) -> Option<Socket> {
        let reach = 18.0 / self.0.board.viewport().zoom.min(1.0);
        let is_near = |&socket: &Socket| {
            let (Socket::Inlet(end) | Socket::Outlet(end)) = socket;
            self.place_of(socket).distance(at) < reach || self.0.board.boxes[end.node].contains(at)
        };
        let fitting = self.sockets().filter(is_near).filter(|&socket| self.joined(start, socket).is_some());
        fitting.min_by_key(|&socket| self.place_of(socket).distance(at) as i32)
    }

    fn target(&self, at: Vec2) -> Option<Target> {
        let (board, zoom) = (&self.0.board, self.0.board.viewport().zoom);
        let socket = self.sockets().find(|&socket| zoom > 0.3 && self.place_of(socket).distance(at) < 9.5);
        let node = || board.boxes.iter().rposition(|node| node.contains(at));
        let is_on_face = |node: usize| {
            face::can_be_touched(&self.0.document.graph().nodes[node])
                && board.boxes[node].face().grown(6.0).contains(at)
        };
        let link = || {
            let near = board.routes.iter().enumerate().filter(|(_, route)| route.extent().contains(at));
            let distances =
                near.map(|(index, route)| (route.samples().map(|on| on.distance(at)).fold(f32::MAX, f32::min), index));
            distances.filter(|(distance, _)| *distance < 7.0 / zoom.min(1.0)).min_by(|a, b| a.0.total_cmp(&b.0))
        };
        let on_node = |node| if is_on_face(node) { Target::Face(node) } else { Target::Node(node) };
        socket.map(Target::Socket).or_else(|| node().map(on_node)).or_else(|| link().map(|(_, at)| Target::Link(at)))
    }

    fn press(&self, hand: &mut Hand, at: Vec2, is_double: bool) -> Option<Message> {
        let (graph, selected) = (self.0.document.graph(), self.0.selection.nodes());
        let mut kept = if hand.mouse.modifiers.shift() { selected.to_vec() } else { Vec::new() };
        match self.target(at) {
            Some(Target::Socket(socket)) => {
                hand.gesture = Some(Gesture::Wire(socket));
                None
            }
            Some(Target::Face(node)) => {
                hand.gesture = (face_of(&graph.nodes[node]) == Face::Slider).then_some(Gesture::Slide(node));
                face::touch(self.0, node, at)
            }
            Some(Target::Node(node)) if is_double && matches!(graph.nodes[node].role(), Role::Subpatch(_)) => {
                Some(Message::Enter(graph.nodes[node].text.name.clone()))
            }
            Some(Target::Node(node)) => {
                hand.gesture = Some(Gesture::Move { start: at, has_moved: false });
                let name = &graph.nodes[node].text.name;
                match (selected.contains(name), hand.mouse.modifiers.shift()) {
                    (true, false) => return None,
                    (true, true) => kept.retain(|other| other != name),
                    (false, _) => kept.push(name.clone()),
                }
                Some(Message::Select(Selection::Nodes(kept)))
            }
            Some(Target::Link(link)) => {
                let link = &graph.links[link];
                Some(Message::Select(Selection::Wire(Jack::outlet(graph, link.from), Jack::inlet(graph, link.to))))
            }
            None if is_double => Some(Message::AskKind(Some(at))),
            None => {
                hand.gesture = Some(Gesture::Band { start: at, kept: kept.clone() });
                Some(Message::Select(Selection::Nodes(kept)))
            }
        }
    }

    fn drag(&self, gesture: &mut Gesture, on_screen: Vec2) -> Option<Message> {
        let viewport = self.0.board.viewport();
        let at = viewport.canvas(on_screen);
        match gesture {
            Gesture::Pan { grip } => Some(Message::Viewport(Some(Viewport { offset: on_screen - *grip, ..viewport }))),
            Gesture::Move { start, has_moved } => {
                // A click is seldom quite still.
                *has_moved |= at.distance(*start) * viewport.zoom > 4.0;
                has_moved.then_some(Message::Drag(at - *start))
            }
            Gesture::Band { start, kept } => {
                let (band, nodes) =
                    (NodeBox::around(*start, at), self.0.document.graph().nodes.iter().zip(&self.0.board.boxes));
                let caught = nodes.filter(|(node, shown)| shown.overlaps(&band) && !kept.contains(&node.text.name));
                let all = kept.iter().cloned().chain(caught.map(|(node, _)| node.text.name.clone()));
                Some(Message::Select(Selection::Nodes(all.collect())))
            }
            Gesture::Slide(node) => face::touch(self.0, *node, at),
            Gesture::Wire(_) => None,
        }
    }

    fn release(&self, gesture: &Gesture, at: Vec2) -> Option<Message> {
        let graph = self.0.document.graph();
        match *gesture {
            Gesture::Move { .. } => Some(Message::Drop),
            Gesture::Slide(_) => Some(Message::EndGesture),
            Gesture::Wire(start) => {
                let (from, to) = self.joined(start, self.landing(start, at)?)?;
                Some(Message::Edit(vec![Command::Connect(Jack::outlet(graph, from), Jack::inlet(graph, to))]))
            }
            _ => None,
        }
    }

    /// A save in a text editor can take a port away in the middle of a drag.
    fn is_valid(&self, gesture: &Gesture) -> bool {
        match *gesture {
            Gesture::Wire(start) => self.sockets().any(|socket| socket == start),
            Gesture::Slide(node) => self.0.document.graph().nodes.get(node).map(face_of) == Some(Face::Slider),
            _ => true,
        }
    }
}

impl canvas::Program<Message> for PatchCanvas<'_> {
    type State = Hand;

    fn update(&self, hand: &mut Hand, event: &Event, bounds: Rectangle, cursor: Cursor) -> Option<Action<Message>> {
        hand.gesture.take_if(|gesture| !self.is_valid(gesture));
        let ((act, on_screen), viewport) = (hand.mouse.follow(event, bounds, cursor)?, self.0.board.viewport());
        let message = match act {
            Act::Press { .. } if hand.gesture.is_some() => return None,
            Act::Press { button: Button::Left, is_double } if !hand.mouse.modifiers.alt() => {
                self.press(hand, viewport.canvas(on_screen), is_double)
            }
            Act::Press { .. } => {
                hand.gesture = Some(Gesture::Pan { grip: on_screen - viewport.offset });
                None
            }
            Act::Move => self.drag(hand.gesture.as_mut()?, on_screen),
            Act::Release => self.release(&hand.gesture.take()?, viewport.canvas(on_screen)),
            Act::Scroll(delta) => Some(Message::Viewport(Some(match delta {
                ScrollDelta::Lines { y, .. } => viewport.zoomed(1.15f32.powf(y), on_screen),
                // On a touchpad, two fingers pan.
                ScrollDelta::Pixels { y, .. } if hand.mouse.modifiers.command() => {
                    viewport.zoomed(1.005f32.powf(y), on_screen)
                }
                ScrollDelta::Pixels { x, y } => Viewport { offset: viewport.offset + vec2(x, y), ..viewport },
            }))),
        };
        Some(message.map_or_else(Action::request_redraw, Action::publish))
    }

    fn draw(&self, hand: &Hand, renderer: &Renderer, _: &Theme, bounds: Rectangle, _: Cursor) -> Vec<Geometry> {
        let board = &self.0.board;
        board.size.set(vec2(bounds.width, bounds.height));
        let drawing =
            hand.drawing.draw(renderer, bounds.size(), &self.1, board.revision, |sheet| draw::patch(sheet, self.0));
        let subject =
            (board.revision, self.0.snapshot_revision, hand.gesture.as_ref().map(|_| hand.mouse.within(bounds)));
        let live = hand.live.draw(renderer, bounds.size(), &self.1, subject, |sheet| {
            live::values(sheet, self.0);
            if let Some(gesture) = hand.gesture.as_ref().filter(|gesture| self.is_valid(gesture)) {
                draw_gesture(sheet, self, gesture, board.viewport().canvas(hand.mouse.within(bounds)));
            }
        });
        vec![drawing, live]
    }

    fn mouse_interaction(&self, hand: &Hand, bounds: Rectangle, cursor: Cursor) -> Interaction {
        let at = cursor.position_in(bounds).map(|at| self.0.board.viewport().canvas(vec2(at.x, at.y)));
        match (&hand.gesture, at.and_then(|at| self.target(at))) {
            (Some(Gesture::Pan { .. } | Gesture::Move { .. }), _) => Interaction::Grabbing,
            (Some(Gesture::Wire(_)), _) | (None, Some(Target::Socket(_))) => Interaction::Crosshair,
            (None, Some(Target::Node(_))) => Interaction::Grab,
            (None, Some(Target::Link(_) | Target::Face(_))) => Interaction::Pointer,
            _ => Interaction::default(),
        }
    }
}

/// The selection band, or the wire that is being made and the ports that would take it.
fn draw_gesture(sheet: &mut Sheet, canvas: &PatchCanvas, gesture: &Gesture, pointer: Vec2) {
    let (look, viewport, graph) = (canvas.0.look(), canvas.0.board.viewport(), canvas.0.document.graph());
    match *gesture {
        Gesture::Band { start, .. } => {
            let [a, b] = [start, pointer].map(|at| viewport.screen(at));
            let band = polylines([[a, vec2(b.x, a.y), b, vec2(a.x, b.y), a]]);
            sheet.fill(&band, look.accent.scale_alpha(0.12));
            sheet.line(&band, look.accent, 1.0);
        }
        Gesture::Wire(start) => {
            let landing = canvas.landing(start, pointer);
            let (fixed, loose) = (canvas.place_of(start), landing.map_or(pointer, |socket| canvas.place_of(socket)));
            let (route, port) = match start {
                Socket::Outlet(end) => (Route::direct(fixed, loose), graph.outlet(end)),
                Socket::Inlet(end) => (Route::direct(loose, fixed), graph.inlet(end)),
            };
            let colour = look.wire(port.wire);
            sheet.line(&draw::wire_path(&route, viewport), colour, 2.6 * viewport.zoom);
            for socket in canvas.sockets().filter(|&socket| canvas.joined(start, socket).is_some()) {
                let at = viewport.screen(canvas.place_of(socket));
                let halo = if Some(socket) == landing { 14.0 } else { 11.0 };
                sheet.dot(at, halo * viewport.zoom, colour.scale_alpha(0.35));
                sheet.dot(at, 6.0 * viewport.zoom, colour);
            }
        }
        _ => {}
    }
}
