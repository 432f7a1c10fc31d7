//! Moving sources to a sound field.

use super::{Harmonics, channel_count};
use crate::geometry::direction_of;
use crate::{Buffer, Mixer, Vec3};

/// A source starts where it is first placed, and glides to each later place and gain. Nothing is allocated after `new`.
pub struct Encoder {
    harmonics: Harmonics,
    mixer: Mixer,
    placed: Vec<Option<(Vec3, f64)>>,
}

impl Encoder {
    pub fn new(order: usize, sources: usize, rate: f64, block: usize) -> Self {
        let mixer = Mixer::new(sources, channel_count(order), rate, block);
        Self { harmonics: Harmonics::new(order), mixer, placed: vec![None; sources] }
    }

    /// Adds one block of one source to `field`. Only the direction of `position` counts.
    pub fn add(&mut self, source: usize, sound: &[f32], position: Vec3, gain: f64, field: &mut Buffer) {
        if self.placed[source].replace((position, gain)) != Some((position, gain)) {
            self.mixer.aim(source, self.harmonics.at(direction_of(position)).iter().map(|value| value * gain));
        }
        self.mixer.add(source, sound, field);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::direction;
    use crate::testing::assert_close;

    #[test]
    fn a_circling_source_moves_with_every_sample() {
        let (mut encoder, mut field, mut heard) = (Encoder::new(3, 1, 48000.0, 128), Buffer::new(16, 128), Vec::new());
        let azimuth = |frame: usize| 90.0 * frame as f64 / 48000.0;
        for block in 0..100 {
            field.silence();
            encoder.add(0, &[1.0; 128], 2.0 * direction(azimuth(128 * block), 0.0), 0.5, &mut field);
            heard.extend(field.channel(15));
        }
        // A place is reached at the last frame of its block.
        let exact =
            |frame: usize| 0.5 * 0.625f64.sqrt() * (3.0 * azimuth(frame.saturating_sub(127))).to_radians().cos();
        assert_close(&heard, &(0..12800).map(|frame| exact(frame) as f32).collect::<Vec<_>>(), -90.0);
    }
}
