//! Tells a swipe that scrolls from a tap or a drag. iced gives a press at once to whatever is under it, so a list of
//! buttons could not be scrolled, and a slider would jump under a passing thumb.

use super::Display;
use crate::app::App;
use iced::mouse::{self, ScrollDelta};
use iced::touch::{self, Finger};
use iced::{Event, Point};

/// A finger that has moved less than this may still be tapping.
const SLOP: f32 = 8.0;

#[derive(Clone, Copy, Default)]
pub enum Swipe {
    /// Events pass as they are.
    #[default]
    None,
    /// Since a press at this place, which has been held back.
    Undecided(Finger, Point),
    /// With where the press was, and the finger's last height.
    Scrolling(Finger, Point, f32),
}

/// The events that widgets get in place of this one, each with the place of the cursor.
pub fn interpret(app: &App, event: touch::Event) -> Vec<(Event, Point)> {
    use touch::Event::*;
    let (FingerPressed { id, position }
    | FingerMoved { id, position }
    | FingerLifted { id, position }
    | FingerLost { id, position }) = event;
    let (this, press) = ((Event::Touch(event), position), |at| (Event::Touch(FingerPressed { id, position: at }), at));
    let scroll = |at, from: f32| {
        let delta = ScrollDelta::Pixels { x: 0.0, y: position.y - from };
        (Swipe::Scrolling(id, at, position.y), vec![(Event::Mouse(mouse::Event::WheelScrolled { delta }), at)])
    };
    let (swipe, events) = match (app.swipe.get(), event) {
        (Swipe::None, FingerPressed { .. }) if !is_in_space(app, position) => (Swipe::Undecided(id, position), vec![]),
        (Swipe::None, _) => (Swipe::None, vec![this]),
        (swipe @ (Swipe::Undecided(finger, _) | Swipe::Scrolling(finger, ..)), _) if finger != id => (swipe, vec![]),
        (swipe @ Swipe::Undecided(_, at), FingerMoved { .. }) => match position - at {
            moved if moved.x.hypot(moved.y) < SLOP => (swipe, vec![]),
            moved if moved.y.abs() > moved.x.abs() => scroll(at, at.y),
            _ => (Swipe::None, vec![press(at), this]),
        },
        (Swipe::Undecided(_, at), FingerLifted { .. }) => (Swipe::None, vec![press(at), (this.0, at)]),
        (Swipe::Scrolling(_, at, from), FingerMoved { .. }) => scroll(at, from),
        _ => (Swipe::None, vec![]),
    };
    app.swipe.set(swipe);
    events
}

/// The 3D view is dragged every way.
fn is_in_space(app: &App, at: Point) -> bool {
    app.dialog.is_none() && app.shown_display() == Some(Display::Space) && app.space_bounds.get().contains(at)
}
