//! `earpatch render`

use super::options::{self, EngineOptions};
use super::{catch_interrupt, print_diagnostics};
use crate::failure::{Failure, Outcome};
use crate::output_file::OutputFile;
use crate::patch_file::PatchFile;
use dsp::level::{gain_to_db, peak};
use engine::node::{Registry, Tone};
use engine::{Engine, Length, Mode, News};
use formats::wav::Writer;
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use std::path::PathBuf;
use std::time::Duration;

/// -120 dBFS: an echo below this has ended.
const INAUDIBLE: f32 = 1e-6;
const LONGEST_ECHO_S: u64 = 600;
/// Frames between looks at the nodes' news, the progress bar and Ctrl-C.
const STRETCH: u64 = 16_384;

#[derive(clap::Args)]
pub struct Render {
    /// A patch file, or the name of a built-in patch
    patch: PathBuf,
    /// The 32-bit float WAV file to write; it is replaced only on success
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// How long to render; by default, until the players and the tails end
    #[arg(long, value_name = "S", value_parser = options::seconds)]
    seconds: Option<f64>,
    #[command(flatten)]
    engine: EngineOptions,
}

impl Render {
    pub fn run(self, registry: Registry) -> Outcome {
        let is_interrupted = catch_interrupt();
        let extension = self.output.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        if ["flac", "mp3", "ogg", "opus", "m4a", "aif", "aiff", "caf", "amb"].contains(&&*extension) {
            return Err(Failure::Input(format!("`render` writes WAV, not {extension}; name the file with .wav")));
        }
        let file = PatchFile::find(&self.patch, &self.engine.settings)?;
        let config = self.engine.config(Mode::Render);
        let (mut engine, mut runner) = Engine::new(registry, config.clone());
        let report = engine.load(&file.read()?);
        print_diagnostics(&report)?;
        file.refuse_to_overwrite(&self.output, &report.files)?;
        let no_output = || Failure::Input(format!("{} has no `Output` node, so there is nothing to render", file.name));
        let channels = engine.output_channels().ok_or_else(no_output)?;
        let mut ending = self.ending(&engine, &file)?;

        let (output, wav) = OutputFile::create(&self.output)?;
        let mut writer = Writer::new(wav, channels, config.rate).map_err(|cause| output.failure(&cause))?;
        let (bar, mut samples, mut done, mut loudest) = (progress_bar(ending.frames), Vec::new(), 0, 0.0f32);
        while done < ending.frames {
            let block = runner.process();
            let block_peak = peak(block.samples());
            ending.extend_for_echo(done + block.frames() as u64, block_peak)?;
            let frames = (ending.frames - done).min(block.frames() as u64);
            samples.resize(frames as usize * channels, 0.0);
            for (index, channel) in block.channels().enumerate() {
                samples[index..].iter_mut().step_by(channels).zip(channel).for_each(|(to, from)| *to = *from);
            }
            writer.write(&samples).map_err(|cause| output.failure(&cause))?;
            (done, loudest) = (done + frames, loudest.max(peak(&samples)));
            if done.is_multiple_of(STRETCH) {
                engine.poll().iter().try_for_each(|news| bar.suspend(|| tell(news)))?;
                advance(&bar, done);
                if is_interrupted() {
                    return Err(Failure::Other(format!("interrupted; {} was not written", self.output.display())));
                }
            }
        }
        bar.finish_and_clear();
        drop(runner);
        engine.finish().iter().try_for_each(tell)?;
        writer.finish().map_err(|cause| output.failure(&cause))?;
        if loudest > 1.0 {
            let db = gain_to_db(loudest.into());
            eprintln!("warning: the sound peaks at {db:+.1} dBFS; the file holds that, but most players will clip it");
        }
        output.keep()
    }

    fn ending(&self, engine: &Engine, file: &PatchFile) -> Outcome<Ending> {
        let rate = engine.config().rate;
        let needs_seconds = |cause| Err(Failure::Input(format!("{} {cause}; give `--seconds`", file.name)));
        let (frames, echo_gap) = match (self.seconds, engine.length()) {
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

fn tell(news: &News) -> Outcome {
    eprintln!("{news}");
    if news.tone == Tone::Failure { Err(Failure::Other("the render is abandoned".into())) } else { Ok(()) }
}

fn progress_bar(frames: u64) -> ProgressBar {
    let style = ProgressStyle::with_template("rendering {wide_bar} {percent:>3} %, {eta} left");
    let bar = ProgressBar::with_draw_target(Some(frames), ProgressDrawTarget::hidden());
    bar.with_style(style.expect("the template is valid"))
}

/// The bar only appears once the render has turned out to be long.
fn advance(bar: &ProgressBar, done: u64) {
    if bar.is_hidden() && bar.elapsed() > Duration::from_millis(500) {
        bar.set_draw_target(ProgressDrawTarget::stderr());
    }
    bar.set_position(done);
}
