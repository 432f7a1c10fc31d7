//! Notices that an open card is no longer what it was, or no longer the default. No system reports all such changes:
//! a Mac says nothing when a headset goes mono, or when another microphone is chosen.

use super::cards::Card;
use super::hosts::{Backend, default_of};
use super::patience::ask;
use cpal::traits::DeviceTrait;
use cpal::{Device, SupportedStreamConfig};
use std::time::{Duration, Instant};

const BETWEEN_LOOKS: Duration = Duration::from_secs(1);

/// The hardware's own, whatever our stream has.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct State {
    id: String,
    channels: u16,
    /// PulseAudio changes a card's rate to suit its streams, and resamples for the rest.
    rate: Option<u32>,
}

impl State {
    pub fn of(device: &Device, present: Option<SupportedStreamConfig>) -> Option<Self> {
        let rate = Some(present?.sample_rate()).filter(|_| Backend::of(device) != Backend::PulseAudio);
        Some(Self { id: device.id().ok()?.to_string(), channels: present?.channels(), rate })
    }
}

pub(super) struct CardWatch {
    look: Box<dyn FnMut() -> Option<State> + Send>,
    opened_as: Option<State>,
    looked: Instant,
}

impl CardWatch {
    pub fn new(card: &Card) -> Self {
        let (&Card { direction, backend, is_default, .. }, device) = (card, card.device.clone());
        let opened_as = match backend {
            // An ALSA card that is open answers nothing, and JACK's is always the same.
            Backend::Alsa | Backend::Jack => None,
            Backend::CoreAudio => {
                card.found_as.clone().map(|state| State { rate: Some(card.config.sample_rate), ..state })
            }
            _ => card.found_as.clone(),
        };
        let look = move || {
            let device = device.clone();
            let state = move || {
                let device = if is_default { default_of(direction, Some(backend))? } else { device };
                State::of(&device, direction.present_config(&device))
            };
            ask(|| Ok(state())).ok()?
        };
        Self { opened_as, look: Box::new(look), looked: Instant::now() }
    }

    /// A card that does not answer has not changed. If it has gone, its silence tells.
    pub fn has_changed(&mut self) -> bool {
        if self.opened_as.is_none() || self.looked.elapsed() < BETWEEN_LOOKS {
            return false;
        }
        let now = (self.look)();
        self.looked = Instant::now();
        now.is_some() && now != self.opened_as
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn another_default_a_headset_gone_mono_and_a_new_rate_are_changes() {
        let state = |id: &str, channels, rate| Some(State { id: id.into(), channels, rate: Some(rate) });
        let cases = [
            (state("AirPods", 2, 48_000), false),
            (None, false),
            (state("AirPods", 1, 24_000), true),
            (state("AirPods", 2, 44_100), true),
            (state("Speakers", 2, 48_000), true),
        ];
        for (now, has_changed) in cases {
            let (opened_as, looked) = (state("AirPods", 2, 48_000), Instant::now() - BETWEEN_LOOKS);
            assert_eq!(CardWatch { look: Box::new(move || now.clone()), opened_as, looked }.has_changed(), has_changed);
        }
    }
}
