//! The sphere of directions, opened out from above: overhead is the middle, and the bold ring is level with the ears.

use super::Message;
use crate::look::{Look, mix, point, polylines};
use dsp::Vec3;
use dsp::geometry::{aed, direction};
use glam::{Vec2, vec2};
use iced::widget::canvas::{self, Frame, Geometry, Path, Stroke};
use iced::{Color, Event, Point, Rectangle, Renderer, Theme, mouse};
use lab::participant::{Action, Answer};

pub const SIDE: f32 = 480.0;
/// The elevation of the rim.
const LOWEST: f64 = -60.0;
const RADIUS: f32 = SIDE / 2.0 - 4.0;
const CENTRE: Vec2 = Vec2::splat(SIDE / 2.0);

pub struct Globe {
    pub look: &'static Look,
    pub is_asking: bool,
    pub marks: Vec<(Vec3, Color)>,
}

pub fn place(toward: Vec3) -> Vec2 {
    let [azimuth, elevation, _] = aed(toward);
    let (sine, cosine) = (azimuth.to_radians() as f32).sin_cos();
    CENTRE - vec2(sine, cosine) * radius(elevation.max(LOWEST))
}

fn radius(elevation: f64) -> f32 {
    RADIUS * ((90.0 - elevation) / (90.0 - LOWEST)) as f32
}

fn direction_at(at: Point) -> Option<Vec3> {
    let from = (CENTRE - vec2(at.x, at.y)).as_dvec2() / f64::from(RADIUS);
    (from.length() <= 1.0).then(|| direction(from.x.atan2(from.y).to_degrees(), 90.0 - from.length() * (90.0 - LOWEST)))
}

impl canvas::Program<Message> for Globe {
    type State = ();

    fn update(
        &self,
        _: &mut (),
        event: &Event,
        bounds: Rectangle,
        cursor: mouse::Cursor,
    ) -> Option<canvas::Action<Message>> {
        let toward = cursor.position_in(bounds).and_then(direction_at);
        Some(canvas::Action::publish(match event {
            Event::Mouse(mouse::Event::CursorMoved { .. }) => Message::Hover(toward),
            Event::Mouse(mouse::Event::ButtonPressed(mouse::Button::Left)) if self.is_asking => {
                Message::Act(Action::Answer(Answer::Direction { toward: toward?, is_faced: false }))
            }
            _ => return None,
        }))
    }

    fn draw(&self, _: &(), renderer: &Renderer, _: &Theme, bounds: Rectangle, _: mouse::Cursor) -> Vec<Geometry> {
        let (look, mut frame) = (self.look, Frame::new(renderer, bounds.size()));
        let ring = |elevation| Path::circle(point(CENTRE), radius(elevation));
        let pen = |colour, width| Stroke::default().with_color(colour).with_width(width);
        // Higher is lighter, as on a ball that is lit from above.
        for (step, elevation) in [LOWEST, -30.0, 0.0, 30.0, 60.0].into_iter().enumerate() {
            frame.fill(&ring(elevation), mix(look.ground, look.accent, 0.06 * step as f32));
            frame.stroke(&ring(elevation), pen(look.edge, 1.0));
        }
        let spoke = |hour: i32| [60.0, LOWEST].map(|elevation| place(direction(30.0 * f64::from(hour), elevation)));
        frame.stroke(&polylines((0..12).map(spoke)), pen(look.edge, 1.0));
        frame.stroke(&ring(0.0), pen(look.faint, 2.5));

        let nose = [vec2(-6.0, -12.0), vec2(0.0, -23.0), vec2(6.0, -12.0)].map(|at| CENTRE + at);
        frame.fill(&polylines([nose]), look.faint);
        for (side, colour) in [-15.0, 15.0].into_iter().zip(look.ears) {
            frame.fill(&Path::circle(point(CENTRE + side * Vec2::X), 5.0), colour);
        }
        frame.fill(&Path::circle(point(CENTRE), 15.0), look.faint);
        self.marks.iter().for_each(|&(toward, colour)| frame.fill(&Path::circle(point(place(toward)), 8.0), colour));
        vec![frame.into_geometry()]
    }

    fn mouse_interaction(&self, _: &(), bounds: Rectangle, cursor: mouse::Cursor) -> mouse::Interaction {
        let is_over = self.is_asking && cursor.position_in(bounds).and_then(direction_at).is_some();
        if is_over { mouse::Interaction::Crosshair } else { mouse::Interaction::default() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn left_is_left_and_a_click_lands_where_its_mark_is_drawn() {
        assert!(place(Vec3::Y).abs_diff_eq(CENTRE - 0.6 * RADIUS * Vec2::X, 0.01) && place(Vec3::X).y < CENTRE.y);
        let toward = direction(-140.0, -35.0);
        assert!(direction_at(point(place(toward))).unwrap().abs_diff_eq(toward, 1e-5));
        assert_eq!(direction_at(Point::ORIGIN), None);
    }
}
