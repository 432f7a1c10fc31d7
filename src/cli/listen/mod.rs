//! `earpatch listen`

mod collect;

use super::options::{EngineOptions, TrialOptions};
use super::report::{ReportOptions, tell};
use super::{print, reported, trials};
use crate::cli::values::PathArg;
use crate::follower;
use crate::terminal::say;
use devices::local;
use formats::Inputs;
use lab::listen::{Checks, Conditions, Course, Record, Sitting, Switcher, TestFile};
use node::Mode;
use patch::Registry;
use platform::{FilePath, Outcome};
use session::Config;

#[derive(clap::Args)]
#[command(args_conflicts_with_subcommands = true, subcommand_negates_reqs = true)]
pub struct Listen {
    #[command(subcommand)]
    verb: Option<Verb>,
    /// A test's file, or a built-in test: orders, mid-side, smallest-angle or tracker-lag
    #[arg(required = true)]
    test: Option<PathArg>,
    /// The folder that collects every participant's answers [default: TEST-answers]
    #[arg(short, long, value_name = "FOLDER")]
    output: Option<PathArg>,
    /// The participant's name or code [default: they are asked]
    #[arg(long, value_name = "NAME", default_value = "", hide_default_value = true)]
    participant: String,
    /// First check the headphones, their sides and the tracker, as the page does
    #[arg(long)]
    unattended: bool,
    /// Load the test and match its levels, without playing it
    #[arg(long)]
    check: bool,
    /// Print what --check finds as JSON
    #[arg(long, requires = "check")]
    json: bool,
    #[command(flatten)]
    sitting: TrialOptions,
    #[command(flatten)]
    engine: EngineOptions,
}

#[derive(clap::Subcommand)]
enum Verb {
    /// Serve a test as a site, and receive its answers
    Collect(collect::Collect),
    /// Pool the answers of any number of participants
    Summary {
        /// Folders of answers, or their files
        #[arg(required = true)]
        answers: Vec<PathArg>,
        #[command(flatten)]
        report: ReportOptions,
    },
}

impl Listen {
    pub fn run(self, registry: Registry) -> Outcome {
        match self.verb {
            Some(Verb::Summary { answers, report }) => {
                let files =
                    lab::listen::answer_files(&Vec::from_iter(answers.iter().map(|path| FilePath::clone(path))))?;
                let inputs = Inputs::of(files.iter().flat_map(|file| [file.clone(), lab::listen::poses_beside(file)]));
                report.deliver(&inputs, || lab::listen::summary(&files))
            }
            Some(Verb::Collect(collect)) => collect.run(registry),
            None => self.sit(registry),
        }
    }

    fn sit(self, registry: Registry) -> Outcome {
        let (typed, config) = (self.test.as_deref().expect("clap requires it"), self.engine.config(Mode::Live));
        let test = TestFile::find(typed, reported)?;
        let (mut conditions, switcher) = load(&test, &registry, &config, &self.engine.settings)?;
        if self.check {
            let levels = conditions.levels(&test.design);
            return tell(self.json, levels.text(), serde_json::json!({"levels": levels.json()}));
        }

        let follower = match (&self.sitting.tracker, &conditions.tracker) {
            (Some(node), _) => Some(follower::of_node(node, registry)?),
            (None, Some(patch)) => Some(follower::of_patch(patch, registry)?),
            (None, None) => None,
        };
        let checks = Checks { headphones: self.unattended, tracker: self.unattended && follower.is_some() };
        let seed = self.sitting.seed.unwrap_or_else(|| fastrand::u32(..));
        let course = Course::new(test.design.clone(), seed, &self.engine.settings);
        let mut record = Record::create(&answers_folder(self.output.as_deref(), typed))?;
        let finished = trials::take(switcher, self.sitting.request(config.rate, config.block), follower, |listener| {
            let mut sitting = Sitting { course, conditions: &mut conditions, listener };
            let Some(enrolment) = sitting.enrol(self.participant, checks)? else { return Ok(()) };
            sitting.trials(&enrolment, |_, rows| record.add(rows))?;
            sitting.say_goodbye();
            Ok(())
        })?;
        if record.is_empty() {
            return print("no trial was answered");
        }
        let summary = lab::listen::summary(std::slice::from_ref(&record.path))?.text;
        let which = if finished.is_some() { "The answers" } else { "The test was cut short. The answers so far" };
        print(format_args!("{summary}\n{which} are in {}", record.path.display()))
    }
}

/// Finds every mistake in a test's conditions, and tells of whatever would make it unfair.
pub fn load(
    test: &TestFile,
    registry: &Registry,
    config: &Config,
    settings: &[String],
) -> Outcome<(Conditions, Switcher)> {
    let loaded = Conditions::load(&test.design, &test.patches(registry, config, settings)?)?;
    loaded.0.warnings.iter().for_each(|warning| say!("{warning}"));
    Ok(loaded)
}

fn answers_folder(given: Option<&FilePath>, test: &FilePath) -> FilePath {
    let stem = test.file_stem().unwrap_or_default().to_string_lossy();
    given.cloned().unwrap_or_else(|| local(format!("{}-answers", stem.trim_end_matches(".test"))))
}
