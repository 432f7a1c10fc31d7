//! Finds the dropouts that cpal does not report, from the time between callbacks.

use super::hosts::Backend;
use std::time::Duration;

/// A stream's first callbacks come at no steady pace.
const SETTLING_CALLBACKS: usize = 8;

pub(super) struct GapCheck {
    backend: Backend,
    rate: u32,
    /// The frames that were asked for, if the card took that.
    buffer: Option<u32>,
    largest_callback: usize,
    callbacks: usize,
    previous: Duration,
}

impl GapCheck {
    pub fn new(backend: Backend, rate: u32, buffer: Option<u32>) -> Self {
        Self { backend, rate, buffer, largest_callback: 0, callbacks: 0, previous: Duration::ZERO }
    }

    /// Whether the card ran dry before a callback that has just filled so many frames.
    pub fn came_late(&mut self, frames: usize, now: Duration) -> bool {
        let gap = now.saturating_sub(std::mem::replace(&mut self.previous, now));
        (self.largest_callback, self.callbacks) = (self.largest_callback.max(frames), self.callbacks.saturating_add(1));
        let held = match (self.backend, self.buffer) {
            (Backend::PulseAudio, Some(buffer)) => 2.0 * f64::from(buffer),
            // It grants a buffer of its own choosing, and the first callback fills all of that.
            (Backend::Wasapi, _) => self.largest_callback as f64,
            _ => return false,
        };
        self.callbacks > SETTLING_CALLBACKS && gap.as_secs_f64() * f64::from(self.rate) > held
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A card that holds so many frames, and has them topped up after each of these gaps. It gives the times that it
    /// ran dry, and the times that this was noticed.
    fn play(backend: Backend, asked: u32, holds: usize, gaps_ms: &[usize]) -> [usize; 2] {
        let (mut check, mut now) = (GapCheck::new(backend, 48_000, Some(asked)), Duration::ZERO);
        let mut counts = [0, usize::from(check.came_late(holds, now))];
        for &gap in [10; 10].iter().chain(gaps_ms) {
            now += Duration::from_millis(gap as u64);
            counts[0] += usize::from(48 * gap > holds);
            counts[1] += usize::from(check.came_late(holds.min(48 * gap), now));
        }
        counts
    }

    #[test]
    fn a_gap_counts_when_it_outlasts_what_the_card_really_holds() {
        let gaps = [10, 20, 10, 23, 10, 100, 10];
        assert_eq!(play(Backend::Wasapi, 256, 1056, &gaps), [2, 2]);
        assert_eq!(play(Backend::Wasapi, 2048, 2400, &gaps), [1, 1]);
        assert_eq!(play(Backend::PulseAudio, 512, 1024, &gaps), [2, 2]);
        assert_eq!(play(Backend::CoreAudio, 512, 1024, &gaps), [2, 0], "it reports its own");
    }
}
