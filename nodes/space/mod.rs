//! Where sources are, and what their distance does.

mod distance_gain;
mod orbit;
mod rototranslate;

crate::family! {
    "Space":
    orbit::Orbit,
    rototranslate::Rototranslate,
    distance_gain::DistanceGain,
}
