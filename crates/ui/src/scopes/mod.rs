//! Draws what scopes show, at any size.

mod axes;
mod energy_map;
mod interaural;
mod shades;
mod spectrogram;
mod spectrum;
mod sweep;

use crate::app::App;
use crate::look::Look;
use crate::sheet::Sheet;
use axes::Axes;
use dsp::scopes::{Plot, Trace};
use glam::Vec2;
use iced::{Border, Color};
use node::Same;

/// All that a scope's picture depends on.
#[derive(Clone, PartialEq)]
pub struct Subject(Same<Trace>, &'static Look);

pub fn subject(app: &App, node: &str) -> Option<Subject> {
    Some(Subject(app.reading(node)?.trace.clone()?, app.look()))
}

impl Subject {
    pub fn draw(&self, sheet: &mut Sheet) {
        draw(sheet, self.1, &self.0);
    }
}

/// Fills the sheet with the plot, its axes and its figures. It paints no background.
fn draw(sheet: &mut Sheet, look: &Look, trace: &Trace) {
    if let Plot::Flash(is_white) = trace.plot {
        let colour = if is_white { Color::WHITE } else { Color::BLACK };
        return sheet.plate(Vec2::ZERO, sheet.size(), colour, Border::default());
    }
    let Some(mut axes) = Axes::new(sheet, look) else { return };
    let state = match &trace.plot {
        Plot::Sweep(sweep) => sweep::draw(&mut axes, sweep, &trace.names),
        Plot::Spectrum(spectrum) => spectrum::draw(&mut axes, spectrum, &trace.names),
        Plot::Spectrogram(spectrogram) => spectrogram::draw(&mut axes, spectrogram),
        Plot::Interaural(ears) => interaural::draw(&mut axes, ears),
        Plot::EnergyMap(map) => energy_map::draw(&mut axes, map),
        Plot::Flash(_) => return,
    };
    axes.write_heading(&state, trace.is_frozen);
}

/// With a sign that is as wide as a digit, and all of its decimals, so that a changing figure keeps its place.
fn figure(value: impl Into<f64>, decimals: usize) -> String {
    format!("{:.decimals$}", value.into()).replace('-', "−")
}
