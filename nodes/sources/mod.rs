//! Where sound comes from.

mod deck;
mod input;
mod playback;
mod player;
mod prefetch;
mod signal;
mod source;

crate::family! {
    "Sources":
    source::Source,
    player::Player,
    signal::Signal,
    input::Input,
}
