//! A waveform, with a lane for each channel.

use super::axes::{Axes, round_step};
use super::figure;
use crate::look::{mix, polylines};
use document::write::number;
use dsp::scopes::Sweep;
use glam::{Vec2, vec2};

pub fn draw(axes: &mut Axes, sweep: &Sweep, names: &[String]) -> String {
    let (look, count) = (axes.look, sweep.lanes.len());
    let height = |lane: usize, value: f32| 1.0 - (lane as f32 + 0.5 - 0.48 * value) / count as f32;
    let step = round_step(sweep.time_ms, axes.room_across(2.8));
    let first = (-Sweep::BEFORE * sweep.time_ms / step).ceil() as i32;
    for mark in first..=((1.0 - Sweep::BEFORE) * sweep.time_ms / step) as i32 {
        let ms = mark as f32 * step;
        let x = Sweep::BEFORE + ms / sweep.time_ms;
        axes.upright_rule(x, if mark == 0 { mix(look.edge, look.faint, 0.5) } else { look.edge });
        axes.mark_below(x, &if mark == 0 { "0 ms".into() } else { number(ms.into(), 3).replace('-', "−") });
    }
    for (index, (lane, name)) in sweep.lanes.iter().zip(names).enumerate() {
        let colour = axes.channel_colour(index, count);
        axes.level_rule(height(index, 0.0), look.edge);
        axes.mark_beside(height(index, 0.0), name, colour);
        let edge = |side: usize| {
            let place = |(column, ends): (usize, &[f32; 2])| {
                axes.place((column as f32 + 0.5) / lane.len() as f32, height(index, ends[side]))
            };
            Vec::from_iter(lane.iter().enumerate().map(place))
        };
        axes.sheet.fill(&polylines([band(&edge(0), &edge(1), axes.extent.x)]), colour);
    }
    if let Some((lane, level)) = sweep.trigger.filter(|(_, level)| level.abs() <= 1.0) {
        axes.sheet.bar(
            axes.place(Sweep::BEFORE, height(lane, level)).floor() - vec2(4.0, 0.0),
            vec2(9.0, 1.0),
            look.text,
        );
    }
    let top = number(sweep.top.into(), 2 - sweep.top.log10().ceil().min(0.0) as i32);
    let state = if sweep.trigger.is_some() { "triggered" } else { "running free" };
    format!("±{top} ({} dB)   {state}", figure(20.0 * sweep.top.log10(), 0))
}

/// The outline of all between two edges, with about a point for each pixel, and thick enough to be seen. One filled
/// shape is much less work than a line that goes up and down in every column.
fn band(lower: &[Vec2], upper: &[Vec2], width: f32) -> Vec<Vec2> {
    const HALF_THICKNESS: f32 = 0.7;
    let step = (lower.len() as f32 / width).round().max(1.0) as usize;
    let side = |edge: &[Vec2], outward: f32| {
        let points = (0..edge.len()).step_by(step).map(|column| {
            let near = edge[column.saturating_sub(step / 2)..edge.len().min(column + step / 2 + 1)].iter();
            let furthest = near.map(|point| outward * point.y).fold(f32::MIN, f32::max);
            vec2(edge[column].x, outward * (furthest + HALF_THICKNESS))
        });
        Vec::from_iter(points)
    };
    side(upper, -1.0).into_iter().chain(side(lower, 1.0).into_iter().rev()).collect()
}
