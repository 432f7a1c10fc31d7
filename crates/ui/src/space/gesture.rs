//! What the mouse does in the 3D view.

use super::eye::{Eye, Lens, Vantage};
use super::handles::{Wall, nose};
use super::{draw, head};
use crate::actions::Take;
use crate::app::App;
use crate::message::Message;
use crate::mouse::{Act, Mouse};
use crate::overlay::Overlay;
use crate::scene::{HeadHandle, Scene, Source};
use crate::selection::Selection;
use crate::sheet::{Kept, sketch};
use document::{Command, write};
use dsp::Vec3;
use dsp::geometry::aed;
use glam::{Vec2, vec2};
use iced::mouse::{Button, Cursor, Interaction, ScrollDelta};
use iced::widget::canvas::{self, Action, Geometry};
use iced::{Event, Rectangle, Renderer, Theme};

const DEGREES_PER_PIXEL: f64 = 0.7;
/// Near the horizon, a pixel is a long way.
const FURTHEST: f64 = 100.0;

pub struct SpaceView<'a>(pub &'a App, pub Overlay);

#[derive(Default)]
pub struct Hand {
    /// Where the button went down, the eye at that moment, and what it took hold of.
    grip: Option<(Vec2, Eye, Held)>,
    mouse: Mouse,
    /// With the lens, the walls and the theme that it was drawn for.
    setting: Kept<(Lens, Vec<[Vec3; 2]>, bool)>,
    things: Kept<(Lens, Scene, Selection, bool)>,
    /// A desktop says where files were dropped only with the next move of the pointer.
    awaits_drop_place: bool,
}

enum Held {
    View,
    Source(Source),
    /// With the tip of its arrow.
    Nose(Source, Vec3),
    /// With its handle, and the room as it was.
    Wall(Wall, Vec3, String, [Vec3; 2]),
    Head {
        handle: HeadHandle,
        yaw: f64,
        pitch: f64,
        at: Vec3,
    },
}

impl SpaceView<'_> {
    fn lens(&self, eye: &Eye, bounds: Rectangle) -> Lens {
        eye.lens(&self.0.scene.head, vec2(bounds.width, bounds.height))
    }

    fn source_at(&self, lens: &Lens, at: Vec2) -> Option<&Source> {
        let margin = if self.0.is_phone { 16.0 } else { 6.0 };
        let is_hit = |source: &&Source| {
            lens.project(source.at).is_some_and(|on| on.distance(at) < draw::source_radius(lens, source) + margin)
        };
        self.0.scene.sources.iter().filter(is_hit).min_by(|a, b| lens.depth(a.at).total_cmp(&lens.depth(b.at)))
    }

    fn handle_at(&self, lens: &Lens, at: Vec2) -> Option<Held> {
        let is_hit = |handle: Vec3| lens.project(handle).is_some_and(|on| on.distance(at) < 8.0);
        let clears_its_source = |source: &Source| {
            lens.project(source.at).is_some_and(|on| on.distance(at) > draw::source_radius(lens, source))
        };
        let turn = |source: &Source| {
            nose(self.0, source)
                .filter(|&tip| is_hit(tip) && clears_its_source(source))
                .map(|tip| Held::Nose(source.clone(), tip))
        };
        self.0.scene.sources.iter().find_map(turn).or_else(|| {
            let (room, corners) = self.0.scene.room.as_ref()?;
            let (wall, handle) = Wall::handles(*corners).into_iter().find(|(_, handle)| is_hit(*handle))?;
            Some(Held::Wall(wall, handle, room.clone(), *corners))
        })
    }

    fn is_on_head(&self, lens: &Lens, at: Vec2) -> bool {
        let centre = self.0.scene.head.position;
        let radius = lens.pixels(1.4 * head::RADIUS * draw::head_scale(self.0), centre);
        self.0.eye.vantage == Vantage::FirstPerson || lens.project(centre).is_some_and(|on| on.distance(at) < radius)
    }

    fn press(&self, lens: &Lens, at: Vec2, is_double: bool) -> (Option<Held>, Option<Message>) {
        if let Some(held) = self.handle_at(lens, at) {
            return (Some(held), Some(Message::Eye(self.0.eye)));
        } else if let Some(source) = self.source_at(lens, at) {
            return (Some(Held::Source(source.clone())), Some(Message::Grab(source.clone())));
        } else if !self.is_on_head(lens, at) {
            return (Some(Held::View), None);
        }
        let Some((handle, node)) =
            self.0.scene.handle.as_ref().and_then(|handle| Some((handle, self.0.snapshot.nodes.get(&handle.node)?)))
        else {
            return (None, Some(Message::Notice("To turn the head by hand, wire a Puck to a listener.".into())));
        };
        let Some(name) = self.0.name_here(&handle.node).filter(|name| self.0.document.node(name).is_some()) else {
            return (None, Some(Message::Notice(format!("The head is turned by {}, in another patch.", handle.node))));
        };
        let handle = HeadHandle { node: name.into(), ..*handle };
        if is_double {
            let reset = |param: &str| Command::Set { node: handle.node.clone(), param: param.into(), value: None };
            return (None, Some(Message::Edit([handle.yaw, handle.pitch, handle.position].map(reset).into())));
        }
        let [yaw, pitch] = [handle.yaw, handle.pitch].map(|param| node.number(param).unwrap_or(0.0));
        (Some(Held::Head { handle, yaw, pitch, at: self.0.scene.head.position }), None)
    }

    fn drag(
        &self,
        (start, eye, held): &(Vec2, Eye, Held),
        shift: bool,
        at: Vec2,
        bounds: Rectangle,
    ) -> Option<Message> {
        let (lens, moved) = (self.lens(eye, bounds), at - *start);
        let slid = |from: Vec3, lifts: bool| {
            let (target, forward) = (lens.project(from)? + moved, lens.pose.orientation * Vec3::X);
            let to = match eye.vantage {
                Vantage::FirstPerson => lens.pose.position + lens.ray(target) * from.distance(lens.pose.position),
                _ if lifts => from + Vec3::Z * f64::from(-moved.y / lens.pixels(1.0, from)),
                _ => lens.onto_plane(target, from, if forward.z.abs() > 0.15 { Vec3::Z } else { forward })?,
            };
            Some(to.clamp_length_max(FURTHEST))
        };
        let edit = |commands: Option<Vec<Command>>| commands.filter(|_| moved.length() > 2.0).map(Message::Gesture);
        match held {
            Held::View => Some(Message::Eye(eye.orbited(moved))),
            Held::Source(Source { label, moved_by: Some(mover), .. }) if matches!(self.0.take, Take::Off) => {
                Some(Message::Notice(format!("{label} is moved by {mover}. To drag it, remove that node.")))
                    .filter(|_| moved.length() > 2.0)
            }
            Held::Nose(source, tip) => {
                let (facing, node) = (slid(*tip, false)? - source.at, self.0.name_here(&source.origin.node)?);
                let yaw = dsp::geometry::wrapped(aed(facing)[0] - aed(source.at)[0] - 180.0);
                edit(Some(vec![Command::set(node, "yaw", write::number(yaw, 0))]))
            }
            Held::Wall(wall, handle, room, corners) => {
                let corners = wall.moved(*corners, slid(*handle, wall.axis == 2)?);
                match self.0.box_of(room).and_then(|node| self.0.document.moving_walls(node, corners)) {
                    None => Some(Message::Notice(format!("The walls are set by {room}, in another patch."))),
                    commands => edit(commands),
                }
            }

            Held::Source(source) => {
                Some(Message::MoveSource(source.clone(), self.0.scene.within_walls(slid(source.at, shift)?)))
                    .filter(|_| moved.length() > 2.0)
            }
            Held::Head { handle, at, .. } if shift => edit(
                self.0.document.positioning(&handle.node, handle.position, 0, slid(*at, false)?).map(|set| vec![set]),
            ),
            Held::Head { handle, yaw, pitch, .. } => {
                let turn = moved.as_dvec2() * if eye.vantage == Vantage::FirstPerson { 0.3 } else { DEGREES_PER_PIXEL };
                let pitch =
                    if eye.vantage == Vantage::Top { *pitch } else { (pitch - 0.6 * turn.y).clamp(-90.0, 90.0) };
                let angles = [(handle.yaw, (yaw - turn.x + 180.0).rem_euclid(360.0) - 180.0), (handle.pitch, pitch)];
                let set = |(param, degrees): (&str, f64)| Command::set(&handle.node, param, write::number(degrees, 0));
                edit(Some(angles.map(set).into()))
            }
        }
    }
}

impl canvas::Program<Message> for SpaceView<'_> {
    type State = Hand;

    fn update(&self, hand: &mut Hand, event: &Event, bounds: Rectangle, cursor: Cursor) -> Option<Action<Message>> {
        hand.awaits_drop_place |= matches!(event, Event::Window(iced::window::Event::FileDropped(_)));
        let ((act, at), eye) = (hand.mouse.follow(event, bounds, cursor)?, self.0.eye);
        let message = match act {
            Act::Press { button, is_double } => {
                let (held, message) = match button {
                    Button::Left => self.press(&self.lens(&eye, bounds), at, is_double),
                    _ => (Some(Held::View), None),
                };
                hand.grip = held.map(|held| (at, eye, held));
                message
            }
            Act::Move if std::mem::take(&mut hand.awaits_drop_place) => {
                Some(Message::DroppedAt(at + vec2(bounds.x, bounds.y)))
            }
            Act::Move => self.drag(hand.grip.as_ref()?, hand.mouse.modifiers.shift(), at, bounds),
            Act::Release => hand.grip.take().map(|_| Message::EndGesture),
            Act::Scroll(ScrollDelta::Lines { y, .. }) => Some(Message::Eye(eye.zoomed(y))),
            Act::Scroll(ScrollDelta::Pixels { y, .. }) => Some(Message::Eye(eye.zoomed(y / 40.0))),
        };
        message.map(Action::publish)
    }

    fn draw(&self, hand: &Hand, renderer: &Renderer, _: &Theme, bounds: Rectangle, _: Cursor) -> Vec<Geometry> {
        let (Self(app, overlay), lens) = (self, self.lens(&self.0.eye, bounds));
        let subject = (lens, app.scene.lines.clone(), app.preferences.light);
        // A change of level alone repaints only its halo.
        let mut scene = app.scene.clone();
        scene.sources.iter_mut().for_each(|source| source.level = 0.0);
        sketch(renderer, bounds.size(), overlay, |sheet| draw::halos(sheet, app, &lens));
        let things = (lens, scene, app.selection.clone(), app.preferences.light);
        app.space_bounds.set(bounds);
        vec![
            hand.setting.draw(renderer, bounds.size(), overlay, subject, |sheet| draw::setting(sheet, app, &lens)),
            hand.things.draw(renderer, bounds.size(), overlay, things, |sheet| draw::scene(sheet, app, &lens)),
        ]
    }

    fn mouse_interaction(&self, hand: &Hand, bounds: Rectangle, cursor: Cursor) -> Interaction {
        let lens = self.lens(&self.0.eye, bounds);
        match cursor.position_in(bounds).map(|at| vec2(at.x, at.y)) {
            _ if hand.grip.is_some() => Interaction::Grabbing,
            Some(at)
                if self.source_at(&lens, at).is_some()
                    || self.handle_at(&lens, at).is_some()
                    || self.is_on_head(&lens, at) =>
            {
                Interaction::Grab
            }
            _ => Interaction::default(),
        }
    }
}
