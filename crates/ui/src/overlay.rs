//! The plates and labels of a drawing, in levels above its shapes.
//!
//! The software renderer compares these one by one with those of the last frame, and repaints only what has changed.
//! It cannot do that with a canvas's own shapes, nor with its text, which has no bounds.

use crate::message::Message;
use crate::sheet::{styled, width_of};
use iced::advanced::graphics::geometry::Renderer as _;
use iced::advanced::text::Renderer as _;
use iced::advanced::{Layout, Renderer as _, Widget, layout, renderer, widget};
use iced::widget::canvas::Geometry;
use iced::{Border, Color, Fill, Length, Rectangle, Renderer, Size, Theme, Vector, mouse};
use std::cell::RefCell;
use std::collections::BTreeSet;
use std::rc::Rc;

pub struct Label {
    pub level: u8,
    pub content: String,
    pub bounds: Rectangle,
    pub size: f32,
    pub colour: Color,
}

/// A rectangle, which may have round corners.
pub struct Plate {
    pub level: u8,
    pub bounds: Rectangle,
    pub colour: Color,
    pub border: Border,
}

#[derive(Default)]
pub struct Marks {
    pub plates: Vec<Plate>,
    pub labels: Vec<Label>,
}

/// A whole drawing, above the marks of its level.
pub struct Inset {
    pub level: u8,
    pub bounds: Rectangle,
    pub shapes: Geometry,
    pub marks: Rc<Marks>,
}

/// It is filled while the canvas below it draws, and emptied when its own turn comes.
#[derive(Clone, Default)]
pub struct Overlay(Rc<RefCell<Contents>>);

#[derive(Default)]
struct Contents {
    marks: Vec<Rc<Marks>>,
    insets: Vec<Inset>,
}

impl Overlay {
    pub fn add(&self, marks: Rc<Marks>) {
        self.0.borrow_mut().marks.push(marks);
    }

    pub fn add_inset(&self, inset: Inset) {
        self.0.borrow_mut().insets.push(inset);
    }

    pub fn marks(&self) -> Vec<Rc<Marks>> {
        self.0.borrow().marks.clone()
    }
}

impl Label {
    /// The software renderer keeps no blank glyph, and runs the font's hinting program for each text that has one. So
    /// words go one by one, unless they may be in a script that runs from the right.
    fn pieces(&self) -> impl Iterator<Item = (&str, Rectangle)> {
        let runs_rightward = |letter: char| letter < '\u{590}' || "−…".contains(letter);
        let is_split = self.content.contains(' ') && self.content.chars().all(runs_rightward);
        let mut x = self.bounds.x;
        let words = self.content.split(' ').filter(move |_| is_split).map(move |word| {
            let width = width_of(word) * self.size;
            let bounds = Rectangle { x: x.round(), width: width + 2.0, ..self.bounds };
            x += width + width_of(" ") * self.size;
            (word, bounds)
        });
        words.filter(|(word, _)| !word.is_empty()).chain((!is_split).then_some((&*self.content, self.bounds)))
    }
}

impl Marks {
    fn draw(&self, renderer: &mut Renderer, level: u8, sheet: Rectangle) {
        let origin = Vector::new(sheet.x, sheet.y);
        for &Plate { bounds, colour, border, .. } in self.plates.iter().filter(|plate| plate.level == level) {
            renderer.fill_quad(renderer::Quad { bounds: bounds + origin, border, ..Default::default() }, colour);
        }
        for label in self.labels.iter().filter(|label| label.level == level) {
            for (words, bounds) in label.pieces().map(|(words, bounds)| (words, bounds + origin)) {
                // The room to spare keeps rounding from wrapping the last word.
                let text = styled(words.to_owned(), label.size, bounds.size() + Size::new(50.0, 0.0));
                // Only bounds that cross the layer's have the software renderer cut the text there.
                renderer.fill_text(text, bounds.position(), label.colour, bounds);
            }
        }
    }

    fn levels(&self) -> impl Iterator<Item = u8> {
        self.plates.iter().map(|plate| plate.level).chain(self.labels.iter().map(|label| label.level))
    }
}

impl Widget<Message, Theme, Renderer> for Overlay {
    fn size(&self) -> Size<Length> {
        Size::new(Fill, Fill)
    }

    fn layout(&mut self, _: &mut widget::Tree, _: &Renderer, limits: &layout::Limits) -> layout::Node {
        layout::atomic(limits, Fill, Fill)
    }

    fn draw(
        &self,
        _: &widget::Tree,
        renderer: &mut Renderer,
        _: &Theme,
        _: &renderer::Style,
        layout: Layout<'_>,
        _: mouse::Cursor,
        viewport: &Rectangle,
    ) {
        let (sheet, Contents { marks: all, mut insets }) = (layout.bounds(), self.0.take());
        let Some(visible) = sheet.intersection(viewport) else { return };
        let of_insets = insets.iter().map(|inset| inset.level);
        for level in BTreeSet::from_iter(all.iter().flat_map(|marks| marks.levels()).chain(of_insets)) {
            renderer.with_layer(visible, |renderer| all.iter().for_each(|marks| marks.draw(renderer, level, sheet)));
            for Inset { bounds, shapes, marks, .. } in insets.extract_if(.., |inset| inset.level == level) {
                let bounds = bounds + Vector::new(sheet.x, sheet.y);
                let Some(clip) = bounds.intersection(&visible) else { continue };
                renderer.with_layer(clip, |renderer| {
                    renderer.with_translation(Vector::new(bounds.x, bounds.y), |moved| moved.draw_geometry(shapes));
                });
                renderer.with_layer(clip, |renderer| marks.draw(renderer, 0, bounds));
            }
        }
    }
}
