//! The sound that a source sends straight to a listener.

use super::{Pattern, Placing};
use crate::geometry::direction_of;
use crate::room::{BANDS, Splitter};
use crate::{Pose, Ramp, Vec3};
use std::sync::Arc;

/// Nothing is allocated after `new`.
pub struct Radiator {
    /// With no pattern, only the first is used.
    gains: [Ramp; BANDS],
    measured: Option<Box<(Arc<Pattern>, Splitter)>>,
    aimed: Option<(Placing, Vec3)>,
}

impl Radiator {
    pub fn new(pattern: Option<Arc<Pattern>>, rate: f64) -> Self {
        let measured = pattern.map(|pattern| Box::new((pattern, Splitter::new(rate))));
        Self { gains: [Ramp::new((0.01 * rate) as usize); BANDS], measured, aimed: None }
    }

    /// Says whether the sound now has to be [processed](Self::process).
    #[inline]
    pub fn aim(&mut self, source: &Placing, listener: Vec3) -> bool {
        if source.directivity == 0.0 && self.measured.is_none() {
            self.gains[0].aim(1.0);
            self.aimed = None;
            return self.gains[0].is_moving();
        }
        if self.aimed.replace((*source, listener)) != Some((*source, listener)) {
            let toward = direction_of(Pose::new(source.position, source.orientation()).to_head(listener));
            let gains =
                self.measured.as_ref().map_or([source.gain_toward(toward); BANDS], |by| by.0.gains_toward(toward));
            self.gains.iter_mut().zip(gains).for_each(|(ramp, gain)| ramp.aim(gain as f32));
        }
        true
    }

    pub fn process(&mut self, sound: &[f32], heard: &mut [f32]) {
        if let Some((_, splitter)) = self.measured.as_deref_mut() {
            for (frame, (heard, &sample)) in heard.iter_mut().zip(sound).enumerate() {
                let bands = splitter.split([sample.into(); BANDS]).into_iter().zip(&self.gains);
                *heard = bands.map(|(band, gain)| band as f32 * gain.after(frame + 1)).sum();
            }
        } else {
            self.gains[0].scale(sound, heard);
        }
        self.gains.iter_mut().for_each(|gain| gain.advance(sound.len()));
    }
}
