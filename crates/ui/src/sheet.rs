//! What every drawing is made on: iced's canvas for its shapes, and [`Overlay`] for its plates and labels.

use crate::fonts;
use crate::look::{FONT, point};
use crate::message::Message;
use crate::overlay::{Inset, Label, Marks, Overlay, Plate};
use glam::{Vec2, vec2};
use iced::advanced::graphics;
use iced::advanced::text::{self, Alignment, Paragraph as _};
use iced::widget::canvas::{self, Cache, Frame, Geometry, Path, Program, Stroke};
use iced::{Border, Color, Element, Fill, Rectangle, Renderer, Size, Theme, mouse};
use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

const LINE_HEIGHT: f32 = 1.3;

/// A canvas that fills its place, with its labels.
pub fn labelled<'a, P: Program<Message> + 'a>(program: impl FnOnce(Overlay) -> P) -> Element<'a, Message> {
    let overlay = Overlay::default();
    let shapes = iced::widget::canvas(program(overlay.clone())).width(Fill).height(Fill);
    iced::widget::stack![shapes, Element::new(overlay)].into()
}

/// A drawing that takes no input, and is made again only when its subject changes.
pub fn drawing<'a, S: Subject>(subject: S, draw: impl Fn(&S, &mut Sheet) + 'a) -> Element<'a, Message> {
    labelled(|overlay| Drawing(subject, draw, overlay))
}

pub trait Subject: Clone + PartialEq + 'static {}
impl<S: Clone + PartialEq + 'static> Subject for S {}

struct Drawing<S, F>(S, F, Overlay);

impl<S: Subject, F: Fn(&S, &mut Sheet)> Program<Message> for Drawing<S, F> {
    type State = Kept<S>;

    fn draw(&self, kept: &Kept<S>, renderer: &Renderer, _: &Theme, area: Rectangle, _: mouse::Cursor) -> Vec<Geometry> {
        vec![kept.draw(renderer, area.size(), &self.2, self.0.clone(), |sheet| self.1(&self.0, sheet))]
    }
}

pub struct Sheet<'a> {
    pub frame: &'a mut Frame,
    /// The plates and labels of one level cover those of the levels below, and all of them cover the shapes.
    pub level: u8,
    marks: Marks,
    /// Those of the drawings below this one.
    below: &'a [Rc<Marks>],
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

    /// Unlike a shape, a plate that changes has only its own place repainted.
    pub fn plate(&mut self, at: Vec2, extent: Vec2, colour: Color, border: Border) {
        let bounds = Rectangle::new(point(at), crate::look::size(extent.max(Vec2::ONE)));
        self.marks.plates.push(Plate { level: self.level, bounds, colour, border });
    }

    pub fn disc(&mut self, at: Vec2, radius: f32, colour: Color) {
        self.plate(at - radius, Vec2::splat(2.0 * radius), colour, iced::border::rounded(radius));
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
        self.marks.labels.push(Label { level: self.level, content, bounds, size, colour });
    }

    /// As [`label`](Self::label), at the first of these places where it covers no other and is in view, if there is one.
    pub fn label_in_the_clear(&mut self, content: &str, places: &[(Vec2, Alignment)], size: f32, colour: Color) {
        let view = Rectangle::with_size(self.frame.size());
        for &(at, align) in places {
            self.label(content, at, align, size, colour);
            let [others @ .., new] = &self.marks.labels[..] else { return };
            let mut all = others.iter().chain(self.below.iter().flat_map(|marks| &marks.labels));
            if new.bounds.is_within(&view) && !all.any(|other| other.bounds.intersects(&new.bounds)) {
                return;
            }
            self.marks.labels.pop();
        }
    }
}

fn marks_of(frame: &mut Frame, below: &[Rc<Marks>], draw: impl FnOnce(&mut Sheet)) -> Rc<Marks> {
    let mut sheet = Sheet { frame, level: 0, marks: Marks::default(), below };
    draw(&mut sheet);
    Rc::new(sheet.marks)
}

/// A drawing for this frame alone. The software renderer repaints the place of each of its shapes.
pub fn sketch(renderer: &Renderer, size: Size, overlay: &Overlay, draw: impl FnOnce(&mut Sheet)) -> Geometry {
    let mut frame = Frame::new(renderer, size);
    overlay.add(marks_of(&mut frame, &overlay.marks(), draw));
    frame.into_geometry()
}

/// A drawing that is kept for as long as what it shows, its `Subject`, stays the same. When that changes, the software
/// renderer repaints all of it.
pub struct Kept<Subject> {
    shapes: Cache,
    /// With the [generation](fonts::generation) of the fonts that its labels were measured in.
    drawn: RefCell<(Option<Subject>, usize, Rc<Marks>)>,
}

impl<Subject> Default for Kept<Subject> {
    fn default() -> Self {
        Self { shapes: Cache::new(), drawn: RefCell::default() }
    }
}

impl<Subject: PartialEq> Kept<Subject> {
    pub fn draw(
        &self,
        renderer: &Renderer,
        size: Size,
        overlay: &Overlay,
        subject: Subject,
        draw: impl FnOnce(&mut Sheet),
    ) -> Geometry {
        let (shapes, marks) = self.current(renderer, size, &overlay.marks(), subject, draw);
        overlay.add(marks);
        shapes
    }

    /// As a picture within another drawing, on one of its levels.
    pub fn inset(
        &self,
        renderer: &Renderer,
        (bounds, level): (Rectangle, u8),
        subject: Subject,
        draw: impl FnOnce(&mut Sheet),
    ) -> Inset {
        let (shapes, marks) = self.current(renderer, bounds.size(), &[], subject, draw);
        Inset { level, bounds, shapes, marks }
    }

    fn current(
        &self,
        renderer: &Renderer,
        size: Size,
        below: &[Rc<Marks>],
        subject: Subject,
        draw: impl FnOnce(&mut Sheet),
    ) -> (Geometry, Rc<Marks>) {
        let (before, generation, marks) = &mut *self.drawn.borrow_mut();
        if before.as_ref() != Some(&subject) || *generation != fonts::generation() {
            (*before, *generation) = (Some(subject), fonts::generation());
            self.shapes.clear();
        }
        (self.shapes.draw(renderer, size, |frame| *marks = marks_of(frame, below, draw)), marks.clone())
    }
}

pub fn styled<Content>(content: Content, size: f32, bounds: Size) -> text::Text<Content> {
    text::Text {
        content,
        // The renderer keeps what it has shaped until the bounds change, even if a font has come since.
        bounds: bounds + Size::new(fonts::generation() as f32, 0.0),
        size: size.into(),
        line_height: LINE_HEIGHT.into(),
        font: FONT,
        // With `Left`, a text that runs from the right would start at the far end of its bounds.
        align_x: Alignment::Default,
        align_y: iced::alignment::Vertical::Top,
        shaping: text::Shaping::Auto,
        wrapping: text::Wrapping::None,
    }
}

/// In units of the text's size.
pub fn width_of(content: &str) -> f32 {
    const MOST_KEPT: usize = 4096;
    thread_local!(static WIDTHS: RefCell<(usize, HashMap<String, f32>)> = RefCell::default());
    // Between two bars, a space has its width too.
    let measure =
        |text: &str| graphics::text::Paragraph::with_text(styled(text, 100.0, Size::INFINITE)).min_width() / 100.0;
    WIDTHS.with_borrow_mut(|(generation, widths)| {
        if std::mem::replace(generation, fonts::generation()) != *generation || widths.len() > MOST_KEPT {
            widths.clear();
        }
        let mut width = |part: &str| {
            let known = widths.get(part).copied();
            known.unwrap_or_else(|| *widths.entry(part.into()).or_insert(measure(&format!("|{part}|")) - measure("||")))
        };
        // Figures change all the time, and adding up their letters is far less work than shaping them.
        if content.chars().any(fonts::is_shaped) {
            width(content)
        } else {
            content.chars().map(|letter| width(letter.encode_utf8(&mut [0; 4]))).sum()
        }
    })
}
