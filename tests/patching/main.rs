//! Patching with no compiler: subpatches, control nodes, scripts, paths, OSC and batches.

#[path = "../program/mod.rs"]
mod program;
#[path = "../rig/mod.rs"]
mod rig;

mod batches;
mod blocks;
mod control;
mod examples;
mod lessons;
#[cfg(target_os = "linux")]
mod live;
#[cfg(target_os = "linux")]
mod osc;
mod paths;
mod scopes;
mod scripts;
mod subpatches;
mod typing;

/// At 48 kHz, a second is 375 blocks.
const BLOCK_S: f64 = 128.0 / 48_000.0;

#[track_caller]
fn assert_near(found: f64, wanted: f64, tolerance: f64) {
    assert!((found - wanted).abs() <= tolerance, "{found}, not {wanted}");
}

/// A response's gain at one frequency, from the definition of the Fourier transform.
fn gain_db(response: &[f32], hz: f64) -> f64 {
    let phases =
        || response.iter().zip(0..).map(|(&x, n)| (f64::from(x), std::f64::consts::TAU * hz * f64::from(n) / 48_000.0));
    let [real, imaginary] = [f64::cos, f64::sin].map(|wave| phases().map(|(x, phase)| x * wave(phase)).sum::<f64>());
    20.0 * real.hypot(imaginary).log10()
}
