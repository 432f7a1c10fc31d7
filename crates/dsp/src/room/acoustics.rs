//! All that a renderer takes from its room. It is made off the audio thread, and can be changed while playing.

use super::fraction::TAPS;
use super::long::{Path, Plan, Response};
use super::shoebox::Image;
use super::tail::Tail;
use super::{BANDS, SPEED_OF_SOUND, Shoebox};
use crate::ambisonics::{channel_count, order_of};

/// How finely a room is rendered.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Resolution {
    pub reflections: usize,
    pub order: usize,
    pub rate: f64,
    pub block: usize,
}

/// The largest and longest room that a renderer can change to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Capacity {
    pub(super) delay: usize,
    pub(super) tail_taps: usize,
    pub(super) images: usize,
    /// Whether the walls may tell the bands apart.
    pub(super) is_banded: bool,
}

impl Capacity {
    pub fn needed(room: &Shoebox, Resolution { reflections, rate, .. }: Resolution) -> Self {
        let delay = (room.farthest_image(reflections) / SPEED_OF_SOUND * rate) as usize;
        let (tail_taps, images) = (Tail::taps_of(room, rate), room.images(reflections).len());
        Self { delay, tail_taps, images, is_banded: !room.is_grey() }
    }

    /// How long the sound of a room that needs all of it goes on after the input has ended.
    pub fn tail_frames(self) -> usize {
        self.tail_taps + self.delay + TAPS
    }

    /// Whatever has to grow to hold `needed` grows to `margin` times that.
    pub fn grown(self, needed: Self, margin: usize) -> Self {
        let grown = |has: usize, needs: usize| if has < needs { margin * needs } else { has };
        Self {
            delay: grown(self.delay, needed.delay),
            tail_taps: grown(self.tail_taps, needed.tail_taps),
            images: self.images.max(needed.images),
            is_banded: self.is_banded || needed.is_banded,
        }
    }

    /// About the memory of a renderer, some of whose sources have `measured` patterns.
    pub fn bytes(self, resolution: Resolution, sources: usize, measured: usize) -> f64 {
        let (channels, lines) =
            (channel_count(resolution.order), sources + BANDS * if self.is_banded { sources } else { measured });
        let scenes = 8.0 * sources as f64 * (self.images * (channels + TAPS + BANDS)) as f64;
        13.5 * channels as f64 * self.tail_taps as f64 + 4.0 * lines as f64 * self.delay as f64 + scenes
    }

    pub(super) fn plan(self, resolution: Resolution) -> Plan {
        Plan::new(self.tail_taps, channel_count(resolution.order), resolution.block)
    }
}

pub struct Acoustics {
    pub(super) room: Shoebox,
    pub(super) capacity: Capacity,
    pub(super) images: Vec<Image>,
    pub(super) tail: Response,
    pub(super) tail_onset: f64,
    ringing: usize,
}

impl Acoustics {
    /// For a renderer whose `capacity` holds this room.
    pub fn new(room: Shoebox, resolution: Resolution, capacity: Capacity) -> Self {
        let mut tail = Tail::new(&room, resolution.reflections, resolution.rate);
        // In a diffuse field, the channels of each order share the power of the first.
        let noise = |channel| tail.response(channel, ((2 * order_of(channel) + 1) as f64).sqrt().recip());
        let noises: Vec<_> = (0..channel_count(resolution.order)).map(noise).collect();
        let paths = noises.iter().enumerate().map(|(output, taps)| Path { input: 0, output, taps });
        let needed = Capacity::needed(&room, resolution);
        Self {
            images: room.images(resolution.reflections),
            tail: Response::new(&capacity.plan(resolution), paths, 1.0),
            tail_onset: tail.onset() as f64,
            ringing: needed.tail_frames(),
            capacity,
            room,
        }
    }

    /// How long the sound goes on after the input has ended.
    pub fn tail_frames(&self) -> usize {
        self.ringing
    }
}
