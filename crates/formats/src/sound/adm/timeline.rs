//! Where a part of a programme is at any time, and how loud.

use super::block::{Block, Place};
use super::cartesian;
use dsp::geometry::direction;
use dsp::{Quat, Vec3};
use std::sync::Arc;

/// A channel's blocks, as one object plays them. Looking into it never allocates.
#[derive(Clone, Debug, PartialEq)]
pub struct Timeline {
    /// In order, with no overlap. There is at least one.
    pub(super) blocks: Arc<[Block]>,
    pub(super) start_s: f64,
    pub(super) end_s: f64,
    pub(super) gain: f64,
    /// What a distance of 1 stands for.
    pub(super) metres: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Spot {
    pub position: Vec3,
    /// In degrees.
    pub width: f64,
}

impl Timeline {
    /// In a silence it waits where it will next sound, so that it need not move as it comes in.
    pub fn spot(&self, time_s: f64) -> Spot {
        let (from, to, share) = self.around(time_s.min(self.end_s) - self.start_s);
        let width = from.width + (to.width - from.width) * share;
        let spot = match (from.place, to.place) {
            (Place::Cartesian(from), Place::Cartesian(to)) => spot(Place::Cartesian(from.lerp(to, share)), width),
            (from, to) if from == to => spot(to, width),
            _ => between([from, to].map(|block| spot(block.place, block.width)), share),
        };
        Spot { position: self.metres * spot.position, ..spot }
    }

    /// The gain, and a time until which it stays the same.
    pub fn gain(&self, time_s: f64) -> (f64, f64) {
        let own_s = time_s - self.start_s;
        let (from, to, share) = self.around(own_s);
        match () {
            () if time_s >= self.end_s || own_s >= to.end_s => (0.0, f64::INFINITY),
            () if own_s < to.start_s => (0.0, self.start_s + to.start_s),
            () if from.gain == to.gain => (self.gain * to.gain, self.end_s.min(self.start_s + to.end_s)),
            () => (self.gain * (from.gain + (to.gain - from.gain) * share), time_s),
        }
    }

    /// When it first sounds, and when it has ended, which may be never.
    pub fn span_s(&self) -> [f64; 2] {
        let (first, last) = (self.blocks[0], self.blocks[self.blocks.len() - 1]);
        [self.start_s + first.start_s, self.end_s.min(self.start_s + last.end_s)]
    }

    pub fn block_count(&self) -> usize {
        self.blocks.len()
    }

    /// The one block that it has, if that leaves the sound as it is for so long.
    pub(super) fn unchanging(&self, length_s: f64) -> Option<&Block> {
        let ([block], [start_s, end_s]) = (&*self.blocks, self.span_s()) else { return None };
        (start_s == 0.0 && end_s + super::block::SLACK_S >= length_s && self.gain * block.gain == 1.0).then_some(block)
    }

    /// The blocks between which it glides, and how far it has come. At rest they are the same.
    fn around(&self, own_s: f64) -> (&Block, &Block, f64) {
        let index = self.blocks.partition_point(|block| block.end_s <= own_s).min(self.blocks.len() - 1);
        let block = &self.blocks[index];
        match own_s - block.start_s {
            gone_s if index > 0 && (0.0..block.glide_s).contains(&gone_s) => {
                (&self.blocks[index - 1], block, gone_s / block.glide_s)
            }
            _ => (block, block, 0.0),
        }
    }
}

/// A point in the cube has no distance in metres, so it gives a direction, and its nearness widens it.
fn spot(place: Place, width: f64) -> Spot {
    match place {
        // One at the very centre keeps its direction.
        Place::Polar([azimuth, elevation, distance]) => {
            Spot { position: distance.max(1e-3) * direction(azimuth, elevation), width }
        }
        Place::Cartesian(point) => {
            let [azimuth, elevation, distance] = cartesian::polar(point);
            Spot { position: direction(azimuth, elevation), width: cartesian::widened(width, distance) }
        }
    }
}

/// Along the shorter arc, at an even pace. To the opposite side it goes round by the left.
fn between([from, to]: [Spot; 2], share: f64) -> Spot {
    let [start, end] = [from, to].map(|spot| spot.position.normalize_or(Vec3::X));
    let normal = start.cross(end);
    let upright = || Vec3::Z.reject_from_normalized(start).normalize_or(Vec3::Y);
    let axis = if normal.length() > 1e-9 { normal.normalize() } else { upright() };
    let turn = Quat::from_axis_angle(axis, share * normal.length().atan2(start.dot(end)));
    let mix = |from: f64, to: f64| from + (to - from) * share;
    let distance = mix(from.position.length(), to.position.length());
    Spot { position: distance * (turn * start), width: mix(from.width, to.width) }
}
