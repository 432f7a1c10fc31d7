//! The ears' cross-correlation, whose peak lies toward the ear that leads, above a bar that points to the louder one.

use super::axes::Axes;
use super::figure;
use crate::look::{mix, polylines};
use dsp::scopes::Interaural;
use glam::vec2;
use iced::widget::text::Alignment::{Left, Right};

/// At the end of the bar.
const MOST_ILD_DB: f32 = 24.0;

pub fn draw(axes: &mut Axes, ears: &Interaural) -> String {
    let look = axes.look;
    let across = |lead_us: f64| (0.5 - 0.5 * lead_us / Interaural::REACH_US).clamp(0.0, 1.0) as f32;
    let height = |correlation: f32| 0.52 + 0.38 * correlation;
    for (lead_us, name) in [(1000.0, "L first"), (500.0, "0.5"), (0.0, "0 ms"), (-500.0, "0.5"), (-1000.0, "R first")] {
        axes.upright_rule(across(lead_us), look.edge);
        axes.mark_below(across(lead_us), name);
    }
    for (correlation, name) in [(1.0, "1"), (0.0, "0"), (-1.0, "−1")] {
        axes.level_rule(height(correlation), look.edge);
        axes.mark_beside(height(correlation), name, look.faint);
    }
    let Some(cues) = ears.cues else { return "silent".into() };

    let last = (ears.correlation.len() - 1) as f32;
    let points = ears.correlation.iter().enumerate().map(|(lag, &value)| axes.place(lag as f32 / last, height(value)));
    let line = polylines([points]);
    axes.upright_rule(across(cues.itd_us), look.accent);
    axes.sheet.line(&line, look.good, 1.0);

    let end = 0.5 - 0.5 * (cues.ild_db as f32 / MOST_ILD_DB).clamp(-1.0, 1.0);
    let bar = vec2((end - 0.5).abs(), 0.1) * axes.extent;
    axes.sheet.bar(axes.place(end.min(0.5), 0.11).round(), bar.round(), look.ears[usize::from(end > 0.5)]);
    // It goes on the side that the bar leaves free.
    let (side, align) = if end > 0.5 { (0.48, Right) } else { (0.52, Left) };
    let level = format!("ILD {} dB", figure(cues.ild_db, 1));
    axes.label(&level, axes.place(side, 0.06), align, mix(look.text, look.faint, 0.2));
    format!("ITD {} µs   coherence {}", figure(cues.itd_us, 0), figure(cues.coherence, 2))
}
