//! From a live recording to its responses, and how good they are.

use super::Programme;
use crate::signals::clock::{find_markers, resample};
use crate::signals::sweep::Deconvolver;
use crate::signals::{excerpt, power, power_to_db};
use dsp::level::{gain_to_db, peak};
use serde::{Deserialize, Serialize};

/// Each response starts this long before the marker's path would, for loudspeakers that are nearer than that one.
const EARLY_S: f64 = 0.03;
/// The longest round trip through the sound card and the room.
const LATEST_S: f64 = 1.5;
const FULL_SCALE: f32 = 0.999;
const LEAST_PEAK_TO_NOISE_DB: f64 = 40.0;
/// Crystals differ by less than this.
const MOST_DRIFT_PPM: f64 = 1000.0;

pub(super) struct Take {
    /// For each sweep, and then each microphone.
    pub responses: Vec<Vec<f32>>,
    pub quality: Quality,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Quality {
    pub peak_db: f64,
    pub noise_db: f64,
    pub clipped_samples: usize,
    /// That of the worst sweep, at the microphone that heard it best.
    pub peak_to_noise_db: f64,
    pub worst_output: usize,
    pub drift_ppm: f64,
    /// Frames between the markers.
    pub span: usize,
}

impl Take {
    /// With `has_loopback`, the last channel holds only the markers. Gives nothing if they cannot be found.
    pub fn of(recording: &[Vec<f32>], programme: &Programme, has_loopback: bool) -> Option<Self> {
        let (rate, [(_, opening), (_, closing)]) = (programme.rate, programme.markers[..].try_into().ok()?);
        let frames = |seconds: f64| (seconds * f64::from(rate)) as usize;
        let (microphones, wire) = recording.split_at(recording.len() - usize::from(has_loopback));
        let span = closing - opening;
        let found = (if has_loopback { wire } else { microphones }).iter().filter_map(|channel| {
            let markers = find_markers(channel, rate, opening + frames(LATEST_S), span)?;
            Some((power(&excerpt(channel, markers.first as isize, frames(0.1))), markers))
        });
        let (_, markers) = found.max_by(|a, b| a.0.total_cmp(&b.0))?;

        let (step, from) = (markers.span / span as f64, programme.sweeps[0].1 - frames(EARLY_S));
        let start = markers.first as f64 + (from - opening) as f64 * step;
        let deconvolver = Deconvolver::new(&programme.sweep, closing - from, rate);
        let deconvolve = |channel: &Vec<f32>| deconvolver.response(&resample(channel, start, step, closing - from));
        let whole: Vec<_> = microphones.iter().map(deconvolve).collect();
        let length = frames(EARLY_S) + programme.silence;
        let parts = |&(_, at): &(usize, usize)| {
            whole.iter().map(move |one| excerpt(one, (at - programme.sweeps[0].1) as isize, length))
        };
        let responses: Vec<_> = programme.sweeps.iter().flat_map(parts).collect();

        let margin = |one: &Vec<f32>| {
            gain_to_db(peak(one).max(1e-15).into()) - power_to_db(power(&one[length * 8 / 10..length * 9 / 10]))
        };
        let margins = responses.chunks(microphones.len()).map(|heard| heard.iter().map(margin).fold(0.0, f64::max));
        let (worst, &(worst_output, _)) = margins.zip(&programme.sweeps).min_by(|a, b| a.0.total_cmp(&b.0))?;
        let before =
            |channel: &Vec<f32>| power(&excerpt(channel, markers.first as isize - frames(0.25) as isize, frames(0.2)));
        let quality = Quality {
            peak_db: gain_to_db(microphones.iter().map(|channel| peak(channel)).fold(1e-15, f32::max).into()),
            noise_db: power_to_db(microphones.iter().map(before).fold(0.0, f64::max)),
            clipped_samples: microphones.iter().flatten().filter(|sample| sample.abs() >= FULL_SCALE).count(),
            peak_to_noise_db: worst,
            worst_output,
            drift_ppm: 1e6 * (step - 1.0),
            span,
        };
        Some(Self { responses, quality })
    }
}

impl Quality {
    /// Why it should be taken again. A drift that differs from the level check's is a gap in the sound.
    pub fn fault(&self, usual_drift_ppm: f64) -> Option<String> {
        let slip_ppm = (self.drift_ppm - usual_drift_ppm).abs();
        match () {
            () if self.clipped_samples > 0 => Some("it clipped".into()),
            () if self.drift_ppm.abs() > MOST_DRIFT_PPM || (slip_ppm - 20.0) * 1e-6 * self.span as f64 > 8.0 => {
                Some("the sound card lost samples, which a larger --buffer may cure".into())
            }
            () if self.peak_to_noise_db < LEAST_PEAK_TO_NOISE_DB => {
                Some(format!("output {} is barely above the noise", self.worst_output + 1))
            }
            () => None,
        }
    }
}

impl std::fmt::Display for Quality {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        let Self { peak_db, noise_db, clipped_samples, peak_to_noise_db, drift_ppm, .. } = self;
        write!(f, "peak {peak_db:.1} dBFS, {clipped_samples} samples clipped, noise {noise_db:.0} dBFS, ")?;
        write!(f, "response {peak_to_noise_db:.0} dB above its noise, drift {drift_ppm:+.1} ppm")
    }
}
