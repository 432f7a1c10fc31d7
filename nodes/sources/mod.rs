//! Where sound comes from.

mod input;
mod player;
mod signal;

pub use player::Playhead;

crate::family! {
    "Sources":
    player::Player,
    signal::Signal,
    input::Input,
}
