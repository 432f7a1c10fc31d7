//! The sound systems, and the cards that they have.

use super::patience::{PATIENCE, ask, in_time};
use super::{Direction, Error};
use cpal::traits::{DeviceTrait, HostTrait};
use cpal::{Device, Host, HostId};
use std::sync::{Arc, Mutex, Once, PoisonError, mpsc};

/// ALSA lists these as devices, though they are converters, or in the case of `null` no clock at all.
const ALSA_FILTERS: [&str; 8] = ["null", "lavrate", "samplerate", "speexrate", "speex", "upmix", "vdownmix", "oss"];

/// Best first: a server shares the card with other programs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Backend {
    Jack,
    /// Or PipeWire, which speaks its protocol.
    PulseAudio,
    CoreAudio,
    Wasapi,
    Alsa,
}

impl From<HostId> for Backend {
    fn from(id: HostId) -> Self {
        match id.name() {
            "JACK" => Self::Jack,
            "PulseAudio" => Self::PulseAudio,
            "CoreAudio" => Self::CoreAudio,
            "WASAPI" => Self::Wasapi,
            _ => Self::Alsa,
        }
    }
}

impl Backend {
    pub fn of(device: &Device) -> Self {
        device.id().map_or(Self::Alsa, |id| id.host().into())
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct DeviceName {
    /// Unique, as in `pulseaudio:alsa_output.usb-..`.
    pub id: String,
    pub description: String,
    pub is_default: bool,
}

pub fn list(direction: Direction) -> Vec<DeviceName> {
    ask(move || Ok(all(direction).into_iter().map(|(name, _)| name).collect())).unwrap_or_default()
}

/// Of the best system that has one, or of the `only` one.
pub(crate) fn default_of(direction: Direction, only: Option<Backend>) -> Option<Device> {
    hosts(direction, only).find_map(|host| default_in(&host, direction)).map(|device| as_earpatch(device, direction))
}

pub(crate) fn named(direction: Direction, given: &str) -> Result<Device, Error> {
    let wanted = given.to_lowercase();
    let rank = |name: &DeviceName| {
        let texts = [name.id.as_str(), name.id.split_once(':').map_or("", |(_, id)| id), &name.description]
            .map(str::to_lowercase);
        if texts.contains(&wanted) { Some(0) } else { texts.iter().any(|text| text.contains(&wanted)).then_some(1) }
    };
    let ranked = all(direction).into_iter().filter_map(|(name, device)| Some((rank(&name)?, device)));
    ranked.min_by_key(|(rank, _)| *rank).map(|(_, device)| device).ok_or_else(|| Error::UnknownDevice(given.into()))
}

pub(crate) fn describe(device: &Device) -> String {
    match Backend::of(device) {
        Backend::Jack => "JACK".into(),
        _ => device.description().map_or_else(|_| "sound card".into(), |description| description.name().to_owned()),
    }
}

fn default_in(host: &Host, direction: Direction) -> Option<Device> {
    if direction == Direction::Input { host.default_input_device() } else { host.default_output_device() }
}

fn all(direction: Direction) -> Vec<(DeviceName, Device)> {
    let (mut found, mut default) = (Vec::new(), None);
    for host in hosts(direction, None) {
        default = default.or_else(|| default_in(&host, direction)?.id().ok());
        let devices = if direction == Direction::Input { host.input_devices() } else { host.output_devices() };
        for device in devices.into_iter().flatten().map(|device| as_earpatch(device, direction)) {
            let Ok(id) = device.id() else { continue };
            let is_default = Some(&id) == default.as_ref();
            found.push((DeviceName { id: id.to_string(), description: describe(&device), is_default }, device));
        }
    }
    found.retain(|(name, _)| !name.id.strip_prefix("alsa:").is_some_and(|name| ALSA_FILTERS.contains(&name)));
    found
}

/// cpal names a JACK client after itself and the process, so no patchbay could restore its connections.
#[cfg(feature = "jack")]
fn as_earpatch(device: Device, direction: Direction) -> Device {
    type Client = <cpal::platform::JackHost as HostTrait>::Device;
    let client =
        if direction == Direction::Input { Client::default_input_device } else { Client::default_output_device };
    let (connects, starts_server) = (true, false);
    let named = (Backend::of(&device) == Backend::Jack).then(|| client("earpatch", connects, starts_server).ok());
    named.flatten().map_or(device, Into::into)
}

#[cfg(not(feature = "jack"))]
fn as_earpatch(device: Device, _: Direction) -> Device {
    device
}

/// Those that answer, best first.
fn hosts(direction: Direction, only: Option<Backend>) -> impl Iterator<Item = Arc<Host>> {
    hush_alsa();
    if cfg!(windows) {
        keep_device_list_alive();
    }
    let mut ids = cpal::available_hosts();
    ids.retain(|&id| only.is_none_or(|backend| backend == id.into()));
    ids.sort_by_key(|&id| Backend::from(id));
    ids.into_iter()
        .filter_map(move |id| if Backend::PulseAudio == id.into() { kept(id, direction) } else { connect(id) })
}

/// cpal makes Windows's list of cards once, on the first thread that asks, and it dies with that thread.
fn keep_device_list_alive() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| {
        let (made, has_made) = mpsc::channel();
        _ = std::thread::Builder::new().name("sound cards".into()).spawn(move || {
            _ = made.send(cpal::default_host().devices().is_ok());
            loop {
                std::thread::park();
            }
        });
        _ = has_made.recv();
    });
}

/// Otherwise it prints pages about each card that it does not find. It holds for one thread.
pub(crate) fn hush_alsa() {
    #[cfg(target_os = "linux")]
    let _ = alsa::Output::local_error_handler();
}

fn connect(id: HostId) -> Option<Arc<Host>> {
    cpal::host_from_id(id).ok().map(Arc::new)
}

/// cpal never closes a connection to PulseAudio, which has only 64 for all programs, so each direction keeps to one.
fn kept(id: HostId, direction: Direction) -> Option<Arc<Host>> {
    static KEPT: Mutex<[Option<Arc<Host>>; 2]> = Mutex::new([None, None]);
    let kept = &mut KEPT.lock().unwrap_or_else(PoisonError::into_inner)[direction as usize];
    let host = kept.clone();
    if !in_time(PATIENCE, move || host.is_some_and(|host| host.devices().is_ok()))? {
        *kept = connect(id);
    }
    kept.clone()
}
