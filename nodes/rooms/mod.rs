//! Measured and simulated rooms, and what distance does to sound.

mod air_absorption;
mod brir;
mod convolve;
mod propagation;
mod room;

use dsp::room::long::Pace;
use node::{Mode, Setup};

crate::family! {
    "Rooms":
    convolve::Convolve,
    brir::Brir,
    room::Room,
    air_absorption::AirAbsorption,
    propagation::Propagation,
}

pub(crate) fn pace(setup: &Setup) -> Pace {
    if setup.mode() == Mode::Live { Pace::RealTime { rate: setup.rate() } } else { Pace::AtOnce }
}
