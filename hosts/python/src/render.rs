//! `earpatch.render`

use crate::Samples;
use crate::given::{Given, REGISTRY, judged, with_cache};
use crate::waiting::wait_for;
use dsp::Buffer;
use node::Mode;
use platform::{ErrorKind, Failure, InputRequest, InputStream, Outcome, SoundInput};
use pyo3::prelude::*;
use session::{Excerpt, Notice, Render, Report};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// 8 GB. A slip in `seconds` must not cost a notebook its kernel.
pub const MOST_SAMPLES: u64 = 1 << 31;

/// Gives the interleaved samples, their number of channels, and the warnings.
#[pyfunction]
pub fn render(
    py: Python,
    given: Given,
    seconds: Option<f64>,
    input: Option<(&[u8], usize)>,
) -> PyResult<(Samples, usize, Vec<String>)> {
    let input = input.map(|(bytes, channels)| {
        Arc::new(ArrayInput { samples: Samples::of(bytes).into(), channels, is_connected: false.into() })
    });
    wait_for(py, move |interruption| {
        let (mut config, patch, mut warnings) = (given.config(Mode::Render)?, given.patch()?, Vec::new());
        input.iter().for_each(|input| config.platform.sound_input = input.clone());
        let (name, excerpt) = (&patch.source.name, Excerpt { seconds, ..Excerpt::default() });
        let mut judge = |report: &Report| report.warnings().map(|said| warnings = said);
        let render = with_cache(|cache| {
            Render::load_sharing((&patch, name), excerpt, REGISTRY.clone(), config, cache, &mut judge)
        })?;
        if input.is_some_and(|input| !input.is_connected.load(Relaxed)) {
            return Err(no_input_node(name));
        }
        let (channels, mut samples) = (render.channels()?, Vec::new());
        make_room(&mut samples, seconds.unwrap_or(0.0) * f64::from(given.rate) * channels as f64)?;
        let mut write = |block: &[f32]| {
            make_room(&mut samples, block.len() as f64)?;
            samples.extend_from_slice(block);
            interruption.check()
        };
        let mut tell = |notices: &[Notice], _| judged(notices).map(|said| warnings.extend(said));
        render.play(&mut write, &mut tell).map_err(|mut failure| {
            failure.cause = failure.cause.replace("`--seconds`", "`seconds`");
            failure
        })?;
        Ok((Samples(samples), channels, warnings))
    })
}

pub fn no_input_node(patch: &str) -> Failure {
    Failure::input(format!("{patch} has no `Input` node for `input` to play into"))
}

pub fn make_room(samples: &mut Vec<f32>, more: f64) -> Outcome {
    if samples.len() as f64 + more > MOST_SAMPLES as f64 {
        let cause = "the sound would take more than 8 GB; take it in parts from a `Patch`";
        return Err(Failure::new(ErrorKind::Limit, cause));
    }
    samples.try_reserve(more as usize).map_err(|_| Failure::system("there is not enough memory for the sound"))
}

/// Interleaved samples in the place of a sound card's inputs.
struct ArrayInput {
    samples: Arc<[f32]>,
    channels: usize,
    is_connected: AtomicBool,
}

impl SoundInput for ArrayInput {
    fn connect(&self, InputRequest { channels, .. }: InputRequest) -> Outcome<InputStream> {
        self.is_connected.store(true, Relaxed);
        let (samples, width, mut done) = (self.samples.clone(), self.channels, 0);
        if let Some(missing) = channels.iter().find(|&&channel| channel >= width) {
            return Err(missing_channel(missing + 1, width));
        }
        let frames = Some((samples.len() / width) as u64);
        let read = move |out: &mut Buffer| {
            out.silence();
            let ahead = samples.get(done * width..).unwrap_or_default();
            for (out, &channel) in out.channels_mut().zip(&channels) {
                out.iter_mut().zip(ahead.chunks_exact(width)).for_each(|(out, frame)| *out = frame[channel]);
            }
            done += out.frames();
            Ok(())
        };
        Ok(InputStream { read: Box::new(read), frames, card: None })
    }
}

pub fn missing_channel(wanted: usize, channels: usize) -> Failure {
    Failure::input(format!("`input` has no channel {wanted}, but only {channels}; its shape is frames by channels"))
}
