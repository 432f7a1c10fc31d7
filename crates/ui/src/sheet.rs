//! What every drawing is made on: iced's canvas for the shapes, and a layer of labels above it.
//!
//! The canvas's own text has no bounds, so the software renderer would redraw all of it for every small change, and
//! would leave parts of it stale. These labels are measured instead.

use super::look::{FONT, point};
use super::message::Message;
use glam::{Vec2, vec2};
use iced::advanced::text::{self, Alignment, Paragraph as _, Renderer as _};
use iced::advanced::{Layout, Widget, graphics, layout, renderer, widget};
use iced::widget::canvas::{self, Cache, Frame, Geometry, Path, Program, Stroke};
use iced::{Color, Element, Fill, Length, Rectangle, Renderer, Size, Theme, Vector, mouse};
use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

const LINE_HEIGHT: f32 = 1.3;

#[derive(Clone)]
struct Label {
    content: String,
    bounds: Rectangle,
    size: f32,
    colour: Color,
}

/// The labels of the frame that is being drawn.
#[derive(Clone, Default)]
pub struct Labels(Rc<RefCell<Vec<Label>>>);

/// A canvas that fills its place, with its labels.
pub fn labelled<'a, P: Program<Message> + 'a>(program: impl FnOnce(Labels) -> P) -> Element<'a, Message> {
    let labels = Labels::default();
    iced::widget::stack![iced::widget::canvas(program(labels.clone())).width(Fill).height(Fill), Element::new(labels)]
        .into()
}

/// A drawing that takes no input, and is made again only when its subject changes.
pub fn drawing<'a, S: Subject>(subject: S, draw: impl Fn(&S, &mut Sheet) + 'a) -> Element<'a, Message> {
    labelled(|labels| Drawing(subject, draw, labels))
}

pub trait Subject: Clone + PartialEq + 'static {}
impl<S: Clone + PartialEq + 'static> Subject for S {}

struct Drawing<S, F>(S, F, Labels);

impl<S: Subject, F: Fn(&S, &mut Sheet)> Program<Message> for Drawing<S, F> {
    type State = Kept<S>;

    fn draw(&self, kept: &Kept<S>, renderer: &Renderer, _: &Theme, area: Rectangle, _: mouse::Cursor) -> Vec<Geometry> {
        vec![kept.draw(renderer, area.size(), &self.2, self.0.clone(), |sheet| self.1(&self.0, sheet))]
    }
}

pub struct Sheet<'a> {
    pub frame: &'a mut Frame,
    labels: &'a mut Vec<Label>,
    /// Those of the drawings below this one.
    below: &'a [Label],
}

impl Sheet<'_> {
    pub fn size(&self) -> Vec2 {
        vec2(self.frame.width(), self.frame.height())
    }

    pub fn fill(&mut self, path: &Path, colour: Color) {
        self.frame.fill(path, colour);
    }

    pub fn bar(&mut self, at: Vec2, extent: Vec2, colour: Color) {
        self.frame.fill_rectangle(point(at), super::look::size(extent), colour);
    }

    pub fn line(&mut self, path: &Path, colour: Color, width: f32) {
        let stroke = Stroke::default().with_color(colour).with_width(width).with_line_join(canvas::LineJoin::Bevel);
        self.frame.stroke(path, stroke);
    }

    pub fn dot(&mut self, at: Vec2, radius: f32, colour: Color) {
        self.fill(&Path::circle(point(at), radius), colour);
    }

    /// `at` is halfway up the text.
    pub fn label(&mut self, content: impl Into<String>, at: Vec2, align: Alignment, size: f32, colour: Color) {
        // Every size needs its own glyphs, so zooming goes through few of them.
        let (content, size) = (content.into(), (2.0 * size).round() / 2.0);
        let extent = vec2(width_of(&content), LINE_HEIGHT) * size;
        let before = match align {
            Alignment::Center => 0.5,
            Alignment::Right => 1.0,
            _ => 0.0,
        };
        let bounds = Rectangle::new(point((at - extent * vec2(before, 0.5)).round()), super::look::size(extent + 2.0));
        self.labels.push(Label { content, bounds, size, colour });
    }

    /// As [`label`](Self::label), at the first of these places where it covers no other and is in view, if there is one.
    pub fn label_in_the_clear(&mut self, content: &str, places: &[(Vec2, Alignment)], size: f32, colour: Color) {
        let view = Rectangle::with_size(self.frame.size());
        for &(at, align) in places {
            self.label(content, at, align, size, colour);
            let [others @ .., new] = &self.labels[..] else { return };
            if new.bounds.is_within(&view)
                && !others.iter().chain(self.below).any(|other| other.bounds.intersects(&new.bounds))
            {
                return;
            }
            self.labels.pop();
        }
    }
}

/// A drawing that is kept for as long as what it shows, its `Subject`, stays the same.
///
/// Even drawings that change all the time are made this way. The software renderer then repaints each as one region,
/// which is twenty times as fast as repainting two hundred meters one by one.
pub struct Kept<Subject> {
    shapes: Cache,
    drawn: RefCell<(Option<Subject>, Vec<Label>)>,
}

impl<Subject> Default for Kept<Subject> {
    fn default() -> Self {
        Self { shapes: Cache::new(), drawn: RefCell::new((None, Vec::new())) }
    }
}

impl<Subject: PartialEq> Kept<Subject> {
    pub fn draw(
        &self,
        renderer: &Renderer,
        size: Size,
        labels: &Labels,
        subject: Subject,
        draw: impl FnOnce(&mut Sheet),
    ) -> Geometry {
        let (before, kept_labels) = &mut *self.drawn.borrow_mut();
        if before.as_ref() != Some(&subject) {
            *before = Some(subject);
            self.shapes.clear();
        }
        let shapes = self.shapes.draw(renderer, size, |frame| {
            kept_labels.clear();
            draw(&mut Sheet { frame, labels: kept_labels, below: &labels.0.borrow() });
        });
        labels.0.borrow_mut().extend_from_slice(kept_labels);
        shapes
    }
}

fn styled<Content>(content: Content, size: f32, bounds: Size) -> text::Text<Content> {
    text::Text {
        content,
        bounds,
        size: size.into(),
        line_height: LINE_HEIGHT.into(),
        font: FONT,
        align_x: Alignment::Left,
        align_y: iced::alignment::Vertical::Top,
        shaping: text::Shaping::Auto,
        wrapping: text::Wrapping::None,
    }
}

/// In units of the text's size, from the widths of its letters.
fn width_of(content: &str) -> f32 {
    thread_local!(static WIDTHS: RefCell<HashMap<char, f32>> = RefCell::default());
    // Between two bars, a space has its width too.
    let measure =
        |text: &str| graphics::text::Paragraph::with_text(styled(text, 100.0, Size::INFINITE)).min_width() / 100.0;
    let letter = |letter| measure(&format!("|{letter}|")) - measure("||");
    WIDTHS.with_borrow_mut(|widths| content.chars().map(|one| *widths.entry(one).or_insert_with(|| letter(one))).sum())
}

impl Widget<Message, Theme, Renderer> for Labels {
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
        _: &Rectangle,
    ) {
        let sheet = layout.bounds();
        for Label { content, bounds, size, colour } in self.0.take() {
            let bounds = bounds + Vector::new(sheet.x, sheet.y);
            if let Some(clip) = bounds.intersection(&sheet) {
                // The room to spare keeps rounding from wrapping the last word.
                let text = styled(content, size, bounds.size() + Size::new(50.0, 0.0));
                renderer.fill_text(text, bounds.position(), colour, clip);
            }
        }
    }
}
