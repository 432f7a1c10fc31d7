//! The sheet that lies over a panel while it is arranged: drag an item to move it, or its corner to resize it.

use super::Action;
use super::layout::{GRID, SMALLEST};
use crate::app::App;
use crate::menu::About;
use crate::message::Message;
use crate::mouse::{Act, Mouse};
use crate::overlay::Overlay;
use crate::sheet::sketch;
use document::layout::NodeBox;
use glam::{Vec2, vec2};
use iced::mouse::{Button, Cursor, Interaction};
use iced::widget::canvas::{self, Geometry};
use iced::{Color, Event, Rectangle, Renderer, Theme, border};

const CORNER: f32 = 16.0;

pub struct Arranger<'a>(pub &'a App, pub Vec<NodeBox>, pub Overlay);

#[derive(Default)]
pub struct Hand {
    mouse: Mouse,
    grip: Option<Grip>,
}

struct Grip {
    item: usize,
    start: Vec2,
    is_on_corner: bool,
    place: NodeBox,
}

/// On the grid, within the panel, and no smaller than can be held.
pub fn adjusted(place: NodeBox, by: Vec2, resizes: bool) -> NodeBox {
    let snapped = |point: Vec2| ((point + by) / GRID).round() * GRID;
    match resizes {
        true => NodeBox { size: snapped(place.size).max(SMALLEST), ..place },
        false => NodeBox { at: snapped(place.at).max(Vec2::ZERO), ..place },
    }
}

impl Arranger<'_> {
    fn grip_at(&self, at: Vec2) -> Option<Grip> {
        let item = self.1.iter().rposition(|place| place.contains(at))?;
        let place = self.1[item];
        Some(Grip { item, start: at, is_on_corner: (place.end() - at).max_element() < CORNER, place })
    }
}

impl canvas::Program<Message> for Arranger<'_> {
    type State = Hand;

    fn update(
        &self,
        hand: &mut Hand,
        event: &Event,
        area: Rectangle,
        cursor: Cursor,
    ) -> Option<canvas::Action<Message>> {
        let (act, at) = hand.mouse.follow(event, area, cursor)?;
        let message = match act {
            Act::Press { button: Button::Right, .. } => Message::OpenMenu(About::PanelItem(self.grip_at(at)?.item)),
            Act::Press { .. } => {
                hand.grip = self.grip_at(at);
                Message::Panel(Action::Mark(hand.grip.as_ref().map(|grip| grip.item)))
            }
            Act::Move => {
                let grip = hand.grip.as_mut()?;
                grip.place = adjusted(*self.1.get(grip.item)?, at - grip.start, grip.is_on_corner);
                return Some(canvas::Action::request_redraw());
            }
            Act::Release => {
                let grip =
                    hand.grip.take().filter(|grip| self.1.get(grip.item).is_some_and(|was| *was != grip.place))?;
                Message::Panel(Action::Place(grip.item, grip.place))
            }
            Act::Scroll(_) => return None,
        };
        Some(canvas::Action::publish(message).and_capture())
    }

    fn draw(&self, hand: &Hand, renderer: &Renderer, _: &Theme, area: Rectangle, _: Cursor) -> Vec<Geometry> {
        let look = self.0.look();
        sketch(renderer, area.size(), &self.2, |sheet| {
            for place in &self.1 {
                sheet.plate(place.at, place.size, Color::TRANSPARENT, border::rounded(6).color(look.faint).width(1));
                sheet.plate(place.end() - 12.0, Vec2::splat(10.0), look.faint, border::rounded(2));
            }
            if let Some(Grip { place, .. }) = &hand.grip {
                let rim = border::rounded(6).color(look.accent).width(2);
                sheet.plate(place.at, place.size, look.accent.scale_alpha(0.2), rim);
            }
        });
        Vec::new()
    }

    fn mouse_interaction(&self, _: &Hand, area: Rectangle, cursor: Cursor) -> Interaction {
        match cursor.position_in(area).map(|at| self.grip_at(vec2(at.x, at.y))) {
            Some(Some(Grip { is_on_corner: true, .. })) => Interaction::ResizingDiagonallyDown,
            Some(Some(_)) => Interaction::Grab,
            // Anything but none keeps the controls below from the pointer.
            Some(None) => Interaction::Idle,
            None => Interaction::None,
        }
    }
}
