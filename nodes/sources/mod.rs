//! Where sound comes from.

pub use player::Playhead;

crate::family! {
    "Sources":
    player::Player,
    signal::Signal,
    input::Input,
}
