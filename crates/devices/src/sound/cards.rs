//! Finds a sound card, and chooses how to open it.

use super::{Direction, with_sample_type};
use crate::sound::Error;
use crate::sound::hosts::{Stream, ask, hosts, hush_alsa};
use cpal::traits::{DeviceTrait, HostTrait};
use cpal::{
    BufferSize, Device, FromSample, Host, SampleFormat, SizedSample, StreamConfig, SupportedBufferSize,
    SupportedStreamConfigRange,
};

#[derive(Clone, Debug, PartialEq)]
pub struct DeviceName {
    /// Unique, as in `pulseaudio:alsa_output.usb-..`.
    pub id: String,
    pub description: String,
    pub is_default: bool,
}

/// ALSA lists these as devices, though they are converters, or in the case of `null` no clock at all.
const ALSA_FILTERS: [&str; 8] = ["null", "lavrate", "samplerate", "speexrate", "speex", "upmix", "vdownmix", "oss"];

fn default_of(host: &Host, direction: Direction) -> Option<Device> {
    if direction == Direction::Input { host.default_input_device() } else { host.default_output_device() }
}

fn all(direction: Direction) -> Vec<(DeviceName, Device)> {
    let (mut found, mut default) = (Vec::new(), None);
    for host in hosts(direction) {
        default = default.or_else(|| default_of(&host, direction)?.id().ok());
        let devices = if direction == Direction::Input { host.input_devices() } else { host.output_devices() };
        for device in devices.into_iter().flatten() {
            let Ok(id) = device.id() else { continue };
            let is_default = Some(&id) == default.as_ref();
            found.push((DeviceName { id: id.to_string(), description: describe(&device), is_default }, device));
        }
    }
    found.retain(|(name, _)| !name.id.strip_prefix("alsa:").is_some_and(|name| ALSA_FILTERS.contains(&name)));
    found
}

fn describe(device: &Device) -> String {
    device.description().map_or_else(|_| "sound card".into(), |description| description.name().to_owned())
}

pub fn list(direction: Direction) -> Vec<DeviceName> {
    ask(move || Ok(all(direction).into_iter().map(|(name, _)| name).collect())).unwrap_or_default()
}

/// A card that was found by its name. Finding one lists them all, which can take a second.
pub struct Found(pub(crate) Device);

pub fn find_output(name: &str) -> Result<Found, Error> {
    let name = name.to_owned();
    ask(move || named(Direction::Output, &name).map(Found))
}

type Built = Result<cpal::Stream, cpal::Error>;

pub(crate) struct Card {
    pub device: Device,
    pub description: String,
    pub format: SampleFormat,
    pub config: StreamConfig,
    buffers: SupportedBufferSize,
    pub is_pulse: bool,
}

impl Card {
    /// `name` is an id or a description, or failing that a part of one. The card comes as near as it can to the rest.
    pub fn find(direction: Direction, name: Option<&str>, channels: usize, rate: u32) -> Result<Self, Error> {
        let name = name.map(str::to_owned);
        ask(move || {
            let device = match &name {
                Some(name) => named(direction, name)?,
                None => hosts(direction).find_map(|host| default_of(&host, direction)).ok_or(Error::NoDevice)?,
            };
            Self::of(device, direction, name.is_none(), channels, rate)
        })
    }

    /// One that has these channels, counted from 0.
    pub fn find_input(name: Option<&str>, channels: &[usize], rate: u32) -> Result<Self, Error> {
        let wanted = channels.iter().max().map_or(1, |last| last + 1);
        let card = Self::find(Direction::Input, name, wanted, rate)?;
        let has = card.config.channels.into();
        if has < wanted { Err(Error::TooFewChannels { device: card.description, has, wanted }) } else { Ok(card) }
    }

    /// Gives `take` these channels of each frame. A broken stream just stops calling it.
    pub fn input_stream(&self, config: StreamConfig, channels: &[usize], take: impl Take) -> Built {
        with_sample_type!(self.format, build_input(&self.device, config, channels.to_vec(), take))
    }

    pub fn of(
        device: Device,
        direction: Direction,
        is_default: bool,
        channels: usize,
        rate: u32,
    ) -> Result<Self, Error> {
        let description = describe(&device);
        let (usual, offers): (_, Result<Vec<_>, _>) = match direction {
            Direction::Input => (device.default_input_config(), device.supported_input_configs().map(Vec::from_iter)),
            Direction::Output => {
                (device.default_output_config(), device.supported_output_configs().map(Vec::from_iter))
            }
        };
        let offers = offers.map_err(|cause| match cause.kind() {
            cpal::ErrorKind::DeviceBusy | cpal::ErrorKind::PermissionDenied => Error::Open(description.clone(), cause),
            _ if is_default => Error::NoDevice,
            _ => Error::Open(description.clone(), cause),
        })?;
        // PulseAudio accepts any number of channels, and then mixes them into those that the card has.
        let is_pulse = device.id().is_ok_and(|id| id.to_string().starts_with("pulseaudio:"));
        let channels = match (usual.ok().filter(|_| is_pulse), direction) {
            (Some(usual), Direction::Input) => usual.channels().into(),
            (Some(usual), Direction::Output) => channels.min(usize::from(usual.channels()).max(2)),
            (None, _) => channels,
        };
        let (format, config, buffers) =
            choose(&offers, channels, rate).ok_or_else(|| Error::NoFormat(description.clone()))?;
        Ok(Self { device, description, format, config, buffers, is_pulse })
    }

    /// Opens a stream with callbacks of `frames`, or as near as the card allows, and starts it.
    pub fn open(&self, frames: u32, mut build: impl FnMut(StreamConfig) -> Built) -> Result<Stream, Error> {
        use cpal::traits::StreamTrait;
        hush_alsa();
        let start = |buffer_size| {
            build(StreamConfig { buffer_size, ..self.config }).and_then(|stream| stream.play().map(|()| stream))
        };
        let stream = with_nearest_buffer(frames, self.buffers, start);
        stream.map(Stream::from).map_err(|cause| Error::Open(self.description.clone(), cause))
    }
}

pub(crate) trait Take: FnMut(&[f32]) + Send + 'static {}
impl<F: FnMut(&[f32]) + Send + 'static> Take for F {}

fn build_input<T: SizedSample>(device: &Device, config: StreamConfig, wanted: Vec<usize>, mut take: impl Take) -> Built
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
    device.build_input_stream(config, on_data, |_| {}, Some(std::time::Duration::from_secs(3)))
}

/// The card's own choice of size comes last, because it can be a tenth of a second.
fn with_nearest_buffer<T, E>(
    frames: u32,
    offered: SupportedBufferSize,
    mut start: impl FnMut(BufferSize) -> Result<T, E>,
) -> Result<T, E> {
    let frames = match offered {
        // WASAPI offers only its own period, but takes any larger buffer.
        SupportedBufferSize::Range { min, .. } if cfg!(windows) => frames.max(min),
        SupportedBufferSize::Range { min, max } => frames.max(min).min(max),
        SupportedBufferSize::Unknown => frames,
    };
    start(BufferSize::Fixed(frames)).or_else(|_| start(BufferSize::Default))
}

fn named(direction: Direction, given: &str) -> Result<Device, Error> {
    let wanted = given.to_lowercase();
    let rank = |name: &DeviceName| {
        let texts = [name.id.as_str(), name.id.split_once(':').map_or("", |(_, id)| id), &name.description]
            .map(str::to_lowercase);
        if texts.contains(&wanted) { Some(0) } else { texts.iter().any(|text| text.contains(&wanted)).then_some(1) }
    };
    let ranked = all(direction).into_iter().filter_map(|(name, device)| Some((rank(&name)?, device)));
    ranked.min_by_key(|(rank, _)| *rank).map(|(_, device)| device).ok_or_else(|| Error::UnknownDevice(given.into()))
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
        let offer = |&(channels, rate, format)| {
            SupportedStreamConfigRange::new(channels, rate, rate, SupportedBufferSize::Unknown, format)
        };
        let (format, config, _) = choose(&offers.iter().map(offer).collect::<Vec<_>>(), channels, 48_000).unwrap();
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
        assert_eq!(with_nearest_buffer(256, from_1024, card), Ok(BufferSize::Fixed(1024)));
        assert_eq!(with_nearest_buffer(256, SupportedBufferSize::Unknown, card), Ok(BufferSize::Default));
    }

    #[test]
    fn the_rate_counts_before_the_format() {
        let offers = [(2, 96_000, SampleFormat::F32), (2, 48_000, SampleFormat::I16), (2, 48_000, SampleFormat::I32)];
        assert_eq!(chosen(&offers, 2), offers[2]);
    }
}
