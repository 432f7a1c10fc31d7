//! The level at each frequency, averaged over time.

use super::window::Window;
use super::{SILENCE, Tape, kept, rounded, vertex};

const BANDS: usize = 240;
/// The spectra that are taken in a second, at the least.
const HOPS_PER_S: f64 = 30.0;

/// Frequencies in equal ratios.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FrequencyAxis {
    pub lowest_hz: f64,
    pub highest_hz: f64,
}

impl FrequencyAxis {
    pub(super) fn at_rate(rate: f64) -> Self {
        Self { lowest_hz: 20.0, highest_hz: (0.5 * rate).min(20_000.0) }
    }

    /// How far along it a frequency is, from 0 to 1.
    pub fn share(&self, hz: f64) -> f64 {
        (hz / self.lowest_hz).log(self.highest_hz / self.lowest_hz)
    }

    /// The edges of so many bands, in bins.
    pub(super) fn edges(&self, bands: usize, bin_hz: f64) -> Vec<f64> {
        let edge = |edge| self.lowest_hz * (self.highest_hz / self.lowest_hz).powf(edge as f64 / bands as f64);
        (0..=bands).map(|index| edge(index) / bin_hz).collect()
    }
}

/// Each band has its highest bin, so that no tone is missed. One that lies between two bins has the line between them.
pub(super) fn bands_db(powers: &[f64], edges: &[f64]) -> impl Iterator<Item = f64> {
    let last = powers.len() - 1;
    edges.windows(2).map(move |band| {
        let inside = &powers[(band[0].ceil() as usize).min(last)..(band[1].ceil() as usize).min(last)];
        let middle = 0.5 * (band[0] + band[1]);
        let [below, above] = [0, 1].map(|step| db(powers[(middle as usize + step).min(last)]));
        inside.iter().copied().reduce(f64::max).map_or(below + middle.fract() * (above - below), db)
    })
}

fn db(power: f64) -> f64 {
    10.0 * power.max(SILENCE).log10()
}

#[derive(Clone, Debug, PartialEq)]
pub struct Spectrum {
    pub axis: FrequencyAxis,
    /// For each channel and band. A full-scale sine reads 0.
    pub levels_db: Vec<Vec<f32>>,
    /// The frequency and the level of the highest peak in any channel.
    pub peak: Option<[f32; 2]>,
}

pub struct SpectrumAnalyser {
    rate: f64,
    window: Window,
    edges: Vec<f64>,
    powers: Vec<Vec<f64>>,
    read: i64,
}

impl SpectrumAnalyser {
    pub fn new(rate: f64, channels: usize, size: usize) -> Self {
        let (window, edges) =
            (Window::blackman_harris(size), FrequencyAxis::at_rate(rate).edges(BANDS, 0.5 * rate / size as f64));
        Self { rate, powers: vec![vec![0.0; window.bins()]; channels], window, edges, read: 0 }
    }

    pub fn reach(rate: f64, size: usize) -> usize {
        size + (0.25 * rate) as usize
    }

    pub fn spectrum(&mut self, tape: &Tape, time_ms: f64) -> Spectrum {
        let hop = (self.window.frames() / 2).min((self.rate / HOPS_PER_S) as usize);
        let kept = kept(hop, time_ms, self.rate);
        for end in tape.hops(&mut self.read, hop, self.window.frames()) {
            for (channel, powers) in self.powers.iter_mut().enumerate() {
                for (mean, bin) in powers.iter_mut().zip(self.window.spectrum(tape, channel, end)) {
                    // With a floor, it never decays into the slow denormal numbers.
                    *mean = (kept * *mean + (1.0 - kept) * bin.norm_sqr()).max(SILENCE);
                }
            }
        }
        let levels = |powers: &Vec<f64>| bands_db(powers, &self.edges).map(|db| rounded(db, 0.25)).collect();
        let (axis, levels_db) = (FrequencyAxis::at_rate(self.rate), self.powers.iter().map(levels).collect());
        Spectrum { axis, levels_db, peak: self.peak() }
    }

    fn peak(&self) -> Option<[f32; 2]> {
        let triples = self.powers.iter().flat_map(|powers| powers.array_windows::<3>().zip(1..));
        let shown = triples.filter(|(_, bin)| (self.edges[0]..=self.edges[BANDS]).contains(&f64::from(*bin)));
        let (around, bin) = shown.max_by(|a, b| a.0[1].total_cmp(&b.0[1])).filter(|top| top.0[1] > 10.0 * SILENCE)?;
        let (offset, level) = vertex(around.map(db));
        let hz = (f64::from(bin) + offset) * 0.5 * self.rate / self.window.frames() as f64;
        Some([rounded(hz, 1.0), rounded(level, 0.1)])
    }
}
