//! A sound field's energy over the sphere, as the listener sees it.

use super::axes::Axes;
use super::figure;
use super::shades::shades;
use dsp::scopes::EnergyMap;

const STEP_DB: f64 = 3.0;

pub fn draw(axes: &mut Axes, map: &EnergyMap) -> String {
    let ([width, height], look) = (axes.pixels(), axes.look);
    let (all, steps) = (shades(look), (EnergyMap::RANGE_DB / STEP_DB) as usize);
    let shades: [_; 256] = std::array::from_fn(|level| all[level * steps / 256 * 255 / (steps - 1)]);
    let columns = Vec::from_iter((0..width).map(|x| between(x, width, EnergyMap::COLUMNS)));
    let mut rgba = Vec::with_capacity(width * height);
    for (row, down) in (0..height).map(|y| between(y, height, EnergyMap::ROWS)) {
        let cell = |row: usize, column: usize| u32::from(map.levels[row * EnergyMap::COLUMNS + column]);
        let line: [u32; EnergyMap::COLUMNS] =
            std::array::from_fn(|x| cell(row, x) * (256 - down) + cell(row + 1, x) * down);
        rgba.extend(columns.iter().map(|&(x, on)| shades[((line[x] * (256 - on) + line[x + 1] * on) >> 16) as usize]));
    }
    // A picture covers any line, so the rules are dotted into it.
    let rule = look.faint.into_rgba8();
    for x in (0..=4).map(|quarter| quarter * (width - 1) / 4) {
        (0..height).step_by(4).for_each(|y| rgba[y * width + x] = rule);
    }
    for y in (0..=2).map(|half| half * (height - 1) / 2) {
        (0..width).step_by(4).for_each(|x| rgba[y * width + x] = rule);
    }
    axes.picture(rgba);
    for (x, name) in [(0.0, "behind"), (0.25, "left"), (0.5, "ahead"), (0.75, "right")] {
        axes.mark_below(x, name);
    }
    for (y, name) in [(0.95, "up"), (0.5, "0°"), (0.08, "down")] {
        axes.mark_beside(y, name, look.faint);
    }
    let peak = map.peak.map_or("silent".into(), |[azimuth, elevation, db]| match map.order {
        0 => format!("{} dB", figure(db, 1)),
        _ => format!("az {}°  el {}°   {} dB", figure(azimuth, 0), figure(elevation, 0), figure(db, 1)),
    });
    format!("order {}   {peak}", map.order)
}

/// The cell before a pixel, and how many 256ths of the way it is to the next.
fn between(pixel: usize, pixels: usize, cells: usize) -> (usize, u32) {
    let along = 256 * (2 * pixel + 1) * (cells - 1) / (2 * pixels);
    (along / 256, (along % 256) as u32)
}
