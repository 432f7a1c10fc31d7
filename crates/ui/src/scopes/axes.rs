//! The frame of a scope: a line of figures above, and marks to the left and below.

use crate::look::{Look, point, size};
use crate::sheet::Sheet;
use dsp::scopes::FrequencyAxis;
use glam::{Vec2, vec2};
use iced::widget::image::{FilterMethod, Handle};
use iced::widget::text::Alignment::{self, Center, Left, Right};
use iced::{Color, Rectangle};

/// What the margins and the text are measured for.
const USUAL: Vec2 = vec2(240.0, 150.0);
const TEXT: f32 = 11.0;
const SMALLEST_TEXT: f32 = 6.0;
/// A picture with more pixels than this is made smaller, and stretched.
const MOST_PIXELS: f32 = 200_000.0;

/// Places run from 0 to 1, rightward and upward.
pub struct Axes<'a, 'b> {
    pub sheet: &'a mut Sheet<'b>,
    pub look: &'a Look,
    corner: Vec2,
    pub extent: Vec2,
    pub text: f32,
}

impl<'a, 'b> Axes<'a, 'b> {
    /// There are none if there is no room.
    pub fn new(sheet: &'a mut Sheet<'b>, look: &'a Look) -> Option<Self> {
        let text = TEXT * (sheet.size() / USUAL).min_element().min(1.2);
        let corner = (text * vec2(2.9, 1.8)).round();
        let extent = (sheet.size() - corner - text * vec2(0.5, 1.5)).round();
        (extent.min_element() >= 4.0).then_some(Self { sheet, look, corner, extent, text })
    }

    pub fn place(&self, x: f32, y: f32) -> Vec2 {
        self.corner + vec2(x, 1.0 - y) * self.extent
    }

    pub fn label(&mut self, content: &str, at: Vec2, align: Alignment, colour: Color) {
        if self.text >= SMALLEST_TEXT && !content.is_empty() {
            self.sheet.label(content, at, align, self.text, colour);
        }
    }

    pub fn write_heading(&mut self, figures: &str, is_frozen: bool) {
        self.label(figures, self.text * vec2(0.4, 0.8), Left, self.look.text);
        if is_frozen {
            self.label("frozen", self.place(1.0, 1.0) + self.text * vec2(-0.3, 0.8), Right, self.look.warning);
        }
    }

    /// Rules are bars, which the software renderer draws far faster than lines.
    pub fn upright_rule(&mut self, x: f32, colour: Color) {
        self.sheet.bar(self.place(x, 1.0).floor(), vec2(1.0, self.extent.y), colour);
    }

    pub fn level_rule(&mut self, y: f32, colour: Color) {
        self.sheet.bar(self.place(0.0, y).floor(), vec2(self.extent.x, 1.0), colour);
    }

    pub fn mark_below(&mut self, x: f32, content: &str) {
        let align = if x > 0.95 { Right } else { Center };
        self.label(content, self.place(x, 0.0) + 0.8 * self.text * Vec2::Y, align, self.look.faint);
    }

    pub fn mark_beside(&mut self, y: f32, content: &str, colour: Color) {
        self.label(content, self.place(0.0, y) - 0.3 * self.text * Vec2::X, Right, colour);
    }

    /// How many marks of so many letters' heights fit across.
    pub fn room_across(&self, heights: f32) -> f32 {
        self.extent.x / (heights * self.text)
    }

    pub fn channel_colour(&self, index: usize, count: usize) -> Color {
        let Look { ears: [left, right], good, warning, .. } = *self.look;
        if count == 1 { good } else { [left, right, good, warning][index % 4] }
    }

    /// The pixels that a picture should have. The software renderer misplaces one that it has to stretch far.
    pub fn pixels(&self) -> [usize; 2] {
        let shrunk = self.extent / (self.extent.element_product() / MOST_PIXELS).sqrt().ceil();
        shrunk.to_array().map(|side| side.max(2.0) as usize)
    }

    /// Fills the plot, and covers all in it but labels.
    pub fn picture(&mut self, rgba: Vec<[u8; 4]>) {
        let [width, height] = self.pixels().map(|side| side as u32);
        let image = iced::widget::canvas::Image::new(Handle::from_rgba(width, height, rgba.into_flattened()));
        let bounds = Rectangle::new(point(self.corner), size(self.extent));
        self.sheet.frame.draw_image(bounds, image.filter_method(FilterMethod::Nearest));
    }
}

/// The least of 1, 2, 5, 10 and so on that divides a span into no more than so many parts.
pub fn round_step(span: f32, parts: f32) -> f32 {
    let least = span / parts.max(1.0);
    let decade = 10f32.powf(least.log10().floor());
    [1.0, 2.0, 5.0].into_iter().map(|step| step * decade).find(|&step| step >= least).unwrap_or(10.0 * decade)
}

/// Decades, and with `is_dense` the steps between them.
pub fn frequency_marks(axis: FrequencyAxis, is_dense: bool) -> impl Iterator<Item = (f32, &'static str)> {
    let all = [(30.0, "30"), (100.0, "100"), (300.0, "300"), (1e3, "1 k"), (3e3, "3 k"), (1e4, "10 k")];
    let wanted = all.into_iter().skip(usize::from(!is_dense)).step_by(2 - usize::from(is_dense));
    wanted.map(move |(hz, name)| (axis.share(hz) as f32, name)).filter(|(share, _)| *share < 1.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn marks_fall_on_round_numbers_and_fit() {
        for (span, parts, step) in
            [(5.0, 5.5, 1.0), (5.0, 4.0, 2.0), (1000.0, 4.0, 500.0), (0.1, 12.0, 0.01), (7.0, 0.0, 10.0)]
        {
            assert!((round_step(span, parts) / step - 1.0).abs() < 1e-5, "{span} in {parts}");
        }
    }
}
