//! Sounds to test and teach with, made one sample at a time and the same on every run.

mod drums;
mod noise;
mod pluck;

pub use drums::Drums;
pub use noise::{Pink, White};
pub use pluck::Plucks;

/// Counts the steps of a looped pattern.
struct Metronome {
    step_frames: u64,
    frame: u64,
}

impl Metronome {
    fn new(rate: f64, step_s: f64) -> Self {
        Self { step_frames: (rate * step_s) as u64, frame: 0 }
    }

    /// The number of the step that starts at this frame, if one does.
    fn tick(&mut self) -> Option<usize> {
        let step = self.frame.is_multiple_of(self.step_frames).then(|| (self.frame / self.step_frames) as usize);
        self.frame += 1;
        step
    }
}

/// The factor for each frame that loses 60 dB in `seconds`.
fn decay(seconds: f64, rate: f64) -> f32 {
    0.001f64.powf(1.0 / (seconds * rate)) as f32
}
