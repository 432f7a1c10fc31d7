//! Sound fields: into them, turning them, and out to ears.

mod binaural;
mod convert;
mod encode;
pub(crate) mod entry;
mod mic_array;
pub(crate) mod order;
mod panorama;
mod rotate;

crate::family! {
    "Ambisonics":
    encode::AmbiEncode,
    convert::AmbiConvert,
    mic_array::MicArray,
    rotate::AmbiRotate,
    binaural::AmbiBinaural,
    panorama::Panorama,
}
