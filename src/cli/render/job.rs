//! Renders one patch to one file.

use super::STEPS;
use crate::failure::{Failure, Outcome};
use crate::output_file::OutputFile;
use crate::patch_file::PatchFile;
use dsp::level::{gain_to_db, peak};
use engine::node::{Registry, Tone};
use engine::patch::Patch;
use engine::{Config, Engine, Length, News};
use formats::wav::Writer;
use std::path::Path;

/// -120 dBFS: an echo below this has ended.
const INAUDIBLE: f32 = 1e-6;
const LONGEST_ECHO_S: u64 = 600;
/// Frames between looks at the nodes' news, the progress bar and Ctrl-C.
const STRETCH: u64 = 16_384;

/// What all the renders of one command share.
pub struct Studio {
    pub file: PatchFile,
    pub registry: Registry,
    pub config: Config,
    pub is_interrupted: fn() -> bool,
}

impl Studio {
    /// `advance` is given the steps of progress that have been made, out of [`STEPS`].
    pub fn render(
        &self,
        patch: &Patch,
        target: &Path,
        seconds: Option<f64>,
        say: impl Fn(String),
        mut advance: impl FnMut(u64),
    ) -> Outcome {
        let extension = target.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        if ["flac", "mp3", "ogg", "opus", "m4a", "aif", "aiff", "caf", "amb"].contains(&&*extension) {
            return Err(Failure::Input(format!("`render` writes WAV, not {extension}; name the file with .wav")));
        }
        let (file, (mut engine, mut runner)) = (&self.file, Engine::new(self.registry.clone(), self.config.clone()));
        let report = engine.load(patch);
        report.diagnostics.iter().for_each(|diagnostic| say(format!("{diagnostic}\n")));
        if !report.is_loaded() {
            return Err(Failure::Reported);
        }
        let (output, wav) = OutputFile::create(target, &file.inputs(&report.files))?;
        let no_output = || Failure::Input(format!("{} has no `Output` node, so there is nothing to render", file.name));
        let channels = engine.output_channels().ok_or_else(no_output)?;
        let mut ending = self.ending(&engine, seconds)?;

        let mut writer = Writer::new(wav, channels, self.config.rate).map_err(|cause| output.failure(&cause))?;
        let (mut samples, mut done, mut steps, mut loudest) = (Vec::new(), 0, 0, 0.0f32);
        while done < ending.frames {
            let block = runner.process();
            block.interleave(channels, &mut samples);
            let frames = (ending.frames - done).min(block.frames() as u64);
            let block_peak = peak(&samples[..frames as usize * channels]);
            ending.extend_for_echo(done + block.frames() as u64, block_peak)?;
            let frames = (ending.frames - done).min(block.frames() as u64);
            writer.write(&samples[..frames as usize * channels]).map_err(|cause| output.failure(&cause))?;
            (done, loudest) = (done + frames, loudest.max(block_peak));
            if done.is_multiple_of(STRETCH) {
                tell(&engine.poll(), &engine, &say)?;
                let reached = (STEPS * done / ending.frames).max(steps);
                advance(reached - std::mem::replace(&mut steps, reached));
                if (self.is_interrupted)() {
                    return Err(Failure::Other(format!("interrupted; {} was not written", target.display())));
                }
            }
        }
        drop(runner);
        tell(&engine.finish(), &engine, &say)?;
        writer.finish().map_err(|cause| output.failure(&cause))?;
        if loudest > 1.0 {
            let db = gain_to_db(loudest.into());
            say(format!(
                "warning: the sound peaks at {db:+.1} dBFS; the file holds that, but most players will clip it"
            ));
        }
        output.keep()
    }

    fn ending(&self, engine: &Engine, seconds: Option<f64>) -> Outcome<Ending> {
        let rate = engine.config().rate;
        let needs_seconds = |cause| Err(Failure::Input(format!("{} {cause}; give `--seconds`", self.file.name)));
        let (frames, echo_gap) = match (seconds, engine.length()) {
            (Some(seconds), _) => ((seconds * f64::from(rate)).round() as u64, None),
            (None, Length::Frames(frames)) => (frames, engine.echo_gap()),
            (None, Length::Endless) => return needs_seconds("never ends"),
            (None, Length::Silent) => return needs_seconds("has no source with a length"),
        };
        Ok(Ending { frames, echo_gap, latest: frames + echo_gap.unwrap_or(0) + LONGEST_ECHO_S * u64::from(rate) })
    }
}

struct Ending {
    frames: u64,
    echo_gap: Option<u64>,
    latest: u64,
}

impl Ending {
    fn extend_for_echo(&mut self, now: u64, peak: f32) -> Outcome {
        if let Some(gap) = self.echo_gap.filter(|_| peak > INAUDIBLE) {
            self.frames = self.frames.max(now + gap);
        }
        if self.frames > self.latest {
            return Err(Failure::input("the echo in this patch's loop does not die away; give `--seconds`"));
        }
        Ok(())
    }
}

fn tell(news: &[News], engine: &Engine, say: impl Fn(String)) -> Outcome {
    news.iter().for_each(|news| say(news.to_string()));
    let Some(failed) = news.iter().find(|news| news.tone == Tone::Failure) else { return Ok(()) };
    let blames_patch = engine.node(&failed.node).is_some_and(|node| node.status.blames_patch());
    Err(if blames_patch { Failure::Input } else { Failure::Other }("the render is abandoned".into()))
}
