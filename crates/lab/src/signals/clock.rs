//! Brings a recording onto the clock of what was played, from a marker at each end.

use super::{excerpt, peak_at, power, sweep};
use dsp::fourier::correlate;
use dsp::sinc::{SincTable, dot};

const MARKER_S: f64 = 0.15;
/// How alike the two markers must sound, as a correlation.
const LIKENESS: f64 = 0.7;
const REACH: usize = 32;
const PHASES: usize = 256;

/// A falling chirp, which no rising sweep is mistaken for.
pub fn marker(rate: u32) -> Vec<f32> {
    let mut chirp = sweep::exponential([800.0, (0.4 * f64::from(rate)).min(10_000.0)], MARKER_S, rate);
    chirp.reverse();
    chirp
}

/// Where in a recording a marker starts, and how many frames later the next one does.
#[derive(Clone, Copy, Debug)]
pub struct Markers {
    pub first: usize,
    pub span: f64,
}

/// The first marker starts before `latest`, and the second was played `span` frames after it. Both took the same path,
/// so one is compared with the other, whatever the room did to them.
pub fn find_markers(recording: &[f32], rate: u32, latest: usize, span: usize) -> Option<Markers> {
    let marker = marker(rate);
    let matched = |start: isize, length: usize| {
        let mut fit = correlate(&excerpt(recording, start, length + marker.len()), &marker);
        fit.truncate(length);
        fit
    };
    let first = peak_at(&matched(0, latest.min(span)));
    let (lead, length, slack) = (rate as isize / 500, rate as usize / 50, rate as usize / 5 + span / 1000);
    let pattern = matched(first as isize - lead, length);
    let around = matched((first + span) as isize - lead - slack as isize, 2 * slack + length);
    let fit = correlate(&around, &pattern);
    let best = (1..2 * slack).max_by(|&a, &b| fit[a].total_cmp(&fit[b]))?;
    let [before, top, after] = [best - 1, best, best + 1].map(|at| f64::from(fit[at]));
    let powers = [power(&pattern), power(&around[best..][..length])];
    let likeness = top / (length as f64 * powers[0].max(powers[1]));
    let fraction = 0.5 * (before - after) / (before - 2.0 * top + after);
    (likeness > LIKENESS).then_some(Markers { first, span: (span + best) as f64 - slack as f64 + fraction })
}

/// Reads `length` samples at `start`, `start + step` and so on. `step` is near 1.
pub fn resample(samples: &[f32], start: f64, step: f64, length: usize) -> Vec<f32> {
    let table = SincTable::<{ 2 * REACH }>::new(PHASES, 8.0);
    let padded =
        excerpt(samples, start.floor() as isize + 1 - REACH as isize, (length as f64 * step) as usize + 2 * REACH + 2);
    let read = |frame: usize| {
        let at = start - start.floor() + frame as f64 * step;
        dot(&padded[at as usize..][..2 * REACH], &table.at(1.0 - at.fract()))
    };
    (0..length).map(read).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{assert_close, noise};

    #[test]
    fn a_tone_is_read_between_its_samples() {
        let tone = |at: f64| (1.3 * at).sin() as f32;
        let samples: Vec<_> = (0..9000).map(|at| tone(at.into())).collect();
        let expected: Vec<_> = (0..8000).map(|frame| tone(100.3 + 1.0005 * f64::from(frame))).collect();
        assert_close(&resample(&samples, 100.3, 1.0005, 8000), &expected, -70.0);
    }

    #[test]
    fn drift_is_found_in_noise_and_noise_alone_has_no_markers() {
        let mut played = vec![0.0; 120_000];
        [5000, 101_000].into_iter().for_each(|at| played[at..][..7200].copy_from_slice(&marker(48_000)));
        let hiss = noise(&mut fastrand::Rng::with_seed(1), 120_000);
        let heard = resample(&played, -700.0, 1.0 / 1.000_05, 120_000);
        let heard: Vec<_> = heard.iter().zip(&hiss).map(|(sound, hiss)| sound + 0.03 * hiss).collect();
        let found = find_markers(&heard, 48_000, 48_000, 96_000).unwrap();
        assert!(found.first == 5700 && (found.span - 96_004.8).abs() < 0.05, "{found:?}");
        assert!(find_markers(&hiss, 48_000, 48_000, 96_000).is_none());
    }
}
