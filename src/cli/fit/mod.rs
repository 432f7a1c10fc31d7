//! `earpatch fit`

mod stdio;

use super::destination::Destination;
use super::options::TrialOptions;
use super::report::tell;
use super::trials;
use super::values::{between, count};
use crate::cli::values::PathArg;
use crate::follower;
use crate::terminal::say;
use devices::{desktop, local};
use formats::Inputs;
use formats::headphones::Correction;
use lab::clips::Player;
use lab::fit::model::RATE;
use lab::fit::{Bodies, Comparison, Database, MEASUREMENTS, MOST_TRIALS, Run, Settings, Sitting, USUAL_TRIALS};
use node::suggestion;
use patch::Registry;
use platform::{Failure, FilePath, Outcome};
use std::time::SystemTime;

const BLOCK: usize = 256;

#[derive(Clone, Copy, clap::ValueEnum)]
enum Method {
    /// Every answer informs every direction
    Bayes,
    /// Simulated annealing, in eight directions
    Anneal,
}

#[derive(clap::Args)]
pub struct Fit {
    /// The SOFA file to write. Its trials and its report are kept in a folder beside it
    #[arg(short, long, value_name = "FILE")]
    output: PathArg,
    /// A folder of HRIR sets, or a name from `earpatch get` [default: 30 built-in heads]
    #[arg(long, value_name = "FOLDER")]
    database: Option<PathArg>,
    /// How many sounds to point at
    #[arg(long, value_name = "N", default_value_t = USUAL_TRIALS, value_parser = count(0, MOST_TRIALS as u64))]
    trials: usize,
    /// How to search
    #[arg(long, value_enum, default_value = "bayes")]
    method: Method,
    /// How many principal components `anneal` changes, and the report shows
    #[arg(long, value_name = "N", default_value_t = Settings::default().components, value_parser = count(1, 100))]
    components: usize,
    /// Deepen the peaks and the notches by this factor, at a cost in colour
    #[arg(long, value_name = "X", default_value_t = 1.0, value_parser = between(1.0, 2.0))]
    contrast: f64,
    /// Start from the CIPIC subjects that are nearest, as in head_width_cm=15.2,pinna_height_cm=6.4
    #[arg(long, value_name = "NAME=CM,..", value_delimiter = ',', value_parser = measurement)]
    measured: Vec<(String, f64)>,
    /// Correct the trials for your headphones, with a file that HeadphoneEq takes
    #[arg(long, value_name = "FILE")]
    headphones: Option<PathArg>,
    /// Let another program answer, in lines of JSON
    #[arg(long, conflicts_with_all = ["device", "tracker"])]
    stdio: bool,
    #[command(flatten)]
    sitting: TrialOptions,
    /// Print the report as JSON
    #[arg(long)]
    json: bool,
}

fn measurement(text: &str) -> Result<(String, f64), String> {
    let (name, value) = text.trim().split_once('=').ok_or("write NAME=CM, with a decimal point")?;
    let names = MEASUREMENTS.map(|known| known.0);
    if !names.contains(&name) {
        return Err(suggestion(name, names).unwrap_or_default());
    }
    Ok((name.into(), between(0.1, 100.0)(value)?))
}

impl Fit {
    pub fn run(self, registry: Registry) -> Outcome {
        let mut run = self.open()?;
        let (mut comparison, mut saved) = (None, None);
        if self.stdio || self.trials == 0 {
            stdio::trials(&mut run, self.trials)?;
            saved = Some(self.save(&mut run));
        } else {
            let follower = self.sitting.tracker.as_ref().map(|node| follower::of_node(node, registry)).transpose()?;
            let (player, remote) = Player::new(RATE, BLOCK);
            let sat = trials::take(player, self.sitting.request(RATE, BLOCK), follower, |participant| {
                let clock = desktop().clock;
                let mut sitting = Sitting::new(participant, &*clock, remote);
                sitting.trials(&mut run, self.trials)?;
                let is_saved = saved.insert(self.save(&mut run)).is_ok();
                is_saved.then(|| sitting.compare(&run)).transpose()
            });
            comparison = sat?.flatten();
        }
        let stopped =
            || format!("stopped after {} of {} trials; the same command resumes", run.answered(), self.trials);
        saved.unwrap_or_else(|| Err(Failure::system(stopped())))?;
        self.report(&run, comparison.as_ref())
    }

    fn open(&self) -> Outcome<Run> {
        Destination::check(&self.output, &["sofa"], &Inputs::of(&self.headphones))?;
        let headphones = self.headphones.as_ref().map(|file| Correction::read(file, RATE)).transpose()?;
        let folder = self.database.as_deref().map(find_database).transpose()?;
        let database = folder.as_ref().map_or_else(|| Database::builtin(self.output.files()), Database::read)?;
        Inputs::of(database.subjects.iter().flat_map(|subject| &subject.path)).refuse_to_replace(&self.output)?;
        database.notes.iter().for_each(|note| say!("warning: {note}"));
        let nearness = || Bodies::of(folder.as_ref())?.nearness(&database, &self.measured);
        let settings = Settings {
            method: match self.method {
                Method::Bayes => lab::fit::Method::Bayes,
                Method::Anneal => lab::fit::Method::Anneal,
            },
            components: self.components,
            contrast: self.contrast as f32,
            nearness: (!self.measured.is_empty()).then(nearness).transpose()?,
            headphones: self.headphones.as_ref().and_then(|file| Some(file.file_name()?.to_string_lossy().into())),
        };
        let mut run = Run::open(&self.output, database, settings, self.sitting.seed.map(Into::into))?;
        run.headphones = headphones.map(|correction| correction.responses(RATE));
        if run.answered() > 0 {
            say!("resuming after {} trials", run.answered());
        } else if self.output.exists() {
            say!("starting a new fit, which will replace {}", self.output.display());
        }
        Ok(run)
    }

    fn save(&self, run: &mut Run) -> Outcome {
        Destination::claim(&self.output, &["sofa"], &Inputs::default())?.bytes(run.sofa(SystemTime::now()))?;
        run.finish()
    }

    fn report(&self, run: &Run, comparison: Option<&Comparison>) -> Outcome {
        let report = lab::fit::report(&self.output.to_string_lossy(), run, comparison);
        let picture = lab::fit::save_report(run, &report)?.child("report.svg");
        lab::files::save_text(&picture, &report.figure.svg())?;
        let text = format!("{}\n  The report is {}", report.text, picture.display());
        match (self.stdio, self.json) {
            (true, true) => super::print(report.json()),
            (true, false) => {
                say!("{text}");
                Ok(())
            }
            (false, json) => tell(json, text, report.json()),
        }
    }
}

fn find_database(typed: &FilePath) -> Outcome<FilePath> {
    let name = typed.to_string_lossy();
    match super::get::folder_of(&name).map(local).filter(|_| !typed.exists()) {
        Some(folder) if folder.is_dir() => Ok(folder),
        Some(_) => Err(Failure::input(format!("{name} has not been downloaded; run `earpatch get {name}`"))),
        None => Ok(typed.clone()),
    }
}
