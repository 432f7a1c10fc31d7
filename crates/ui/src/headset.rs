//! The scene as a headset shows it. The page draws it, since only that can keep up with the head.

use crate::actions::sets_of;
use crate::app::App;
use crate::host::Head;
use crate::look::{mix, shortened};
use crate::scene::Source;
use dsp::Vec3;
use dsp::geometry::direction;
use iced::Color;
use serde::Serialize;

/// Below the ears of someone who sits, where there is no room.
const FLOOR_M: f64 = -1.2;
const FLOOR_RINGS: usize = 5;
const PIECES: usize = 10;
/// Of more sources than this, nobody could read the names.
const MOST_NAMED: usize = 24;

#[derive(Serialize)]
struct View {
    lines: Vec<[[f32; 3]; 2]>,
    balls: Vec<Ball>,
    /// The filter set that is heard, if there is a choice.
    caption: String,
}

#[derive(Serialize)]
struct Ball {
    at: [f64; 3],
    radius: f32,
    colour: [f32; 3],
    label: String,
}

impl App {
    pub fn show_in_headset(&self) -> Option<()> {
        let browser = self.host.browser().filter(|_| self.page.head == Head::Headset)?;
        browser.show_in_headset(&serde_json::to_string(&view(self)).ok()?);
        Some(())
    }
}

fn view(app: &App) -> View {
    let (scene, look) = (&app.scene, app.look());
    let is_named = scene.sources.len() + scene.speakers.len() <= MOST_NAMED;
    let ball = |source: &Source, Color { r, g, b, .. }| Ball {
        at: source.at.to_array(),
        radius: 0.06 + 0.06 * source.level.powi(2),
        colour: [r, g, b],
        label: if is_named { shortened(&source.label, 20) } else { String::new() },
    };
    let sources = scene.sources.iter().map(|one| ball(one, look.source(one.body.as_ref().map(|body| body.number))));
    let speakers = scene.speakers.iter().map(|one| ball(one, mix(look.faint, look.good, one.level)));

    let floor = scene.lines.iter().flatten().map(|corner| corner.z).reduce(f64::min).unwrap_or(FLOOR_M);
    let on_floor = |azimuth: usize, ring: usize| (direction(azimuth as f64, 0.0) * ring as f64).with_z(floor);
    let arcs = |ring| (0..360).step_by(10).map(move |from| [on_floor(from, ring), on_floor(from + 10, ring)]);
    let spokes = (0..360).step_by(30).map(|azimuth| [on_floor(azimuth, 0), on_floor(azimuth, FLOOR_RINGS)]);
    // Some drivers drop a whole line if one end is behind the eye.
    let pieces = |[from, to]: [Vec3; 2]| {
        (0..PIECES).map(move |piece| [piece, piece + 1].map(|end| from.lerp(to, end as f64 / PIECES as f64)))
    };
    let straight = spokes.chain(scene.lines.iter().copied()).flat_map(pieces);
    let lines = (1..=FLOOR_RINGS).flat_map(arcs).chain(straight);

    let choice = app.readings().filter_map(sets_of).find(|(names, _)| names.len() > 1);
    let caption = |(names, heard): (&[String], usize)| {
        format!("{} ({} of {})", shortened(&names[heard], 40), heard + 1, names.len())
    };
    View {
        lines: lines.map(|ends| ends.map(|end| end.as_vec3().to_array())).collect(),
        balls: sources.chain(speakers).collect(),
        caption: choice.map(caption).unwrap_or_default(),
    }
}
