//! The last stage before loudspeakers: bass to the subwoofers, and near loudspeakers held back.

use super::Layout;
use crate::biquad::Cascade;
use crate::room::SPEED_OF_SOUND;
use crate::{Buffer, DelayLine};

const LONGEST_DELAY_S: f64 = 0.5;

pub struct Feeds {
    /// For each channel: a high pass for a main loudspeaker, and a low pass for a subwoofer. Empty with no crossover.
    filters: Vec<(bool, Cascade)>,
    bass: Vec<f32>,
    /// The delay and the gain of each channel. Empty if they are left as they are.
    trims: Vec<(usize, f32)>,
    lines: Vec<DelayLine>,
    tail: usize,
}

impl Feeds {
    /// With a `crossover_hz` of 0, subwoofers get nothing. `align` makes every loudspeaker seem as far as the farthest.
    pub fn new(layout: &Layout, crossover_hz: f64, align: bool, rate: f64, block: usize) -> Self {
        let speakers = || layout.speakers.iter();
        let (mut filters, mut trims, mut tail) = (Vec::new(), Vec::new(), 0);
        if crossover_hz > 0.0 && speakers().any(|speaker| speaker.subwoofer) {
            let halves = Cascade::crossover(crossover_hz, rate);
            filters
                .extend(speakers().map(|speaker| (speaker.subwoofer, halves[usize::from(!speaker.subwoofer)].clone())));
            tail = Cascade::crossover_tail(crossover_hz, rate);
        }
        if align {
            let farthest = layout.mains().map(|main| layout.speakers[main.0].position.length()).fold(0.0, f64::max);
            trims.extend(speakers().map(|speaker| speaker.position.length().min(farthest)).map(|distance| {
                let delay_s = ((farthest - distance) / SPEED_OF_SOUND).min(LONGEST_DELAY_S);
                ((delay_s * rate).round() as usize, (distance / farthest) as f32)
            }));
        }
        let longest = trims.iter().map(|trim| trim.0).max().unwrap_or(0);
        let lines = trims.iter().map(|trim| DelayLine::new(trim.0, block)).collect();
        Self { filters, bass: vec![0.0; block], trims, lines, tail: tail + longest }
    }

    /// How many frames the feeds go on after their input.
    pub fn tail(&self) -> usize {
        self.tail
    }

    pub fn process(&mut self, feeds: &mut Buffer) {
        let share = 1.0 / self.filters.iter().filter(|filter| filter.0).count() as f32;
        self.bass.fill(0.0);
        for (feed, _) in feeds.channels().zip(&self.filters) {
            self.bass.iter_mut().zip(feed).for_each(|(sum, sample)| *sum += share * sample);
        }
        for (feed, (is_subwoofer, filter)) in feeds.channels_mut().zip(&mut self.filters) {
            if *is_subwoofer {
                feed.copy_from_slice(&self.bass);
            }
            filter.process(feed);
        }
        for ((feed, &(delay, gain)), line) in feeds.channels_mut().zip(&self.trims).zip(&mut self.lines) {
            line.push(feed);
            feed.iter_mut().zip(line.since(delay)).for_each(|(sample, late)| *sample = gain * late);
        }
    }

    pub fn clear(&mut self) {
        self.filters.iter_mut().for_each(|filter| filter.1.clear());
        self.lines.iter_mut().for_each(DelayLine::clear);
    }
}
