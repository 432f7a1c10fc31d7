//! Renders one patch to one file.

use super::STEPS;
use formats::{Inputs, OutputFile};
use patch::{Patch, Registry};
use platform::{Failure, FilePath, Outcome};
use session::{Config, Excerpt, InputFile, Notice, PatchFile, Render, Report};
use std::sync::Arc;

/// What all the renders of one command share.
pub struct Renderer {
    pub file: PatchFile,
    pub registry: Registry,
    pub config: Config,
    pub input: Option<FilePath>,
    /// Its `seconds` are those of a render that has none of its own.
    pub excerpt: Excerpt,
    pub is_interrupted: fn() -> bool,
}

impl Renderer {
    /// `advance` is given the steps of progress that have been made, out of [`STEPS`].
    pub fn render(
        &self,
        patch: &Patch,
        target: &FilePath,
        seconds: Option<f64>,
        say: impl Fn(String),
        mut advance: impl FnMut(u64),
    ) -> Outcome {
        session::refuse_other_than_wav(target)?;
        let (file, mut config) = (&self.file, self.config.clone());
        let input = self.input.clone().map(InputFile::new).transpose()?.map(Arc::new);
        input.iter().for_each(|input| config.platform.sound_input = input.clone());
        let mut inputs = Inputs::default();
        let mut judge = |report: &Report| {
            report.diagnostics.iter().for_each(|diagnostic| say(format!("{diagnostic}\n")));
            inputs = Inputs::of(report.files.iter().chain(&self.input));
            if report.is_loaded() { Ok(()) } else { Err(crate::terminal::already_told()) }
        };
        let excerpt = Excerpt { seconds: seconds.or(self.excerpt.seconds), ..self.excerpt.clone() };
        let render = Render::load((patch, &file.name), excerpt, self.registry.clone(), config, &mut judge)?;
        if input.is_some_and(|input| !input.is_connected()) {
            return Err(Failure::input(format!("{} has no `Input` node for --input to play into", file.name)));
        }
        let ((output, wav), mut steps) = (OutputFile::create(target, &inputs)?, 0);
        let mut tell = |notices: &[Notice], share: f64| {
            notices.iter().for_each(|notice| say(notice.to_string()));
            let reached = ((STEPS as f64 * share) as u64).max(steps);
            advance(reached - std::mem::replace(&mut steps, reached));
            let interrupted = || Failure::system(format!("interrupted; {} was not written", target.display()));
            if (self.is_interrupted)() { Err(interrupted()) } else { Ok(()) }
        };
        let written = render.write(wav, &|cause| output.failure(cause), &mut tell)?;
        written.warnings.iter().for_each(|warning| say(format!("warning: {warning}")));
        output.keep()
    }
}
