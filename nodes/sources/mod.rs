//! Where sound comes from.

mod input;
mod player;
mod signal;

crate::family! {
    "Sources":
    player::Player,
    signal::Signal,
    input::Input,
}
