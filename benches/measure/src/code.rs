//! What `Code` is measured against.

use crate::{RATE, share_of_a_core};
use serde_json::Value;
use std::hint::black_box;

const CHANNELS: usize = 16;
const BLOCK: usize = 128;

/// The code of `benches/compiled.py`, as one would write it in Rust.
pub fn biquads() -> Value {
    let input = std::fs::read("in.f32").expect("there is an input");
    let input = Vec::from_iter(input.as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes)));
    let coefficients: [[f64; 5]; 8] = black_box(std::array::from_fn(|band| {
        let w = std::f64::consts::TAU * 100.0 * 2_f64.powi(band as i32) / RATE as f64;
        let (a, k) = (1.4, w.sin() / 4.0);
        [1.0 + k * a, -2.0 * w.cos(), 1.0 - k * a, -2.0 * w.cos(), 1.0 - k / a].map(|part| part / (1.0 + k / a))
    }));
    let (mut states, mut output) = ([[[0.0; 2]; 8]; CHANNELS], [[0.0_f32; BLOCK]; CHANNELS]);
    let mut starts = (0..input.len() / CHANNELS).step_by(BLOCK).cycle();
    share_of_a_core(BLOCK, |heard| {
        let start = starts.next().expect("the input is not empty");
        for ((input, output), states) in input.chunks(input.len() / CHANNELS).zip(&mut output).zip(&mut states) {
            for (&input, output) in input[start..].iter().zip(output) {
                let filtered =
                    coefficients.iter().zip(&mut *states).fold(input.into(), |x: f64, ([b0, b1, b2, a1, a2], z)| {
                        let y = b0 * x + z[0];
                        *z = [b1 * x - a1 * y + z[1], b2 * x - a2 * y];
                        y
                    });
                *output = (0.25 * (4.0 * filtered).tanh()) as f32;
            }
        }
        let output = black_box(&output);
        heard
            .into_iter()
            .for_each(|heard| heard.extend((0..BLOCK).flat_map(|frame| output.map(|channel| channel[frame]))));
    })
}
