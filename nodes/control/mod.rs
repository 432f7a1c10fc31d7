//! Numbers and bangs, and the things on the canvas that give them.

mod bang;
mod change;
mod comment;
mod cues;
mod key;
mod lfo;
mod metro;
mod midi_in;
mod midi_map;
mod number;
mod pack_pose;
mod pack_position;
mod ramp;
mod random;
mod scale;
mod speed_limit;
mod toggle;
mod unpack_pose;
mod unpack_position;

use node::{Fault, Setup, Shape, Signal};

crate::family! {
    "Control":
    number::Number,
    toggle::Toggle,
    bang::Bang,
    key::Key,
    midi_in::MidiIn,
    midi_map::MidiMap,
    cues::Cues,
    metro::Metro,
    ramp::Ramp,
    lfo::Lfo,
    random::Random,
    scale::Scale,
    speed_limit::SpeedLimit,
    change::Change,
    pack_position::PackPosition,
    unpack_position::UnpackPosition,
    pack_pose::PackPose,
    unpack_pose::UnpackPose,
    comment::Comment,
}

/// Room for what an inlet of any type but audio carries.
pub(crate) fn control_signal(setup: &mut Setup, inlet: &str) -> Result<Signal, Fault> {
    if setup.is_wired(inlet) && matches!(setup.shape(inlet), Shape::Audio(_)) {
        return Err(Fault::new(inlet, "this node takes anything but sound").fix("a `Meter` turns sound into a number"));
    }
    Ok(Signal::neutral(setup.shape(inlet), setup.block()))
}

/// The same numbers for the same name and seed, on any machine.
pub(crate) fn seeded(name: &str, seed: usize) -> fastrand::Rng {
    let stir = |sum: u64, byte: u8| fastrand::Rng::with_seed(sum ^ u64::from(byte)).u64(..);
    fastrand::Rng::with_seed(name.bytes().fold(seed as u64 * 256, stir))
}
