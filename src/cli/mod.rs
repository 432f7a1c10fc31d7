//! The command line. Each command has a file.

mod analyze;
mod check;
mod completions;
mod destination;
mod devices;
mod doctor;
mod filters;
mod fit;
mod get;
mod info;
mod listen;
mod measure;
mod new;
mod nodes;
mod options;
mod pack;
mod render;
mod report;
mod run;
mod sets;
mod site;
mod track;
#[cfg_attr(not(feature = "window"), path = "no_trials.rs")]
mod trials;
mod values;
mod web;

use crate::system::catch_interrupt;
use crate::terminal::{escaped, say};
use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};
use patch::Registry;
use platform::{Failure, Outcome};
use session::builtin;
use std::io::Write;
use std::process::ExitCode;

/// A patcher for head-tracked binaural sound. With no command, it plays a patch in a window.
#[derive(Parser)]
#[command(name = "earpatch", version, args_conflicts_with_subcommands = true)]
struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    play: run::Run,
    /// Say in a dialog why it cannot start, since nobody reads what is printed
    #[arg(long, hide = true)]
    from_desktop: bool,
}

#[derive(Subcommand)]
enum Command {
    /// Play a patch with no window, and reload it whenever it is saved
    Run(run::Run),
    /// Write a patch's sound to a WAV file, as fast as possible and the same every time
    Render(render::Render),
    /// List every mistake in a patch, without playing it
    Check(check::Check),
    /// Zip a patch with every file that it needs, to pass it on
    Pack(pack::Pack),
    /// Write a site that plays a patch, or gives a listening test, in a browser
    Web(web::Web),
    /// List the kinds of node, or describe one
    Nodes(nodes::Nodes),
    /// Write a tracker's poses to a table
    Track(track::Track),
    /// List the sound cards, cameras and ports
    Devices(devices::Devices),
    /// Say what a data file holds
    Info(info::Info),
    /// Make filters
    #[command(subcommand)]
    Filters(filters::Filters),
    /// Measure headphones, heads and rooms with sweeps
    #[command(subcommand)]
    Measure(Box<measure::Measure>),
    /// Analyse a set, a room or any patch
    #[command(subcommand)]
    Analyze(Box<analyze::Analyze>),
    /// Fit a head to your own ears, by pointing at sounds
    Fit(Box<fit::Fit>),
    /// Run a blind listening test, collect its answers from a site, or sum them up
    Listen(Box<listen::Listen>),
    /// Download a public HRTF database
    Get(get::Get),
    /// Copy the built-in patches into a folder, to edit them
    New(new::New),
    /// Check the sound, the camera, the display and the ports, and say how to mend them
    Doctor(doctor::Doctor),
    /// Print a shell's completions, or write the man pages
    Completions(completions::Completions),
}

fn program() -> clap::Command {
    let (lessons, others): (Vec<_>, Vec<_>) =
        builtin::names().into_iter().partition(|name| name.starts_with("workshop/"));
    let patches = Vec::from_iter(others.into_iter().filter(|name| !name.contains('/'))).join(", ");
    Arguments::command().after_help(format!(
        "Built-in patches: {patches}, and help/NODE for each node, as in help/gain.\n\nLessons: {}.",
        lessons.join(", ")
    ))
}

pub fn run(registry: Registry) -> ExitCode {
    let matches = program().get_matches();
    let Arguments { command, play, from_desktop } =
        Arguments::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    let outcome = match command {
        None => {
            play.mistyped_command(Arguments::command()).map_or_else(|| play.run_in_window(registry, from_desktop), Err)
        }
        Some(Command::Run(command)) => command.run(registry),
        Some(Command::Render(command)) => command.run(registry),
        Some(Command::Check(command)) => command.run(registry),
        Some(Command::Pack(command)) => command.run(registry),
        Some(Command::Web(command)) => command.run(registry),
        Some(Command::Nodes(command)) => command.run(&registry),
        Some(Command::Track(command)) => command.run(registry),
        Some(Command::Devices(command)) => command.run(),
        Some(Command::Info(command)) => command.run(),
        Some(Command::Filters(command)) => command.run(),
        Some(Command::Measure(command)) => command.run(registry),
        Some(Command::Analyze(command)) => command.run(registry),
        Some(Command::Fit(command)) => command.run(registry),
        Some(Command::Listen(command)) => command.run(registry),
        Some(Command::Get(command)) => command.run(),
        Some(Command::New(command)) => command.run(),
        Some(Command::Doctor(command)) => command.run(registry),
        Some(Command::Completions(command)) => {
            command.run(program(), registry.kinds().iter().map(|kind| kind.name).collect())
        }
    };
    outcome.map_or_else(|failure| crate::terminal::print_failure(&failure), |()| ExitCode::SUCCESS)
}

/// Writes to standard output. A reader that has had enough, such as `head`, is no error.
fn print(text: impl std::fmt::Display) -> Outcome {
    match writeln!(std::io::stdout(), "{}", escaped(text)) {
        Err(cause) if cause.kind() != std::io::ErrorKind::BrokenPipe => Err(Failure::system(cause.to_string())),
        _ => Ok(()),
    }
}

fn reported(mistake: patch::Diagnostic) -> Failure {
    say!("{mistake}");
    crate::terminal::already_told()
}
