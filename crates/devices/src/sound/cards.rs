//! Chooses how to open a sound card.

use super::{Direction, with_sample_type};
use crate::System;
use crate::sound::Error;
use crate::sound::hosts::{Backend, default_of, describe, hush_alsa, named};
use crate::sound::patience::{Stream, ask};
use crate::sound::watch::State;
use cpal::traits::DeviceTrait;
use cpal::{
    BufferSize, Device, FromSample, SampleFormat, SizedSample, StreamConfig, SupportedBufferSize,
    SupportedStreamConfigRange,
};

/// A card that was found by its name. Finding one lists them all, which can take a second.
pub struct Found(pub(crate) Device);

pub fn find_output(name: &str) -> Result<Found, Error> {
    let name = name.to_owned();
    ask(move || named(Direction::Output, &name).map(Found))
}

type Built = Result<cpal::Stream, cpal::Error>;

/// The rate to open a card at, or as near as it can.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Rate {
    /// Unless the card would have to change for other programs too.
    Preferred(u32),
    /// The user has asked for it, or measuring needs it.
    Demanded(u32),
}

impl Rate {
    pub fn hz(self) -> u32 {
        let (Self::Preferred(hz) | Self::Demanded(hz)) = self;
        hz
    }

    /// CoreAudio sets the hardware to a stream's rate, and never sets it back.
    fn for_card(self, backend: Backend, present: Option<u32>) -> u32 {
        match self {
            Self::Preferred(hz) if backend == Backend::CoreAudio => present.unwrap_or(hz),
            _ => self.hz(),
        }
    }
}

pub(crate) struct Card {
    pub device: Device,
    pub description: String,
    pub direction: Direction,
    pub backend: Backend,
    pub is_default: bool,
    pub format: SampleFormat,
    pub config: StreamConfig,
    /// A sound server may take two channels, and mix them into the one that the hardware has.
    pub is_mono: bool,
    /// What all of this was chosen from.
    pub found_as: Option<State>,
    buffers: SupportedBufferSize,
}

impl Card {
    /// `name` is an id or a description, or failing that a part of one. The card comes as near as it can to the rest.
    pub fn find(direction: Direction, name: Option<&str>, channels: usize, rate: Rate) -> Result<Self, Error> {
        let name = name.map(str::to_owned);
        ask(move || {
            let device = match &name {
                Some(name) => named(direction, name)?,
                None => default_of(direction, None).ok_or(Error::NoDevice)?,
            };
            Self::of(device, direction, name.is_none(), channels, rate)
        })
    }

    /// One that has these channels, counted from 0.
    pub fn find_input(name: Option<&str>, channels: &[usize], rate: Rate) -> Result<Self, Error> {
        let wanted = channels.iter().max().map_or(1, |last| last + 1);
        let card = Self::find(Direction::Input, name, wanted, rate)?;
        let has = card.config.channels.into();
        if has < wanted { Err(Error::TooFewChannels { device: card.description, has, wanted }) } else { Ok(card) }
    }

    /// Gives `take` these channels of each frame.
    pub fn input_stream(
        &self,
        config: StreamConfig,
        channels: &[usize],
        take: impl Take,
        on_error: impl FnMut(cpal::Error) + Send + 'static,
    ) -> Built {
        with_sample_type!(self.format, build_input(&self.device, config, channels.to_vec(), take, on_error))
    }

    pub fn of(
        device: Device,
        direction: Direction,
        is_default: bool,
        channels: usize,
        rate: Rate,
    ) -> Result<Self, Error> {
        let (description, backend, present) =
            (describe(&device), Backend::of(&device), direction.present_config(&device));
        let offers: Result<Vec<_>, _> = match direction {
            Direction::Input => device.supported_input_configs().map(Vec::from_iter),
            Direction::Output => device.supported_output_configs().map(Vec::from_iter),
        };
        let offers = offers.map_err(|cause| match cause.kind() {
            cpal::ErrorKind::DeviceBusy | cpal::ErrorKind::PermissionDenied => Error::Open(description.clone(), cause),
            // ALSA has a default even with no card.
            _ if is_default && backend == Backend::Alsa => Error::NoDevice,
            _ => failure(&description, direction, backend, cause),
        })?;
        // PulseAudio accepts any number of channels, and then mixes them into those that the card has.
        let own_channels =
            present.filter(|_| backend == Backend::PulseAudio).map(|config| usize::from(config.channels()));
        let channels = match (own_channels, direction) {
            (Some(own), Direction::Input) => own,
            (Some(own), Direction::Output) => channels.min(own.max(2)),
            (None, _) => channels,
        };
        let rate = rate.for_card(backend, present.map(|config| config.sample_rate()));
        let (format, config, buffers) =
            choose(&offers, channels, rate).ok_or_else(|| Error::NoFormat(description.clone()))?;
        let is_mono = own_channels.unwrap_or(config.channels.into()) < 2;
        let found_as = State::of(&device, present);
        Ok(Self { device, description, direction, backend, is_default, format, config, is_mono, found_as, buffers })
    }

    /// Opens a stream with callbacks of `frames`, or as near as the card allows, and starts it.
    pub fn open(&self, frames: u32, mut build: impl FnMut(StreamConfig) -> Built) -> Result<Stream, Error> {
        use cpal::traits::StreamTrait;
        hush_alsa();
        let start = |buffer_size| {
            build(StreamConfig { buffer_size, ..self.config }).and_then(|stream| stream.play().map(|()| stream))
        };
        let stream = with_nearest_buffer(frames, self.buffers, self.backend, start);
        stream.map(Stream::from).map_err(|cause| failure(&self.description, self.direction, self.backend, cause))
    }
}

/// cpal passes Windows's refusal of a microphone on as text, in the user's language, with the number of `E_ACCESSDENIED`.
fn failure(card: &str, direction: Direction, backend: Backend, cause: cpal::Error) -> Error {
    if (direction, backend) == (Direction::Input, Backend::Wasapi) && cause.to_string().contains("-2147024891") {
        return Error::Refused(card.into(), System::Windows.how_to_allow("Microphone"));
    }
    Error::Open(card.into(), cause)
}

pub(crate) trait Take: FnMut(&[f32]) + Send + 'static {}
impl<F: FnMut(&[f32]) + Send + 'static> Take for F {}

fn build_input<T: SizedSample>(
    device: &Device,
    config: StreamConfig,
    wanted: Vec<usize>,
    mut take: impl Take,
    on_error: impl FnMut(cpal::Error) + Send + 'static,
) -> Built
where
    f32: FromSample<T>,
{
    let mut picked = vec![0.0; wanted.len()];
    let on_data = move |samples: &[T], _: &cpal::InputCallbackInfo| {
        for frame in samples.chunks_exact(config.channels.into()) {
            picked.iter_mut().zip(&wanted).for_each(|(sample, &channel)| *sample = frame[channel].to_sample());
            take(&picked);
        }
    };
    device.build_input_stream(config, on_data, on_error, Some(std::time::Duration::from_secs(3)))
}

/// The card's own choice of size comes last, because it can be a tenth of a second.
fn with_nearest_buffer<T, E>(
    frames: u32,
    offered: SupportedBufferSize,
    backend: Backend,
    mut start: impl FnMut(BufferSize) -> Result<T, E>,
) -> Result<T, E> {
    let frames = match offered {
        // WASAPI offers only its own period, but takes any larger buffer.
        SupportedBufferSize::Range { min, .. } if backend == Backend::Wasapi => frames.max(min),
        SupportedBufferSize::Range { min, max } => frames.max(min).min(max),
        SupportedBufferSize::Unknown => frames,
    };
    start(BufferSize::Fixed(frames)).or_else(|_| start(BufferSize::Default))
}

/// Enough channels and no more, so that nothing folds the ears together; then the rate; then the finest format.
fn choose(
    offers: &[SupportedStreamConfigRange],
    channels: usize,
    rate: u32,
) -> Option<(SampleFormat, StreamConfig, SupportedBufferSize)> {
    use SampleFormat::*;
    let rank = |offer: &SupportedStreamConfigRange| {
        let fineness =
            [F32, F64, I32, U32, I24, U24, I16, U16, I8, U8].iter().position(|f| *f == offer.sample_format())?;
        let sample_rate = rate.max(offer.min_sample_rate()).min(offer.max_sample_rate());
        let has = usize::from(offer.channels());
        let config = StreamConfig { channels: offer.channels(), sample_rate, buffer_size: BufferSize::Default };
        let rank = (channels.saturating_sub(has), has, sample_rate.abs_diff(rate), fineness);
        Some((rank, (offer.sample_format(), config, *offer.buffer_size())))
    };
    offers.iter().filter_map(rank).min_by_key(|(rank, _)| *rank).map(|(_, choice)| choice)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn chosen(offers: &[(u16, u32, SampleFormat)], channels: usize) -> (u16, u32, SampleFormat) {
        chosen_at(offers, channels, 48_000)
    }

    fn chosen_at(offers: &[(u16, u32, SampleFormat)], channels: usize, rate: u32) -> (u16, u32, SampleFormat) {
        let offer = |&(channels, rate, format)| {
            SupportedStreamConfigRange::new(channels, rate, rate, SupportedBufferSize::Unknown, format)
        };
        let (format, config, _) = choose(&offers.iter().map(offer).collect::<Vec<_>>(), channels, rate).unwrap();
        (config.channels, config.sample_rate, format)
    }

    #[test]
    fn two_ears_get_two_channels_even_at_another_rate() {
        let offers = [(8, 48_000, SampleFormat::F32), (2, 44_100, SampleFormat::I16), (1, 48_000, SampleFormat::F32)];
        assert_eq!(chosen(&offers, 2), offers[1]);
        assert_eq!(chosen(&offers, 4), offers[0]);
        assert_eq!(chosen(&offers, 16), offers[0]);
    }

    #[test]
    fn a_buffer_size_that_is_refused_gives_way_to_the_nearest_and_then_to_the_default() {
        let card =
            |size| if [BufferSize::Fixed(1024), BufferSize::Default].contains(&size) { Ok(size) } else { Err(()) };
        let from_1024 = SupportedBufferSize::Range { min: 1024, max: 4096 };
        assert_eq!(with_nearest_buffer(256, from_1024, Backend::Alsa, card), Ok(BufferSize::Fixed(1024)));
        assert_eq!(
            with_nearest_buffer(256, SupportedBufferSize::Unknown, Backend::Alsa, card),
            Ok(BufferSize::Default)
        );
    }

    #[test]
    fn the_rate_counts_before_the_format() {
        let offers = [(2, 96_000, SampleFormat::F32), (2, 48_000, SampleFormat::I16), (2, 48_000, SampleFormat::I32)];
        assert_eq!(chosen(&offers, 2), offers[2]);
    }

    #[test]
    fn a_macs_card_keeps_its_rate_unless_another_is_demanded() {
        let offers = [44_100, 48_000, 96_000].map(|rate| (2, rate, SampleFormat::F32));
        let opened_at = |rate: Rate, backend| chosen_at(&offers, 2, rate.for_card(backend, Some(96_000))).1;
        assert_eq!(opened_at(Rate::Preferred(48_000), Backend::CoreAudio), 96_000);
        assert_eq!(opened_at(Rate::Demanded(48_000), Backend::CoreAudio), 48_000);
        assert_eq!(opened_at(Rate::Preferred(48_000), Backend::Alsa), 48_000);
    }

    #[test]
    fn a_microphone_that_windows_refuses_is_named_with_the_setting() {
        let said = |number: u32| {
            let text = format!("Zugriff verweigert (os error {})", number.cast_signed());
            let cause = cpal::Error::with_message(cpal::ErrorKind::BackendError, text);
            failure("Mikrofon", Direction::Input, Backend::Wasapi, cause).to_string()
        };
        assert!(said(0x8007_0005).starts_with("`Mikrofon` was refused; allow it in Settings, Privacy"));
        assert!(said(0x8007_0057).starts_with("cannot open `Mikrofon`: Zugriff"));
    }
}
