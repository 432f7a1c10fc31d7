//! The timeline: a lane for each source, with its meter, mute and solo, its waveform and its path; and the cues.

mod draw;
mod gesture;
mod lanes;

pub use gesture::TimelineView;
pub use lanes::Timeline;

use iced::Size;

/// The part of each lane that has its name and buttons.
const HEADER: f32 = 210.0;
const RULER: f32 = 20.0;
const LANE: f32 = 26.0;
const MARGIN: f32 = 12.0;
/// Where the mute and the solo button start, and their width.
const BUTTONS: [(&str, f32); 2] = [("mute", 158.0), ("solo", 183.0)];
const BUTTON: f32 = 22.0;

/// Between the pane and the times and lanes that it shows.
#[derive(Clone, Copy, PartialEq)]
struct Scale {
    start_s: f64,
    span_s: f64,
    width: f32,
    scrolled: f32,
}

impl Scale {
    /// When the clock leaves the span, the next one is shown.
    fn new(size: Size, span_s: f64, clock_s: f64, scrolled: f32) -> Self {
        Self {
            start_s: (clock_s / span_s).floor() * span_s,
            span_s,
            width: (size.width - HEADER - 2.0 * MARGIN).max(1.0),
            scrolled,
        }
    }

    fn x(&self, seconds: f64) -> f32 {
        HEADER + MARGIN + ((seconds - self.start_s) / self.span_s).clamp(-10.0, 10.0) as f32 * self.width
    }

    fn seconds(&self, x: f32) -> f64 {
        self.start_s + f64::from((x - HEADER - MARGIN) / self.width) * self.span_s
    }

    /// As a hand can mean it: to a round part of a second that is about a pixel.
    fn rounded_seconds(&self, x: f32) -> f64 {
        let step = 10f64.powf((self.span_s / f64::from(self.width)).log10().round());
        (self.seconds(x.max(HEADER)).max(0.0) / step).round() * step
    }

    fn top_of(&self, lane: usize) -> f32 {
        RULER + lane as f32 * LANE - self.scrolled
    }

    fn lane_at(&self, y: f32) -> Option<usize> {
        (y >= RULER).then(|| ((y - RULER + self.scrolled) / LANE) as usize)
    }
}
