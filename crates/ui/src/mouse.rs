//! The mouse, as the canvas and the 3D view both follow it.

use glam::{Vec2, vec2};
use iced::advanced::mouse::{Click, click};
use iced::mouse::{self, Button, Cursor, ScrollDelta};
use iced::{Event, Point, Rectangle, keyboard};

#[derive(Default)]
pub struct Mouse {
    /// iced gives every event of a frame the pointer's last place, which after a quick flick is far from the press.
    at: Point,
    last_click: Option<Click>,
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
            _ => return None,
        };
        Some((act, self.within(bounds)))
    }

    pub fn within(&self, bounds: Rectangle) -> Vec2 {
        vec2(self.at.x - bounds.x, self.at.y - bounds.y)
    }
}
