//! Where sources are, and what their distance does.

mod distance_gain;
mod orbit;
mod path;
mod rototranslate;

crate::family! {
    "Space":
    orbit::Orbit,
    path::Path,
    rototranslate::Rototranslate,
    distance_gain::DistanceGain,
}
