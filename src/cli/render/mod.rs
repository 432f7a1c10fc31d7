//! `earpatch render`

mod batch;
mod job;

use super::catch_interrupt;
use super::options::EngineOptions;
use super::values::{self};
use crate::failure::Outcome;
use crate::patch_file::PatchFile;
use crate::terminal::say;
use engine::Mode;
use engine::node::Registry;
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use job::Studio;
use std::path::PathBuf;
use std::time::Duration;

/// A bar's length for each file.
const STEPS: u64 = 1000;

#[derive(clap::Args)]
pub struct Render {
    /// A patch file, or the name of a built-in patch
    patch: PathBuf,
    /// The 32-bit float WAV file to write, or with --batch the folder; a file is replaced only on success
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// How long to render; by default, until the players and the tails end
    #[arg(long, value_name = "S", value_parser = values::seconds)]
    seconds: Option<f64>,
    /// Render a file for each row of a CSV table, whose columns are `file`, `seconds` and any NODE.PARAMETER
    #[arg(long, value_name = "TABLE")]
    batch: Option<PathBuf>,
    #[command(flatten)]
    engine: EngineOptions,
}

impl Render {
    pub fn run(self, registry: Registry) -> Outcome {
        let (is_interrupted, file) = (catch_interrupt(), PatchFile::find(&self.patch, &self.engine.settings)?);
        let patch = file.read()?;
        let studio = Studio { file, registry, config: self.engine.config(Mode::Render), is_interrupted };
        if let Some(table) = &self.batch {
            return batch::render(&studio, &patch, table, &self.output, self.seconds);
        }
        let bar = progress_bar(1);
        let say = |text: String| bar.suspend(|| say!("{text}"));
        let rendered = studio.render(&patch, &self.output, self.seconds, say, |steps| advance(&bar, steps));
        bar.finish_and_clear();
        rendered
    }
}

fn progress_bar(files: usize) -> ProgressBar {
    let style = ProgressStyle::with_template("rendering {wide_bar} {percent:>3} %, {eta} left");
    let bar = ProgressBar::with_draw_target(Some(STEPS * files as u64), ProgressDrawTarget::hidden());
    bar.with_style(style.expect("the template is valid"))
}

/// The bar only appears once the render has turned out to be long.
fn advance(bar: &ProgressBar, steps: u64) {
    if bar.is_hidden() && bar.elapsed() > Duration::from_millis(500) {
        bar.set_draw_target(ProgressDrawTarget::stderr());
    }
    bar.inc(steps);
}
