//! The roots by which each pass of the [right-angle transform](super::right_angle) splits its polynomials.

use super::butterflies::{Complex, Powers};
use crate::lanes::LANES;
use std::f64::consts::{FRAC_PI_4, PI, TAU};
use std::sync::OnceLock;

pub(super) struct Twiddles {
    pub first: Powers,
    /// For each pass, and each run of vectors that it splits in four.
    pub middle: Vec<Vec<Powers>>,
    /// For each four vectors: to split them apart, if that is still to do, and then to split their lanes.
    pub last: Vec<[Powers; 2]>,
}

/// A run of vectors holds a polynomial in each half, modulo xᵐ less a root of unity. These are the two roots' angles.
type Run = [f64; 2];

impl Twiddles {
    pub fn of(block: usize) -> &'static Self {
        static BY_SIZE: [OnceLock<Twiddles>; 20] = [const { OnceLock::new() }; 20];
        BY_SIZE[block.ilog2() as usize].get_or_init(|| Self::new(block / LANES))
    }

    fn new(vectors: usize) -> Self {
        let (whole, parts) = ([FRAC_PI_4, FRAC_PI_4 + PI], first_parts(vectors));
        let (mut runs, mut middle) = (Vec::from_iter(split(whole, parts)), Vec::new());
        while runs.len() < vectors {
            middle.push(Vec::from_iter(runs.iter().map(|&run| powers([run; 4], 4))));
            runs = runs.into_iter().flat_map(|run| split(run, 4)).collect();
        }
        // Two vectors are made four by taking each twice, the second time with its next root.
        if let [a, b] = runs[..] {
            runs.extend([a, b].map(|run| run.map(|angle| angle + TAU)));
        }
        let apart = middle.pop().unwrap_or(vec![[Complex::ZERO; 3]]);
        let last = apart.into_iter().zip(runs.as_chunks().0).map(|(apart, &four)| [apart, powers(four, 4)]).collect();
        Self { first: powers([whole; 4], parts), middle, last }
    }
}

/// Every later pass splits in four, so the first takes the odd stage if there is one.
#[inline(always)]
pub(super) fn first_parts(vectors: usize) -> usize {
    if vectors.ilog2() % 2 == 1 { 2 } else { 4 }
}

fn split(run: Run, parts: usize) -> impl Iterator<Item = Run> {
    (0..parts).map(move |part| run.map(|angle| (angle + TAU * part as f64) / parts as f64))
}

/// With a run for each lane of a half.
fn powers(runs: [Run; 4], parts: usize) -> Powers {
    [1.0, 2.0, 3.0].map(|power| {
        let turns: [_; LANES] = std::array::from_fn(|lane| (power * runs[lane % 4][lane / 4] / parts as f64).sin_cos());
        Complex { re: turns.map(|(_, cos)| cos as f32), im: turns.map(|(sin, _)| sin as f32) }
    })
}
