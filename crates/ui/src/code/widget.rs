//! The widget that shows a page.
//!
//! iced's own editor does not tell where it has scrolled to, which line numbers need, and has all of its text repainted
//! whenever a meter moves.

use super::Action;
use super::drawing::{self, Dress};
use super::input::{self, Pointer, Stroke};
use super::page::{Page, TEXT_SIZE};
use crate::message::Message;
use iced::advanced::input_method::{self, InputMethod, Preedit};
use iced::advanced::widget::{Tree, tree};
use iced::advanced::{Clipboard, Layout, Shell, Widget, layout, renderer};
use iced::{Event, Fill, Length, Rectangle, Renderer, Size, Theme, keyboard, mouse, padding, window};
use std::cell::{Cell, RefCell};

/// The height of the buttons above it, which leave it the keys.
pub const BAR: f32 = 37.0;

/// It changes the page itself, so that each of several events in one frame sees what the one before has done.
pub struct PageView<'a> {
    pub page: &'a RefCell<Page>,
    pub has_keys: &'a Cell<bool>,
    pub dress: Dress,
}

#[derive(Default)]
struct State {
    pointer: Pointer,
    /// What an input method has composed so far.
    preedit: Option<Preedit>,
}

impl PageView<'_> {
    fn lay_out(&self, page: &mut Page, bounds: Rectangle) -> Rectangle {
        let area = self.dress.area(page, bounds);
        page.lay_out(area.size(), self.dress.look);
        area
    }
}

impl Widget<Message, Theme, Renderer> for PageView<'_> {
    fn tag(&self) -> tree::Tag {
        tree::Tag::of::<State>()
    }

    fn state(&self) -> tree::State {
        tree::State::new(State::default())
    }

    fn size(&self) -> Size<Length> {
        Size::new(Fill, Fill)
    }

    fn layout(&mut self, _: &mut Tree, _: &Renderer, limits: &layout::Limits) -> layout::Node {
        layout::atomic(limits, Fill, Fill)
    }

    fn update(
        &mut self,
        tree: &mut Tree,
        event: &Event,
        layout: Layout<'_>,
        cursor: mouse::Cursor,
        _: &Renderer,
        clipboard: &mut dyn Clipboard,
        shell: &mut Shell<'_, Message>,
        _: &Rectangle,
    ) {
        let (State { pointer, preedit }, page) = (tree.state.downcast_mut(), &mut *self.page.borrow_mut());
        let (area, is_over, has_keys) =
            (self.lay_out(page, layout.bounds()), cursor.is_over(layout.bounds()), self.has_keys.get());
        let action = match event {
            Event::Mouse(mouse::Event::ButtonPressed(_))
                if has_keys && !cursor.is_over(layout.bounds().expand(padding::top(BAR))) =>
            {
                self.has_keys.set(false);
                return shell.publish(Message::Code(Action::Apply));
            }
            Event::Mouse(event)
                if pointer.use_on(page, event, cursor.land().position().unwrap_or_default(), area, is_over) =>
            {
                if !matches!(event, mouse::Event::ButtonPressed(_)) {
                    return shell.request_redraw();
                }
                self.has_keys.set(true);
                Action::Touch
            }
            Event::Keyboard(keyboard::Event::ModifiersChanged(modifiers)) => {
                return pointer.extends = modifiers.shift();
            }
            Event::Keyboard(event) if has_keys => match input::press(page, event, clipboard) {
                Stroke::Used => Action::Touch,
                Stroke::Apply => Action::Apply,
                Stroke::Escape => {
                    self.has_keys.set(false);
                    Action::Escape
                }
                Stroke::Unused => return,
            },
            Event::InputMethod(event) if has_keys => {
                *preedit = None;
                match event.clone() {
                    input_method::Event::Preedit(content, selection) => {
                        *preedit = Some(Preedit { content, selection, text_size: Some(TEXT_SIZE.into()) });
                    }
                    input_method::Event::Commit(text) => page.paste(&text),
                    _ => {}
                }
                Action::Touch
            }
            Event::Window(window::Event::RedrawRequested(_)) if has_keys => {
                let (cursor, purpose) = (drawing::caret(page, area).unwrap_or(area), input_method::Purpose::Normal);
                let preedit = preedit.as_ref().map(Preedit::as_ref);
                return shell.request_input_method(&InputMethod::Enabled { cursor, purpose, preedit });
            }
            _ => return,
        };
        shell.publish(Message::Code(action));
        shell.capture_event();
    }

    fn draw(
        &self,
        _: &Tree,
        renderer: &mut Renderer,
        _: &Theme,
        _: &renderer::Style,
        layout: Layout<'_>,
        _: mouse::Cursor,
        _: &Rectangle,
    ) {
        let page = &mut *self.page.borrow_mut();
        self.lay_out(page, layout.bounds());
        self.dress.draw(renderer, page, layout.bounds(), self.has_keys.get());
    }

    fn mouse_interaction(
        &self,
        _: &Tree,
        layout: Layout<'_>,
        cursor: mouse::Cursor,
        _: &Rectangle,
        _: &Renderer,
    ) -> mouse::Interaction {
        let is_over_text = cursor.is_over(self.dress.area(&self.page.borrow(), layout.bounds()));
        if is_over_text { mouse::Interaction::Text } else { mouse::Interaction::None }
    }
}
