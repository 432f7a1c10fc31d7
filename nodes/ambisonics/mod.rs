//! Sound fields: into them, turning and shaping them, and out to ears.

mod beam;
mod binaural;
mod convert;
mod encode;
pub(crate) mod entry;
mod loudness;
mod mic_array;
mod mirror;
pub(crate) mod order;
mod panorama;
mod rotate;

crate::family! {
    "Ambisonics":
    encode::AmbiEncode,
    convert::AmbiConvert,
    mic_array::MicArray,
    rotate::AmbiRotate,
    mirror::AmbiMirror,
    loudness::AmbiLoudness,
    beam::AmbiBeam,
    binaural::AmbiBinaural,
    panorama::Panorama,
}
