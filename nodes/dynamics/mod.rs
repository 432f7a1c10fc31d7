//! Following, measuring and compressing a sound's level.

mod compressor;
mod detection;
mod envelope;
mod loudness;

crate::family! {
    "Dynamics":
    compressor::Compressor,
    envelope::Envelope,
    loudness::Loudness,
}
