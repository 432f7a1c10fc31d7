//! A number on its way to a new value. It is a [`dsp::Ramp`] in double precision, in a form that modules can read.

use bytemuck::{Pod, Zeroable};

pub const GLIDE_S: f64 = 0.01;

/// At least a block, or a value that moves would stop before the next one came.
pub fn frames_to_glide(rate: f64, block: usize) -> f64 {
    (GLIDE_S * rate).round().max(block as f64)
}

#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Glide {
    pub target: f64,
    step: f64,
    frames_left: f64,
}

impl Glide {
    /// Over no frames, it jumps.
    pub fn aim(&mut self, target: f64, frames: f64) {
        if target != self.target || frames == 0.0 {
            *self = Self { target, step: (target - self.after(0)) / frames.max(1.0), frames_left: frames };
        }
    }

    pub fn after(&self, frames: usize) -> f64 {
        self.target - self.step * (self.frames_left - frames as f64).max(0.0)
    }

    pub fn is_moving(&self) -> bool {
        self.frames_left > 0.0
    }

    pub fn advance(&mut self, frames: usize) {
        self.frames_left = (self.frames_left - frames as f64).max(0.0);
    }
}
