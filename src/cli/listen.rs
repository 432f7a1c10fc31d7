//! `earpatch listen`

use super::options::{EngineOptions, TrialOptions};
use super::report::{ReportOptions, tell};
use super::{print, reported, trials};
use crate::cli::values::PathArg;
use crate::follower::Follower;
use crate::terminal::say;
use devices::local;
use formats::Inputs;
use lab::analyze::PatchUnderTest;
use lab::listen::{Condition, Conditions, Design, Record, Sitting};
use node::{Mode, quoted_list};
use patch::{Registry, Source};
use platform::{Failure, FilePath, Outcome};
use session::{FileCache, PatchFile, builtin};

#[derive(clap::Args)]
#[command(args_conflicts_with_subcommands = true, subcommand_negates_reqs = true)]
pub struct Listen {
    #[command(subcommand)]
    verb: Option<Verb>,
    /// A test's file, or a built-in test: orders or mid-side
    #[arg(required = true)]
    test: Option<PathArg>,
    /// The folder that collects every participant's answers [default: TEST-answers]
    #[arg(short, long, value_name = "FOLDER")]
    output: Option<PathArg>,
    /// The participant's name or code [default: they are asked]
    #[arg(long, value_name = "NAME", default_value = "", hide_default_value = true)]
    participant: String,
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
        if let Some(Verb::Summary { answers, report }) = &self.verb {
            let files = lab::listen::answer_files(&Vec::from_iter(answers.iter().map(|path| FilePath::clone(path))))?;
            let inputs = Inputs::of(files.iter().flat_map(|file| [file.clone(), lab::listen::poses_beside(file)]));
            return report.deliver(&inputs, || lab::listen::summary(&files));
        }
        let typed = self.test.as_deref().expect("clap requires it");
        let (source, config, cache) = (read(typed)?, self.engine.config(Mode::Live), FileCache::default());
        let mut design = Design::parse(source.clone()).map_err(reported)?;
        let of_sounds = design.sounds.iter_mut().flat_map(|sound| &mut sound.1);
        let settings = of_sounds.chain(design.conditions.iter_mut().flat_map(|condition| &mut condition.settings));
        settings.for_each(|setting| *setting = anchored(setting, &source.folder));
        let patch = |Condition { patch: (name, place), settings, .. }: &Condition| {
            let beside = source.folder.child(name);
            let is_builtin = !beside.exists() && builtin::names().contains(name);
            let file = if is_builtin { PatchFile::builtin(name, &beside) } else { PatchFile::find(&beside, &[]) };
            let file = file.map_err(|cause| reported(place.error(cause.to_string())))?;
            let (text, settings) =
                (Source::clone(&file.read()?.source), [&settings[..], &self.engine.settings].concat());
            let (registry, config, cache) = (registry.clone(), config.clone(), cache.clone());
            Ok(PatchUnderTest { text, settings, registry, config, source: None, cache })
        };
        let patches = design.conditions.iter().map(patch).collect::<Outcome<Vec<_>>>()?;
        let (mut conditions, switcher) = Conditions::load(&design, &patches)?;
        conditions.warnings.iter().for_each(|warning| say!("{warning}"));
        if self.check {
            let levels = conditions.levels(&design);
            return tell(self.json, levels.text(), serde_json::json!({"levels": levels.json()}));
        }

        let follower = match (&self.sitting.tracker, &conditions.tracker) {
            (Some(node), _) => Some(Follower::start(node, registry)?),
            (None, Some(patch)) => Some(Follower::of(patch, registry)?),
            (None, None) => None,
        };
        let stem = typed.file_stem().unwrap_or_default().to_string_lossy();
        let stem = stem.trim_end_matches(".test");
        let folder = self.output.as_deref().cloned().unwrap_or_else(|| local(format!("{stem}-answers")));
        let (mut record, seed) =
            (Record::create(&folder)?, self.sitting.seed.unwrap_or_else(|| fastrand::u32(..)).into());
        let finished = trials::take(switcher, self.sitting.request(config.rate, config.block), follower, |listener| {
            let (conditions, record, settings) = (&mut conditions, &mut record, &self.engine.settings);
            let participant = self.participant.clone();
            Sitting { design: &design, conditions, record, listener, seed, participant, settings }.run()
        })?;
        if record.is_empty() {
            return print("no trial was answered");
        }
        let summary = lab::listen::summary(std::slice::from_ref(&record.path))?.text;
        let which = if finished.is_some() { "The answers" } else { "The test was cut short. The answers so far" };
        print(format_args!("{summary}\n{which} are in {}", record.path.display()))
    }
}

fn read(typed: &FilePath) -> Outcome<Source> {
    let (name, tests) = (typed.display().to_string(), builtin::tests());
    let path = match tests.iter().find(|(known, _)| *known == name) {
        _ if typed.is_file() => typed.to_owned(),
        Some((_, file)) => builtin::folder(typed)?.child(file),
        None => {
            let known = quoted_list(tests.iter().map(|test| test.0));
            return Err(Failure::input(format!("`{name}` is neither a file nor a built-in test; those are {known}")));
        }
    };
    Ok(Source::new(name, patch::tidy(&formats::text::read(&path)?), path.folder()))
}

/// A file that a test's setting names is looked for beside the test first.
fn anchored(setting: &str, folder: &FilePath) -> String {
    let whole = |name: &str| {
        let path = std::path::absolute(folder.join(name.trim())).ok().filter(|path| !name.is_empty() && path.exists());
        path.map(|path| path.to_string_lossy().replace('\\', "/"))
    };
    match setting.split_once('=') {
        Some((target, value)) if !value.contains('"') => {
            whole(value).map_or(setting.into(), |path| format!("{target}=\"{path}\""))
        }
        _ => {
            let parts = setting.split('"').zip([false, true].into_iter().cycle());
            let parts = parts.map(|(part, is_quoted)| whole(part).filter(|_| is_quoted).unwrap_or(part.into()));
            Vec::from_iter(parts).join("\"")
        }
    }
}
