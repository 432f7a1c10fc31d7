//! What the mouse does in the timeline.

use super::{BUTTON, BUTTONS, HEADER, LANE, RULER, Scale, Timeline, draw};
use crate::app::App;
use crate::message::Message;
use crate::mouse::{Act, Mouse};
use crate::overlay::Overlay;
use crate::selection::Selection;
use crate::sheet::Kept;
use glam::{Vec2, vec2};
use iced::mouse::{Button, Cursor, Interaction, ScrollDelta};
use iced::widget::canvas::{self, Action, Geometry};
use iced::{Event, Rectangle, Renderer, Theme};
use session::Transport;

/// A press that moves less than this is a click.
const SLACK: f32 = 3.0;
const SPANS_S: [f64; 2] = [1.0, 1e5];

pub struct TimelineView<'a>(pub &'a App, pub Overlay);

#[derive(Default)]
pub struct Hand {
    mouse: Mouse,
    grip: Option<Grip>,
    /// Until the user zooms, everything is shown.
    span_s: Option<f64>,
    first_lane: usize,
    lanes: Kept<(Scale, Timeline, Selection, bool)>,
    movement: Kept<(Scale, u64, Option<Grip>, bool)>,
}

#[derive(Clone, Copy, PartialEq)]
struct Grip {
    from: f32,
    to: f32,
    /// As it was at the press, so that the clock does not turn the page under the hand.
    scale: Scale,
    /// A lane and one of its points. With none, a click locates and a drag marks the loop.
    point: Option<(usize, usize)>,
}

impl Grip {
    fn is_drag(&self) -> bool {
        (self.to - self.from).abs() > SLACK
    }

    fn marked(&self) -> Option<[f64; 2]> {
        let ends = [self.from.min(self.to), self.from.max(self.to)].map(|x| self.scale.rounded_seconds(x));
        (self.point.is_none() && self.is_drag()).then_some(ends)
    }

    /// The lane, and the time that its point has been dragged to.
    fn dragged(&self, timeline: &Timeline) -> Option<(usize, f64)> {
        let (lane, point) = self.point.filter(|_| self.is_drag())?;
        let [earliest, latest] = timeline.lanes.get(lane)?.points.get(point)?.range_s;
        Some((lane, self.scale.rounded_seconds(self.to).min(latest).max(earliest)))
    }
}

impl TimelineView<'_> {
    fn scale(&self, hand: &Hand, bounds: Rectangle) -> Scale {
        let (App { timeline, snapshot, .. }, fitting) = (self.0, ((bounds.height - RULER) / LANE) as usize);
        let span_s = hand
            .span_s
            .unwrap_or(timeline.span_s().max(snapshot.clock.looped.map_or(0.0, |[_, end]| end + 0.2).ceil()));
        let scrolled = hand.first_lane.min(timeline.lanes.len().saturating_sub(fitting)) as f32 * LANE;
        // A piece that is over stays in view.
        let followed_s = if hand.span_s.is_none() && timeline.end_s > 0.0 { 0.0 } else { snapshot.clock.seconds };
        hand.grip.map_or(Scale::new(bounds.size(), span_s, followed_s, scrolled), |grip| grip.scale)
    }

    fn point_at(&self, scale: &Scale, at: Vec2) -> Option<(usize, usize)> {
        let lane = scale.lane_at(at.y).filter(|_| at.x >= HEADER)?;
        let distances =
            self.0.timeline.lanes.get(lane)?.points.iter().map(|point| (scale.x(point.time_s) - at.x).abs());
        let (point, _) = distances.enumerate().filter(|(_, off)| *off < 7.0).min_by(|a, b| a.1.total_cmp(&b.1))?;
        Some((lane, point))
    }

    fn press_header(&self, scale: &Scale, at: Vec2) -> Option<Message> {
        let lane = self.0.timeline.lanes.get(scale.lane_at(at.y)?)?;
        Some(match BUTTONS.iter().find(|(_, left)| lane.switches.is_some() && (*left..left + BUTTON).contains(&at.x)) {
            Some((switch, _)) => Message::Flip(switch, Some(lane.node.clone())),
            None => Message::Select(Selection::Nodes(vec![self.0.box_of(&lane.node)?.into()])),
        })
    }

    fn release(&self, grip: Grip) -> Option<Message> {
        Some(match (grip.marked(), grip.dragged(&self.0.timeline), grip.point) {
            (Some(ends), ..) => Message::Transport(Transport::Loop(Some(ends))),
            (_, Some((lane, seconds)), Some((_, point))) => {
                Message::MovePoint(self.0.timeline.lanes[lane].points_of.clone(), point, seconds)
            }
            (.., Some((lane, point))) => Message::Transport(Transport::Locate(
                self.0.timeline.lanes.get(lane)?.points.get(point)?.time_s.max(0.0),
            )),
            _ => Message::Transport(Transport::Locate(grip.scale.rounded_seconds(grip.from))),
        })
    }
}

impl canvas::Program<Message> for TimelineView<'_> {
    type State = Hand;

    fn update(&self, hand: &mut Hand, event: &Event, bounds: Rectangle, cursor: Cursor) -> Option<Action<Message>> {
        let ((act, at), scale) = (hand.mouse.follow(event, bounds, cursor)?, self.scale(hand, bounds));
        match act {
            Act::Press { button: Button::Left, .. } if at.x < HEADER => {
                return self.press_header(&scale, at).map(Action::publish);
            }
            Act::Press { button: Button::Left, .. } => {
                hand.grip = Some(Grip { from: at.x, to: at.x, scale, point: self.point_at(&scale, at) });
            }
            Act::Press { .. } => return None,
            Act::Move => hand.grip.as_mut()?.to = at.x,
            Act::Release => return self.release(hand.grip.take()?).map(Action::publish),
            Act::Scroll(by) => {
                let steps = match by {
                    ScrollDelta::Lines { y, .. } => y,
                    ScrollDelta::Pixels { y, .. } => y / 40.0,
                };
                if at.x < HEADER {
                    hand.first_lane = (scale.scrolled / LANE - steps.abs().ceil().copysign(steps)).max(0.0) as usize;
                } else {
                    hand.span_s = Some((scale.span_s * 0.8f64.powf(steps.into())).clamp(SPANS_S[0], SPANS_S[1]));
                }
            }
        }
        Some(Action::request_redraw())
    }

    fn draw(&self, hand: &Hand, renderer: &Renderer, _: &Theme, bounds: Rectangle, _: Cursor) -> Vec<Geometry> {
        let (Self(app, overlay), scale, light) = (self, self.scale(hand, bounds), self.0.preferences.light);
        let (still, moving) = (
            (scale, app.timeline.clone(), app.selection.clone(), light),
            (scale, app.snapshot_revision, hand.grip, light),
        );
        let looped = hand.grip.and_then(|grip| grip.marked()).or(app.snapshot.clock.looped);
        let held = hand.grip.and_then(|grip| grip.dragged(&app.timeline));
        vec![
            hand.lanes.draw(renderer, bounds.size(), overlay, still, |sheet| draw::lanes(sheet, app, &scale)),
            hand.movement.draw(renderer, bounds.size(), overlay, moving, |sheet| {
                draw::movement(sheet, app, &scale, looped, held)
            }),
        ]
    }

    fn mouse_interaction(&self, hand: &Hand, bounds: Rectangle, cursor: Cursor) -> Interaction {
        let over = cursor.position_in(bounds).and_then(|at| self.point_at(&self.scale(hand, bounds), vec2(at.x, at.y)));
        if over.or(hand.grip.and_then(|grip| grip.point)).is_some() {
            Interaction::ResizingHorizontally
        } else {
            Interaction::default()
        }
    }
}
