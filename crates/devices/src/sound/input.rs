//! Keeps a card's input open, and tells a microphone that works from one that was refused.

use super::Error;
use super::capture::{CaptureFeed, Intake, microphone};
use super::cards::{Card, Rate};
use super::patience::Stream;
use super::watch::CardWatch;
use crate::System;
use cpal::{ErrorKind, StreamConfig};
use dsp::Buffer;
use platform::{Failure, InputCard, InputRequest, InputStream, Outcome, SoundInput};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};

/// No microphone gives exact zeros for this long. It is a little less than a node waits before it asks.
const LONGEST_ZEROS_S: f64 = 1.5;

impl SoundInput for crate::Desktop {
    fn connect(&self, InputRequest { device, channels, rate, block }: InputRequest) -> Outcome<InputStream> {
        let (feed, mut microphone) = microphone(channels, rate, block);
        let read = move |block: &mut Buffer| {
            microphone.read(block);
            Ok(())
        };
        let card = Box::new(Capture { feed, device, open: None });
        Ok(InputStream { read: Box::new(read), frames: None, card: Some(card) })
    }
}

struct Capture {
    feed: CaptureFeed,
    device: Option<String>,
    open: Option<OpenCard>,
}

struct OpenCard {
    _stream: Stream,
    description: String,
    rate: u32,
    health: Arc<Health>,
    watch: CardWatch,
}

impl InputCard for Capture {
    fn open(&mut self) -> Outcome<String> {
        self.open = None;
        let open = self.try_to_open().map_err(|cause| Failure::device(format!("no input: {cause}")))?;
        Ok(self.open.insert(open).description.clone())
    }

    fn is_alive(&mut self) -> bool {
        self.open.as_mut().is_some_and(|open| open.health.is_alive() && !open.watch.has_changed())
    }

    fn warning(&self) -> Option<String> {
        self.open.as_ref().and_then(|open| open.health.warning(&open.description, open.rate, System::HERE))
    }
}

impl Capture {
    fn try_to_open(&self) -> Result<OpenCard, Error> {
        let card = Card::find_input(self.device.as_deref(), &self.feed.channels, Rate::Preferred(self.feed.rate))?;
        let health = Arc::<Health>::default();
        let build = |config: StreamConfig| {
            let mut intake = Intake::new(self.feed.clone(), config.sample_rate)?;
            let (of_frames, of_errors) = (health.clone(), health.clone());
            let take = move |frame: &[f32]| {
                of_frames.note_frame(frame);
                intake.push(frame);
            };
            card.input_stream(config, &self.feed.channels, take, move |error| of_errors.note_error(error.kind()))
        };
        let (_stream, rate) = (card.open(512, build)?, card.config.sample_rate);
        Ok(OpenCard { _stream, rate, health, watch: CardWatch::new(&card), description: card.description })
    }
}

/// What a stream's callbacks have seen.
#[derive(Default)]
struct Health {
    /// No frame has come since it was last asked.
    is_idle: AtomicBool,
    is_broken: AtomicBool,
    has_sounded: AtomicBool,
    /// Since it was opened. They were all silent, unless it `has_sounded`.
    frames: AtomicU32,
}

impl Health {
    fn note_frame(&self, frame: &[f32]) {
        self.is_idle.store(false, Relaxed);
        if frame.iter().any(|&sample| sample != 0.0) {
            self.has_sounded.store(true, Relaxed);
        }
        self.frames.store(self.frames.load(Relaxed).saturating_add(1), Relaxed);
    }

    /// On Windows a stream goes on calling after another microphone has become the default.
    fn note_error(&self, kind: ErrorKind) {
        self.is_broken.fetch_or(!matches!(kind, ErrorKind::Xrun | ErrorKind::RealtimeDenied), Relaxed);
    }

    fn is_alive(&self) -> bool {
        !self.is_idle.swap(true, Relaxed) && !self.is_broken.load(Relaxed)
    }

    /// A Mac with no permission opens the microphone, and gives zeros.
    fn warning(&self, card: &str, rate: u32, system: System) -> Option<String> {
        let silent_s = f64::from(self.frames.load(Relaxed)) / f64::from(rate);
        (!self.has_sounded.load(Relaxed) && silent_s > LONGEST_ZEROS_S).then(|| match system {
            System::Linux => format!("`{card}` gives only zeros; it may be muted"),
            _ => format!("`{card}` gives only zeros; if it is not muted, {}", system.how_to_allow("Microphone")),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_microphone_that_a_mac_refuses_is_named_until_it_gives_any_sound() {
        let health = Health::default();
        let after = |frames, sample| {
            (0..frames).for_each(|_| health.note_frame(&[0.0, sample]));
            health.warning("MacBook Microphone", 8000, System::Mac)
        };
        assert_eq!(after(8000, 0.0), None);
        let warning = after(8000, 0.0).unwrap();
        assert!(["`MacBook Microphone`", "Privacy & Security", "terminal"].iter().all(|part| warning.contains(part)));
        assert_eq!([after(1, 1e-7), after(80_000, 0.0)], [None, None], "a gate may close");
    }

    #[test]
    fn a_stream_that_is_invalidated_is_dead_though_it_goes_on_calling() {
        let health = Health::default();
        let is_alive_after = |kind| {
            health.note_error(kind);
            health.note_frame(&[0.1]);
            health.is_alive()
        };
        assert!(is_alive_after(ErrorKind::Xrun));
        assert!(!health.is_alive(), "nothing has come since");
        assert!(!is_alive_after(ErrorKind::StreamInvalidated));
    }
}
