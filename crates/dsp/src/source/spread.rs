//! Width: a source becomes four voices along an arc, each with its share of the spectrum.
//!
//! The voices are (1 ± z⁻ᵃ)(1 ± z⁻ᵇ) / 4. At every frequency their amplitudes add up to 1, and so do their powers. The
//! level therefore stays, whether a renderer adds them in phase, as it does for a narrow arc, or not.

use crate::{Buffer, DelayLine, Ramp, Vec3};

pub const VOICES: usize = 4;
/// Short enough not to be echoes, and long enough to put all voices in each critical band above the bass.
const DELAYS_S: [f64; 2] = [0.0031, 0.0073];
/// Where each voice is, as a share of the width. The first has the deepest bass, and so is near the middle.
const PLACES: [f64; VOICES] = [0.125, -0.125, -0.375, 0.375];

/// The arc goes round `centre`.
pub fn voice_position(position: Vec3, width: f64, voice: usize, centre: Vec3) -> Vec3 {
    if width == 0.0 { position } else { super::along_arc(position, PLACES[voice] * width, centre) }
}

/// Nothing is allocated after `new`.
pub struct Spreader {
    line: DelayLine,
    delays: [usize; 2],
    /// How much of the sound is shared out. The first voice has the rest.
    share: Ramp,
    /// Until the other voices have fallen silent.
    frames_left: usize,
}

impl Spreader {
    pub fn new(rate: f64, block: usize) -> Self {
        let (line, delays) = (DelayLine::new(Self::tail(rate), block), DELAYS_S.map(|delay| (delay * rate) as usize));
        Self { line, delays, share: Ramp::new((0.02 * rate) as usize), frames_left: 0 }
    }

    pub fn tail(rate: f64) -> usize {
        ((DELAYS_S[0] + DELAYS_S[1]) * rate) as usize
    }

    /// Call it for every block.
    #[inline]
    pub fn aim(&mut self, width: f64) {
        self.share.aim(f32::from(width > 0.0));
    }

    /// Voice `v` goes to the channel `source + v * sources` of `voices`, which was silent at first.
    pub fn process(&mut self, sound: &[f32], source: usize, voices: &mut Buffer) {
        let (frames, sources, [a, b]) = (sound.len(), voices.channel_count() / VOICES, self.delays);
        if self.share.is_moving() || self.share.value() > 0.0 {
            self.frames_left = a + b + 3 * frames;
        }
        self.frames_left = self.frames_left.saturating_sub(frames);
        if self.frames_left == 0 {
            return voices.channel_mut(source).copy_from_slice(sound);
        }
        self.share.scale(sound, voices.channel_mut(source));
        self.share.advance(frames);
        self.line.push(voices.channel(source));
        let [now, short, long, both] = [0, a, b, a + b].map(|back| &self.line.since(back)[..frames]);
        for (voice, [s, l]) in [[1.0, 1.0], [-1.0, 1.0], [1.0, -1.0], [-1.0, -1.0]].into_iter().enumerate() {
            for (at, sample) in voices.channel_mut(source + voice * sources).iter_mut().enumerate() {
                let rest = if voice == 0 { sound[at] - now[at] } else { 0.0 };
                *sample = rest + 0.25 * (now[at] + s * short[at] + l * long[at] + s * l * both[at]);
            }
        }
    }
}
