//! Figures, described as data and drawn as SVG by plotters.

use crate::table::rounded;
use formats::text::printable;
use plotters::coord::Shift;
use plotters::coord::combinators::BindKeyPoints;
use plotters::prelude::*;
use std::ops::Range;

const PANEL: (u32, u32) = (660, 400);
const FONT: &str = "sans-serif";
/// Okabe and Ito's, which stay apart for the colour-blind.
const COLOURS: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(60, 60, 60),
];
const LEGEND_WIDTH: u32 = 130;

pub struct Figure {
    pub title: String,
    pub panels: Vec<Panel>,
}

#[derive(Default)]
pub struct Panel {
    title: String,
    axes: [&'static str; 2],
    series: Vec<Series>,
    /// For an x axis of things: their names, at 0, 1, 2...
    categories: Vec<String>,
    /// Points that the axes must reach.
    extent: Vec<[f64; 2]>,
}

struct Series {
    name: String,
    colour: usize,
    marks: Marks,
}

pub enum Marks {
    Line(Vec<[f64; 2]>),
    Dashes(Vec<[f64; 2]>),
    Dots(Vec<[f64; 2]>),
    /// x, the value, and the ends of its interval.
    Intervals(Vec<[f64; 4]>),
    /// The corners of rectangles, each with a shade from 0 to 1.
    Cells(Vec<([[f64; 2]; 2], f64)>),
}

impl Marks {
    fn points(&self) -> Vec<[f64; 2]> {
        match self {
            Self::Line(points) | Self::Dashes(points) | Self::Dots(points) => points.clone(),
            Self::Intervals(all) => all.iter().flat_map(|&[x, y, low, high]| [[x, y], [x, low], [x, high]]).collect(),
            Self::Cells(cells) => cells.iter().flat_map(|cell| cell.0).collect(),
        }
    }
}

impl Panel {
    pub fn new(title: impl Into<String>, x: &'static str, y: &'static str) -> Self {
        Self { title: title.into(), axes: [x, y], ..Self::default() }
    }

    /// A series with no name is not in the legend.
    pub fn with(mut self, name: &str, colour: usize, marks: Marks) -> Self {
        self.extent.extend(marks.points());
        self.series.push(Series { name: printable(name), colour, marks });
        self
    }

    pub fn reaching(mut self, point: [f64; 2]) -> Self {
        self.extent.push(point);
        self
    }

    pub fn of_categories(mut self, names: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        self.categories = names.into_iter().map(|name| printable(name.as_ref())).collect();
        self
    }

    fn range(&self, axis: usize) -> Range<f64> {
        if axis == 0 && !self.categories.is_empty() {
            return -0.5..self.categories.len() as f64 - 0.5;
        }
        let values = || self.extent.iter().map(|point| point[axis]).filter(|value| value.is_finite());
        let (low, high) = (values().reduce(f64::min).unwrap_or(0.0), values().reduce(f64::max).unwrap_or(0.0));
        let margin = if high - low > 1e-6 { 0.03 * (high - low) } else { 1.0 };
        low - margin..high + margin
    }

    fn ticks(&self, axis: usize) -> Vec<f64> {
        let (range, is_angle) = (self.range(axis), self.axes[axis].ends_with("(°)"));
        let least = (range.end - range.start) / 9.0;
        let decimal = [1.0, 2.0, 5.0, 10.0].map(|step| step * 10f64.powf(least.log10().floor()));
        let steps = if is_angle && (10.0..90.0).contains(&least) { [15.0, 30.0, 45.0, 90.0] } else { decimal };
        let step = steps.into_iter().find(|&step| step >= least).unwrap_or(least);
        let step = if axis == 0 && !self.categories.is_empty() { 1.0 } else { step };
        ((range.start / step).ceil() as i64..=(range.end / step).floor() as i64).map(|at| at as f64 * step).collect()
    }

    fn draw<'a>(&self, area: &DrawingArea<SVGBackend<'a>, Shift>) -> DrawResult<(), SVGBackend<'a>> {
        let (area, legend) = area.split_horizontally(PANEL.0 - LEGEND_WIDTH);
        let is_crowded = self.categories.iter().any(|name| 7 * name.chars().count() * self.categories.len() > 440);
        let [x, y] = [0, 1].map(|axis| Ticked(self.range(axis).with_key_points(self.ticks(axis))));
        let mut builder = ChartBuilder::on(&area);
        builder.caption(printable(&self.title), (FONT, 19)).margin(10).y_label_area_size(58);
        let mut chart = builder.x_label_area_size(if is_crowded { 110 } else { 42 }).build_cartesian_2d(x, y)?;
        let number = |value: &f64| rounded(*value, 6).to_string();
        let label = |x: &f64| self.categories.get(x.round() as usize).cloned().unwrap_or_else(|| number(x));
        let turn = if is_crowded { FontTransform::Rotate90 } else { FontTransform::None };
        let mut mesh = chart.configure_mesh();
        mesh.x_desc(self.axes[0]).y_desc(self.axes[1]).axis_desc_style((FONT, 16)).label_style((FONT, 15));
        mesh.x_label_style((FONT, 15).into_font().transform(turn)).x_label_formatter(&label).y_label_formatter(&number);
        mesh.light_line_style(TRANSPARENT).bold_line_style(BLACK.mix(0.1)).draw()?;

        let finite = |points: &[[f64; 2]]| {
            Vec::from_iter(points.iter().map(|&[x, y]| (x, y)).filter(|(x, y)| (x + y).is_finite()))
        };
        let mut line = 50;
        for Series { name, colour, marks } in &self.series {
            let colour = COLOURS[colour % COLOURS.len()];
            let pen = colour.stroke_width(2);
            match marks {
                Marks::Line(points) => chart.draw_series(LineSeries::new(finite(points), pen)),
                Marks::Dashes(points) => chart.draw_series(DashedLineSeries::new(finite(points), 5, 4, colour.into())),
                Marks::Dots(points) => {
                    chart.draw_series(finite(points).into_iter().map(|at| Circle::new(at, 3, colour.mix(0.7).filled())))
                }
                Marks::Intervals(all) => chart.draw_series(all.iter().map(|&[x, y, low, high]| {
                    let [low, high] = [low, high].map(|end| if end.is_finite() { end } else { y });
                    ErrorBar::new_vertical(x, low, y, high, pen.filled(), 10)
                })),
                Marks::Cells(cells) => chart.draw_series(cells.iter().map(|&([from, to], shade)| {
                    Rectangle::new([from.into(), to.into()], ViridisRGB::get_color(shade.clamp(0.0, 1.0)).filled())
                })),
            }?;
            if !name.is_empty() {
                legend.draw(&Rectangle::new([(0, line + 3), (12, line + 9)], colour.filled()))?;
                legend.draw(&Text::new(name.as_str(), (17, line), (FONT, 15)))?;
                line += 18;
            }
        }
        Ok(())
    }
}

/// An axis with ticks of our choosing, which plotters can label only once it is told how.
struct Ticked(plotters::coord::combinators::WithKeyPoints<plotters::coord::types::RangedCoordf64>);

impl Ranged for Ticked {
    type FormatOption = plotters::coord::ranged1d::DefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, pixels: (i32, i32)) -> i32 {
        self.0.map(value, pixels)
    }

    fn key_points<Hint: plotters::coord::ranged1d::KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        self.0.key_points(hint)
    }

    fn range(&self) -> Range<f64> {
        self.0.range()
    }
}

impl Figure {
    /// Not for the page: there plotters measures text with the document, which a worker lacks.
    pub fn svg(&self) -> String {
        let mut svg = String::new();
        self.draw(&mut svg).expect("drawing into a string cannot fail");
        svg
    }

    fn draw<'a>(&self, svg: &'a mut String) -> DrawResult<(), SVGBackend<'a>> {
        let (rows, columns) = (self.panels.len().div_ceil(2).max(1), self.panels.len().clamp(1, 2));
        let page =
            SVGBackend::with_string(svg, (PANEL.0 * columns as u32, PANEL.1 * rows as u32 + 40)).into_drawing_area();
        page.fill(&WHITE)?;
        let areas = page.margin(6, 0, 0, 0).titled(&printable(&self.title), (FONT, 22))?.split_evenly((rows, columns));
        self.panels.iter().zip(&areas).try_for_each(|(panel, area)| panel.draw(area))?;
        page.present()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_stay_text_and_odd_values_are_left_out() {
        let panel = Panel::new("<b>", "x", "y").with("a & b\0", 0, Marks::Line(vec![[0.0, f64::NAN], [1.0, 1.0]]));
        let svg = Figure { title: "<script>".into(), panels: vec![panel, Panel::default()] }.svg();
        assert!(
            svg.contains("&lt;script&gt;")
                && svg.contains("a &amp; b")
                && !svg.contains(['\0'])
                && !svg.contains("<b>")
        );
    }
}
