//! `earpatch render`

mod batch;
mod job;

use super::options::EngineOptions;
use super::{catch_interrupt, values};
use crate::cli::values::PathArg;
use crate::terminal::say;
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use job::Renderer;
use node::Mode;
use patch::Registry;
use platform::Outcome;
use session::PatchFile;
use std::time::Duration;

/// A bar's length for each file.
const STEPS: u64 = 1000;

#[derive(clap::Args)]
pub struct Render {
    /// A patch file, or the name of a built-in patch
    patch: PathArg,
    /// The 32-bit float WAV file to write, or with --batch the folder; a file is replaced only on success
    #[arg(short, long, value_name = "FILE")]
    output: PathArg,
    /// How long to render; by default, until the players and the tails end
    #[arg(long, value_name = "S", value_parser = values::seconds)]
    seconds: Option<f64>,
    /// Render a file for each row of a CSV table, whose columns are `file`, `seconds` and any NODE.PARAMETER
    #[arg(long, value_name = "TABLE")]
    batch: Option<PathArg>,
    /// A sound file to play into the patch's Input nodes
    #[arg(long, value_name = "FILE")]
    input: Option<PathArg>,
    #[command(flatten)]
    engine: EngineOptions,
}

impl Render {
    pub fn run(self, registry: Registry) -> Outcome {
        let (is_interrupted, file) = (catch_interrupt(), PatchFile::find(&self.patch, &self.engine.settings)?);
        let patch = file.read()?;
        let (config, input) = (self.engine.config(Mode::Render), self.input.as_deref().cloned());
        let renderer = Renderer { file, registry, config, input, is_interrupted };
        if let Some(table) = &self.batch {
            return batch::render(&renderer, &patch, table, &self.output, self.seconds);
        }
        let bar = progress_bar(1);
        let say = |text: String| bar.suspend(|| say!("{text}"));
        let rendered = renderer.render(&patch, &self.output, self.seconds, say, |steps| advance(&bar, steps));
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
