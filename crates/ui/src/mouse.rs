//! The mouse or the fingers, as the canvas and the 3D view both follow it.

use glam::{Vec2, vec2};
use iced::advanced::mouse::{Click, click};
use iced::mouse::{self, Button, Cursor, ScrollDelta};
use iced::{Event, Point, Rectangle, keyboard, touch};

#[derive(Default)]
pub struct Mouse {
    /// iced gives every event of a frame the pointer's last place, which after a quick flick is far from the press.
    at: Point,
    last_click: Option<Click>,
    /// Those that went down on the widget. One is the mouse, and two pinch.
    fingers: Vec<(touch::Finger, Point)>,
    pub modifiers: keyboard::Modifiers,
}

pub enum Act {
    Press { button: Button, is_double: bool },
    Move,
    Release,
    Scroll(ScrollDelta),
}

impl Mouse {
    /// What an event means to a widget, and where in the widget. Moves and releases count outside it too.
    pub fn follow(&mut self, event: &Event, bounds: Rectangle, cursor: Cursor) -> Option<(Act, Vec2)> {
        let is_over = bounds.contains(self.at) && matches!(cursor, Cursor::Available(_));
        let act = match *event {
            Event::Keyboard(keyboard::Event::ModifiersChanged(modifiers)) => {
                self.modifiers = modifiers;
                return None;
            }
            Event::Mouse(mouse::Event::CursorMoved { position }) => {
                self.at = position;
                Act::Move
            }
            Event::Mouse(mouse::Event::ButtonPressed(button)) if is_over => {
                let click = self.last_click.insert(Click::new(self.at, button, self.last_click));
                Act::Press { button, is_double: click.kind() == click::Kind::Double }
            }
            Event::Mouse(mouse::Event::ButtonReleased(_)) => Act::Release,
            Event::Mouse(mouse::Event::WheelScrolled { delta }) if is_over => Act::Scroll(delta),
            Event::Touch(touch) => self.feel(touch, bounds, cursor)?,
            _ => return None,
        };
        Some((act, self.within(bounds)))
    }

    fn feel(&mut self, touch: touch::Event, bounds: Rectangle, cursor: Cursor) -> Option<Act> {
        /// The wheel's lines for a pinch to twice the width.
        const LINES_PER_DOUBLING: f32 = 5.0;
        match touch {
            touch::Event::FingerPressed { id, position } => {
                (bounds.contains(position) && matches!(cursor, Cursor::Available(_))).then_some(())?;
                self.fingers.push((id, position));
                if self.fingers.len() > 1 {
                    return Some(Act::Release);
                }
                self.at = position;
                let click = self.last_click.insert(Click::new(position, Button::Left, self.last_click));
                Some(Act::Press { button: Button::Left, is_double: click.kind() == click::Kind::Double })
            }
            touch::Event::FingerMoved { id, position } => {
                let before = self.spread();
                self.fingers.iter_mut().find(|finger| finger.0 == id)?.1 = position;
                let Some((before, now)) = before.zip(self.spread()) else {
                    self.at = position;
                    return Some(Act::Move);
                };
                Some(Act::Scroll(ScrollDelta::Lines { x: 0.0, y: LINES_PER_DOUBLING * (now / before).log2() }))
            }
            touch::Event::FingerLifted { id, .. } | touch::Event::FingerLost { id, .. } => {
                self.fingers.remove(self.fingers.iter().position(|finger| finger.0 == id)?);
                Some(Act::Release)
            }
        }
    }

    fn spread(&self) -> Option<f32> {
        let [(_, one), (_, other), ..] = self.fingers[..] else { return None };
        Some(one.distance(other).max(1.0))
    }

    pub fn within(&self, bounds: Rectangle) -> Vec2 {
        vec2(self.at.x - bounds.x, self.at.y - bounds.y)
    }
}
