//! A small line plot of one or two channels.

use crate::look::{Look, polylines};
use crate::sheet::Sheet;
use glam::{Vec2, vec2};
use iced::Color;
use iced::widget::text::Alignment::{Center, Left, Right};

const LOWEST_HZ: f64 = 50.0;
const BANDS: usize = 200;

/// Everything runs from 0 to 1, rightward and upward.
#[derive(Clone, PartialEq)]
pub struct Plot {
    look: &'static Look,
    title: String,
    /// Heights at even steps.
    lines: Vec<(Vec<f32>, Color)>,
    marks: [Vec<(f32, String)>; 2],
}

impl Plot {
    pub fn wave(look: &'static Look, title: &str, channels: &[(&[f32], Color)], rate: f64) -> Self {
        // The scale moves in octaves, so that it does not pump with the sound.
        let peak = channels.iter().map(|(samples, _)| dsp::level::peak(samples)).fold(1.0 / 1024.0, f32::max);
        let top = peak.log2().ceil().exp2();
        let line =
            |(samples, colour): &(&[f32], Color)| (samples.iter().map(|x| 0.5 + 0.5 * x / top).collect(), *colour);
        let length_ms = 1000.0 * channels.first().map_or(0, |(samples, _)| samples.len()) as f32 / rate as f32;
        let step =
            [0.5, 1.0, 2.0, 5.0, 10.0, 20.0, 50.0].into_iter().find(|step| 6.0 * step > length_ms).unwrap_or(100.0);
        let times = (1..).map(|count| count as f32 * step).take_while(|ms| *ms < 0.95 * length_ms);
        let levels = vec![(0.5, "0".into()), (1.0, document::write::number(top.into(), 3))];
        let marks = [times.map(|ms| (ms / length_ms, format!("{ms} ms"))).collect(), levels];
        Self { look, title: title.into(), lines: channels.iter().map(line).collect(), marks }
    }

    /// `measure` is one of the spectra of [`dsp::analysis`], and `marks_db` are its lines from the bottom up.
    pub fn spectrum(
        look: &'static Look,
        channels: &[(&[f32], Color)],
        rate: f64,
        measure: fn(&[f32], f64, &[f64]) -> Vec<f64>,
        marks_db: [f64; 4],
    ) -> Self {
        let span = (0.48 * rate).min(20_000.0) / LOWEST_HZ;
        let frequencies: Vec<f64> =
            (0..BANDS).map(|band| LOWEST_HZ * span.powf(band as f64 / (BANDS - 1) as f64)).collect();
        let height = |db: f64| ((db - marks_db[0]) / (marks_db[3] - marks_db[0])).clamp(0.0, 1.0) as f32;
        let line = |(samples, colour): &(&[f32], Color)| {
            (measure(samples, rate, &frequencies).into_iter().map(height).collect(), *colour)
        };
        let places = [(100.0, "100 Hz"), (300.0, "300"), (1e3, "1 kHz"), (3e3, "3 k"), (1e4, "10 k")];
        let places = places.map(|(hz, label)| ((hz / LOWEST_HZ).log(span) as f32, label.to_owned()));
        let places = places.into_iter().filter(|(x, _)| *x < 1.0).collect();
        let marks = [places, marks_db.map(|db| (height(db), db.to_string())).into()];
        Self { look, title: "spectrum, dB".into(), lines: channels.iter().map(line).collect(), marks }
    }

    pub fn view<'a>(self) -> super::View<'a> {
        crate::sheet::drawing(self, Self::draw)
    }

    fn draw(&self, sheet: &mut Sheet) {
        let (origin, extent) = (vec2(38.0, sheet.size().y - 19.0), vec2(sheet.size().x - 48.0, 27.0 - sheet.size().y));
        let place = |x: f32, y: f32| origin + vec2(x, y) * extent;
        let [across, up] = &self.marks;
        let upright = across.iter().map(|(x, _)| [place(*x, 0.0), place(*x, 1.0)]);
        let rules = upright.chain(up.iter().map(|(y, _)| [place(0.0, *y), place(1.0, *y)]));
        sheet.line(&polylines(rules.map(|ends| ends.map(|end| end.floor() + 0.5))), self.look.edge, 1.0);
        across
            .iter()
            .for_each(|(x, label)| sheet.label(label, place(*x, 0.0) + 10.0 * Vec2::Y, Center, 12.0, self.look.faint));
        up.iter()
            .for_each(|(y, label)| sheet.label(label, place(0.0, *y) - 5.0 * Vec2::X, Right, 12.0, self.look.faint));
        sheet.label(&self.title, place(0.0, 0.0) + vec2(5.0, -9.0), Left, 12.0, self.look.faint);
        // The first is thin and lies on the second, so that they can be told apart with no colour.
        for (index, (heights, colour)) in self.lines.iter().enumerate().rev() {
            let points =
                heights.iter().enumerate().map(|(at, &y)| place(at as f32 / (heights.len() - 1).max(1) as f32, y));
            sheet.line(&polylines([points]), *colour, if index == 0 { 1.0 } else { 2.4 });
        }
    }
}
