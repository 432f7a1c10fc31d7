//! earpatch: a patcher for head-tracked binaural sound.

mod builtin;
mod cli;
mod failure;
mod live;
mod output_file;
mod patch_file;

/// Runs the `earpatch` command with this process's arguments.
pub fn command_line() -> std::process::ExitCode {
    cli::run(nodes::registry())
}
