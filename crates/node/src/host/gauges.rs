//! What the audio thread tells the others about a node, through atomics.

use crate::{Pose, Quat, Shape, Signal, Vec3};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64};
use std::time::Duration;

/// The latest value at a port, for display: its parts may come from neighbouring blocks.
pub struct Probe(Box<[AtomicU32]>);

impl Probe {
    fn new(shape: &Shape) -> Self {
        let cells = match shape {
            Shape::Positions { count, .. } => 3 * count,
            Shape::Pose => 8,
            other => other.width(),
        };
        let probe = Self((0..cells).map(|_| AtomicU32::new(0)).collect());
        probe.record(&Signal::neutral(shape, 1));
        probe
    }

    /// Each channel's peak, or for a bang 1, since this was last called.
    pub fn take_peaks(&self) -> impl Iterator<Item = f32> {
        self.0.iter().map(|cell| f32::from_bits(cell.swap(0, Relaxed)))
    }

    pub fn number(&self) -> f64 {
        self.cell(0)
    }

    pub fn numbers(&self) -> impl Iterator<Item = f64> {
        (0..self.0.len()).map(|index| self.cell(index))
    }

    pub fn positions(&self) -> impl Iterator<Item = Vec3> {
        (0..self.0.len() / 3).map(|index| self.vector(3 * index))
    }

    pub fn pose(&self) -> Pose {
        let orientation = Quat::from_array([3, 4, 5, 6].map(|index| self.cell(index))).normalize();
        Pose { confidence: self.cell(7), ..Pose::new(self.vector(0), orientation) }
    }

    fn vector(&self, first: usize) -> Vec3 {
        Vec3::new(self.cell(first), self.cell(first + 1), self.cell(first + 2))
    }

    fn cell(&self, index: usize) -> f64 {
        f32::from_bits(self.0[index].load(Relaxed)).into()
    }

    fn record(&self, signal: &Signal) {
        // The bits of floats that are not negative are in the same order as their values.
        let raise = |cell: &AtomicU32, peak: f32| _ = cell.fetch_max(peak.to_bits(), Relaxed);
        match signal {
            Signal::Audio(sound) => {
                self.0.iter().zip(sound.channels()).for_each(|(cell, channel)| raise(cell, dsp::level::peak(channel)));
            }
            Signal::Bang(bang) => raise(&self.0[0], f32::from(*bang)),
            Signal::Number(_) | Signal::Numbers(_) => self.store(signal.numbers().iter().copied()),
            Signal::Positions(positions) => self.store(positions.iter().flat_map(Vec3::to_array)),
            Signal::Pose(pose) => {
                let place = pose.position.to_array().into_iter();
                self.store(place.chain(pose.orientation.to_array()).chain([pose.confidence]));
            }
            Signal::Text(_) => {}
        }
    }

    fn store(&self, values: impl IntoIterator<Item = f64>) {
        self.0.iter().zip(values).for_each(|(cell, value)| cell.store((value as f32).to_bits(), Relaxed));
    }
}

#[derive(Default)]
pub struct Gauges {
    pub inlets: Vec<Probe>,
    pub outlets: Vec<Probe>,
    busy_ns: AtomicU64,
    gave_non_finite: AtomicBool,
    panicked: AtomicBool,
}

impl Gauges {
    pub fn new(inlets: &[Shape], outlets: &[Shape]) -> Self {
        let [inlets, outlets] = [inlets, outlets].map(|shapes| shapes.iter().map(Probe::new).collect());
        Self { inlets, outlets, ..Self::default() }
    }

    pub fn record<'a>(&self, busy_s: f64, inlets: impl Iterator<Item = &'a Signal>, outlets: &'a [Signal]) {
        self.busy_ns.fetch_add((1e9 * busy_s) as u64, Relaxed);
        let ports = self.inlets.iter().zip(inlets).chain(self.outlets.iter().zip(outlets));
        ports.for_each(|(probe, signal)| probe.record(signal));
    }

    pub fn note_non_finite(&self) {
        self.gave_non_finite.store(true, Relaxed);
    }

    pub fn note_panic(&self) {
        self.panicked.store(true, Relaxed);
    }

    pub fn busy(&self) -> Duration {
        Duration::from_nanos(self.busy_ns.load(Relaxed))
    }

    pub fn take_non_finite(&self) -> bool {
        self.gave_non_finite.swap(false, Relaxed)
    }

    pub fn has_panicked(&self) -> bool {
        self.panicked.load(Relaxed)
    }
}
