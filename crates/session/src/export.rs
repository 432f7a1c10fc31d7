//! Renders to a file in the background, beside whatever is playing.

use crate::{Config, Delivery, Excerpt, ExportKind, Notice, Render, Report};
use formats::{Inputs, OutputFile};
use node::Tone;
use patch::{Patch, Registry};
use platform::{Failure, FilePath, Next, Outcome, locked};
use std::sync::{Arc, Mutex};

pub struct Export {
    pub patch: Patch,
    pub kind: ExportKind,
    pub start_s: f64,
    /// Counted from the start. Without it, until the sound ends.
    pub seconds: Option<f64>,
    /// One of `Layout::NAMES`, for a patch with no loudspeakers of its own.
    pub layout: String,
    pub target: FilePath,
}

/// Dropping this cancels it, and leaves the target as it was.
pub struct Exporting(Arc<Mutex<Progress>>);

#[derive(Default)]
struct Progress {
    share: f32,
    is_cancelled: bool,
    /// It is here so that cancelling removes it at once, even if the program is about to end.
    draft: Option<OutputFile>,
    outcome: Option<Outcome<Vec<String>>>,
}

impl Exporting {
    /// Only the rate, the block and the platform of `config` count.
    pub fn start(export: Export, registry: Registry, config: &Config) -> Outcome<Self> {
        refuse_other_than_wav(&export.target)?;
        let (delivery, progress) = (Delivery::new(export.kind, &export.layout)?, Arc::<Mutex<Progress>>::default());
        let mut work = Some((export, delivery, registry, config.clone(), progress.clone()));
        let step = move || {
            if let Some((export, delivery, registry, config, progress)) = work.take() {
                let attempt = std::panic::AssertUnwindSafe(|| run(export, delivery, registry, config, &progress));
                let crashed = |_| Err(Failure::system("the export crashed, which is a bug in earpatch"));
                let outcome = std::panic::catch_unwind(attempt).unwrap_or_else(crashed);
                let draft = locked(&progress).draft.take();
                let kept = outcome.and_then(|warnings| draft.ok_or_else(cancelled)?.keep().map(|()| warnings));
                locked(&progress).outcome = Some(kept);
            }
            Next::Never
        };
        config.platform.threads.spawn("export", Box::new(step)).map(|_| Self(progress))
    }

    /// From 0 to 1.
    pub fn share(&self) -> f32 {
        locked(&self.0).share
    }

    /// Once, when it is done: the warnings, or why there is no file.
    pub fn outcome(&mut self) -> Option<Outcome<Vec<String>>> {
        locked(&self.0).outcome.take()
    }
}

impl Drop for Exporting {
    fn drop(&mut self) {
        let mut progress = locked(&self.0);
        (progress.is_cancelled, progress.draft) = (true, None);
    }
}

/// The name of another kind of sound file would mislead whoever opens it.
pub fn refuse_other_than_wav(target: &FilePath) -> Outcome {
    let extension = target.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    if ["flac", "mp3", "ogg", "opus", "m4a", "aif", "aiff", "caf", "amb"].contains(&&*extension) {
        return Err(Failure::input(format!("earpatch writes WAV, not {extension}; name the file with .wav")));
    }
    Ok(())
}

fn cancelled() -> Failure {
    Failure::system("the export was cancelled")
}

fn run(
    Export { patch, start_s, seconds, target, .. }: Export,
    delivery: Delivery,
    registry: Registry,
    config: Config,
    progress: &Mutex<Progress>,
) -> Outcome<Vec<String>> {
    let (mut warnings, mut inputs) = (Vec::new(), Inputs::default());
    let mut judge =
        |report: &Report| report.warnings().map(|said| (warnings, inputs) = (said, Inputs::of(&report.files)));
    let excerpt = Excerpt { delivery: Some(delivery), start_s, seconds };
    let render = Render::load((&patch, "the patch"), excerpt, registry, config, &mut judge)?;
    let (draft, file) = OutputFile::create(&target, &inputs)?;
    let going_on = || Some(locked(progress)).filter(|progress| !progress.is_cancelled).ok_or_else(cancelled);
    going_on()?.draft = Some(draft);
    let mut tell = |notices: &[Notice], share: f64| {
        warnings.extend(notices.iter().filter(|notice| notice.tone == Tone::Warning).map(Notice::to_string));
        going_on()?.share = share as f32;
        notices.iter().find(|notice| notice.tone == Tone::Failure).map_or(Ok(()), |failed| Err(Failure::system(failed)))
    };
    let written = render.write(file, &|cause| Failure::writing(&target, cause), &mut tell);
    let in_no_flags =
        |failure: Failure| Failure::new(failure.kind, failure.cause.replace("`--seconds`", "the seconds"));
    warnings.extend(written.map_err(in_no_flags)?.warnings);
    Ok(warnings)
}
