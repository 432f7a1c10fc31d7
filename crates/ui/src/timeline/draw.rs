//! Draws the timeline: what stays still, and above it what moves.

use super::lanes::{Lane, Point};
use super::{BUTTON, BUTTONS, HEADER, LANE, RULER, Scale};
use crate::app::App;
use crate::look::{Look, SMALL, mix, polylines, shortened};
use crate::sheet::Sheet;
use document::write::number;
use glam::{Vec2, vec2};
use iced::Color;
use iced::widget::text::Alignment::{Center, Left};

const METER: [f32; 2] = [106.0, 46.0];
/// The least room between two times on the ruler.
const TICK_SPACING: f64 = 70.0;

fn visible<'a>(app: &'a App, scale: &Scale, height: f32) -> impl Iterator<Item = (&'a Lane, f32)> {
    let all = app.timeline.lanes.iter().enumerate().map(move |(index, lane)| (lane, scale.top_of(index)));
    all.filter(move |&(_, top)| top >= RULER && top < height)
}

pub(super) fn lanes(sheet: &mut Sheet, app: &App, scale: &Scale) {
    let (look, size) = (app.look(), sheet.size());
    sheet.bar(Vec2::ZERO, vec2(HEADER, size.y), look.panel);
    ruler(sheet, look, scale);
    if app.timeline.lanes.is_empty() {
        let hint = "Sources, players, paths and cues have their lanes here.";
        sheet.label(hint, vec2((HEADER + size.x) / 2.0, (RULER + size.y) / 2.0), Center, SMALL, look.faint);
    }
    for (lane, top) in visible(app, scale, size.y) {
        let (colour, middle) = (lane.colour.map_or(look.faint, |number| look.source(Some(number))), top + LANE / 2.0);
        if app.box_of(&lane.node).is_some_and(|name| app.selection.nodes().iter().any(|one| one == name)) {
            sheet.bar(vec2(0.0, top), vec2(HEADER, LANE), mix(look.panel, look.accent, 0.2));
        }
        sheet.bar(vec2(0.0, top + LANE - 1.0), vec2(size.x, 1.0), mix(look.ground, look.edge, 0.6));
        sheet.bar(vec2(6.0, top + 5.0), vec2(4.0, LANE - 11.0), colour);
        sheet.label(shortened(&lane.node, 12), vec2(16.0, middle), Left, 14.0, look.text);
        for ((is_on, (name, left)), lit) in
            lane.switches.into_iter().flatten().zip(BUTTONS).zip([look.error, look.warning])
        {
            sheet.bar(vec2(left, top + 3.0), vec2(BUTTON, LANE - 7.0), if is_on { lit } else { look.edge });
            let letter = name[..1].to_uppercase();
            sheet.label(
                letter,
                vec2(left + BUTTON / 2.0, middle),
                Center,
                SMALL,
                if is_on { look.ground } else { look.text },
            );
        }
        waveform(sheet, lane, scale, middle, colour, look);
        points(sheet, &lane.points, scale, middle, look);
    }
}

fn ruler(sheet: &mut Sheet, look: &Look, scale: &Scale) {
    let least_s = TICK_SPACING * scale.span_s / f64::from(scale.width);
    let steps = [0.1, 0.2, 0.5, 1.0, 2.0, 5.0, 10.0, 30.0, 60.0, 120.0, 300.0, 600.0, 1800.0];
    let step = steps.into_iter().find(|&step| step >= least_s).unwrap_or((least_s / 3600.0).ceil() * 3600.0);
    sheet.bar(vec2(HEADER, 0.0), vec2(sheet.size().x, RULER), look.node);
    for tick in (scale.start_s / step).ceil() as u64..=((scale.start_s + scale.span_s) / step) as u64 {
        let (seconds, x) = (tick as f64 * step, scale.x(tick as f64 * step));
        sheet.bar(vec2(x, RULER - 8.0), vec2(1.0, sheet.size().y), mix(look.ground, look.edge, 0.6));
        let text = if step < 1.0 { number(seconds, 1) } else { crate::canvas::clock(seconds as f32) };
        sheet.label_in_the_clear(&text, &[(vec2(x + 4.0, RULER / 2.0), Left)], 12.0, look.faint);
    }
}

/// Each file is shown at its full height, and the repeats of a loop are fainter.
fn waveform(sheet: &mut Sheet, lane: &Lane, scale: &Scale, middle: f32, colour: Color, look: &Look) -> Option<()> {
    let (clip, peaks) = (lane.clip.as_ref()?, lane.waveform.as_ref().filter(|peaks| !peaks.is_empty())?);
    let (height, mut bars) = ((LANE / 2.0 - 3.0) / dsp::level::peak(peaks).max(1e-6), [Vec::new(), Vec::new()]);
    for x in (HEADER as usize..sheet.size().x as usize).map(|x| x as f32) {
        let [from, to] = [x, x + 1.0].map(|x| (scale.seconds(x) - clip.start_s) / clip.length_s * peaks.len() as f64);
        let is_repeat = from >= peaks.len() as f64;
        if from >= 0.0 && scale.seconds(x) >= 0.0 && (clip.is_looped || !is_repeat) {
            let covered =
                (from as u64..=to as u64).take(peaks.len()).map(|at| peaks[(at % peaks.len() as u64) as usize]);
            let half = (height * covered.fold(0.0, f32::max)).max(0.5);
            bars[usize::from(is_repeat)].push([vec2(x + 0.5, middle - half), vec2(x + 0.5, middle + half)]);
        }
    }
    for (bars, strength) in bars.into_iter().zip([0.65, 0.3]) {
        sheet.line(&polylines(bars), mix(look.ground, colour, strength), 1.0);
    }
    Some(())
}

fn points(sheet: &mut Sheet, points: &[Point], scale: &Scale, middle: f32, look: &Look) {
    let shown = HEADER..sheet.size().x;
    let mut places =
        Vec::from_iter(points.iter().map(|point| (scale.x(point.time_s), point)).filter(|(x, _)| shown.contains(x)));
    places.sort_by(|a, b| a.0.total_cmp(&b.0));
    // A table can have many to a pixel.
    places.dedup_by(|later, earlier| later.0 - earlier.0 < 1.0);
    for (index, &(x, Point { time_s, cue, .. })) in places.iter().enumerate() {
        let at = vec2(x, middle);
        if let Some((words, fade_s)) = cue {
            let (top, colour) = (middle - LANE / 2.0 + 2.0, look.wire(node::WireType::Bang));
            sheet.bar(
                vec2(at.x, top + LANE - 8.0),
                vec2(scale.x(time_s + fade_s) - at.x, 3.0),
                colour.scale_alpha(0.5),
            );
            sheet.bar(vec2(at.x - 1.5, top), vec2(3.0, LANE - 5.0), colour);
            let next = places.get(index + 1).map_or(sheet.size().x, |next| next.0);
            let letters = ((next - at.x - 8.0) / 6.5) as usize;
            sheet.label_in_the_clear(
                &if letters > 2 { shortened(words, letters) } else { String::new() },
                &[(at + vec2(5.0, -2.0), Left)],
                12.0,
                look.text,
            );
        } else {
            sheet.dot(at, 5.5, look.ground);
            sheet.dot(at, 4.0, look.text);
        }
    }
}

/// The meters, the loop, the clock's time, and the place of a point that is being dragged.
pub(super) fn movement(
    sheet: &mut Sheet,
    app: &App,
    scale: &Scale,
    looped: Option<[f64; 2]>,
    held: Option<(usize, f64)>,
) {
    let (look, size) = (app.look(), sheet.size());
    for (lane, top) in visible(app, scale, size.y) {
        let Some(node) = app.snapshot.nodes.get(&lane.node).filter(|_| lane.colour.is_some() || lane.clip.is_some())
        else {
            continue;
        };
        let (at, level) =
            (vec2(METER[0], top + LANE / 2.0 - 4.0), node.levels("out").iter().copied().fold(0.0, f32::max));
        sheet.bar(at, vec2(METER[1], 7.0), look.ground);
        sheet.bar(at, vec2(METER[1] * level, 7.0), look.good);
    }
    if let Some([start, end]) = looped.map(|ends| ends.map(|seconds| scale.x(seconds).max(HEADER))) {
        sheet.bar(vec2(start, 0.0), vec2(end - start, RULER), look.accent.scale_alpha(0.4));
        sheet.bar(vec2(start, RULER), vec2(end - start, size.y), look.accent.scale_alpha(0.08));
    }
    if let Some((lane, seconds)) = held {
        let at = vec2(scale.x(seconds), scale.top_of(lane) + LANE / 2.0);
        sheet.dot(at, 5.0, look.accent);
        sheet.label(format!("{} s", number(seconds, 2)), vec2(HEADER - 60.0, RULER / 2.0), Left, SMALL, look.accent);
    }
    sheet.bar(vec2(scale.x(app.snapshot.clock.seconds).min(size.x - 1.0) - 1.0, 0.0), vec2(2.0, size.y), look.text);
}
