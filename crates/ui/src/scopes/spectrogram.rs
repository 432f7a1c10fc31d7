//! Levels over frequency and time, with the newest on the right.

use super::axes::{Axes, frequency_marks, round_step};
use super::figure;
use super::shades::shades;
use document::write::number;
use dsp::scopes::Spectrogram;
use std::ops::Range;

pub fn draw(axes: &mut Axes, spectrogram: &Spectrogram) -> String {
    let ([width, height], shades) = (axes.pixels(), shades(axes.look));
    let rows = Vec::from_iter((0..height).rev().map(|row| covered(row, height, Spectrogram::BANDS)));
    let mut rgba = vec![[0; 4]; width * height];
    for x in 0..width {
        // Each pixel has the highest of what it covers, so that no click or tone is lost.
        let mut levels = [0; Spectrogram::BANDS];
        for column in &spectrogram.columns[covered(x, width, spectrogram.columns.len())] {
            levels.iter_mut().zip(column).for_each(|(highest, &level)| *highest = level.max(*highest));
        }
        for (y, bands) in rows.iter().enumerate() {
            rgba[y * width + x] = shades[usize::from(levels[bands.clone()].iter().copied().fold(0, u8::max))];
        }
    }
    axes.picture(rgba);
    for (y, name) in frequency_marks(spectrogram.axis, axes.extent.y > 14.0 * axes.text) {
        axes.mark_beside(y, name, axes.look.faint);
    }
    let step = round_step(spectrogram.seconds, axes.room_across(3.5));
    for ago in (0..).map(|mark| mark as f32 * step).take_while(|&ago| ago < 1.01 * spectrogram.seconds) {
        let name = if ago == 0.0 { "now".into() } else { format!("−{} s", number(ago.into(), 2)) };
        axes.mark_below(1.0 - ago / spectrogram.seconds, &name);
    }
    match spectrogram.columns.as_flattened().iter().copied().fold(0, u8::max) {
        0 => "silent".into(),
        most => {
            format!("up to {} dB", figure((Spectrogram::RANGE_DB * (f64::from(most) / 255.0 - 1.0)).round() + 0.0, 0))
        }
    }
}

/// The cells that one of so many pixels shows: at least one.
fn covered(pixel: usize, pixels: usize, cells: usize) -> Range<usize> {
    let first = pixel * cells / pixels;
    first..((pixel + 1) * cells / pixels).max(first + 1)
}
