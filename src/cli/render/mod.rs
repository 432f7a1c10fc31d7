//! `earpatch render`

mod batch;
mod job;

use super::options::EngineOptions;
use super::{catch_interrupt, values};
use crate::cli::values::PathArg;
use crate::terminal::say;
use dsp::speakers::Layout;
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use job::Renderer;
use node::Mode;
use patch::Registry;
use platform::Outcome;
use session::{Delivery, Excerpt, ExportKind, PatchFile};
use std::time::Duration;

/// A bar's length for each file.
const STEPS: u64 = 1000;

#[derive(clap::Args)]
pub struct Render {
    /// A patch file, or the name of a built-in patch
    patch: PathArg,
    /// The WAV file to write, or with --batch the folder; a file is replaced only on success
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
    /// Leave out all that comes before this time; --seconds counts from here
    #[arg(long, value_name = "S", default_value = "0", value_parser = values::between(0.0, 1e7))]
    start: f64,
    /// Write the sound in this form, in place of what the outputs play
    #[arg(long = "as", value_name = "FORM", ignore_case = true)]
    form: Option<Form>,
    /// The loudspeakers of `--as speakers`, for a patch that has none
    #[arg(long, value_name = "NAME", default_value = "Stereo", requires = "form", ignore_case = true, value_parser = Layout::NAMES)]
    layout: String,
    /// Start with this one of the patch's presets
    #[arg(long, value_name = "NAME")]
    preset: Option<String>,
    #[command(flatten)]
    engine: EngineOptions,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Form {
    Binaural,
    Ambix,
    Speakers,
    Adm,
}

impl From<Form> for ExportKind {
    fn from(form: Form) -> Self {
        match form {
            Form::Binaural => Self::Binaural,
            Form::Ambix => Self::AmbiX,
            Form::Speakers => Self::Speakers,
            Form::Adm => Self::Adm,
        }
    }
}

impl Render {
    pub fn run(self, registry: Registry) -> Outcome {
        let (is_interrupted, file) = (catch_interrupt(), PatchFile::find(&self.patch, &self.engine.settings)?);
        let mut patch = file.read()?;
        self.preset.iter().try_for_each(|preset| session::presets::lay_over(&mut patch, preset, &registry))?;
        let (config, input) = (self.engine.config(Mode::Render), self.input.as_deref().cloned());
        let delivery = self.form.map(|form| Delivery::new(form.into(), &self.layout)).transpose()?;
        let excerpt = Excerpt { delivery, start_s: self.start, seconds: self.seconds };
        let renderer = Renderer { file, registry, config, input, excerpt, is_interrupted };
        if let Some(table) = &self.batch {
            return batch::render(&renderer, &patch, table, &self.output);
        }
        let bar = progress_bar(1);
        let say = |text: String| bar.suspend(|| say!("{text}"));
        let rendered = renderer.render(&patch, &self.output, None, say, |steps| advance(&bar, steps));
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
