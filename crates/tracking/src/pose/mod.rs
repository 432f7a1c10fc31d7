//! What is done to poses after a tracker has given them. Only [`Calibration`]'s errors allocate.

mod calibration;
mod fusion;
mod glide;
mod handover;
mod steady;

pub use calibration::{Calibration, mirror};
use dsp::{Quat, Vec3};
pub use fusion::Fusion;
pub use glide::Glide;
pub use handover::Handover;
pub use steady::{Steadier, Steadiness};

/// The shortest turn, in room axes, as an axis whose length is the angle in radians.
fn turn_between(from: Quat, to: Quat) -> Vec3 {
    let turn = to * from.conjugate();
    if turn.w < 0.0 { -turn } else { turn }.to_scaled_axis()
}

#[cfg(test)]
mod tests;
