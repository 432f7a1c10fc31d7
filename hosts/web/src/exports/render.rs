//! Renders in a worker, beside whatever is playing.

use super::{patch_of_text, thrown};
use crate::browser::files::{MOST_BYTES, check_size};
use crate::browser::{in_background, page, platform};
use formats::{TemporaryFolder, wav};
use js_sys::Float32Array;
use node::{Mode, Tone};
use patch::Patch;
use platform::{ErrorKind, Failure, Outcome};
use session::{Config, Notice, Session, Sound};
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

struct Render {
    session: Session,
    sound: Sound,
    channels: usize,
    seconds: Option<f64>,
}

impl Render {
    fn load(patch: &Patch, seconds: Option<f64>, rate: u32, block: usize) -> Outcome<Self> {
        let config = Config::new(Mode::Render, platform()).with_rate_and_block(rate, block)?;
        if seconds.is_some_and(|seconds| !(seconds > 0.0 && seconds.is_finite())) {
            return Err(Failure::input("the seconds have to be a number above 0"));
        }
        let (mut session, sound) = Session::new(nodes::registry(), config);
        session.load(patch).warnings()?.iter().for_each(|warning| page::log(warning));
        let no_output = || Failure::input("the patch has no `Output` node, so there is nothing to render");
        let channels = session.output_channels().ok_or_else(no_output)?;
        let bytes = seconds.unwrap_or(0.0) * f64::from(rate) * 4.0 * channels as f64;
        check_size(bytes as u64).map_err(|_| too_long())?;
        Ok(Self { session, sound, channels, seconds })
    }

    /// Gives the peak.
    fn run(mut self, progress: &Progress, mut write: impl FnMut(&[f32]) -> Outcome) -> Outcome<f32> {
        let mut tell = |notices: &[Notice], share: f64| {
            notices.iter().filter(|notice| notice.tone != Tone::Fine).for_each(|notice| page::log(&notice.to_string()));
            progress.0.0.store((share as f32).to_bits(), Relaxed);
            match notices.iter().find(|notice| notice.tone == Tone::Failure) {
                Some(failed) => Err(Failure::system(failed)),
                None if progress.0.1.load(Relaxed) => Err(Failure::system("the render was cancelled")),
                None => Ok(()),
            }
        };
        let rendered = self.session.render(self.sound, "the patch", self.seconds, &mut write, &mut tell);
        rendered.map_err(|failure| Failure::new(failure.kind, failure.cause.replace("`--seconds`", "the seconds")))
    }
}

fn too_long() -> Failure {
    Failure::new(ErrorKind::Limit, format!("in a browser a render may hold {} MB; make it shorter", MOST_BYTES >> 20))
}

#[wasm_bindgen(unchecked_return_type = "Float32Array<ArrayBuffer>[]")]
pub async fn render(text: String, seconds: Option<f64>, rate: u32, block: usize) -> Result<Vec<Float32Array>, JsError> {
    let channels = in_background(move || {
        let render = Render::load(&patch_of_text(&text), seconds, rate, block)?;
        let (mut channels, count) = (vec![Vec::new(); render.channels], render.channels);
        render.run(&Progress::new(), |samples| {
            check_size(4 * (count * channels[0].len()) as u64).map_err(|_| too_long())?;
            for (index, channel) in channels.iter_mut().enumerate() {
                channel.try_reserve(samples.len() / count).map_err(|_| too_long())?;
                channel.extend(samples.iter().skip(index).step_by(count));
            }
            Ok(())
        })?;
        Ok(channels)
    });
    Ok(channels.await.map_err(thrown)?.into_iter().map(|channel| Float32Array::from(&channel[..])).collect())
}

/// The file's bytes, and the sound's peak.
pub fn wav(patch: &Patch, seconds: Option<f64>, progress: &Progress) -> Outcome<(Vec<u8>, f32)> {
    const RATE: u32 = 48_000;
    let (render, failed) = (Render::load(patch, seconds, RATE, 128)?, |cause| Failure::system(cause));
    let folder = TemporaryFolder::new(&platform().path("")).map_err(failed)?;
    let path = folder.0.child("render.wav");
    let mut writer = path.create().and_then(|file| wav::Writer::new(file, render.channels, RATE)).map_err(failed)?;
    let peak = render.run(progress, |samples| writer.write(samples).map_err(failed))?;
    writer.finish().and_then(|()| path.open()).map(|file| (file.bytes_at(0, file.size), peak)).map_err(failed)
}
