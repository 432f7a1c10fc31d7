//! Widgets at places of their own. A stack would give each a layer, which the software renderer pays for in every frame.

use crate::look::{point, size};
use crate::message::Message;
use document::layout::NodeBox;
use iced::advanced::widget::{Operation, Tree};
use iced::advanced::{Clipboard, Layout, Shell, Widget, layout, renderer};
use iced::mouse::{Cursor, Interaction};
use iced::{Element, Event, Length, Rectangle, Renderer, Size, Theme};

pub struct Placed<'a> {
    pub extent: Size,
    pub places: Vec<NodeBox>,
    pub children: Vec<Element<'a, Message>>,
}

impl Widget<Message, Theme, Renderer> for Placed<'_> {
    fn size(&self) -> Size<Length> {
        Size::new(self.extent.width.into(), self.extent.height.into())
    }

    fn children(&self) -> Vec<Tree> {
        self.children.iter().map(Tree::new).collect()
    }

    fn diff(&self, tree: &mut Tree) {
        tree.diff_children(&self.children);
    }

    fn layout(&mut self, tree: &mut Tree, renderer: &Renderer, _: &layout::Limits) -> layout::Node {
        let children =
            self.children.iter_mut().zip(&mut tree.children).zip(&self.places).map(|((child, tree), place)| {
                let limits = layout::Limits::new(Size::ZERO, size(place.size));
                child.as_widget_mut().layout(tree, renderer, &limits).move_to(point(place.at))
            });
        layout::Node::with_children(self.extent, children.collect())
    }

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
        for ((child, tree), layout) in self.children.iter_mut().zip(&mut tree.children).zip(layout.children()) {
            child.as_widget_mut().update(tree, event, layout, cursor, renderer, clipboard, shell, viewport);
        }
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
        let all = self.children.iter().zip(&tree.children).zip(layout.children());
        for ((child, tree), layout) in all.filter(|(_, layout)| layout.bounds().intersects(viewport)) {
            child.as_widget().draw(tree, renderer, theme, style, layout, cursor, viewport);
        }
    }

    fn operate(&mut self, tree: &mut Tree, layout: Layout<'_>, renderer: &Renderer, operation: &mut dyn Operation) {
        operation.traverse(&mut |operation| {
            for ((child, tree), layout) in self.children.iter_mut().zip(&mut tree.children).zip(layout.children()) {
                child.as_widget_mut().operate(tree, layout, renderer, operation);
            }
        });
    }

    fn mouse_interaction(
        &self,
        tree: &Tree,
        layout: Layout<'_>,
        cursor: Cursor,
        viewport: &Rectangle,
        renderer: &Renderer,
    ) -> Interaction {
        let all = self.children.iter().zip(&tree.children).zip(layout.children());
        let wanted =
            all.map(|((child, tree), at)| child.as_widget().mouse_interaction(tree, at, cursor, viewport, renderer));
        wanted.max().unwrap_or_default()
    }
}
