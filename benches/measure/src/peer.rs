//! The crate fft-convolver, from some inputs to two ears.

use crate::share_of_a_core;
use fft_convolver::{FFTConvolver, TwoStageFFTConvolver};
use serde_json::Value;

type Filter = Box<dyn FnMut(&[f32], &mut [f32])>;

fn floats(file: &str) -> Vec<f32> {
    let bytes = std::fs::read(file).expect("the benchmark wrote it");
    bytes.as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes)).collect()
}

/// With a `tail` of 0, every partition is one block long.
pub fn cost(inputs: usize, block: usize, tail: usize) -> Value {
    let (signals, responses) = (floats("in.f32"), floats("filters.f32"));
    let filter = |response: &[f32]| -> Filter {
        if tail == 0 {
            let mut convolver = FFTConvolver::default();
            convolver.init(block, response).expect("the sizes are allowed");
            Box::new(move |input, output| convolver.process(input, output).expect("the lengths match"))
        } else {
            let mut convolver = TwoStageFFTConvolver::default();
            convolver.init(block, tail, response).expect("the sizes are allowed");
            Box::new(move |input, output| convolver.process(input, output).expect("the lengths match"))
        }
    };
    let mut filters: Vec<_> = responses.chunks(responses.len() / inputs / 2).map(filter).collect();
    let (frames, mut at, mut part) = (signals.len() / inputs, 0, vec![0.0; block]);
    let mut ears = [part.clone(), part.clone()];
    share_of_a_core(block, |heard| {
        ears.iter_mut().for_each(|ear| ear.fill(0.0));
        for (path, filter) in filters.iter_mut().enumerate() {
            filter(&signals[path / 2 * frames + at..][..block], &mut part);
            ears[path % 2].iter_mut().zip(&part).for_each(|(sum, sample)| *sum += sample);
        }
        at = (at + block) % frames;
        heard.into_iter().for_each(|heard| heard.extend((0..2 * block).map(|at| ears[at % 2][at / 2])));
    })
}
