//! Draws the scene, from the furthest thing to the nearest.

use super::eye::{Lens, Vantage};
use super::handles::{Wall, nose};
use super::head;
use crate::app::App;
use crate::look::{Look, SMALL, mix, polylines, shortened};
use crate::scene::Source;
use crate::sheet::Sheet;
use dsp::geometry::direction;
use dsp::source::along_arc;
use dsp::{Pose, Vec3};
use glam::{Vec2, vec2};
use iced::widget::text::Alignment::{Center, Left, Right};
use iced::{Color, border};
use node::WireType;

/// More stems or numbers than this would only cover each other.
const MOST_LABELS: usize = 24;
/// A name is left out if it would cover another. Among more sources than this, nobody could tell whose it is.
const MOST_NAMED: usize = 64;

/// The height of the row that lies over the top of the view.
const BUTTONS: f32 = 40.0;

enum Thing<'a> {
    Head,
    Source(&'a Source),
    Speaker(&'a Source),
    Camera(&'a Pose, f64),
}

pub fn source_radius(lens: &Lens, source: &Source) -> f32 {
    lens.pixels(0.1, source.at).clamp(6.0, 22.0)
}

/// In a large scene the head grows, so as not to become a dot.
pub fn head_scale(app: &App) -> f64 {
    (app.eye.span() / 2.2).max(1.0)
}

/// With no room to stand in, the floor is where it keeps the picture compact.
fn floor_height(app: &App) -> f64 {
    app.scene.lines.iter().flatten().map(|corner| corner.z).reduce(f64::min).unwrap_or(-0.62 * head_scale(app))
}

/// The floor and the walls.
pub fn setting(sheet: &mut Sheet, app: &App, lens: &Lens) {
    grid(sheet, lens, floor_height(app), app.eye.span(), app.look());
    strokes(sheet, lens, app.scene.lines.iter().copied(), app.look().faint, 1.5);
    let handles = app.scene.room.iter().flat_map(|(_, corners)| Wall::handles(*corners));
    handles
        .filter_map(|(_, at)| lens.project(at))
        .for_each(|at| sheet.bar(at - 4.0, Vec2::splat(8.0), app.look().faint));
}

pub fn scene(sheet: &mut Sheet, app: &App, lens: &Lens) {
    let (scene, look, floor) = (&app.scene, app.look(), floor_height(app));
    let is_inside = app.eye.vantage == Vantage::FirstPerson;
    let below = |at: Vec3| [at, at.with_z(floor)];
    let few = scene.sources.iter().filter(|_| scene.sources.len() <= MOST_LABELS);
    let stems = few.clone().map(|source| below(source.at));
    strokes(sheet, lens, stems, look.wire(WireType::Positions).scale_alpha(0.45), 1.0);
    few.filter_map(|source| lens.project(source.at.with_z(floor))).for_each(|foot| sheet.dot(foot, 2.5, look.faint));
    if !is_inside {
        let gaze = [scene.head.position, scene.head.to_room(Vec3::X * app.eye.span() * 0.75)];
        strokes(sheet, lens, [gaze], look.wire(WireType::Pose), 1.5);
    }

    let mut things: Vec<(Vec3, Thing)> =
        scene.sources.iter().map(|source| (source.at, Thing::Source(source))).collect();
    things.extend(scene.speakers.iter().map(|speaker| (speaker.at, Thing::Speaker(speaker))));
    things.extend(scene.cameras.iter().map(|(pose, fov)| (pose.position, Thing::Camera(pose, *fov))));
    things.extend((!is_inside).then_some((scene.head.position, Thing::Head)));
    things.sort_by(|a, b| lens.depth(b.0).total_cmp(&lens.depth(a.0)));
    for (place, thing) in things {
        let Some(at) = lens.project(place) else { continue };
        match thing {
            Thing::Head => head::draw(sheet, lens, &scene.head, head_scale(app), look),
            Thing::Source(source) => self::source(sheet, app, lens, source, at),
            Thing::Speaker(speaker) => {
                let (facing, colour) = (speaker.at.normalize_or(Vec3::X), mix(look.faint, look.good, speaker.level));
                let pose = Pose::new(speaker.at, dsp::Quat::from_rotation_arc(Vec3::X, -facing));
                let cone = pyramid(&pose, Vec3::new(0.14, 0.08, 0.08) * head_scale(app));
                strokes(sheet, lens, cone, colour, 1.5 + 1.5 * speaker.level);
                if scene.speakers.len() <= MOST_LABELS / 2 {
                    sheet.label(&speaker.label, at - vec2(0.0, 15.0), Center, 12.0, look.faint);
                }
            }
            Thing::Camera(pose, fov) => {
                let half = 0.13 * (fov / 2.0).to_radians().tan();
                strokes(sheet, lens, pyramid(pose, Vec3::new(0.13, half, 0.75 * half)), look.faint, 1.5);
                sheet.label("camera", at + vec2(-12.0, 19.0), Left, 12.0, look.faint);
            }
        }
    }
    // Those that are heard are named first, since some may find no room.
    let mut named = Vec::from_iter(scene.sources.iter().filter(|_| scene.sources.len() <= MOST_NAMED));
    named.sort_by_key(|source| source.body.as_ref().is_some_and(|body| body.is_silenced));
    for (source, at) in named.into_iter().filter_map(|source| Some((source, lens.project(source.at)?))) {
        let (off, line) = (source_radius(lens, source), 21.0);
        let beside = |rows: f32| [(vec2(off + 5.0, rows * line), Left), (vec2(-off - 5.0, rows * line), Right)];
        let above_and_below = [(vec2(0.0, -off - 13.0), Center), (vec2(0.0, off + 13.0), Center)];
        let places = above_and_below.into_iter().chain([0.0, -1.0, 1.0].into_iter().flat_map(beside));
        let colour =
            source.body.as_ref().map_or(look.text, |body| mix(look.source(Some(body.number)), look.text, 0.45));
        let places = Vec::from_iter(places.map(|(by, align)| (at + by, align)).filter(|(at, _)| at.y > BUTTONS));
        sheet.label_in_the_clear(&shortened(&source.label, 20), &places, SMALL + 1.0, colour);
    }
    if is_inside {
        let centre = sheet.size() / 2.0;
        let cross = [Vec2::X, Vec2::Y].map(|axis| [centre - 7.0 * axis, centre + 7.0 * axis]);
        sheet.line(&polylines(cross), look.wire(WireType::Pose), 1.5);
    }
}

/// Round each source, as wide as it is loud.
pub fn halos(sheet: &mut Sheet, app: &App, lens: &Lens) {
    for (source, at) in app.scene.sources.iter().filter_map(|source| Some((source, lens.project(source.at)?))) {
        let (radius, colour) =
            (source_radius(lens, source), app.look().source(source.body.as_ref().map(|body| body.number)));
        for (reach, strength) in [(2.2, 0.14), (1.2, 0.22)] {
            let width = (radius * reach * source.level.powi(2)).round();
            let ring = border::rounded(radius + width).color(colour.scale_alpha(strength)).width(width);
            sheet.plate(at - radius - width, Vec2::splat(2.0 * (radius + width)), Color::TRANSPARENT, ring);
        }
    }
}

fn source(sheet: &mut Sheet, app: &App, lens: &Lens, source: &Source, at: Vec2) {
    let (look, body, radius) = (app.look(), source.body.as_ref(), source_radius(lens, source));
    let colour = look.source(body.map(|body| body.number));
    let colour = if body.is_some_and(|body| body.is_silenced) { mix(colour, look.ground, 0.65) } else { colour };
    if let Some(width) = body.map(|body| body.width).filter(|&width| width > 0.0) {
        let along = |step: i32| along_arc(source.at, width * f64::from(step) / 24.0, app.scene.head.position);
        strokes(sheet, lens, (-12..12).map(|step| [along(step), along(step + 1)]), colour.scale_alpha(0.45), radius);
    }
    if let Some(tip) = nose(app, source) {
        strokes(sheet, lens, [[source.at, tip]], colour, 2.0);
        lens.project(tip).into_iter().for_each(|tip| sheet.dot(tip, 4.0, mix(colour, look.text, 0.5)));
    }
    sheet.dot(at, radius, colour);
    sheet.dot(at - 0.3 * radius, 0.3 * radius, mix(colour, Color::WHITE, 0.55));
}

/// Rings at round distances, and a spoke every 30°.
fn grid(sheet: &mut Sheet, lens: &Lens, floor: f64, span: f64, look: &Look) {
    let step = [0.5, 1.0, 2.0, 5.0, 10.0, 20.0].into_iter().find(|step| 3.0 * step > span).unwrap_or(100.0);
    let rings = (1.25 * span / step).ceil() as usize;
    let on_floor = |azimuth: usize, ring: usize| (direction(azimuth as f64, 0.0) * ring as f64 * step).with_z(floor);
    let arcs = (1..=rings)
        .flat_map(|ring| (0..360).step_by(6).map(move |from| [on_floor(from, ring), on_floor(from + 6, ring)]));
    let spokes = (0..360).step_by(30).map(|azimuth| [on_floor(azimuth, 0), on_floor(azimuth, rings)]);
    strokes(sheet, lens, arcs.chain(spokes), look.edge, 1.0);
    let is_edge_on = (lens.pose.orientation * Vec3::X).z.abs() < 0.05 && lens.pose.position.length() > 10.0 * span;
    let words = [(0, "ahead"), (90, "left"), (180, "behind"), (270, "right")]
        .map(|(azimuth, word)| (azimuth, rings, word.to_owned()));
    for (azimuth, ring, text) in
        words.into_iter().chain((1..rings).map(|ring| (300, ring, format!("{} m", ring as f64 * step))))
    {
        if let Some(at) = lens.project(on_floor(azimuth, ring)).filter(|_| !is_edge_on || azimuth % 180 == 0) {
            let inside = at.clamp(vec2(24.0, 44.0), (sheet.size() - vec2(24.0, 10.0)).max(vec2(24.0, 44.0)));
            if inside.distance(at) < 70.0 {
                sheet.label(text, inside, Center, 12.0, look.faint);
            }
        }
    }
}

/// With its tip at a pose, opening along its x axis to this corner.
fn pyramid(pose: &Pose, corner: Vec3) -> impl Iterator<Item = [Vec3; 2]> {
    let base =
        [(1.0, 1.0), (1.0, -1.0), (-1.0, -1.0), (-1.0, 1.0)].map(|(y, z)| pose.to_room(corner * Vec3::new(1.0, y, z)));
    (0..4).flat_map(move |side| [[pose.position, base[side]], [base[side], base[(side + 1) % 4]]])
}

fn strokes(sheet: &mut Sheet, lens: &Lens, lines: impl IntoIterator<Item = [Vec3; 2]>, colour: Color, width: f32) {
    sheet.line(&polylines(lines.into_iter().filter_map(|ends| lens.segment(ends))), colour, width);
}
