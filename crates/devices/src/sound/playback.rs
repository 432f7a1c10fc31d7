//! Keeps a sound playing: on a card if there is one, and on the null clock if not.

use super::Direction;
use super::Shared;
use crate::sound::cards::{Card, Found, Rate};
use crate::sound::dropouts::GapCheck;
use crate::sound::feeder::Feeder;
use crate::sound::hosts::Backend;
use crate::sound::meter::{Meter, Stats};
use crate::sound::null_clock::NullClock;
use crate::sound::patience::Stream;
use crate::sound::watch::CardWatch;
use crate::sound::{Error, with_sample_type};
use cpal::traits::DeviceTrait;
use cpal::{ErrorKind, FromSample, SizedSample, StreamConfig};
use platform::SoundOutput;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};
use try_lock::TryLock;

/// The name of the clock with no sound card.
pub const NULL_DEVICE: &str = "null";
/// A card that has not called for this long is gone, though some systems never say so.
const SILENCE_LIMIT: Duration = Duration::from_secs(3);
/// A card that fails as soon as it is opened is not tried again for this long.
const SHORTEST_LIFE: Duration = Duration::from_secs(1);

#[derive(Clone, Debug, PartialEq)]
pub struct Request {
    /// The system's default, if there is none.
    pub device: Option<String>,
    /// The sound's own. A card at another is resampled to.
    pub rate: Rate,
    pub block: usize,
    pub channels: usize,
    /// Frames in each callback.
    pub buffer: Option<u32>,
}

/// What is playing.
#[derive(Clone, Default)]
pub struct CardInUse {
    pub description: String,
    pub channels: usize,
    pub rate: u32,
    pub is_mono: bool,
}

impl CardInUse {
    /// What is lost of a sound with so many channels.
    pub fn shortfall(&self, wanted: usize) -> Option<String> {
        let Self { description, channels, is_mono, .. } = self;
        if *is_mono {
            let why = "a Bluetooth headset is mono while its microphone is in use";
            return Some(format!("`{description}` has one channel, so the sound is not binaural; {why}"));
        }
        (*channels < wanted)
            .then(|| format!("the patch has {wanted} channels, and the card plays only the first {channels}"))
    }
}

enum Driver {
    Card { _stream: Stream, broken: Arc<AtomicBool>, watch: CardWatch },
    Null { _clock: NullClock },
}

pub struct Playback {
    pub(super) shared: Arc<Shared>,
    pub(super) request: Request,
    /// The card to open first, if it has been looked up already.
    found: Option<Found>,
    driver: Option<Driver>,
    opened: Instant,
    pub card: CardInUse,
    /// When the card was last seen to play, or to be missing, and how much had been played by then.
    checked: (Instant, Duration),
    wants_card_back: bool,
}

impl Playback {
    /// If the card fails, the null clock plays.
    pub fn start(sound: impl SoundOutput, request: Request, found: Option<Found>) -> (Self, Result<(), Error>) {
        let mut playback = Self {
            shared: Arc::new(Shared { sound: TryLock::new(Box::new(sound)), meter: Meter::default() }),
            card: CardInUse::default(),
            request,
            found,
            driver: None,
            opened: Instant::now(),
            checked: (Instant::now(), Duration::ZERO),
            wants_card_back: false,
        };
        let opened = playback.open();
        (playback, opened)
    }

    /// Moves the sound to the card that is requested.
    pub(super) fn open(&mut self) -> Result<(), Error> {
        let card = (self.request.device.as_deref() != Some(NULL_DEVICE)).then(|| {
            // A card that is open cannot be asked what it offers, and the patch must not stand still meanwhile.
            if self.driver.take_if(|driver| matches!(driver, Driver::Card { .. })).is_some() {
                self.start_null_clock();
            }
            self.find_card()
        });
        // The null clock runs on undisturbed while a card stays missing.
        if !matches!(card, Some(Err(_))) {
            self.driver = None;
        }
        let opened = card.map_or(Ok(()), |card| self.open_card(card?));
        (self.wants_card_back, self.opened) = (opened.is_err(), Instant::now());
        if self.driver.is_none() {
            self.start_null_clock();
        }
        if matches!(self.driver, Some(Driver::Null { .. })) {
            let Request { channels, rate, .. } = self.request;
            self.card = CardInUse { description: "the null clock".into(), channels, rate: rate.hz(), is_mono: false };
        }
        self.checked = (Instant::now(), self.stats().played);
        opened
    }

    /// Reopens a card that has changed or gone away. Call it often; it gives a line for the user when that has happened.
    pub(super) fn supervise(&mut self) -> Option<String> {
        if let Some(Driver::Card { broken, watch, .. }) = &mut self.driver {
            broken.fetch_or(watch.has_changed(), Ordering::Relaxed);
        }
        let (played, overdue) = (self.stats().played, self.checked.0.elapsed() > SILENCE_LIMIT);
        let lost = match &self.driver {
            Some(Driver::Card { broken, .. })
                if broken.load(Ordering::Relaxed) && self.opened.elapsed() > SHORTEST_LIFE =>
            {
                true
            }
            Some(Driver::Card { .. }) if played != self.checked.1 => {
                self.checked = (Instant::now(), played);
                return None;
            }
            Some(Driver::Card { .. }) if overdue => true,
            Some(Driver::Null { .. }) if self.wants_card_back && overdue => false,
            _ => return None,
        };
        let before = self.card.description.clone();
        // Another program may have set the card's rate, and should not have to fight for it.
        self.request.rate = Rate::Preferred(self.request.rate.hz());
        match (lost, self.open().is_err()) {
            (true, true) => Some(format!("`{before}` is gone; the patch runs on with no sound until it is back")),
            (_, false) => {
                let shortfall = self.card.shortfall(self.request.channels).map(|lost| format!("; {lost}"));
                Some(format!("playing on {} now{}", self.card.description, shortfall.unwrap_or_default()))
            }
            (false, true) => None,
        }
    }

    pub fn stats(&self) -> Stats {
        self.shared.meter.stats()
    }

    fn start_null_clock(&mut self) {
        let clock = NullClock::start(
            self.shared.clone(),
            self.request.rate.hz(),
            self.request.block,
            self.buffer(true) as usize,
        );
        self.driver = Some(Driver::Null { _clock: clock });
    }

    /// A sound server runs without real-time priority for most users, and so needs more in hand than a card does.
    fn buffer(&self, is_server: bool) -> u32 {
        let least = (self.request.rate.hz() / if is_server { 96 } else { 192 }).next_power_of_two();
        self.request.buffer.unwrap_or(least.max(self.request.block as u32))
    }

    fn find_card(&mut self) -> Result<Card, Error> {
        let Request { rate, channels, .. } = self.request;
        match self.found.take() {
            Some(Found(device)) => Card::of(device, Direction::Output, false, channels, rate),
            None => Card::find(Direction::Output, self.request.device.as_deref(), channels, rate),
        }
    }

    fn open_card(&mut self, card: Card) -> Result<(), Error> {
        let Request { rate, block, .. } = self.request;
        let (channels, card_rate) = (card.config.channels.into(), card.config.sample_rate);
        let broken = Arc::new(AtomicBool::new(false));
        let stream = card.open(self.buffer(card.backend == Backend::PulseAudio), |config| {
            let mut feeder = Feeder::new(block, rate.hz(), channels, card_rate)?;
            if !self.stats().played.is_zero() {
                feeder.fade_in();
            }
            with_sample_type!(card.format, build_stream(&card, config, feeder, &self.shared, &broken))
        })?;
        self.driver = Some(Driver::Card { _stream: stream, broken, watch: CardWatch::new(&card) });
        self.card = CardInUse { description: card.description, channels, rate: card_rate, is_mono: card.is_mono };
        Ok(())
    }
}

fn build_stream<T: SizedSample + FromSample<f32>>(
    card: &Card,
    config: StreamConfig,
    mut feeder: Feeder,
    shared: &Arc<Shared>,
    broken: &Arc<AtomicBool>,
) -> Result<cpal::Stream, cpal::Error> {
    let (for_errors, shared, broken) = (shared.clone(), shared.clone(), broken.clone());
    let buffer = if let cpal::BufferSize::Fixed(frames) = config.buffer_size { Some(frames) } else { None };
    let (mut gaps, mut started) = (GapCheck::new(card.backend, config.sample_rate, buffer), None);
    let on_data = move |samples: &mut [T], _: &cpal::OutputCallbackInfo| {
        let frames = samples.len() / usize::from(config.channels);
        let started = started.get_or_insert_with(|| {
            shared.meter.promote(frames, config.sample_rate);
            Instant::now()
        });
        match shared.sound.try_lock() {
            Some(mut sound) => shared.meter.time(frames, config.sample_rate, || feeder.fill(&mut **sound, samples)),
            None => samples.fill(T::EQUILIBRIUM),
        }
        if gaps.came_late(frames, started.elapsed()) {
            shared.meter.count_dropout();
        }
    };
    // A Mac moves a stream to a new default card as it is, so that counts as broken too.
    let on_error = move |error: cpal::Error| match error.kind() {
        ErrorKind::Xrun => for_errors.meter.count_dropout(),
        ErrorKind::RealtimeDenied => {}
        _ => broken.store(true, Ordering::Relaxed),
    };
    card.device.build_output_stream(config, on_data, on_error, Some(SILENCE_LIMIT))
}
