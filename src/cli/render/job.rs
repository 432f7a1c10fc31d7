//! Renders one patch to one file.

use super::STEPS;
use dsp::level::gain_to_db;
use formats::wav::Writer;
use formats::{Inputs, OutputFile};
use patch::{Patch, Registry};
use platform::{Failure, FilePath, Outcome};
use session::{Config, InputFile, Notice, PatchFile, Session};
use std::sync::Arc;

/// What all the renders of one command share.
pub struct Renderer {
    pub file: PatchFile,
    pub registry: Registry,
    pub config: Config,
    pub input: Option<FilePath>,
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
        let extension = target.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        if ["flac", "mp3", "ogg", "opus", "m4a", "aif", "aiff", "caf", "amb"].contains(&&*extension) {
            return Err(Failure::input(format!("`render` writes WAV, not {extension}; name the file with .wav")));
        }
        let (file, mut config) = (&self.file, self.config.clone());
        let input = self.input.clone().map(InputFile::new).transpose()?.map(Arc::new);
        input.iter().for_each(|input| config.platform.sound_input = input.clone());
        let (mut session, sound) = Session::new(self.registry.clone(), config);
        let report = session.load(patch);
        report.diagnostics.iter().for_each(|diagnostic| say(format!("{diagnostic}\n")));
        if !report.is_loaded() {
            return Err(crate::terminal::already_told());
        } else if input.is_some_and(|input| !input.is_connected()) {
            return Err(Failure::input(format!("{} has no `Input` node for --input to play into", file.name)));
        }
        let (output, wav) = OutputFile::create(target, &Inputs::of(report.files.iter().chain(&self.input)))?;
        let no_output = || Failure::input(format!("{} has no `Output` node, so there is nothing to render", file.name));
        let channels = session.output_channels().ok_or_else(no_output)?;

        let (mut writer, mut steps) =
            (Writer::new(wav, channels, self.config.rate).map_err(|cause| output.failure(&cause))?, 0);
        let mut write = |samples: &[f32]| writer.write(samples).map_err(|cause| output.failure(&cause));
        let mut tell = |notices: &[Notice], share: f64| {
            notices.iter().for_each(|notice| say(notice.to_string()));
            let reached = ((STEPS as f64 * share) as u64).max(steps);
            advance(reached - std::mem::replace(&mut steps, reached));
            let interrupted = || Failure::system(format!("interrupted; {} was not written", target.display()));
            if (self.is_interrupted)() { Err(interrupted()) } else { Ok(()) }
        };
        let loudest = session.render(sound, &file.name, seconds, &mut write, &mut tell)?;
        writer.finish().map_err(|cause| output.failure(&cause))?;
        if loudest > 1.0 {
            let db = gain_to_db(loudest.into());
            say(format!(
                "warning: the sound peaks at {db:+.1} dBFS; the file holds that, but most players will clip it"
            ));
        }
        output.keep()
    }
}
