//! Where sources are, and what their distance does.

crate::family! {
    "Space":
    orbit::Orbit,
    rototranslate::Rototranslate,
    distance_gain::DistanceGain,
}
