use super::heads::{Heads, Preparation};
use super::offer_sets;
use crate::voices::Voices;
use dsp::convolve::Convolver;
use dsp::hrir::{self, Cues, NearField, Renderer, Settings};
use node::*;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

node! {
    /// Places sources around the head, for headphones, with head-related impulse responses.
    ///
    /// It renders direction only: the level at a distance is `DistanceGain`'s job. It adds no latency.
    Hrir {
        settings {
            /// A SOFA file, a database in its original form, a folder of sets, or a list. `select` chooses among several.
            set: Vec<FilePath> = "builtin:kemar",
            /// Brings each set's mean power, from 200 Hz to 8 kHz, to 0 dB. Otherwise it keeps the level in its file.
            normalize: bool = true,
            /// Keeps only so many samples of each response, at the engine's rate. Without it, all are kept.
            taps: Option<usize> = None => [range(1.0, 1e7)],
            /// Exchanges left and right in the set's directions, for a set whose azimuths grow to the right.
            mirror: bool = false,
            /// Gives a close source the larger difference between the ears that it really has. Sets that were measured
            /// at different distances, in one file or in a list, then act as one.
            near_field: bool = false,
            /// Makes the head and its ears so many times as large, which lengthens delays and lowers notches.
            scale: f64 = 1 => [range(0.5, 2.0)],
        }
        live {
            /// Where the sources are: one position for each channel, or one for them all.
            positions: Vec<Vec3> = [Aed(0, 0, 1)] => [main],
            /// The set to listen through, counted from 1. A folder's sets are in the order of their names.
            select: usize = 1 => [range(1.0, 10_000.0), slider(1.0, 30.0)],
            /// What is heard between measured directions.
            interpolation: Interpolation = Smooth,
            /// How long a change of direction or of set takes. `Smooth` rounds it up to whole blocks.
            crossfade_ms: f64 = 10 => [unit("ms"), range(0.0, 1000.0), slider(0.0, 100.0)],
            /// The least time from one change of a source's direction to the next.
            hold_ms: f64 = 0 => [unit("ms"), range(0.0, 10_000.0), slider(0.0, 500.0)],
            /// How much of the time difference between the ears (ITD) there is: 0 is none, 1 natural and 2 double.
            time_difference: f64 = 1 => [range(0.0, 2.0)],
            /// How much of the level difference between the ears (ILD) there is, in decibels: from none to double.
            level_difference: f64 = 1 => [range(0.0, 2.0)],
            /// How deep the pinna's peaks and notches from 4 to 16 kHz are, in decibels: from none to double.
            pinna_detail: f64 = 1 => [range(0.0, 2.0)],
        }
        inlets {
            /// One channel for each source.
            input as "in": Audio => [main],
            /// The head. With no wire, it is at the origin and faces ahead.
            listener: Pose => [main],
        }
        outlets {
            /// The left ear and the right.
            out: Audio => [main],
        }
    }
}

choice! {
    Interpolation {
        /// Blends the surrounding measurements with their delays kept apart, so that there is no comb filtering.
        Smooth,
        /// Takes the nearest measurement, and crossfades when that changes.
        Nearest,
    }
}

const CUES: [&str; 3] = ["time_difference", "level_difference", "pinna_detail"];
/// The cues need a second set of filters, which must not push a large patch that has none over its budget.
const MOST_BYTES_FOR_IDLE_CUES: f64 = 1.6e7;

/// What the audio thread calls to have the user told, once.
fn complaint_of_no_cues(setup: &mut Setup) -> impl FnMut() + Send + use<> {
    let (is_due, status) = (Arc::new(AtomicBool::new(false)), setup.status());
    let due = is_due.clone();
    let worker = setup.start(move |_: &Time| {
        if due.load(Relaxed) {
            status.warn("one this large moves its cues only if the patch names one, as in `time_difference: 1`");
        }
        Next::WhenWoken
    });
    move || {
        if !is_due.swap(true, Relaxed) {
            worker.wake();
        }
    }
}

impl Hrir {
    fn is_natural(&self) -> bool {
        [self.time_difference, self.level_difference, self.pinna_detail] == [1.0; 3]
    }
}

impl Node for Hrir {
    fn build(&self, setup: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        let mut voices = Voices::new(setup)?;
        let Self { normalize, taps, mirror, near_field, .. } = *self;
        let scale_per_mille = Preparation::per_mille(self.scale);
        let preparation = Preparation { normalize, taps, mirror, near_field, scale_per_mille };
        let heads = Heads::load(setup, &self.set, preparation)?;
        let near_field = self.near_field.then(|| NearField::new(heads.shells.clone()));
        let taps = near_field.as_ref().map_or(heads.longest(), NearField::taps);
        let (count, sources) = (heads.names.len(), voices.count());
        setup.set_shape("out", Format::Binaural);
        let fix = |fault: Fault| fault.fix("shorten the responses with `taps`, or place fewer sources");
        let rate = setup.rate() as u32;
        let is_wired = CUES.iter().any(|cue| setup.is_wired(cue));
        let (plain, with_cues) =
            (Convolver::bytes(sources, taps, setup.block()), Renderer::bytes(sources, taps, rate, setup.block()));
        let has_cues = with_cues - plain <= MOST_BYTES_FOR_IDLE_CUES || CUES.iter().any(|cue| setup.is_given(cue));
        setup.reserve("set", if has_cues { with_cues } else { plain }).map_err(fix)?;
        let natural_tail = taps - 1 + voices.tail(setup.rate());
        let tail = move |is_natural| natural_tail + if is_natural { 0 } else { Cues::room(rate) };
        setup.set_tail(tail(self.is_natural() && !is_wired));
        setup.judge_cues(move |cued: Self| Ok(tail(cued.is_natural())));
        setup.add_to_scene(Prop::Heads(heads.heads.iter().cloned().map(Same).collect()));
        offer_sets(setup, heads.names, self.select);
        let renderer = match near_field {
            Some(near_field) => Renderer::near(near_field, sources, setup.block()),
            None => Renderer::new(heads.heads, sources, setup.block()),
        };
        let mut renderer = if has_cues { renderer.with_cues() } else { renderer };
        let mut complain = (!has_cues).then(|| complaint_of_no_cues(setup));
        Ok(move |inlets: Inlets, outlets: Outlets| {
            let frames = |milliseconds: f64| (milliseconds * inlets.block.rate / 1000.0).round() as usize;
            let settings = Settings {
                head: inlets.select.min(count) - 1,
                interpolation: match inlets.interpolation {
                    Interpolation::Smooth => hrir::Interpolation::Smooth,
                    Interpolation::Nearest => hrir::Interpolation::Nearest,
                },
                fade_frames: frames(inlets.crossfade_ms),
                hold_frames: frames(inlets.hold_ms),
            };
            let cues = Cues {
                time: inlets.time_difference as f32,
                level: inlets.level_difference as f32,
                pinna: inlets.pinna_detail as f32,
            };
            match &mut complain {
                None => renderer.set_cues(cues),
                Some(complain) if cues != Cues::NATURAL => complain(),
                Some(_) => {}
            }
            let (sound, positions) = voices.direct(inlets.input, inlets.positions, inlets.listener);
            renderer.process(settings, sound, |source| positions[source], outlets.out);
        })
    }
}
