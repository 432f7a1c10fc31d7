//! The listener's head, as lit ellipsoids and a wedge of a nose.

use super::eye::Lens;
use crate::look::{Look, mix, polylines};
use crate::sheet::Sheet;
use dsp::{Pose, Quat, Vec3};
use glam::{Vec2, vec2};
use iced::{Color, color};

/// Three times life size, so that it can be seen and grabbed among sources that are metres away.
pub const RADIUS: f64 = 0.27;

const SKIN: Color = color!(0xd9dee8);
const SHADE: Color = color!(0x6c778c);

/// In head radii: x ahead, y left, z up.
struct Blob {
    centre: Vec3,
    radii: Vec3,
    colour: Color,
}

/// `scale` is in head radii of [`RADIUS`].
pub fn draw(sheet: &mut Sheet, lens: &Lens, pose: &Pose, scale: f64, look: &Look) {
    let place = |on_head: Vec3| pose.to_room(on_head * RADIUS * scale);
    let blob = |centre: [f64; 3], radii: [f64; 3], colour| Blob { centre: centre.into(), radii: radii.into(), colour };
    let eye_in_head = pose.to_head(lens.pose.position).normalize();
    // Each part is drawn over the skull if it is on the side that faces the eye.
    let faces_eye = |part: Vec3, margin: f64| part.normalize().dot(eye_in_head) > margin;
    let ears = [(0.86, look.ears[0]), (-0.86, look.ears[1])]
        .map(|(y, colour)| blob([-0.05, y, -0.05], [0.2, 0.14, 0.32], colour));
    let eyes = [0.32, -0.32].map(|y| blob([0.86, y, 0.22], [0.06, 0.11, 0.09], color!(0x222834)));

    let neck = blob([-0.15, 0.0, -1.05], [0.45, 0.42, 0.6], SHADE);
    let shoulders = blob([-0.15, 0.0, -1.7], [0.62, 1.35, 0.5], mix(SHADE, look.ground, 0.3));
    // The shoulders follow the head's place, but not its turns.
    let level = Pose::new(pose.position, Quat::IDENTITY);
    ellipsoid(sheet, lens, |at| level.to_room(at * RADIUS * scale), &shoulders, 1);
    ellipsoid(sheet, lens, place, &neck, 1);
    for in_front in [false, true] {
        if in_front {
            ellipsoid(sheet, lens, place, &blob([0.0, 0.0, 0.08], [1.0, 0.84, 1.1], SKIN), 7);
            eyes.iter().filter(|eye| faces_eye(eye.centre, 0.12)).for_each(|eye| ellipsoid(sheet, lens, place, eye, 1));
        }
        ears.iter()
            .filter(|ear| faces_eye(ear.centre, -0.05) == in_front)
            .for_each(|ear| ellipsoid(sheet, lens, place, ear, 2));
        if faces_eye(Vec3::X, 0.0) == in_front {
            nose(sheet, lens, place);
        }
    }
}

/// Its outline, and in it `tones - 1` smaller and lighter ones toward the light.
fn ellipsoid(sheet: &mut Sheet, lens: &Lens, place: impl Fn(Vec3) -> Vec3, blob: &Blob, tones: usize) {
    let Some(centre) = lens.project(place(blob.centre)) else { return };
    let axes = Vec3::AXES
        .map(|axis| lens.project(place(blob.centre + axis * blob.radii)).map_or(Vec2::ZERO, |end| end - centre));
    // The outline's point that reaches furthest in a direction.
    let furthest = |toward: Vec2| {
        let reach = glam::Vec3::from_array(axes.map(|axis| axis.dot(toward))).normalize_or_zero();
        axes[0] * reach.x + axes[1] * reach.y + axes[2] * reach.z
    };
    let highlight = 0.5 * furthest(vec2(-0.5, -0.85));
    for tone in 0..tones {
        let share = tone as f32 / tones as f32;
        let outline = (0..32).map(|step| furthest(Vec2::from_angle(step as f32 / 32.0 * std::f32::consts::TAU)));
        let colour = if tones == 1 {
            blob.colour
        } else {
            mix(mix(blob.colour, SHADE, 0.5), blob.colour, (1.6 * share).min(1.0))
        };
        sheet.fill(&polylines([outline.map(|edge| centre + edge.lerp(highlight, 0.8 * share))]), colour);
    }
}

fn nose(sheet: &mut Sheet, lens: &Lens, place: impl Fn(Vec3) -> Vec3) {
    let [bridge, tip, left, right] =
        [[0.93, 0.0, 0.25], [1.36, 0.0, -0.22], [0.88, 0.24, -0.3], [0.88, -0.24, -0.3]].map(|at| place(at.into()));
    for [a, b, c] in [[bridge, tip, left], [bridge, right, tip], [tip, right, left]] {
        let normal = (b - a).cross(c - a).normalize();
        if normal.dot(lens.pose.position - a) > 0.0 {
            let light = normal.dot(lens.pose.orientation * Vec3::new(-0.5, 0.45, 0.74)).max(0.0) as f32;
            let corners = [a, b, c].into_iter().filter_map(|at| lens.project(at));
            sheet.fill(&polylines([corners]), mix(SHADE, SKIN, 0.25 + 0.75 * light));
        }
    }
}
