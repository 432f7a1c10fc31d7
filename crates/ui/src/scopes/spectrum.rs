//! Levels over frequency. Each channel has a kind of line of its own.

use super::axes::{Axes, frequency_marks};
use super::figure;
use crate::look::polylines;
use dsp::scopes::Spectrum;
use glam::vec2;
use iced::widget::canvas::{LineDash, LineJoin, Stroke};
use iced::widget::text::Alignment::Right;

const FLOOR_DB: f32 = -100.0;
const DASHES: [&[f32]; 4] = [&[], &[5.0, 3.0], &[1.5, 2.5], &[9.0, 3.0, 2.0, 3.0]];

pub fn draw(axes: &mut Axes, spectrum: &Spectrum, names: &[String]) -> String {
    let look = axes.look;
    let height = |db: f32| (1.0 - db / FLOOR_DB).clamp(0.0, 1.0);
    for (x, name) in frequency_marks(spectrum.axis, axes.room_across(5.0) > 6.0) {
        axes.upright_rule(x, look.edge);
        axes.mark_below(x, name);
    }
    for db in [-20.0, -40.0, -60.0, -80.0] {
        axes.level_rule(height(db), look.edge);
        axes.mark_beside(height(db), &figure(db, 0), look.faint);
    }
    axes.level_rule(0.0, look.edge);
    axes.level_rule(1.0, look.edge);
    for (index, (levels, name)) in spectrum.levels_db.iter().zip(names).enumerate() {
        let place = |(band, &db): (usize, &f32)| axes.place((band as f32 + 0.5) / levels.len() as f32, height(db));
        let (mut lines, colour) =
            (vec![Vec::from_iter(levels.iter().enumerate().map(place))], axes.channel_colour(index, names.len()));
        if names.len() > 1 {
            let key =
                vec2(axes.place(1.0, 0.0).x - 2.9 * axes.text * (names.len() - 1 - index) as f32, 0.8 * axes.text);
            lines.push([2.6, 1.1].map(|before| key - vec2(before * axes.text, 0.0)).into());
            axes.label(name, key - vec2(0.3 * axes.text, 0.0), Right, colour);
        }
        // Up to a pixel wide, the software renderer has a much faster way to draw a line.
        let stroke = Stroke::default().with_color(colour).with_width(1.0).with_line_join(LineJoin::Bevel);
        let line_dash = LineDash { segments: DASHES[index % DASHES.len()], offset: 0 };
        axes.sheet.frame.stroke(&polylines(lines), Stroke { line_dash, ..stroke });
    }
    spectrum.peak.map_or("silent".into(), |[hz, db]| format!("{} Hz   {} dB", figure(hz, 0), figure(db, 1)))
}
