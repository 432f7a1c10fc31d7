//! Moving sources to two ears.

use super::blend::Blender;
use super::cues::CueShaper;
use super::head::Recipe;
use super::{Cues, Head, Interpolation, NearField};
use crate::convolve::{Convolver, Turn};
use crate::geometry::direction_of;
use crate::{Buffer, Vec3};
use std::sync::Arc;

/// So many sources may always start a blend in one block. More take turns, which evens out the load.
const BLENDS_AT_ONCE: usize = 8;
/// A change of the cues takes at least this long, however short the crossfades are.
const CUE_FADE_S: f64 = 0.01;

/// All of these may change from one block to the next.
#[derive(Clone, Copy, Debug)]
pub struct Settings {
    /// Which of the heads to listen through.
    pub head: usize,
    pub interpolation: Interpolation,
    /// The length of a crossfade. `Smooth` rounds it up to whole blocks, so that a moving source's fades join up.
    pub fade_frames: usize,
    /// The least time from one change of a source's direction to the next.
    pub hold_frames: usize,
}

/// Has no latency, and allocates nothing after `new`.
pub struct Renderer {
    heads: Vec<Arc<Head>>,
    /// If there is one, it takes the place of `heads`.
    near_field: Option<NearField>,
    blender: Blender,
    convolver: Convolver,
    sources: Vec<Source>,
    frame: u64,
    cue_state: Option<Box<CueState>>,
}

struct CueState {
    shaper: CueShaper,
    rate: u32,
    wanted: Cues,
    now: Cues,
    /// For each source, those of its filters and those that it may still be fading from.
    of_sources: Vec<[Cues; 2]>,
    /// Cues that are not natural need longer filters, which cost more. While there are such: the frame from which
    /// they can be used.
    long_from: Option<u64>,
}

#[derive(Clone, Default)]
struct Source {
    /// The head, the method and the position that were last looked up.
    asked: Option<(usize, Interpolation, Vec3)>,
    playing: Option<(usize, Recipe)>,
    place: usize,
    near_places: [[usize; 2]; 2],
    changed_at: u64,
}

impl Renderer {
    /// Takes at least one head, all at one rate.
    pub fn new(heads: Vec<Arc<Head>>, sources: usize, block: usize) -> Self {
        let taps = heads.iter().map(|head| head.set().taps()).max().expect("a renderer needs a head");
        let blender = Blender::new(taps, heads[0].set().rate());
        Self { heads, ..Self::bare(blender, taps, sources, block) }
    }

    /// A renderer in which distance counts too.
    pub fn near(near_field: NearField, sources: usize, block: usize) -> Self {
        let (taps, rate) = (near_field.taps(), near_field.rate());
        Self { near_field: Some(near_field), ..Self::bare(Blender::new(taps, rate), taps, sources, block) }
    }

    fn bare(blender: Blender, taps: usize, sources: usize, block: usize) -> Self {
        let (convolver, sources) = (Convolver::new(sources, 2, taps, block), vec![Source::default(); sources]);
        Self { heads: Vec::new(), near_field: None, blender, convolver, sources, frame: 0, cue_state: None }
    }

    /// Makes it ready for [`set_cues`](Self::set_cues).
    pub fn with_cues(mut self) -> Self {
        let rate = self.near_field.as_ref().map_or_else(|| self.heads[0].set().rate(), NearField::rate);
        let taps = self.convolver.taps() + Cues::room(rate);
        self.convolver.add_length(taps);
        let (shaper, of_sources) = (CueShaper::new(taps, rate), vec![[Cues::NATURAL; 2]; self.sources.len()]);
        let state = CueState { shaper, rate, wanted: Cues::NATURAL, now: Cues::NATURAL, of_sources, long_from: None };
        Self { cue_state: Some(Box::new(state)), ..self }
    }

    /// About the memory of one [with cues](Self::with_cues).
    pub fn bytes(sources: usize, taps: usize, rate: u32, block: usize) -> f64 {
        let long = taps + Cues::room(rate);
        Convolver::bytes(sources, taps, block) + Convolver::bytes(sources, long, block) + CueShaper::bytes(long)
    }

    /// Every source crossfades to these. They start natural.
    pub fn set_cues(&mut self, cues: Cues) {
        self.cue_state.as_mut().expect("it was made with cues").wanted = cues;
    }

    /// Gives the filters the length that the cues need. Returns the fewest frames that a fade may now have.
    fn follow_cues(&mut self) -> usize {
        let is_busy = |state: &&mut CueState| state.wanted != Cues::NATURAL || state.long_from.is_some();
        let Some(state) = self.cue_state.as_deref_mut().filter(is_busy) else { return 0 };
        let long_from = *state.long_from.get_or_insert_with(|| {
            self.convolver.switch_length();
            // The added taps need a past, and at the start that is silence.
            if self.frame == 0 { 0 } else { self.frame + Cues::room(state.rate) as u64 }
        });
        if self.frame >= long_from {
            state.now = state.wanted;
        }
        let is_behind =
            |(index, &cues): (usize, &[Cues; 2])| cues != [state.now; 2] && self.convolver.is_sounding(index);
        if state.of_sources.iter().enumerate().any(is_behind) {
            return (CUE_FADE_S * f64::from(state.rate)) as usize;
        }
        if state.wanted == Cues::NATURAL {
            self.convolver.switch_length();
            state.long_from = None;
            // Silent sources start afresh.
            for (source, cues) in self.sources.iter_mut().zip(&mut state.of_sources) {
                if std::mem::take(cues)[0] != Cues::NATURAL {
                    *source = Source::default();
                }
            }
        }
        0
    }

    /// `input` has a channel for each source. `position` tells where a source is from the head, and is asked only when
    /// the answer can be used.
    pub fn process(&mut self, settings: Settings, input: &Buffer, position: impl Fn(usize) -> Vec3, ears: &mut Buffer) {
        let Settings { head, interpolation, fade_frames, hold_frames } = settings;
        let fade_frames = fade_frames.max(self.follow_cues());
        let fade_blocks = fade_frames.div_ceil(input.frames()).max(1);
        let (fade_frames, mut changes_left) = match interpolation {
            Interpolation::Nearest => (fade_frames, usize::MAX),
            Interpolation::Smooth => {
                (fade_blocks * input.frames(), input.channel_count().div_ceil(fade_blocks).max(BLENDS_AT_ONCE))
            }
        };
        self.convolver.set_fade(fade_frames);
        let mut cue_state = self.cue_state.as_deref_mut().filter(|state| state.long_from.is_some());
        self.convolver.process(input, ears, |index, turn, responses| {
            let source = &mut self.sources[index];
            let same_head = source.playing.is_some_and(|playing| playing.0 == head);
            let is_held = turn == Turn::Playing && same_head && self.frame - source.changed_at < hold_frames as u64;
            let same_cues = cue_state.as_mut().is_none_or(|state| {
                let [cues, old_cues] = &mut state.of_sources[index];
                *old_cues = *cues;
                *cues == state.now
            });
            if turn == Turn::Playing && changes_left == 0 || is_held && same_cues {
                return false;
            }
            let asked = source.asked.filter(|_| is_held).unwrap_or_else(|| (head, interpolation, position(index)));
            if source.asked.replace(asked) == Some(asked) && same_cues {
                return false;
            }
            let mut has_moved = !is_held;
            if let Some(near_field) = &self.near_field {
                source.playing = Some((head, Recipe::default()));
                near_field.cook(asked, &mut source.near_places, &mut self.blender, responses);
            } else {
                let recipe = self.heads[head].recipe(direction_of(asked.2), asked.1, &mut source.place);
                has_moved = source.playing.replace((head, recipe)) != Some((head, recipe));
                if !has_moved && same_cues {
                    return false;
                }
                self.heads[head].cook(&recipe, &mut self.blender, responses);
            }
            if let Some(state) = &mut cue_state {
                state.of_sources[index][0] = state.now;
                state.shaper.shape(state.now, responses);
            }
            if has_moved {
                source.changed_at = self.frame;
            }
            changes_left -= usize::from(turn == Turn::Playing);
            true
        });
        self.frame += input.frames() as u64;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::direction;
    use crate::hrir::{HrirSet, Measurement};
    use crate::testing::{any_direction, assert_close, convolve, noise, pulse_ring};
    use std::f64::consts::TAU;

    const SMOOTH: Settings =
        Settings { head: 0, interpolation: Interpolation::Smooth, fade_frames: 480, hold_frames: 0 };

    /// The left ear, with every source playing `signal`. `scene` gives the settings and a source's position at a frame.
    fn left_ear(
        heads: &[Arc<Head>],
        (sources, block): (usize, usize),
        signal: &[f32],
        scene: impl Fn(usize, usize) -> (Settings, Vec3),
    ) -> Vec<f32> {
        let mut renderer = Renderer::new(heads.to_vec(), sources, block);
        let (mut input, mut ears, mut heard) = (Buffer::new(sources, block), Buffer::new(2, block), Vec::new());
        for samples in signal.chunks(block) {
            input.channels_mut().for_each(|channel| channel.copy_from_slice(samples));
            renderer.process(scene(heard.len(), 0).0, &input, |source| scene(heard.len(), source).1, &mut ears);
            heard.extend(ears.channel(0));
        }
        heard
    }

    /// One tap: `gain` from the left, and nothing from the right.
    fn one_sided(gain: f32) -> Arc<Head> {
        let taps = [[gain], [0.0]];
        let side = |(direction, tap)| Measurement { direction, responses: [tap; 2], delays: [0.0; 2] };
        Arc::new(Head::new(HrirSet::new(48000, [(Vec3::Y, &taps[0][..]), (-Vec3::Y, &taps[1])].map(side))))
    }

    #[test]
    fn still_sources_are_plain_convolution_at_every_block_size() {
        let (rng, heads) = (&mut fastrand::Rng::with_seed(1), [Arc::new(Head::new(pulse_ring(12)))]);
        let (signal, places) = (noise(rng, 8192), [(); 11].map(|()| any_direction(rng)));
        let pairs = places.map(|place| heads[0].responses(place, Interpolation::Smooth));
        let sum: Vec<f32> =
            (0..pairs[0].frames()).map(|tap| pairs.iter().map(|pair| pair.channel(0)[tap]).sum()).collect();
        for block in (4..=12).map(|power| 1 << power) {
            let heard = left_ear(&heads, (11, block), &signal, |_, source| (SMOOTH, 2.0 * places[source]));
            assert_close(&heard, &convolve(&signal, &sum), -110.0);
        }
    }

    #[test]
    fn a_circling_tone_follows_its_moving_delay() {
        let tone = |frame: f64| (TAU * 500.0 * frame / 48000.0).sin() as f32;
        let place = |frame: f64| direction(180.0 * frame / 48000.0, 0.0);
        let signal: Vec<_> = (0..96000).map(|frame| tone(frame.into())).collect();
        let heads = [Arc::new(Head::new(pulse_ring(72)))];
        let heard = left_ear(&heads, (1, 128), &signal, |frame, _| (SMOOTH, place(frame as f64)));
        // A position is reached at the last frame of its fade of four blocks.
        let exact = |frame: f64| tone(frame - 60.0 + 15.0 * place(frame - 511.0).y);
        assert_close(&heard[2000..], &(2000..96000).map(|frame| exact(frame.into())).collect::<Vec<_>>(), -60.0);
    }

    #[test]
    fn nearest_fades_in_a_line_and_no_sooner_than_it_may() {
        let settings = Settings { interpolation: Interpolation::Nearest, fade_frames: 100, hold_frames: 256, ..SMOOTH };
        let scene = |frame, _| (settings, if frame < 64 { -Vec3::Y } else { Vec3::Y });
        let expected: Vec<_> = (0..512).map(|frame| (frame - 255).clamp(0, 100) as f32 / 100.0).collect();
        assert_close(&left_ear(&[one_sided(1.0)], (1, 64), &[1.0; 512], scene), &expected, -110.0);
    }

    #[test]
    fn a_source_that_is_silent_while_the_cues_return_wakes_with_natural_ones() {
        let mut renderer = Renderer::new(vec![Arc::new(Head::new(pulse_ring(12)))], 1, 256).with_cues();
        let (mut input, mut ears) = (Buffer::new(1, 256), Buffer::new(2, 256));
        for (time, sample) in
            [[(2.0, 1.0); 5], [(2.0, 0.0); 5], [(1.0, 0.0); 5]].concat().into_iter().chain([(1.0, 1.0)])
        {
            renderer.set_cues(Cues { time, ..Cues::NATURAL });
            input.samples_mut()[0] = sample;
            renderer.process(SMOOTH, &input, |_| Vec3::Y, &mut ears);
        }
        assert_close(ears.channel(1), &Vec::from_iter((0..256).map(|frame| f32::from(frame == 75))), -110.0);
    }

    #[test]
    fn switching_heads_reaches_every_source_without_a_step() {
        let scene = |frame, _| (Settings { head: usize::from(frame >= 256), ..SMOOTH }, Vec3::Y);
        let heard = left_ear(&[one_sided(1.0), one_sided(2.0)], (40, 128), &[1.0; 1280], scene);
        assert!((heard[255] - 40.0).abs() < 1e-3 && (heard[1279] - 80.0).abs() < 1e-3);
        assert!(heard.windows(2).all(|pair| (pair[1] - pair[0]).abs() < 41.0 / 512.0));
    }
}
