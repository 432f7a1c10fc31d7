//! `earpatch run`

use super::options::EngineOptions;
use super::{catch_interrupt, values};
use crate::cli::values::PathArg;
use crate::stage::{Stage, StageOptions};
use crate::terminal::{print_diagnostics, say};
use node::{Mode, suggestion};
use patch::Registry;
use platform::{Failure, Outcome};
use session::{PatchFile, Report, builtin};
use std::time::{Duration, Instant};

/// An editor may empty a file some time before it writes it, so a failure is only told if nothing follows it.
const GRACE: Duration = Duration::from_millis(150);

#[derive(clap::Args)]
pub struct Run {
    /// A patch file, or the name of a built-in patch
    #[arg(default_value = builtin::FIRST)]
    patch: PathArg,
    /// The sound card, as `earpatch devices` lists it, or `null` for a clock with no sound
    #[arg(long, value_name = "NAME")]
    device: Option<String>,
    /// Frames in the sound card's buffer: fewer for less latency, more against dropouts
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(16..=16_384))]
    buffer: Option<u32>,
    /// Stop after this long
    #[arg(long, value_name = "S", value_parser = values::seconds)]
    seconds: Option<f64>,
    /// Also write what is played to a WAV file
    #[arg(long, value_name = "FILE")]
    record: Option<PathArg>,
    /// Take OSC at /node/parameter on this UDP port; 0.0.0.0:PORT lets other machines send
    #[arg(long, value_name = "PORT", value_parser = values::listening_address)]
    osc: Option<std::net::SocketAddr>,
    /// Start with this one of the patch's presets
    #[arg(long, value_name = "NAME")]
    preset: Option<String>,
    /// Show only the patch's panel in the window
    #[arg(long)]
    panel: bool,
    /// Be the editor of the plug-in that has started this process, and is of this version
    #[arg(long, value_name = "VERSION", hide = true)]
    attached: Option<String>,
    #[command(flatten)]
    engine: EngineOptions,
}

impl Run {
    /// The first word is taken for a patch if it is no command, but it may be a command with a slip in it.
    pub fn mistyped_command(&self, program: clap::Command) -> Option<Failure> {
        let word = self.patch.to_str().filter(|word| word.chars().all(char::is_alphabetic))?;
        let fix = suggestion(word, program.get_subcommands().map(clap::Command::get_name))?;
        let is_mistyped = fix.ends_with('?') && PatchFile::find(&self.patch, &[]).is_err();
        is_mistyped.then(|| Failure::input(format!("`{word}` is not a command, a file or a built-in patch; {fix}")))
    }

    #[cfg(not(feature = "window"))]
    pub fn run_in_window(self, registry: Registry, _: bool) -> Outcome {
        self.run_without_window(registry, "this build has no window")
    }

    #[cfg(feature = "window")]
    pub fn run_in_window(self, registry: Registry, from_desktop: bool) -> Outcome {
        if let Some(version) = &self.attached {
            return crate::attached::open(version, registry);
        }
        let from_desktop = crate::system::leave_unread_console() || from_desktop;
        let open = |patch: &platform::FilePath| {
            let (file, config) = (self.find(patch)?, self.engine.config(Mode::Live));
            Ok(crate::window::open(
                file,
                registry.clone(),
                config,
                &self.stage_options(),
                catch_interrupt(),
                crate::window::Opening { waits_for_window: from_desktop, panel_alone: self.panel },
            ))
        };
        if !from_desktop {
            return open(&self.patch)?.unwrap_or_else(|why_not| self.run_without_window(registry, &why_not));
        }
        // With no terminal and no window, there would be no way to stop the sound.
        let opened = open(&crate::window::enter_users_folder(&self.patch));
        opened.and_then(|opened| opened.map_err(Failure::system)?).inspect_err(crate::window::show_failure)
    }

    fn run_without_window(self, registry: Registry, why: &str) -> Outcome {
        say!("warning: {why}, so the patch plays as with `earpatch run`");
        self.run(registry)
    }

    /// The patch, if it has what the flags ask for.
    fn find(&self, typed: &platform::FilePath) -> Outcome<PatchFile> {
        let file = PatchFile::find(typed, &self.engine.settings)?;
        if self.panel || self.preset.is_some() {
            let patch = file.read()?;
            self.preset.iter().try_for_each(|preset| session::presets::find(&patch, preset).map(drop))?;
            if self.panel && patch.panel.is_empty() && patch.diagnostics.is_empty() {
                return Err(Failure::input(format!(
                    "{} has no panel; without `--panel`, one can be made in the window",
                    file.name
                )));
            }
        }
        Ok(file)
    }

    fn stage_options(&self) -> StageOptions {
        StageOptions {
            device: self.device.clone(),
            buffer: self.buffer,
            demands_rate: self.engine.rate.is_some(),
            seconds: self.seconds,
            record: self.record.as_deref().cloned(),
            osc: self.osc,
            preset: self.preset.clone(),
            starts_muted: false,
        }
    }

    pub fn run(self, registry: Registry) -> Outcome {
        if self.attached.is_some() {
            return Err(Failure::input("the plug-in's editor needs a window"));
        }
        let is_interrupted = catch_interrupt();
        let file = self.find(&self.patch)?;
        if self.panel {
            say!("warning: there is no window to show the panel in");
        }
        let config = self.engine.config(Mode::Live);
        let mut stage = Stage::start(registry, config, &file.read()?, &self.stage_options(), print_diagnostics)?;

        let mut untold = None;
        while !stage.session.has_ended() && !is_interrupted() {
            stage.wait();
            if stage.watcher.has_changed() {
                let read = file.read().map(|patch| stage.session.obey(session::Command::Load(patch.into())));
                untold = read.err().map(|error| (Instant::now(), Err(error.into())));
            }
            untold = stage.finished_load().map(|report| (Instant::now(), Ok(report))).or(untold);
            let is_due = |(since, loaded): &mut (Instant, Outcome<Report>)| {
                since.elapsed() > GRACE || loaded.as_ref().is_ok_and(Report::is_loaded)
            };
            untold.take_if(is_due).into_iter().for_each(|(_, loaded)| tell(&file, loaded));
            stage.poll().iter().for_each(|notice| say!("{notice}"));
        }
        untold.into_iter().for_each(|(_, loaded)| tell(&file, loaded));

        let stats = stage.playback.stats();
        let stopped = stage.stop(|notice| say!("{notice}"));
        let (load, worst) = (100.0 * stats.load_since(&Default::default()), 100.0 * stats.worst_load);
        let (seconds, dropouts) = (stats.played.as_secs_f64(), stats.dropouts);
        say!("played {seconds:.1} s: load {load:.1} %, at worst {worst:.0} %; dropouts: {dropouts}");
        stopped
    }
}

fn tell(file: &PatchFile, loaded: Outcome<Report>) {
    match loaded.and_then(|report| print_diagnostics(&report)) {
        Ok(()) => say!("{}: reloaded", file.name),
        Err(failure) => {
            crate::terminal::print_failure(&failure);
            say!("{}: not reloaded; the last good patch plays on", file.name);
        }
    }
}
