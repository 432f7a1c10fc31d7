//! The time that sound takes to arrive, and so the Doppler effect.

use super::SPEED_OF_SOUND;
use super::fraction::Kernels;
use crate::DelayLine;
use crate::Vec3;
use crate::sinc::dot;

/// Each of two lags that smooth the steps of a tracker or a mouse.
const SMOOTHING_S: f64 = 0.01;
/// In samples a sample. A leap becomes a glide, with the pitch no more than halved.
const FASTEST_CHANGE: f64 = 0.5;

/// Delays each source by the distance from where it was to where the listener is. Nothing is allocated after `new`.
pub struct Propagator {
    kernels: Kernels,
    sources: Vec<Source>,
    rate: f64,
    longest: f64,
}

#[derive(Clone)]
struct Source {
    line: DelayLine,
    /// A ring of its places, one for each block.
    trail: Vec<Vec3>,
    newest: usize,
    /// The true delay, and that after one lag and after both. `None` before the first block.
    delays: Option<[f64; 3]>,
}

impl Propagator {
    /// Beyond `farthest`, the delay grows no more.
    pub fn new(sources: usize, farthest: f64, rate: f64, block: usize) -> Self {
        let longest = farthest / SPEED_OF_SOUND * rate;
        let trail = vec![Vec3::ZERO; longest as usize / block + 2];
        let source = Source { line: DelayLine::new(longest as usize, block), trail, newest: 0, delays: None };
        Self { kernels: Kernels::new(), sources: vec![source; sources], rate, longest }
    }

    /// Delays one block of one source.
    pub fn process(&mut self, source: usize, sound: &[f32], [position, listener]: [Vec3; 2], late: &mut [f32]) {
        let source = &mut self.sources[source];
        source.line.push(sound);
        if source.delays.is_none() {
            source.trail.fill(position);
        }
        source.newest = (source.newest + 1) % source.trail.len();
        source.trail[source.newest] = position;

        // The sound that arrives now left at the moment whose distance takes as long as has passed since.
        let (block, frames_per_metre) = (sound.len() as f64, self.rate / SPEED_OF_SOUND);
        let (mut shorter, mut longer) = (0.0, self.longest);
        while longer - shorter > 1e-5 {
            let middle = (shorter + longer) / 2.0;
            let has_arrived = source.place(middle / block).distance(listener) * frames_per_metre < middle;
            *(if has_arrived { &mut longer } else { &mut shorter }) = middle;
        }

        let [before, mut once, mut twice] = source.delays.unwrap_or([shorter; 3]);
        let lag = 1.0 / (SMOOTHING_S * self.rate);
        for (frame, sample) in late.iter_mut().enumerate() {
            let delay = before + (shorter - before) * (frame + 1) as f64 / block;
            once += (lag * (delay - once)).clamp(-FASTEST_CHANGE, FASTEST_CHANGE);
            twice += lag * (once - twice);
            let (back, kernel) = self.kernels.at(twice);
            *sample = dot(&kernel, &source.line.since(back)[frame..][..kernel.len()]);
        }
        source.delays = Some([shorter, once, twice]);
    }

    /// Exchanges what is on its way from one of these sources with one of another's.
    pub fn exchange(&mut self, other: &mut Self, [own, others]: [usize; 2]) {
        if self.longest == other.longest {
            std::mem::swap(&mut self.sources[own], &mut other.sources[others]);
        }
    }

    pub fn clear(&mut self) {
        for source in &mut self.sources {
            source.line.clear();
            source.delays = None;
        }
    }
}

impl Source {
    fn place(&self, blocks_ago: f64) -> Vec3 {
        let at = |age: usize| self.trail[(self.newest + self.trail.len() - age) % self.trail.len()];
        at(blocks_ago as usize).lerp(at(blocks_ago as usize + 1), blocks_ago.fract())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The pitch at which 1 kHz is heard, once the start has passed.
    fn pitch(places: impl Fn(f64) -> [Vec3; 2]) -> f64 {
        let (mut propagator, mut heard) = (Propagator::new(1, 200.0, 48000.0, 128), vec![0.0; 96000]);
        for (index, late) in heard.chunks_mut(128).enumerate() {
            let tone = |frame| ((128 * index + frame) as f64 * std::f64::consts::TAU / 48.0).sin() as f32;
            propagator.process(0, &std::array::from_fn::<_, 128, _>(tone), places(index as f64 / 375.0), late);
        }
        heard[48000..].windows(2).filter(|pair| pair[0] < 0.0 && pair[1] >= 0.0).count() as f64
    }

    #[test]
    fn a_moving_source_and_a_moving_listener_each_have_their_own_doppler_shift() {
        let nearing = |time: f64| Vec3::X * (150.0 - 0.2 * SPEED_OF_SOUND * time);
        assert!((pitch(|time| [nearing(time), Vec3::ZERO]) - 1000.0 / 0.8).abs() <= 1.0);
        assert!((pitch(|time| [Vec3::ZERO, nearing(time)]) - 1000.0 * 1.2).abs() <= 1.0);
    }
}
