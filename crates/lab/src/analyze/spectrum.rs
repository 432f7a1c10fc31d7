//! Each ear's spectrum as a source rises in front and comes down behind.

use super::Subject;
use crate::plot::{Figure, Marks, Panel};
use crate::table::{Table, rounded};
use crate::{Report, row};
use dsp::fourier::{Fourier, band_levels_db};
use dsp::geometry::direction;
use platform::Outcome;

const STEP_DEGREES: f64 = 5.0;
const STEP_HZ: f64 = 200.0;
const RANGE_DB: f64 = 40.0;

/// Elevations above 90 go on over the head, to the opposite azimuth.
pub fn spectrum(subject: &mut Subject, azimuth: f64) -> Outcome<Report> {
    let (rate, elevations) = (subject.rate(), Vec::from_iter((-8..=44).map(|step| STEP_DEGREES * f64::from(step))));
    let frequencies =
        Vec::from_iter((1..=100).map(|step| STEP_HZ * f64::from(step)).take_while(|hz| *hz < 0.5 * f64::from(rate)));
    let directions: Vec<_> = elevations.iter().map(|&elevation| direction(azimuth, elevation)).collect();
    let levels = subject.hear(&[1.0], &directions, |ears| {
        ears.map(|ear| band_levels_db(&Fourier::new(ear.len().max(4096)).powers(ear), rate, &frequencies, 48.0))
    })?;
    let mut cells = Vec::new();
    for (&elevation, [left, right]) in elevations.iter().zip(&levels) {
        cells.extend(frequencies.iter().enumerate().map(|(at, &hz)| (elevation, hz, [left[at], right[at]])));
    }
    let top = cells.iter().flat_map(|cell| cell.2).fold(f64::MIN, f64::max).ceil();
    let panel = |(ear, side): (usize, &str)| {
        let shade = |&(elevation, hz, db): &(f64, f64, [f64; 2])| {
            let corners = [-0.5, 0.5].map(|half| [(hz + half * STEP_HZ) / 1000.0, elevation + half * STEP_DEGREES]);
            (corners, 1.0 + (db[ear] - top) / RANGE_DB)
        };
        let title = format!("{side} ear: yellow is {top} dB, purple {} dB", top - RANGE_DB);
        let shades = Marks::Cells(cells.iter().map(shade).collect());
        Panel::new(title, "frequency (kHz)", "elevation, over the head (°)").with("", 0, shades)
    };
    let rows =
        cells.iter().map(|&(elevation, hz, [left, right])| row![elevation, hz, rounded(left, 2), rounded(right, 2)]);
    let title = format!("{} at azimuth {azimuth}°", subject.name());
    let size = format!("{} elevations by {} frequencies", elevations.len(), frequencies.len());
    Ok(Report {
        text: format!("{title}: {size}, peaking at {top} dB"),
        summary: serde_json::json!({"subject": subject.name(), "azimuth_deg": azimuth}),
        table: Table::new(&["elevation_deg", "frequency_hz", "left_db", "right_db"], rows),
        figure: Figure { title, panels: ["Left", "Right"].into_iter().enumerate().map(panel).collect() },
    })
}
