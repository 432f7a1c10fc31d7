//! Renders in a worker, beside whatever is playing.

use super::{patch_of_text, thrown};
use crate::browser::files::{MOST_BYTES, check_size};
use crate::browser::{in_background, page, platform};
use formats::TemporaryFolder;
use js_sys::Float32Array;
use node::{Mode, Tone};
use patch::Patch;
use platform::{ErrorKind, Failure, Outcome};
use session::{Config, Excerpt, Notice, Render, Report};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};
use wasm_bindgen::prelude::*;

/// How far a render has come, and the means to end it.
#[wasm_bindgen]
#[derive(Clone, Default)]
pub struct Progress(Arc<(AtomicU32, AtomicBool)>);

#[wasm_bindgen]
impl Progress {
    #[wasm_bindgen(constructor)]
    pub fn new() -> Self {
        Self::default()
    }

    pub fn share(&self) -> f32 {
        f32::from_bits(self.0.0.load(Relaxed))
    }

    pub fn cancel(&self) {
        self.0.1.store(true, Relaxed);
    }
}

impl Progress {
    fn tell(&self, notices: &[Notice], share: f64) -> Outcome {
        notices.iter().filter(|notice| notice.tone != Tone::Fine).for_each(|notice| page::log(&notice.to_string()));
        self.0.0.store((share as f32).to_bits(), Relaxed);
        match notices.iter().find(|notice| notice.tone == Tone::Failure) {
            Some(failed) => Err(Failure::system(failed)),
            None if self.0.1.load(Relaxed) => Err(Failure::system("the render was cancelled")),
            None => Ok(()),
        }
    }
}

fn load(patch: &Patch, seconds: Option<f64>, rate: u32, block: usize) -> Outcome<Render> {
    let config = Config::new(Mode::Render, platform()).with_rate_and_block(rate, block)?;
    let mut judge = |report: &Report| report.warnings().map(|all| all.iter().for_each(|warning| page::log(warning)));
    let excerpt = Excerpt { seconds, ..Excerpt::default() };
    let render = Render::load((patch, "the patch"), excerpt, nodes::registry(), config, &mut judge)?;
    let bytes = seconds.unwrap_or(0.0) * f64::from(rate) * 4.0 * render.channels()? as f64;
    check_size(bytes as u64).map(|_| render).map_err(|_| too_long())
}

fn without_flags(failure: Failure) -> Failure {
    Failure::new(failure.kind, failure.cause.replace("`--seconds`", "the seconds"))
}

fn too_long() -> Failure {
    Failure::new(ErrorKind::Limit, format!("in a browser a render may hold {} MB; make it shorter", MOST_BYTES >> 20))
}

#[wasm_bindgen(unchecked_return_type = "Float32Array<ArrayBuffer>[]")]
pub async fn render(text: String, seconds: Option<f64>, rate: u32, block: usize) -> Result<Vec<Float32Array>, JsError> {
    let channels = in_background(move || {
        let render = load(&patch_of_text(&text), seconds, rate, block)?;
        let (count, progress) = (render.channels()?, Progress::new());
        let mut channels = vec![Vec::new(); count];
        let mut write = |samples: &[f32]| {
            check_size(4 * (count * channels[0].len()) as u64).map_err(|_| too_long())?;
            for (index, channel) in channels.iter_mut().enumerate() {
                channel.try_reserve(samples.len() / count).map_err(|_| too_long())?;
                channel.extend(samples.iter().skip(index).step_by(count));
            }
            Ok(())
        };
        render.play(&mut write, &mut |notices, share| progress.tell(notices, share)).map_err(without_flags)?;
        Ok(channels)
    });
    Ok(channels.await.map_err(thrown)?.into_iter().map(|channel| Float32Array::from(&channel[..])).collect())
}

/// The file's bytes, and the sound's peak.
pub fn wav(patch: &Patch, seconds: Option<f64>, progress: &Progress) -> Outcome<(Vec<u8>, f32)> {
    const RATE: u32 = 48_000;
    let (render, failed) = (load(patch, seconds, RATE, 128)?, |cause| Failure::system(cause));
    let folder = TemporaryFolder::new(&platform().path("")).map_err(failed)?;
    let path = folder.0.child("render.wav");
    let mut tell = |notices: &[Notice], share| progress.tell(notices, share);
    let written = render.write(path.create().map_err(failed)?, &|cause| Failure::system(cause), &mut tell);
    let written = written.map_err(without_flags)?;
    written.warnings.iter().for_each(|warning| page::log(warning));
    path.open().map(|file| (file.bytes_at(0, file.size), written.peak)).map_err(failed)
}
