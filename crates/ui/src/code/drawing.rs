//! Draws a page, with its line numbers, its problems and its caret.

use super::marks::Mark;
use super::page::{LINE_HEIGHT, Page, TEXT_SIZE};
use crate::fonts;
use crate::look::{Look, mix, shortened};
use iced::advanced::graphics::text::cosmic_text::{LayoutGlyph, LayoutRun};
use iced::advanced::text::editor::Position;
use iced::advanced::text::{self, Renderer as _};
use iced::advanced::{Renderer as _, renderer};
use iced::{Color, Point, Rectangle, Renderer, Size, Vector};

/// Of every letter of the fixed-width font.
const LETTER: f32 = 0.602 * TEXT_SIZE;
const MARGIN: f32 = 4.0;
const SCROLLBAR: f32 = 10.0;

/// What a page is shown with.
pub struct Dress {
    pub look: &'static Look,
    /// The number of its first line in the file.
    pub first_line: usize,
    pub marks: Vec<Mark>,
}

impl Dress {
    fn digits(&self, page: &Page) -> usize {
        (self.first_line + page.editor().buffer().lines.len()).max(100).ilog10() as usize + 1
    }

    /// Where the text goes. It is a whole number of rows high, since the software renderer does not clip a part of one.
    pub fn area(&self, page: &Page, bounds: Rectangle) -> Rectangle {
        let gutter = (MARGIN + LETTER * (self.digits(page) + 2) as f32).round();
        let rows = ((bounds.height - 2.0 * MARGIN) / LINE_HEIGHT).floor().max(1.0);
        let size = Size::new((bounds.width - gutter - SCROLLBAR).max(2.0 * LETTER), rows * LINE_HEIGHT);
        Rectangle::new(Point::new(bounds.x.round() + gutter, bounds.y.round() + MARGIN), size)
    }

    pub fn draw(&self, renderer: &mut Renderer, page: &Page, bounds: Rectangle, has_keys: bool) {
        let (look, area, rows) = (self.look, self.area(page, bounds), Vec::from_iter(page.rows()));
        let ([from, to], caret_line) = (
            [page.selection().start, page.selection().end].map(|at| page.position(at)),
            page.position(page.caret()).line,
        );
        for (index, row) in rows.iter().enumerate() {
            let (y, mark) = (area.y + row.line_top, self.marks.iter().find(|mark| mark.line == row.line_i));
            let tone = mark.map(|mark| if mark.is_error { look.error } else { look.warning });
            if let Some(tint) = tone.or(page.found.contains(&row.line_i).then_some(look.accent)) {
                fill(renderer, Rectangle { y, height: LINE_HEIGHT, ..bounds }, mix(look.ground, tint, 0.15));
            }
            if let Some([left, right]) = selected(row, from, to) {
                let shade = mix(look.ground, if has_keys { look.accent } else { look.faint }, 0.4);
                fill(renderer, Rectangle { x: area.x + left, y, width: right - left, height: LINE_HEIGHT }, shade);
            }
            if row.glyphs.is_empty() || row.glyphs.iter().any(|glyph| glyph.start == 0) {
                let plain =
                    if has_keys && row.line_i == caret_line { look.text } else { mix(look.faint, look.ground, 0.3) };
                let number = (self.first_line + row.line_i).to_string();
                let at = Point::new((area.x - LETTER * (number.len() + 1) as f32).round(), y);
                write(renderer, number, at, area.x, tone.unwrap_or(plain));
                if let Some(tone) = tone {
                    write(renderer, "!".into(), Point::new(bounds.x.round() + MARGIN, y), area.x, tone);
                }
            }
            let is_last = rows.get(index + 1).is_none_or(|next| next.line_i != row.line_i);
            let room = ((area.width - row.line_w) / LETTER - 2.0) as usize;
            if let Some((mark, tone)) = mark.zip(tone).filter(|_| is_last && !row.rtl && room >= 8) {
                let at = Point::new((area.x + row.line_w + 2.0 * LETTER).round(), y);
                write(renderer, shortened(&mark.text, room), at, area.x + area.width, tone);
            }
        }
        renderer.fill_editor(page.editor(), area.position(), look.text, area);
        if let Some(caret) = caret(page, area).filter(|_| has_keys) {
            fill(renderer, caret, look.text);
        }
        let lines = page.editor().buffer().lines.len() as f32;
        let [first, end] = [rows.first().map_or(0, |row| row.line_i), rows.last().map_or(0, |row| row.line_i + 1)];
        if ((end - first) as f32) < lines {
            let height = (area.height * (end - first) as f32 / lines).max(12.0).round();
            let y = area.y + ((area.height - height) * first as f32 / (lines - (end - first) as f32)).round();
            fill(renderer, Rectangle { x: area.x + area.width + 2.0, y, width: SCROLLBAR - 5.0, height }, look.edge);
        }
    }
}

/// There is none while it is scrolled out of view.
pub fn caret(page: &Page, area: Rectangle) -> Option<Rectangle> {
    let Position { line, column } = page.position(page.caret());
    let rows = || page.rows().filter(|row| row.line_i == line);
    let before = rows().find_map(|row| {
        let glyph = row.glyphs.iter().find(|glyph| (glyph.start..glyph.end).contains(&column))?;
        Some(Vector::new(edge(glyph, (column - glyph.start) as f32 / (glyph.end - glyph.start) as f32), row.line_top))
    });
    let after = || {
        let ending = |row: LayoutRun| match row.glyphs.iter().find(|glyph| glyph.end == column) {
            Some(glyph) => Some(Vector::new(edge(glyph, 1.0), row.line_top)),
            None => row.glyphs.is_empty().then_some(Vector::new(0.0, row.line_top)),
        };
        rows().find_map(ending)
    };
    let at = area.position() + before.or_else(after)?;
    Some(Rectangle::new(Point::new(at.x.round() - 1.0, at.y), Size::new(2.0, LINE_HEIGHT)))
}

/// A share of the way through a glyph, in the direction in which it is read.
fn edge(glyph: &LayoutGlyph, share: f32) -> f32 {
    glyph.x + glyph.w * if glyph.level.is_rtl() { 1.0 - share } else { share }
}

/// The left and the right end of what is selected in a row.
fn selected(row: &LayoutRun, from: Position, to: Position) -> Option<[f32; 2]> {
    let holds = |column: usize| ((from.line, from.column)..(to.line, to.column)).contains(&(row.line_i, column));
    let spans = row.glyphs.iter().filter(|glyph| holds(glyph.start)).map(|glyph| [glyph.x, glyph.x + glyph.w]);
    let empty_line = (row.glyphs.is_empty() && holds(0)).then_some([0.0, 0.5 * LETTER]);
    spans.chain(empty_line).reduce(|all, one| [all[0].min(one[0]), all[1].max(one[1])]).map(|ends| ends.map(f32::round))
}

fn fill(renderer: &mut Renderer, bounds: Rectangle, colour: Color) {
    renderer.fill_quad(renderer::Quad { bounds, ..Default::default() }, colour);
}

fn write(renderer: &mut Renderer, content: String, at: Point, right: f32, colour: Color) {
    let clip = Rectangle::new(at, Size::new(right - at.x, LINE_HEIGHT));
    let text = text::Text {
        content,
        // With room to spare, it never wraps.
        bounds: Size::new(2.0 * clip.width + fonts::generation() as f32, LINE_HEIGHT),
        size: TEXT_SIZE.into(),
        line_height: text::LineHeight::Absolute(LINE_HEIGHT.into()),
        font: fonts::FIXED,
        align_x: text::Alignment::Default,
        align_y: iced::alignment::Vertical::Top,
        shaping: text::Shaping::Auto,
        wrapping: text::Wrapping::None,
    };
    renderer.fill_text(text, at, colour, clip);
}
