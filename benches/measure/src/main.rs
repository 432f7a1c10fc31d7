//! The parts of the benchmark that run inside one process. `benches/run.py` calls this, and reads the JSON that it prints.

mod code;
#[cfg(feature = "camera")]
mod face;
mod kernels;
mod machine;
mod patch;
mod peer;

use cpu_time::ProcessTime;
use dsp::vectors::{self, Limit};
use serde_json::{Value, json};
use std::path::Path;

const RATE: usize = 48_000;
/// The frames that are timed at a stretch: a multiple of every partition. `benches/peers.cpp` has the same.
const STRETCH: usize = 1 << 17;

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let words: Vec<&str> = arguments.iter().map(String::as_str).collect();
    let number = |word: &str| word.parse::<usize>().expect("a whole number");
    vectors::limit(match words.first() {
        Some(&"plain") => Limit::Plain,
        Some(&"no-avx512") => Limit::NoAvx512,
        _ => Limit::Widest,
    });
    let report = match words.get(1..).unwrap_or_default() {
        ["patch", file, block] => patch::cost(Path::new(file), number(block)),
        ["callbacks", file, block] => patch::callbacks(Path::new(file), number(block)),
        ["fft-convolver", inputs, block, tail] => peer::cost(number(inputs), number(block), number(tail)),
        #[cfg(feature = "camera")]
        ["face", frames] => face::cost(Path::new(frames)),
        ["biquads"] => code::biquads(),
        ["kernels"] => kernels::all(),
        ["path"] => json!(vectors::name()),
        _ => return eprintln!("run scripts/bench"),
    };
    println!("{report}");
}

/// Writes the first stretch to `heard.f32`, and times three more. `next` makes a block, and adds it to any list it is given.
fn share_of_a_core(block: usize, mut next: impl FnMut(Option<&mut Vec<f32>>)) -> Value {
    let mut heard = Vec::new();
    (0..STRETCH / block).for_each(|_| next(Some(&mut heard)));
    std::fs::write("heard.f32", Vec::from_iter(heard.into_iter().flat_map(f32::to_le_bytes))).expect("it can write");
    json!(least_seconds(3, || (0..STRETCH / block).for_each(|_| next(None))) * RATE as f64 / STRETCH as f64)
}

/// CPU time of all threads. Other programs can only add to it, so the least is the truest.
fn least_seconds(tries: usize, mut work: impl FnMut()) -> f64 {
    let once = |_| {
        let start = ProcessTime::now();
        work();
        start.elapsed().as_secs_f64()
    };
    (0..tries).map(once).fold(f64::MAX, f64::min)
}
