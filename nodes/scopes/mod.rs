//! Boxes that are pictures of a sound.

mod energy_map;
mod feed;
mod interaural;
mod scope;
mod spectrogram;
mod spectrum;

crate::family! {
    "Scopes":
    scope::Scope,
    spectrum::Spectrum,
    spectrogram::Spectrogram,
    interaural::Interaural,
    energy_map::EnergyMap,
}
