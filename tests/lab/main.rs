//! The lab's commands, from the command line.

mod collect;
mod files;
mod fit;
mod get;
mod listen;
#[path = "../../crates/lab/examples/simulate_fit/listener.rs"]
#[allow(dead_code, reason = "the tests use some of its models")]
mod listener;
#[cfg(target_os = "linux")]
mod live;
mod own_ears;
#[cfg(target_os = "linux")]
mod pages;
#[path = "../program/mod.rs"]
mod program;
#[cfg(all(target_os = "linux", feature = "window"))]
mod trials;

use devices::local;
use dsp::fourier::{Fourier, band_levels_db, centres};
use program::Desk;
use serde_json::Value;

fn report(desk: &Desk, line: &str) -> Value {
    let done = desk.earpatch(&Vec::from_iter(line.split(' ').chain(["--json"]))).output().unwrap();
    assert!(done.status.success(), "{line}: {}", String::from_utf8_lossy(&done.stderr));
    serde_json::from_slice(&done.stdout).unwrap()
}

fn run(desk: &Desk, line: &str, status: i32) -> String {
    desk.run(&Vec::from_iter(line.split(' ')), status)
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is no number"))
}

fn save(desk: &Desk, name: &str, channels: &[Vec<f32>]) {
    lab::files::save_wav(&local(desk.path(name)), channels, 48_000).unwrap();
}

fn levels_db(response: &[f32]) -> Vec<f64> {
    band_levels_db(&Fourier::new(16_384).powers(response), 48_000, &centres(200.0, 12_000.0, 3.0), 3.0)
}
