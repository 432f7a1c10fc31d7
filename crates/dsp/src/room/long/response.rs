//! A matrix of impulse responses, cut up and transformed.

use super::Plan;
use super::plan::Stage;
use crate::convolve::{RightAngle, Spectrum, bins, spectra};

/// The response from one input to one output.
#[derive(Clone, Copy)]
pub struct Path<'a> {
    pub input: usize,
    pub output: usize,
    pub taps: &'a [f32],
}

/// Silent partitions are left out, and cost nothing.
pub struct Response {
    pub(super) stages: Vec<Partitions>,
}

pub(super) struct Partitions {
    /// In the order of their outputs.
    pub terms: Vec<Term>,
    /// How many outputs each term feeds: its own, or that and the next.
    pub width: usize,
    /// So many for each term.
    pub spectra: Box<Spectrum>,
}

#[derive(Clone, Copy)]
pub(super) struct Term {
    pub input: usize,
    pub output: usize,
    /// Which of the stage's partitions it is.
    pub age: usize,
}

impl Response {
    /// Taps beyond the plan's length are dropped.
    pub fn new<'a>(plan: &Plan, paths: impl IntoIterator<Item = Path<'a>>, gain: f32) -> Self {
        let paths: Vec<_> = paths.into_iter().collect();
        Self { stages: plan.stages.iter().map(|&stage| Partitions::new(stage, &paths, gain)).collect() }
    }
}

impl Partitions {
    fn new(Stage { size, first_tap, partitions }: Stage, paths: &[Path], gain: f32) -> Self {
        let mut pieces = Vec::new();
        for &Path { input, output, taps } in paths {
            let all = taps.get(first_tap..).unwrap_or_default().chunks(size).take(partitions);
            for (age, piece) in all.enumerate().filter(|(_, piece)| piece.iter().any(|&tap| tap != 0.0)) {
                pieces.push((Term { input, output, age }, piece));
            }
        }
        let place = |term: &Term| (term.output / 2, term.input, term.age);
        pieces.sort_by_key(|(term, _)| (place(term), term.output));
        let all_twins = pieces.chunk_by(|a, b| place(&a.0) == place(&b.0)).all(|twins| twins.len() == 2);
        let width = if all_twins && !pieces.is_empty() { 2 } else { 1 };
        pieces.sort_by_key(|(term, _)| term.output / width);
        let (fourier, mut spectra, mut scaled) = (RightAngle::new(size), spectra(size, pieces.len()), Vec::new());
        for (&(_, piece), spectrum) in pieces.iter().zip(spectra.chunks_exact_mut(bins(size))) {
            scaled.clear();
            scaled.extend(piece.iter().map(|tap| gain * tap));
            scaled.resize(size, 0.0);
            fourier.forward(&scaled, &[], spectrum);
        }
        Self { terms: pieces.iter().step_by(width).map(|piece| piece.0).collect(), width, spectra }
    }
}
