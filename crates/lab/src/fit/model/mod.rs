//! The mathematics of fitting a head to a listener. None of it is for the audio thread.

pub mod bands;
mod belief;
mod components;
mod crowd;
mod ears;
pub mod grid;
mod hearing;
mod likeness;
mod size;

pub use belief::{Belief, Candidate};
pub use components::Components;
pub use ears::{Ears, Voicing};
pub use size::{HeadSize, tape_radius};

/// The rate of everything that is fitted.
pub const RATE: u32 = 48_000;

#[inline(always)]
fn add_scaled(sum: &mut [f32], more: &[f32], gain: f32) {
    sum.iter_mut().zip(more).for_each(|(sum, more)| *sum += gain * more);
}
