//! A room as a head hears it, for each way that the head faces.

use crate::Vec3;
use crate::geometry::aed;
use crate::geometry::wrapped;
use crate::hrir::HrirSet;

/// A gap this many times as wide as any other was left out of the scan.
const GAP_RATIO: f64 = 2.5;
const NARROWEST_GAP: f64 = 20.0;

/// For each loudspeaker a set, in which a direction is where the nose points. All have the same directions.
#[derive(Clone, Debug)]
pub struct Scan {
    speakers: Vec<HrirSet>,
}

/// The part of a room's measurements in which only the yaw varies.
#[derive(Clone, Debug)]
pub struct Ring {
    /// Where the head was, from the first seat. The rings of one seat have exactly the same.
    pub seat: Vec3,
    pub pitch: f64,
    pub scan: Scan,
}

/// The yaws that a scan covers: `width` degrees to the left from `start`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Span {
    pub start: f64,
    pub width: f64,
}

impl Scan {
    /// Takes at least one set.
    pub fn new(speakers: Vec<HrirSet>) -> Self {
        assert!(speakers.iter().all(|set| set.directions() == speakers[0].directions()));
        Self { speakers }
    }

    pub fn speakers(&self) -> &[HrirSet] {
        &self.speakers
    }

    pub fn rate(&self) -> u32 {
        self.speakers[0].rate()
    }

    pub fn taps(&self) -> usize {
        self.speakers.iter().map(HrirSet::taps).max().unwrap_or(1)
    }

    pub fn yaws(&self) -> Vec<f64> {
        self.speakers[0].directions().iter().map(|&nose| aed(nose)[0]).collect()
    }

    pub fn resampled(self, rate: u32) -> Self {
        Self { speakers: self.speakers.into_iter().map(|set| set.resampled(rate)).collect() }
    }

    /// For a scan whose angles were counted clockwise.
    pub fn mirror(&mut self) {
        self.speakers.iter_mut().for_each(HrirSet::mirror);
    }

    /// Whether a lone source that is ahead at a yaw of zero gets louder on the side that the head turns to.
    pub fn turns_the_wrong_way(&self) -> bool {
        let [set] = &self.speakers[..] else { return false };
        let mut by_source = set.clone();
        by_source.mirror();
        by_source.looks_mirrored()
    }

    /// The mean power over loudspeakers, yaws and ears, from 200 Hz to 8 kHz.
    pub fn mean_power(&self) -> f64 {
        self.speakers.iter().map(HrirSet::mean_power).sum::<f64>() / self.speakers.len() as f64
    }
}

impl Span {
    pub fn of(yaws: &[f64]) -> Self {
        let mut sorted = yaws.to_vec();
        sorted.sort_by(f64::total_cmp);
        let nexts = sorted[1..].iter().copied().chain([sorted[0] + 360.0]);
        let mut gaps: Vec<_> = sorted.iter().zip(nexts).map(|(yaw, next)| (next - yaw, next)).collect();
        gaps.sort_by(|a, b| b.0.total_cmp(&a.0));
        match gaps[..] {
            [(widest, end), (second, _), ..] if widest > NARROWEST_GAP.max(GAP_RATIO * second) => {
                Self { start: wrapped(end), width: 360.0 - widest }
            }
            _ => Self { start: -180.0, width: 360.0 },
        }
    }

    pub fn is_circle(self) -> bool {
        self.width == 360.0
    }

    /// How far along a yaw is, from 0 to 1. One outside counts as the nearer end.
    pub(super) fn share(self, yaw: f64) -> f64 {
        (wrapped(yaw - self.start - self.width / 2.0) / self.width + 0.5).clamp(0.0, 1.0)
    }
}
