//! What the mouse does on the canvas.

use super::board::jacks;
use super::target::{Socket, Target};
use super::{Diagram, Viewport, face};
use crate::app::App;
use crate::control::Taper;
use crate::menu::About;
use crate::message::{Field, Message};
use crate::picker::{Joint, Purpose};
use crate::selection::Selection;
use document::layout::{NodeBox, face_of};
use document::{Command, Jack};
use glam::Vec2;
use iced::keyboard::Modifiers;
use node::{Face, Role};

/// A click is seldom quite still.
const STILL_PIXELS: f32 = 4.0;
/// A drag this long takes a value from one end of its slider to the other.
const TRAVEL_PIXELS: f64 = 240.0;

pub struct Gesture {
    /// On the screen.
    pub start: Vec2,
    pub has_moved: bool,
    pub held: Held,
}

pub enum Held {
    /// With the offset that it had, and whether a click opens a menu.
    View(Vec2, bool),
    Boxes,
    /// With the nodes that stay selected.
    Band(Vec<String>),
    Wire(Socket),
    /// This node's slider.
    Slider(usize),
    /// With the share of its travel that it had.
    Value(Jack, Taper, f64),
}

impl Held {
    /// A save in a text editor can take a port away in the middle of a drag.
    pub fn is_valid(&self, diagram: Diagram) -> bool {
        match *self {
            Self::Wire(start) => diagram.sockets(start.node()).contains(&start),
            Self::Slider(node) => diagram.graph.nodes.get(node).map(face_of) == Some(Face::Slider),
            _ => true,
        }
    }
}

pub fn press(app: &App, at: Vec2, is_double: bool, modifiers: Modifiers) -> (Option<Held>, Option<Message>) {
    let (graph, selected) = (app.document.graph(), app.selection.nodes());
    let mut kept = if modifiers.shift() { selected.to_vec() } else { Vec::new() };
    let select = |names| Some(Message::Select(Selection::Nodes(names)));
    let name_of = |node: usize| graph.nodes[node].text.name.clone();
    match Diagram::of(app).target(at) {
        Some(Target::Socket(socket)) => (Some(Held::Wire(socket)), None),
        Some(Target::Face(node)) => {
            ((face_of(&graph.nodes[node]) == Face::Slider).then_some(Held::Slider(node)), face::touch(app, node, at))
        }
        Some(Target::Value(_, jack)) if is_double && !is_switch(app, &jack) => (None, Some(Message::AskValue(jack))),
        Some(Target::Value(node, jack)) => (hold_value(app, jack), select(vec![name_of(node)])),
        Some(Target::Node(node)) if is_double && matches!(graph.nodes[node].role(), Role::Subpatch(_)) => {
            (None, Some(Message::Enter(name_of(node))))
        }
        Some(Target::Node(node)) => {
            let name = name_of(node);
            match (selected.contains(&name), modifiers.shift()) {
                (true, false) => return (Some(Held::Boxes), None),
                (true, true) => kept.retain(|other| *other != name),
                (false, _) => kept.push(name),
            }
            (Some(Held::Boxes), select(kept))
        }
        Some(Target::Frame(frame)) => {
            kept.retain(|name| !graph.frames[frame].nodes.contains(name));
            (Some(Held::Boxes), select([kept, graph.frames[frame].nodes.clone()].concat()))
        }
        Some(Target::Link(link)) => {
            let (from, to) = jacks(&app.document, link);
            (None, Some(Message::Select(Selection::Wire(from, to))))
        }
        None if is_double => (None, Some(Message::Ask(Purpose::Add(at, Joint::Loose)))),
        None => (Some(Held::Band(kept.clone())), select(kept)),
    }
}

fn is_switch(app: &App, jack: &Jack) -> bool {
    app.control(jack).is_some_and(|control| control.spec.param_type == node::ParamType::Bool)
}

fn hold_value(app: &App, jack: Jack) -> Option<Held> {
    let control = app.control(&jack).filter(|control| control.feeder().is_none() && !control.is_list())?;
    let (taper, value) = (control.taper_for_drag()?, control.number()?);
    Some(Held::Value(jack, taper, taper.share(value)))
}

impl Gesture {
    pub fn drag(&mut self, app: &App, on_screen: Vec2, modifiers: Modifiers) -> Option<Message> {
        let (viewport, moved) = (app.board.viewport(), on_screen - self.start);
        self.has_moved |= moved.length() > STILL_PIXELS;
        match &self.held {
            Held::Slider(node) => face::touch(app, *node, viewport.canvas(on_screen)),
            _ if !self.has_moved => None,
            Held::View(offset, _) => Some(Message::Viewport(Some(Viewport { offset: offset + moved, ..viewport }))),
            Held::Boxes => Some(Message::Drag(moved / viewport.zoom)),
            Held::Band(kept) => {
                let band = NodeBox::around(viewport.canvas(self.start), viewport.canvas(on_screen));
                let nodes = app.document.graph().nodes.iter().zip(&app.board.boxes);
                let caught = nodes.filter(|(node, shown)| shown.overlaps(&band) && !kept.contains(&node.text.name));
                let all = kept.iter().cloned().chain(caught.map(|(node, _)| node.text.name.clone()));
                Some(Message::Select(Selection::Nodes(all.collect())))
            }
            Held::Value(jack, taper, share) => {
                let travel = TRAVEL_PIXELS * if modifiers.shift() { 10.0 } else { 1.0 };
                let control = app.control(jack)?;
                let written = control.written(taper.value(share + f64::from(moved.x - moved.y) / travel));
                // A setting would be built again at each step, so it waits for the release.
                Some(if control.is_live() {
                    Message::Gesture(vec![Command::set(&jack.node, &jack.port, written)])
                } else {
                    Message::Draft(Field::Parameter(jack.clone()), written)
                })
            }
            Held::Wire(_) => None,
        }
    }

    pub fn release(self, app: &App, at: Vec2) -> Option<Message> {
        match self.held {
            Held::View(_, true) if !self.has_moved => Some(Message::OpenMenu(about(app, at))),
            Held::Boxes => Some(Message::Drop),
            Held::Value(jack, _, share) if !self.has_moved && is_switch(app, &jack) => {
                Some(Message::Edit(vec![Command::set(&jack.node, &jack.port, share < 0.5)]))
            }
            Held::Value(..) if app.draft.is_some() => Some(Message::CommitDraft),
            Held::Slider(_) | Held::Value(..) => Some(Message::EndGesture),
            Held::Wire(start) if !self.has_moved => {
                let name = &app.document.graph().nodes[start.node()].text.name;
                Some(Message::Select(Selection::Nodes(vec![name.clone()])))
            }
            Held::Wire(start) => let_go_of_wire(Diagram::of(app), start, at),
            Held::View(..) | Held::Band(_) => None,
        }
    }
}

fn let_go_of_wire(diagram: Diagram, start: Socket, at: Vec2) -> Option<Message> {
    if let Some(end) = diagram.landing(start, at) {
        let [from, to] = diagram.joined(start, end)?.map(|socket| diagram.jack_of(socket));
        return Some(Message::Edit(vec![Command::Connect(from?, to?)]));
    }
    let (board, jack) = (diagram.board, diagram.jack_of(start)?);
    let is_on_empty_canvas = board.visible().contains(at) && !board.boxes.iter().any(|shown| shown.contains(at));
    let joint = if matches!(start, Socket::Outlet(_)) { Joint::From(jack) } else { Joint::To(jack) };
    is_on_empty_canvas.then_some(Message::Ask(Purpose::Add(at, joint)))
}

fn about(app: &App, at: Vec2) -> About {
    let graph = app.document.graph();
    let name_of = |node: usize| graph.nodes[node].text.name.clone();
    match Diagram::of(app).target(at) {
        Some(Target::Value(_, jack)) => About::Control(jack),
        Some(Target::Face(node)) => {
            About::Control(Jack::new(&name_of(node), face::played_by(face_of(&graph.nodes[node])).unwrap_or_default()))
        }
        Some(Target::Node(node)) => About::Boxes(vec![name_of(node)]),
        Some(Target::Socket(socket)) => About::Boxes(vec![name_of(socket.node())]),
        Some(Target::Frame(frame)) => About::Boxes(graph.frames[frame].nodes.clone()),
        Some(Target::Link(link)) => {
            let (from, to) = jacks(&app.document, link);
            About::Wire(from, to)
        }
        None => About::Canvas(Some(at)),
    }
}
