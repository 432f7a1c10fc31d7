//! What the keys and the mouse do to a page.

use super::page::{LINE_HEIGHT, Page};
use iced::advanced::Clipboard;
use iced::advanced::clipboard::Kind;
use iced::advanced::mouse::click::{self, Click};
use iced::advanced::text::editor::{Action, Motion};
use iced::keyboard::key::Named;
use iced::keyboard::{self, Key};
use iced::widget::text_editor::{Binding, KeyPress, Status};
use iced::{Point, Rectangle, mouse};

pub enum Stroke {
    Used,
    Apply,
    Escape,
    Unused,
}

pub fn press(page: &mut Page, event: &keyboard::Event, clipboard: &mut dyn Clipboard) -> Stroke {
    let keyboard::Event::KeyPressed { key, modified_key, physical_key, modifiers, text, .. } = event.clone() else {
        return Stroke::Unused;
    };
    // AltGr counts as Ctrl and Alt.
    let is_shortcut = modifiers.command() && !modifiers.alt();
    let reach = |motion: Motion| if modifiers.jump() { motion.widen() } else { motion };
    match (&key, key.to_latin(physical_key).filter(|_| is_shortcut)) {
        (Key::Named(Named::Enter), _) if is_shortcut => return Stroke::Apply,
        (Key::Named(Named::Escape), _) if modifiers.is_empty() => return Stroke::Escape,
        (Key::Named(Named::Tab), _) if !is_shortcut => page.indent(!modifiers.shift()),
        (_, Some('z' | 'Z')) => page.travel(!modifiers.shift()),
        (_, Some('y')) => page.travel(false),
        _ => {
            let status = Status::Focused { is_hovered: false };
            match Binding::<()>::from_key_press(KeyPress { key, modified_key, physical_key, modifiers, text, status }) {
                Some(Binding::Insert(letter)) if !is_shortcut => page.insert(letter),
                Some(Binding::Enter) => page.break_line(),
                Some(Binding::Backspace) => page.erase(reach(Motion::Left)),
                Some(Binding::Delete) => page.erase(reach(Motion::Right)),
                Some(Binding::Move(motion)) => page.navigate(Action::Move(motion)),
                Some(Binding::Select(motion)) => page.navigate(Action::Select(motion)),
                Some(Binding::SelectAll) => page.navigate(Action::SelectAll),
                Some(Binding::Paste) => clipboard.read(Kind::Standard).iter().for_each(|text| page.paste(text)),
                Some(Binding::Copy | Binding::Cut) if page.selection().is_empty() => {}
                Some(binding @ (Binding::Copy | Binding::Cut)) => {
                    clipboard.write(Kind::Standard, page.text()[page.selection()].into());
                    if binding == Binding::Cut {
                        page.paste("");
                    }
                }
                _ => return Stroke::Unused,
            }
        }
    }
    Stroke::Used
}

#[derive(Default)]
pub struct Pointer {
    last_click: Option<Click>,
    held: Option<Held>,
    /// The part of a line that the wheel has yet to scroll.
    scrolled: f32,
    pub extends: bool,
}

#[derive(Clone, Copy)]
enum Held {
    Text,
    Scrollbar,
}

impl Pointer {
    /// Says whether the event was for the page, whose text is in `area`, with the scrollbar to the right of that.
    pub fn use_on(&mut self, page: &mut Page, event: &mouse::Event, at: Point, area: Rectangle, is_over: bool) -> bool {
        let within = Point::new((at.x - area.x).max(0.0), (at.y - area.y).clamp(0.0, area.height - 1.0));
        match (event, self.held) {
            (mouse::Event::ButtonPressed(mouse::Button::Left), _) if is_over && at.x > area.x + area.width => {
                self.held = Some(Held::Scrollbar);
                scroll_to(page, within.y / area.height);
            }
            (mouse::Event::ButtonPressed(mouse::Button::Left), _) if is_over => {
                let click = *self.last_click.insert(Click::new(at, mouse::Button::Left, self.last_click));
                self.held = (click.kind() == click::Kind::Single).then_some(Held::Text);
                page.navigate(match click.kind() {
                    click::Kind::Single if self.extends => Action::Drag(within),
                    click::Kind::Single => Action::Click(within),
                    click::Kind::Double => Action::SelectWord,
                    click::Kind::Triple => Action::SelectLine,
                });
            }
            (mouse::Event::CursorMoved { .. }, Some(Held::Scrollbar)) => scroll_to(page, within.y / area.height),
            (mouse::Event::CursorMoved { .. }, Some(Held::Text)) => {
                page.navigate(Action::Drag(within));
                if at.y < area.y || at.y > area.y + area.height {
                    page.navigate(Action::Select(if at.y < area.y { Motion::Up } else { Motion::Down }));
                }
            }
            (mouse::Event::ButtonReleased(mouse::Button::Left), Some(_)) => self.held = None,
            (mouse::Event::WheelScrolled { delta }, _) if is_over => {
                self.scrolled -= match delta {
                    mouse::ScrollDelta::Lines { y, .. } => 3.0 * y,
                    mouse::ScrollDelta::Pixels { y, .. } => y / LINE_HEIGHT,
                };
                page.navigate(Action::Scroll { lines: self.scrolled as i32 });
                self.scrolled = self.scrolled.fract();
            }
            _ => return false,
        }
        true
    }
}

/// Puts a share of the way through the text in the middle of the view.
fn scroll_to(page: &mut Page, share: f32) {
    let (buffer, rows) = (page.editor().buffer(), page.rows().count());
    let lines = (share * buffer.lines.len() as f32) as i32 - (buffer.scroll().line + rows / 2) as i32;
    page.navigate(Action::Scroll { lines });
}
