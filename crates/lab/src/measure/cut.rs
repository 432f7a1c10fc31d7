//! Cuts the linear responses out of what a deconvolution gives.

use crate::signals::acoustics::noise_floor;
use crate::signals::{excerpt, fade, peak_at, power_to_db, sweep};
use dsp::level::peak;

/// What is kept before the sound when the silence is trimmed.
const LEAD_S: f64 = 0.001;
/// What is kept of the ringing before the sound otherwise.
const RINGING_S: f64 = 0.02;
/// A channel this far below the loudest has no say in when the sound arrives.
const FAINT: f32 = 0.03;

/// One window for all responses, so that the time between them is kept.
pub struct Cut {
    /// The first frame of the earliest sound.
    pub arrival: usize,
    /// The latest of the peaks.
    pub peak: usize,
    /// Where the last response sinks into its noise.
    pub end: usize,
    /// That of the loudest response.
    pub peak_to_noise_db: f64,
    ringing: usize,
    lead: usize,
}

impl Cut {
    pub fn find(responses: &[Vec<f32>], rate: u32, sweep_frames: usize) -> Self {
        let frames = |seconds: f64| (seconds * f64::from(rate)) as usize;
        // A sweep of ten octaves has its second harmonic a tenth of its length ahead.
        let (reach, top) =
            (frames(0.1).min(sweep_frames / 20), responses.iter().map(|one| peak(one)).fold(0.0, f32::max));
        let loud = || responses.iter().filter(|response| peak(response) >= FAINT * top);
        let arrival = loud().map(|response| sweep::arrival(response, reach).max(0.0) as usize).min().unwrap_or(0);
        let floors = || loud().map(|response| noise_floor(&response[arrival..], rate));
        Self {
            arrival,
            peak: loud().map(|response| peak_at(response)).max().unwrap_or(0),
            end: arrival + floors().map(|floor| floor.1).max().unwrap_or(0).max(frames(0.05)),
            peak_to_noise_db: power_to_db(f64::from(top).powi(2))
                - power_to_db(floors().map(|floor| floor.0).fold(0.0, f64::max)),
            ringing: frames(RINGING_S).min(reach / 2),
            lead: frames(LEAD_S),
        }
    }

    pub fn start(&self, trim: bool) -> usize {
        if trim { self.arrival.saturating_sub(self.lead) } else { 0 }
    }

    /// Silences what comes before the sound, which is the distortion, and fades out the end.
    pub fn apply(&self, response: &[f32], taps: Option<usize>, trim: bool) -> Vec<f32> {
        let start = self.start(trim);
        let mut kept = excerpt(response, start as isize, taps.unwrap_or(self.end.max(self.peak + 1) - start));
        let (lead, length) = (if trim { self.lead } else { self.ringing }, kept.len());
        let silent = (self.arrival - start).saturating_sub(lead).min(length);
        let rise = (self.arrival - start - silent).saturating_sub(lead / 2);
        kept[..silent].fill(0.0);
        fade(&mut kept[silent..], rise, (start + length).saturating_sub(self.peak) / 8);
        kept
    }
}
