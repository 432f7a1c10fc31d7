//! How `Compressor` and `Envelope` take a wire's level.

use dsp::dynamics::{Detector, Link, kept_per_frame};
use node::*;

choice! {
    Detection {
        /// The peaks: a full-scale sine reads 0 dB.
        Peak,
        /// The root of the mean square over `average_ms`: a full-scale sine reads -3 dB.
        Rms,
    }
}

impl Detection {
    /// What [`Detector::measure`] takes.
    pub(super) fn kept(self, average_ms: f64, rate: f64) -> f64 {
        if self == Self::Rms { kept_per_frame(average_ms, rate) } else { 0.0 }
    }
}

/// One level for all of a wire's channels.
pub(super) fn linked(format: &Format) -> Detector {
    let link = if matches!(format, Format::Ambisonic { .. }) { Link::Field } else { Link::Loudest };
    Detector::new(link, format.channels())
}
