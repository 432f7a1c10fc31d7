//! The gains with which one program gives way to the next.

use dsp::Buffer;
use dsp::level::ease;

/// New nodes are fed, unheard, for this long first, so that short filters are full when the crossfade starts.
const WARM_UP_S: f64 = 0.015;
/// Their feed rises over the first part of that time.
const RISE_S: f64 = 0.010;
const CROSSFADE_S: f64 = 0.025;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Fade {
    WarmUp,
    In,
    Out,
    None,
}

pub(crate) struct Fader {
    /// This block's gains, in the order of [`Fade`].
    gains: Buffer,
    rate: f64,
    frame: usize,
}

impl Fader {
    pub fn new(rate: f64, frames: usize) -> Self {
        Self { gains: Buffer::new(3, frames), rate, frame: 0 }
    }

    pub fn restart(&mut self) {
        self.frame = 0;
    }

    pub fn is_over(&self) -> bool {
        self.frame as f64 / self.rate >= WARM_UP_S + CROSSFADE_S
    }

    /// Works out the next block's gains, unless the fade is over.
    pub fn advance(&mut self) -> bool {
        if self.is_over() {
            return false;
        }
        for offset in 0..self.gains.frames() {
            let time = (self.frame + offset) as f64 / self.rate;
            let arriving = ease((time - WARM_UP_S) / CROSSFADE_S);
            // In and out add up to 1, since the two sounds are mostly alike.
            let gains = [ease(time / RISE_S), arriving, 1.0 - arriving];
            self.gains.channels_mut().zip(gains).for_each(|(curve, gain)| curve[offset] = gain as f32);
        }
        self.frame += self.gains.frames();
        true
    }

    #[inline]
    pub fn add(&self, fade: Fade, sound: &[f32], sum: &mut [f32]) {
        let pairs = sum.iter_mut().zip(sound);
        match fade {
            Fade::None => pairs.for_each(|(sum, x)| *sum += x),
            _ => pairs.zip(self.gains.channel(fade as usize)).for_each(|((sum, x), gain)| *sum += x * gain),
        }
    }
}
