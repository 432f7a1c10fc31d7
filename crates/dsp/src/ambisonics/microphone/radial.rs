//! The filter for each order.
//!
//! Its phase undoes the sphere's. Its gain gives a diffuse field the right power in that order, which is the inverse of
//! the mode strength until higher orders alias into it. It stays below a ceiling, since the bass of a high order hardly
//! reaches the capsules, and all that is there to raise is noise.

use super::{Array, Sphere};
use crate::ambisonics::grid::legendre;
use crate::ambisonics::{channel_count, order_of};
use crate::fourier::{Complex64, Fourier};
use crate::room::SPEED_OF_SOUND;
use std::f64::consts::{PI, TAU};

/// Filters that keep the orders in step must start this long before their peak, to reach down to 100 Hz or so.
const LATENCY_S: f64 = 0.01;
/// A first-order array of directional capsules with no more than this radius needs no latency.
const LARGEST_PROMPT_RADIUS: f64 = 0.05;
const PROMPT_LENGTH_S: f64 = 0.005;
/// Where such an array's two orders are put in step, as the wave number times the radius.
const MATCHED_AT: f64 = 0.6;
/// How sharply a gain bends to its ceiling.
const KNEE: i32 = 6;

/// The filters and their latency. `rows` is the matrix, and `most_gain` the most that both together raise noise.
pub(super) fn filters(array: &Array, rows: &[Vec<f64>], most_gain: f64, rate: u32) -> (Vec<Vec<f32>>, usize) {
    let latency = (LATENCY_S * f64::from(rate)).ceil() as usize;
    let (fourier, order) = (Fourier::new(4 * latency), order_of(rows.len() - 1));
    let x_per_hz = TAU * array.radius / SPEED_OF_SOUND;
    // Orders much above x do not reach the capsules.
    let heard = |x: f64| order + 12 + (1.1 * x) as usize;
    let leaks = leaks(array, rows, heard(x_per_hz * f64::from(rate) / 2.0));
    let ceilings = Vec::from_iter((0..=order).map(|n| {
        let noises = rows[n * n..channel_count(n)].iter().map(|row| row.iter().map(|gain| gain * gain).sum::<f64>());
        most_gain / noises.fold(0.0, f64::max).sqrt()
    }));
    let gains_at = |hz: f64| {
        let x = x_per_hz * hz.max(1.0);
        let strengths = array.sphere.strengths(x, heard(x));
        let gain = |n: usize| {
            let power: f64 = strengths.iter().zip(&leaks[n]).map(|(strength, leak)| strength.norm_sqr() * leak).sum();
            let size = (power.max(0.0).powi(KNEE / 2) + ceilings[n].powi(-KNEE)).powf(-1.0 / f64::from(KNEE));
            Complex64::from_polar(size, -strengths[n].arg())
        };
        Vec::from_iter((0..=order).map(gain))
    };
    let bins = Vec::from_iter(fourier.frequencies(rate).map(gains_at));
    let spectra = (0..=order).map(|n| Vec::from_iter(bins.iter().map(|gains| gains[n])));

    let is_directional = matches!(array.sphere, Sphere::Open { directivity } if (0.25..=0.75).contains(&directivity));
    if order > 1 || !is_directional || array.radius > LARGEST_PROMPT_RADIUS {
        return (spectra.map(|spectrum| centred(&fourier, spectrum, latency)).collect(), latency);
    }
    let matched = (MATCHED_AT / x_per_hz / f64::from(rate)).min(0.125) * fourier.size() as f64;
    let taps = (PROMPT_LENGTH_S * f64::from(rate)).ceil() as usize;
    (prompt(&fourier, spectra.collect(), matched.ceil() as usize, taps), 0)
}

/// For each order that comes out, the power that it gets from each order of a diffuse field whose modes have strength 1.
fn leaks(array: &Array, rows: &[Vec<f64>], heard: usize) -> Vec<Vec<f64>> {
    let mut leaks = vec![vec![0.0; heard]; order_of(rows.len() - 1) + 1];
    for (a, first) in array.capsules.iter().enumerate() {
        for (b, second) in array.capsules.iter().enumerate() {
            let coherences = legendre(first.dot(*second).clamp(-1.0, 1.0)).take(heard).enumerate();
            let coherences = Vec::from_iter(coherences.map(|(n, legendre)| (2 * n + 1) as f64 * legendre));
            for (n, leaks) in leaks.iter_mut().enumerate() {
                let weight: f64 = rows[n * n..channel_count(n)].iter().map(|row| row[a] * row[b]).sum();
                leaks.iter_mut().zip(&coherences).for_each(|(leak, coherence)| *leak += weight * coherence);
            }
        }
    }
    leaks
}

/// The spectrum of Bohman's window is nowhere negative, so cutting with it raises no gain above the ceiling.
fn centred(fourier: &Fourier, mut spectrum: Vec<Complex64>, latency: usize) -> Vec<f32> {
    fourier.delay(&mut spectrum, latency as f64);
    let windowed = fourier.signal(spectrum).into_iter().take(2 * latency).enumerate().map(|(at, tap)| {
        let out = at.abs_diff(latency) as f64 / latency as f64;
        tap * ((1.0 - out) * (PI * out).cos() + (PI * out).sin() / PI) as f32
    });
    windowed.collect()
}

/// Filters of minimum phase. All-passes hold back whichever would then be early at the bin `matched`.
fn prompt(fourier: &Fourier, spectra: Vec<Vec<Complex64>>, matched: usize, taps: usize) -> Vec<Vec<f32>> {
    let minimum = |wanted: &Vec<Complex64>| {
        let got = fourier.minimum_phase(&Vec::from_iter(wanted.iter().map(Complex64::norm_sqr)));
        ((got[matched] / wanted[matched]).arg(), got)
    };
    let filters = Vec::from_iter(spectra.iter().map(minimum));
    let latest = filters.iter().map(|filter| filter.0).fold(f64::MAX, f64::min);
    let angle = |bin: usize| TAU * bin as f64 / fourier.size() as f64;
    let held_back = |(lead, mut spectrum): (f64, Vec<Complex64>)| {
        // Whole frames are a plain delay, which keeps the all-pass short.
        let frames = (lead - latest) / angle(matched);
        let whole = (frames - 0.5).floor().max(0.0);
        fourier.delay(&mut spectrum, whole);
        // Much less than a frame would ring for long, and is not worth mending.
        if frames > 0.1 {
            let ratio = ((frames - whole) * angle(matched) / 2.0).tan() / (angle(matched) / 2.0).tan();
            let pole = (1.0 - ratio) / (1.0 + ratio);
            for (bin, gain) in spectrum.iter_mut().enumerate() {
                let step = Complex64::cis(-angle(bin));
                *gain *= (pole + step) / (1.0 + pole * step);
            }
        }
        fourier.signal(spectrum)[..taps].to_vec()
    };
    filters.into_iter().map(held_back).collect()
}
