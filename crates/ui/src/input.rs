//! What stands between iced and the window's widgets. It notes where the pointer is, tells shortcuts from
//! typing, and hands on the page's clipboard, since iced has none in a browser.

use crate::Browser;
use crate::app::App;
use crate::message::{Destination, Message};
use iced::advanced::clipboard::Kind;
use iced::advanced::widget::operation::{Outcome, black_box, focusable};
use iced::advanced::widget::{Operation, Tree};
use iced::advanced::{Clipboard, Layout, Shell, Widget, layout, overlay, renderer};
use iced::mouse::{Cursor, Interaction};
use iced::{Element, Event, Length, Rectangle, Renderer, Size, Theme, Vector, event, keyboard, mouse, window};

pub fn around<'a>(app: &'a App, content: Element<'a, Message>) -> Element<'a, Message> {
    Element::new(Input { app, content })
}

pub fn window_message(event: Event, _: event::Status, _: window::Id) -> Option<Message> {
    match event {
        Event::Window(window::Event::Opened { .. }) => Some(Message::Opened),
        Event::Window(window::Event::Focused) => Some(Message::Minimised(false)),
        Event::Window(window::Event::CloseRequested) => Some(Message::Leave(Destination::Quit)),
        Event::Window(window::Event::FileDropped(path)) => Some(Message::FileDropped(path)),
        _ => None,
    }
}

struct PageClipboard<'a>(&'a dyn Browser);

impl Clipboard for PageClipboard<'_> {
    fn read(&self, kind: Kind) -> Option<String> {
        self.0.read_clipboard().filter(|_| kind == Kind::Standard)
    }

    fn write(&mut self, kind: Kind, contents: String) {
        if kind == Kind::Standard {
            self.0.write_clipboard(contents);
        }
    }
}

struct Input<'a> {
    app: &'a App,
    content: Element<'a, Message>,
}

impl Widget<Message, Theme, Renderer> for Input<'_> {
    fn update(
        &mut self,
        tree: &mut Tree,
        event: &Event,
        layout: Layout<'_>,
        cursor: Cursor,
        renderer: &Renderer,
        clipboard: &mut dyn Clipboard,
        shell: &mut Shell<'_, Message>,
        viewport: &Rectangle,
    ) {
        let mut event = event.clone();
        match &mut event {
            Event::Mouse(mouse::Event::CursorMoved { position }) => {
                self.app.pointer.set(glam::vec2(position.x, position.y))
            }
            // AltGr counts as Ctrl and Alt, and does type.
            Event::Keyboard(keyboard::Event::KeyPressed { modifiers, text, .. })
                if modifiers.command() && !modifiers.alt() =>
            {
                *text = None
            }
            _ => {}
        }
        let mut of_page = self.app.host.browser().map(PageClipboard);
        let clipboard: &mut dyn Clipboard = if let Some(of_page) = &mut of_page { of_page } else { clipboard };
        let (content, tree) = (self.content.as_widget_mut(), &mut tree.children[0]);
        if let (Event::Touch(touch), true) = (&event, self.app.is_phone) {
            for (event, at) in crate::phone::touch::interpret(self.app, *touch) {
                // A shell of its own, since one that has captured a press would keep the release from its button.
                let mut messages = Vec::new();
                let mut own = Shell::new(&mut messages);
                content.update(tree, &event, layout, Cursor::Available(at), renderer, clipboard, &mut own, viewport);
                shell.merge(own, std::convert::identity);
            }
            return;
        }
        content.update(tree, &event, layout, cursor, renderer, clipboard, shell, viewport);
        // From a subscription, a key could overtake a click or be overtaken by one.
        if let Event::Keyboard(key) = &event
            && let Some(mut message) = crate::keys::message_for(key, shell.is_event_captured())
        {
            // Looked up here and not by a task, whose answer the next key could overtake.
            if let Message::Key { shortcut: Some(shortcut), .. } = &mut message
                && let Message::TabKey(_, is_in_field) = &mut **shortcut
            {
                let mut fields = focusable::count();
                content.operate(tree, layout, renderer, &mut black_box(&mut fields));
                *is_in_field = matches!(fields.finish(), Outcome::Some(count) if count.focused.is_some());
            }
            shell.publish(message);
        }
    }

    fn size(&self) -> Size<Length> {
        self.content.as_widget().size()
    }

    fn children(&self) -> Vec<Tree> {
        vec![Tree::new(&self.content)]
    }

    fn diff(&self, tree: &mut Tree) {
        tree.diff_children(std::slice::from_ref(&self.content));
    }

    fn layout(&mut self, tree: &mut Tree, renderer: &Renderer, limits: &layout::Limits) -> layout::Node {
        self.content.as_widget_mut().layout(&mut tree.children[0], renderer, limits)
    }

    fn draw(
        &self,
        tree: &Tree,
        renderer: &mut Renderer,
        theme: &Theme,
        style: &renderer::Style,
        layout: Layout<'_>,
        cursor: Cursor,
        viewport: &Rectangle,
    ) {
        self.content.as_widget().draw(&tree.children[0], renderer, theme, style, layout, cursor, viewport);
        self.app.place_film();
    }

    fn operate(&mut self, tree: &mut Tree, layout: Layout<'_>, renderer: &Renderer, operation: &mut dyn Operation) {
        self.content.as_widget_mut().operate(&mut tree.children[0], layout, renderer, operation);
    }

    fn mouse_interaction(
        &self,
        tree: &Tree,
        layout: Layout<'_>,
        cursor: Cursor,
        viewport: &Rectangle,
        renderer: &Renderer,
    ) -> Interaction {
        self.content.as_widget().mouse_interaction(&tree.children[0], layout, cursor, viewport, renderer)
    }

    fn overlay<'a>(
        &'a mut self,
        tree: &'a mut Tree,
        layout: Layout<'a>,
        renderer: &Renderer,
        viewport: &Rectangle,
        translation: Vector,
    ) -> Option<overlay::Element<'a, Message, Theme, Renderer>> {
        self.content.as_widget_mut().overlay(&mut tree.children[0], layout, renderer, viewport, translation)
    }
}
