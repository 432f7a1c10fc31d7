//! The directions that are measured when a subject has none of its own.

use dsp::Vec3;
use dsp::geometry::direction;

/// Rings round the head, in degrees. With no elevations or no step, the usual ones are taken.
pub fn rings(elevations: &[f64], step: Option<f64>) -> Vec<Vec3> {
    let elevations = if elevations.is_empty() { &[-30.0, 0.0, 30.0, 60.0] } else { elevations };
    let azimuths = || (0..).map(|index| f64::from(index) * step.unwrap_or(5.0)).take_while(|&at| at < 360.0);
    elevations.iter().flat_map(|&elevation| azimuths().map(move |azimuth| direction(azimuth, elevation))).collect()
}
