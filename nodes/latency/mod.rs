//! Nodes that measure how late this machine's camera and sound are.

mod camera_latency;
mod sound_latency;

use dsp::latency::Estimate;

crate::family! {
    "Latency":
    camera_latency::CameraLatency,
    sound_latency::SoundLatency,
}

/// `tries` is such as "8 chirps".
fn in_words(Estimate { mean, standard_error, count }: Estimate, tries: String) -> String {
    format!("{:.1} ± {:.1} ms, from {count} of {tries}", 1e3 * mean, 1e3 * standard_error)
}
